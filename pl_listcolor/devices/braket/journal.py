"""The record of a remote run.

A task is written down before it is sent, so none is lost or paid for twice.
"""

import json
import os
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
from ..backend import SCRIPT, Call, Training
from .arrangement import Arrangement, arrangement_of, labels_digest
from .folder import FOLDER, PENDING_STATES, default_folder, numbered, short_name

FORMAT = "pl-listcolor-journal"
VERSION = 4

_STATES = (*PENDING_STATES, "done", "failed")
_OPTIONAL = ("call", "script", "answered", "rates", "independent_parts")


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
        part: the part of the problem that it was sent for; from version 4 on.
        missing: whether the user has been told that its result cannot be downloaded.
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
    part: int | None = None
    missing: bool = False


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
        arguments: a digest of the other arguments, for each way in which the call has been tried.
        arrangements: the order in which the problem was given, by the digest of its labels.
        training: the weights that it began with, if they were trained with no seed.
        independent_parts: whether each part has seeds of its own. A run that was begun before
            version 4 keeps its one sequence of seeds, on which its tasks rest.
    """

    seed: int = 0
    finished: bool = False
    call: str | None = None
    script: bool | None = None
    answered: list[str] = field(default_factory=list)
    rates: list[float] | None = None
    arguments: list[str] = field(default_factory=list)
    arrangements: dict[str, Arrangement] = field(default_factory=dict)
    training: Training | None = None
    independent_parts: bool = False
    tasks: list[Task] = field(default_factory=list)


class Journal:
    """The tasks of one call on one device, in a file that is replaced atomically.

    Attributes:
        earlier: the finished default journal, if any, beside which this one was begun.
    """

    def __init__(self, path: str | os.PathLike[str] | None, call: Call, device: str) -> None:
        self.problem = call.problem.numbering.fingerprint
        self.device = device
        self._names = call.names
        self.call = self._names[0]
        self._given = call.problem
        self._arguments = call.arguments
        self._training = call.training
        self.script = call.entry_point == SCRIPT
        self.earlier: Path | None = None
        self.named = path is not None
        self.path = self._default_path() if path is None else Path(path).absolute()
        self.record = Record()

    def _default_path(self) -> Path:
        """Choose the file of a journal that the user has not named.

        That is the one which a call with the same arguments has used, finished or not. Else it is
        this call's unfinished journal, or an unfinished one that an earlier release shared among
        calls, or a finished one that does not say which arguments it had, or a new one.
        """
        own = [path for stem in self._stems() for path in numbered(default_folder(), stem)]
        shared = numbered(Path(FOLDER).absolute(), self._shared_stem())
        records = {path: self._read(path) for path in (*own, *shared)}
        records = {
            path: record for path, record in records.items() if record.script in (None, self.script)
        }
        same = [path for path, record in records.items() if self._arguments in record.arguments]
        unfinished = [
            path
            for path, record in records.items()
            if not record.finished and not set(self._names) & set(record.answered)
        ]
        maybe_same = [path for path in own if path in records and not records[path].arguments]
        if choices := same[-1:] or unfinished or maybe_same[-1:]:
            return choices[0]
        self.earlier = max(records, key=lambda path: path.stat().st_mtime_ns, default=None)
        return self.fresh_path()

    def _shared_stem(self) -> str:
        return f"{self.problem[:12]}-{short_name(self.device)}"

    def _stems(self) -> list[str]:
        return [f"{self._shared_stem()}-{name}" for name in self._names]

    def fresh_path(self) -> Path:
        """Return the first name for a default journal of this call that no file has."""
        names = (f"{self._stems()[0]}-{number}.json" for number in count(1))
        return next(path for name in names if not (path := default_folder() / name).exists())

    @property
    def tasks(self) -> list[Task]:
        """The tasks, in the order in which they were written down."""
        return self.record.tasks

    @property
    def spent(self) -> Decimal:
        """The dollars of every task that was or may have been created, failed ones included."""
        return sum((Decimal(task.cost) for task in self.tasks), Decimal(0))

    def peek(self) -> Record:
        """Read the file without holding it. With no file, return the record of a new run."""
        if self.path.exists() and self.path.stat().st_size:
            return self._read(self.path)
        return Record(call=self.call, script=self.script, independent_parts=True)

    def pending(self) -> bool:
        """Tell whether the file holds a task that has not ended."""
        return any(task.state in PENDING_STATES for task in self.peek().tasks)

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
                self.record = replace(self.peek(), seed=seed)
            self._add_this_try()
            yield
        finally:
            lock.release()

    def _add_this_try(self) -> None:
        """Add to the record what a later process needs in order to know this call again."""
        record = self.record
        if self._arguments is not None and self._arguments not in record.arguments:
            record.arguments.append(self._arguments)
        labels = labels_digest(self._given)
        if labels not in record.arrangements:
            record.arrangements[labels] = arrangement_of(self._given)
        record.training = record.training or self._training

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
    optional = {key: document[key] for key in _OPTIONAL if key in document}
    optional["arguments"] = list(document.get("arguments", ()))
    optional["arrangements"] = dict(document.get("arrangements", {}))
    if document.get("training"):
        optional["training"] = Training(*document["training"])
    return Record(int(document["seed"]), bool(document["finished"]), tasks=tasks, **optional)


def _is_damaged(task: Task) -> bool:
    return (
        task.state not in _STATES
        or Decimal(task.cost) < 0
        or (task.state == "done") != bool(task.outcome)
        or not (task.arn or task.request or task.circuit)
    )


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
