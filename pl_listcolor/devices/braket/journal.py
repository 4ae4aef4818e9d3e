"""The record of a remote run.

A task is written down before it is sent, so none is lost or paid for twice.
"""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ...errors import InputError
from ...support.advice import spelled
from ..backend import Call

FORMAT = "pl-listcolor-journal"
VERSION = 3
FOLDER = "listcolor-runs"
SCRIPT = "search"
"""The entry point of all calls on a :class:`GroverSearch`. Nothing shows when they are over."""

# This variable is set in a Hybrid Job, which keeps no other folder for its next run.
_CHECKPOINTS = "AMZN_BRAKET_CHECKPOINT_DIR"
_STATES = ("sending", "sent", "done", "failed")


@dataclass
class Task:
    """One task.

    Attributes:
        token: the client token, under which Braket treats a second request as the first.
        key: the job's digest.
        qubits: the job's measured qubits.
        request: all that is sent, kept until Braket has answered, so that a second request can be
            the same.
        circuit: only the gates, which is what a version 1 journal keeps instead.
        recorded: when it was written down, in seconds since 1970; version 1 does not say.
        region: where it was sent, since a search and a token hold in one region only; from version
            3 on.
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
    region: str | None = None


@dataclass
class Record:
    """What a journal's file says of its run.

    Attributes:
        call: the call that it belongs to. Versions 1 and 2 shared one journal among calls, and do
            not say.
        script: whether that is a :class:`GroverSearch`; version 1 does not say.
        answered: in a shared journal, the calls that have had their final answer from it.
        rates: the error rates by which the run chose its circuits, so that it chooses the same ones
            again.
    """

    seed: int = 0
    finished: bool = False
    call: str | None = None
    script: bool | None = None
    answered: list[str] = field(default_factory=list)
    rates: list[float] | None = None
    tasks: list[Task] = field(default_factory=list)


class Journal:
    """The tasks of one call on one device, in a file that is replaced atomically.

    Attributes:
        earlier: the finished default journal, if any, beside which this one was begun.
    """

    def __init__(self, path: str | os.PathLike[str] | None, call: Call, device: str) -> None:
        self.problem = call.problem.numbering.fingerprint
        self.device = device
        self.call = call.name
        self.script = call.entry_point == SCRIPT
        self.earlier: Path | None = None
        self.named = path is not None
        self.path = self._default_path() if path is None else Path(path).absolute()
        self.record = Record()

    def _default_path(self) -> Path:
        """Choose the file of a journal that the user has not named.

        That is this call's unfinished journal, or else an unfinished one that an earlier release
        shared among calls, or else a new one.
        """
        stem = f"{self.problem[:12]}-{self.device.rsplit('/', 1)[-1]}"
        folder = Path(os.environ.get(_CHECKPOINTS, ""), FOLDER).absolute()
        own = _numbered(folder, f"{stem}-{self.call}")
        shared = _numbered(Path(FOLDER).absolute(), stem)
        finished = []
        for path in (*own, *shared):
            record = self._read(path)
            if record.script in (None, self.script):
                if not record.finished and self.call not in record.answered:
                    return path
                finished.append(path)
        self.earlier = max(finished, key=lambda path: path.stat().st_mtime_ns, default=None)
        candidates = (folder / f"{stem}-{self.call}-{number}.json" for number in count(1))
        return next(path for path in candidates if not path.exists())

    @property
    def tasks(self) -> list[Task]:
        """The tasks, in the order in which they were written down."""
        return self.record.tasks

    @property
    def spent(self) -> Decimal:
        """The dollars of every task that was or may have been created, failed ones included."""
        return sum((Decimal(task.cost) for task in self.tasks), Decimal(0))

    def pending(self) -> bool:
        """Tell whether the file holds a task that has not ended."""
        if not self.path.exists():
            return False
        return any(task.state in ("sending", "sent") for task in self._read(self.path).tasks)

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
            if self.path.exists() and self.path.stat().st_size:
                self.record = self._read(self.path)
            else:
                self.record = Record(seed, call=self.call, script=self.script)
            yield
        finally:
            lock.release()

    def write_ahead(self, task: Task, cost: Decimal) -> None:
        """Write down a task that is about to be sent at this price.

        If that fails, a new task is forgotten.
        """
        new = task not in self.tasks
        task.cost = str(cost)
        self.record.finished = False
        if new:
            self.tasks.append(task)
        try:
            self.save("No task was sent")
        except BaseException:
            if new:
                self.tasks.remove(task)
            raise

    def finish(self, all_used: bool) -> None:
        """Mark the call as answered.

        A shared journal with tasks that the call did not use stays open for their owner. If this is
        interrupted, the mark is taken back, since the caller has no answer yet.
        """
        before = self.record
        if before.call is not None or self.named or all_used:
            self.record = replace(before, finished=True)
        else:
            self.record = replace(before, answered=[*before.answered, self.call])
        try:
            self.save("The same call will resume it")
        except BaseException:
            self.record = before
            with suppress(InputError):
                self.save()
            raise

    def save(self, consequence: str = "Repeat the call once that is mended") -> None:
        """Replace the file, so that a reader sees the old or the new state and nothing between."""
        head = {
            "format": FORMAT,
            "version": VERSION,
            "problem": self.problem,
            "device": self.device,
        }
        try:
            _write_whole(self.path, json.dumps(head | vars(self.record), default=vars) + "\n")
        except OSError as error:
            raise InputError(
                f"the journal {self.path} cannot be written: {error}. {consequence}"
            ) from None

    def _read(self, path: Path) -> Record:
        try:
            document = json.loads(path.read_text(encoding="utf-8-sig"))
            record = _record_of(document)
            problem = document["problem"]
            device = document["device"]
        except (OSError, ValueError, KeyError, TypeError, ArithmeticError) as error:
            raise InputError(
                f"{path} is not a journal that can be read, and was left as it is: {error!r}"
            ) from None
        if (problem, device) != (self.problem, self.device):
            other = "another problem" if problem != self.problem else f"another device, {device}"
            raise InputError(
                f"the journal {path} belongs to {other}; give this run a {spelled('journal')} of "
                "its own"
            )
        return record


def _record_of(document: dict[str, Any]) -> Record:
    """Read the parsed JSON of a journal of any released version."""
    if document["format"] != FORMAT:
        raise ValueError(f"its format is {document['format']!r}")
    if document["version"] not in range(1, VERSION + 1):
        raise ValueError(
            f"its version is {document['version']!r}, and this release reads 1 to {VERSION}"
        )
    tasks = [Task(**task) for task in document["tasks"]]
    for task in tasks:
        if _is_damaged(task):
            raise ValueError(f"the task {task.token} is damaged")
    optional = {
        key: document[key] for key in ("call", "script", "answered", "rates") if key in document
    }
    return Record(int(document["seed"]), bool(document["finished"]), tasks=tasks, **optional)


def _is_damaged(task: Task) -> bool:
    return (
        task.state not in _STATES
        or Decimal(task.cost) < 0
        or (task.state == "done") != bool(task.outcome)
        or not (task.arn or task.request or task.circuit)
    )


def _numbered(folder: Path, stem: str) -> list[Path]:
    """List the files ``stem-1.json``, ``stem-2.json`` and so on, in that order."""
    pattern = re.compile(rf"{re.escape(stem)}-\d+")
    found = (path for path in folder.glob("*.json") if pattern.fullmatch(path.stem))
    return sorted(found, key=lambda path: (len(path.name), path.name))


def _write_whole(path: Path, text: str) -> None:
    scratch = path.with_name(path.name + ".tmp")
    with scratch.open("w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    os.replace(scratch, path)
    if os.name == "posix":  # The new name must survive a power cut too.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
