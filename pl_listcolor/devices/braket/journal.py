"""The record of a remote run. A task is written down before it is sent, so none is lost or paid twice."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from decimal import Decimal
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from ...errors import InputError
from ...support.advice import spelled

FORMAT = "pl-listcolor-journal"
VERSION = 2
FOLDER = "listcolor-runs"
_STATES = ("sending", "sent", "done", "failed")


@dataclass
class Task:
    """One task.

    Attributes:
        token: the client token, under which Braket treats a second request as the first.
        key: the job's digest.
        qubits: the job's measured qubits.
        request: all that is sent, kept until Braket has answered, so that a second request can be the same.
        circuit: only the gates, which is what a version 1 journal keeps instead.
        recorded: when it was written down, in seconds since 1970; version 1 does not say.
    """

    token: str
    key: str
    qubits: list[int | None]
    shots: int
    debias: bool
    cost: str
    circuit: dict[str, Any] | None = None
    state: str = "sending"
    arn: str | None = None
    outcome: dict[str, float] | None = None
    request: dict[str, Any] | None = None
    recorded: float | None = None


class _Stored(NamedTuple):
    seed: int
    finished: bool
    script: bool | None
    tasks: list[Task]


class Journal:
    """The tasks of one problem on one device, in a file that is replaced atomically.

    A *script* is a sequence of calls on a :class:`GroverSearch`. Nothing shows when it is over, so its default
    journal stays unfinished, and is kept apart from those of ``solve`` and its kin.

    Attributes:
        earlier: the finished default journal, if any, beside which this one was begun.
    """

    def __init__(self, path: str | os.PathLike[str] | None, problem: str, device: str, script: bool) -> None:
        self.problem, self.device, self.script = problem, device, script
        self.earlier: Path | None = None
        self.path = self._default_path() if path is None else Path(path).absolute()
        self.seed = 0
        self.finished = False
        self.tasks: list[Task] = []

    def _default_path(self) -> Path:
        """An unfinished journal of this problem and device if there is one, else a new name."""
        stem = f"{self.problem[:12]}-{self.device.rsplit('/', 1)[-1]}"
        folder = Path(FOLDER).absolute()
        for path in sorted(folder.glob(f"{stem}-*.json"), key=lambda path: (len(path.name), path.name)):
            stored = self._read(path)
            if stored.script in (None, self.script):
                if not stored.finished:
                    self.earlier = None
                    return path
                self.earlier = path
        return next(path for n in count(1) if not (path := folder / f"{stem}-{n}.json").exists())

    @property
    def spent(self) -> Decimal:
        """The dollars of every task that was or may have been created, failed ones included."""
        return sum((Decimal(task.cost) for task in self.tasks), Decimal(0))

    def pending(self) -> bool:
        """Whether the file holds a task that has not ended."""
        return self.path.exists() and any(task.state in ("sending", "sent") for task in self._read(self.path).tasks)

    @contextmanager
    def opened(self, seed: int) -> Iterator[None]:
        """Hold the file. What it says replaces what this object knew."""
        lock = FileLock(f"{self.path}.lock", timeout=0)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(f"the journal {self.path} is in use by another run") from None
        except OSError as error:
            raise InputError(f"the journal {self.path} cannot be written: {error}") from None
        try:
            self.seed = seed
            if self.path.exists() and self.path.stat().st_size:
                self.seed, self.finished, _, self.tasks = self._read(self.path)
            yield
        finally:
            lock.release()

    def add(self, task: Task) -> None:
        """Write down a task that is about to be sent. If that fails, the task is forgotten."""
        self.tasks.append(task)
        self.finished = False
        try:
            self.save("No task was sent")
        except BaseException:
            self.tasks.remove(task)
            raise

    def finish(self) -> None:
        """Mark the run as over. If that is interrupted, the mark is taken back, since the caller has no answer yet."""
        self.finished = True
        try:
            self.save("The same call will resume it")
        except BaseException:
            self.finished = False
            with suppress(InputError):
                self.save()
            raise

    def save(self, consequence: str = "Repeat the call once that is mended") -> None:
        """Replace the file, so that a reader sees the old or the new state and nothing between."""
        document = {
            "format": FORMAT,
            "version": VERSION,
            "problem": self.problem,
            "device": self.device,
            "seed": self.seed,
            "finished": self.finished,
            "script": self.script,
            "tasks": [asdict(task) for task in self.tasks],
        }
        try:
            _write_whole(self.path, json.dumps(document) + "\n")
        except OSError as error:
            raise InputError(f"the journal {self.path} cannot be written: {error}. {consequence}") from None

    def _read(self, path: Path) -> _Stored:
        try:
            document = json.loads(path.read_text(encoding="utf-8-sig"))
            if document["format"] != FORMAT:
                raise ValueError(f"its format is {document['format']!r}")
            if document["version"] not in (1, VERSION):
                raise ValueError(f"its version is {document['version']!r}, and this release reads 1 to {VERSION}")
            tasks = [Task(**task) for task in document["tasks"]]
            for task in tasks:
                if (
                    task.state not in _STATES
                    or Decimal(task.cost) < 0
                    or (task.state == "done") != bool(task.outcome)
                    or not (task.arn or task.request or task.circuit)
                ):
                    raise ValueError(f"the task {task.token} is damaged")
            stored = _Stored(int(document["seed"]), bool(document["finished"]), document.get("script"), tasks)
            problem, device = document["problem"], document["device"]
        except (OSError, ValueError, KeyError, TypeError, ArithmeticError) as error:
            raise InputError(f"{path} is not a journal that can be read, and was left as it is: {error!r}") from None
        if (problem, device) != (self.problem, self.device):
            other = "another problem" if problem != self.problem else f"another device, {device}"
            raise InputError(f"the journal {path} belongs to {other}; give this run a {spelled('journal')} of its own")
        return stored


def _write_whole(path: Path, text: str) -> None:
    scratch = path.with_name(path.name + ".tmp")
    with scratch.open("w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    os.replace(scratch, path)
    if os.name == "posix":  # the new name must survive a power cut too
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
