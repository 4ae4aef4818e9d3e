"""The record of a remote run. A task is written down before it is sent, so none is lost or paid twice."""

import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from decimal import Decimal
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ...errors import InputError
from .job import Job

FORMAT = "pl-listcolor-journal"
VERSION = 1
FOLDER = "listcolor-runs"
_STATES = ("sending", "sent", "done", "failed")


@dataclass
class Task:
    """One task.

    ``token`` is the client token under which Braket treats a second request as the first, and ``circuit``
    is kept until Braket has answered, so that the second request can be the same. ``key`` and ``qubits``
    are those of the job.
    """

    token: str
    key: str
    qubits: list[int | None]
    shots: int
    debias: bool
    cost: str
    circuit: dict[str, Any] | None
    state: str = "sending"
    arn: str | None = None
    outcome: dict[str, float] | None = None


class Journal:
    """The tasks of one problem on one device, in a file that is replaced atomically."""

    def __init__(self, path: str | os.PathLike[str] | None, problem: str, device: str) -> None:
        self.problem, self.device = problem, device
        self.path = Path(path).absolute() if path is not None else self._default_path()
        self.seed = 0
        self.finished = False
        self.tasks: list[Task] = []
        self._claimed: set[str] = set()

    def _default_path(self) -> Path:
        """An unfinished journal of this problem and device if there is one, else a new name."""
        stem = f"{self.problem[:12]}-{self.device.rsplit('/', 1)[-1]}"
        folder = Path(FOLDER).absolute()
        for path in sorted(folder.glob(f"{stem}-*.json")):
            if not self._read(path)["finished"]:
                return path
        return next(path for n in count(1) if not (path := folder / f"{stem}-{n}.json").exists())

    @property
    def spent(self) -> Decimal:
        """The dollars of every task that was or may have been created, failed ones included."""
        return sum((Decimal(task.cost) for task in self.tasks), Decimal(0))

    @contextmanager
    def opened(self, seed: int) -> Iterator[None]:
        """Hold the file for one run, which counts as finished unless an exception ends it."""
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
                document = self._read(self.path)
                self.seed, self.finished, self.tasks = (
                    document["seed"],
                    document["finished"],
                    document["tasks"],
                )
            yield
            if self.tasks and not any(task.state in ("sending", "sent") for task in self.tasks):
                self.finished = True
                self.save()
        finally:
            lock.release()

    def recorded(self, job: Job, debias: bool) -> Task | None:
        """The first task of this job whose outcome this run has not used yet."""
        wanted = (
            task for task in self.tasks if (task.key, task.shots, task.debias) == (job.key, job.shots, debias)
        )
        return next(
            (task for task in wanted if task.state != "failed" and task.token not in self._claimed), None
        )

    def claim(self, task: Task) -> None:
        """Note that an outcome has been used, so that a second equal circuit gets fresh shots."""
        self._claimed.add(task.token)

    def add(self, job: Job, debias: bool, cost: Decimal) -> Task:
        """Write down a task that is about to be sent."""
        circuit = {"native": job.compiled.native, "gates": job.compiled.gates}
        self.tasks.append(Task(str(uuid.uuid4()), job.key, job.qubits, job.shots, debias, str(cost), circuit))
        self.finished = False
        self.save()
        return self.tasks[-1]

    def save(self) -> None:
        """Replace the file, so that a reader sees the old or the new state and nothing between."""
        document = {
            "format": FORMAT,
            "version": VERSION,
            "problem": self.problem,
            "device": self.device,
            "seed": self.seed,
            "finished": self.finished,
            "tasks": [asdict(task) for task in self.tasks],
        }
        scratch = self.path.with_name(self.path.name + ".tmp")
        with scratch.open("w", encoding="utf-8") as file:
            file.write(json.dumps(document) + "\n")
            file.flush()
            os.fsync(file.fileno())
        os.replace(scratch, self.path)
        if os.name == "posix":  # the new name must survive a power cut too
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def _read(self, path: Path) -> dict[str, Any]:
        try:
            document = json.loads(path.read_text(encoding="utf-8-sig"))
            if document["format"] != FORMAT:
                raise ValueError(f"its format is {document['format']!r}")
            if document["version"] != VERSION:
                raise ValueError(f"its version is {document['version']!r}, and this release reads {VERSION}")
            document["tasks"] = [Task(**task) for task in document["tasks"]]
            for task in document["tasks"]:
                if (
                    task.state not in _STATES
                    or Decimal(task.cost) < 0
                    or (task.state == "done") != bool(task.outcome)
                ):
                    raise ValueError(f"the task {task.token} is damaged")
            document["seed"], document["finished"] = int(document["seed"]), bool(document["finished"])
            problem, device = document["problem"], document["device"]
        except (OSError, ValueError, KeyError, TypeError, ArithmeticError) as error:
            raise InputError(
                f"{path} is not a journal that can be read, and was left as it is: {error!r}"
            ) from None
        if (problem, device) != (self.problem, self.device):
            other = "another problem" if problem != self.problem else f"another device, {device}"
            raise InputError(f"the journal {path} belongs to {other}; give this run a journal of its own")
        return dict(document)
