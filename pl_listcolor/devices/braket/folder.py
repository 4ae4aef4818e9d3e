"""The folder of default journals, and what its files say before any of them is opened for a run."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...problem import Problem
from .arrangement import arrangement_of, labels_digest, rearranged

FOLDER = "listcolor-runs"
PENDING_STATES = ("sending", "sent")

# This variable is set in a Hybrid Job, which keeps no other folder for its next run.
_CHECKPOINTS = "AMZN_BRAKET_CHECKPOINT_DIR"
# A damaged file is passed over here. The run that it belongs to refuses it.
_DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError)


def default_folder() -> Path:
    """Return where a new default journal goes."""
    return Path(os.environ.get(_CHECKPOINTS, ""), FOLDER).absolute()


def short_name(device: str) -> str:
    """Return what stands for a device in a file's name."""
    return device.rsplit("/", 1)[-1]


def numbered(folder: Path, stem: str) -> list[Path]:
    """List the files ``stem-1.json``, ``stem-2.json`` and so on, in that order."""
    pattern = re.compile(rf"{re.escape(stem)}-\d+")
    found = (path for path in folder.glob("*.json") if pattern.fullmatch(path.stem))
    return sorted(found, key=lambda path: (len(path.name), path.name))


def with_pending_tasks(device: str) -> list[Path]:
    """List the default journals that hold a task on this device which has not been collected."""
    return [path for path, document in _documents(device) if _has_pending(document)]


def as_recorded(problem: Problem, entry_point: str, device: str, named: Any) -> Problem:
    """Return the problem in the order that a journal has for it, or as it is if none has one."""
    digest = labels_digest(problem)
    recorded = []
    for _, document in _documents(device, named):
        with suppress(*_DAMAGE):
            call = document.get("call") or entry_point
            if call.split("-")[0] != entry_point:
                continue
            arrangements = document.get("arrangements", {})
            if not arrangements and document["problem"] == problem.numbering.fingerprint:
                return problem  # An earlier release wrote this journal, for this very order.
            if digest in arrangements:
                recorded.append((arrangements[digest], document["problem"]))
    if (arrangement_of(problem), problem.numbering.fingerprint) in recorded:
        return problem
    for arrangement, fingerprint in recorded:
        with suppress(*_DAMAGE):
            twin = rearranged(problem, arrangement)
            if twin.numbering.fingerprint == fingerprint and labels_digest(twin) == digest:
                return twin
    return problem


def _documents(device: str, named: Any = None) -> Iterator[tuple[Path, dict[str, Any]]]:
    """Yield the named journal, or else all default journals, if they are for this device."""
    paths = [Path(named)] if named is not None else sorted(default_folder().glob("*.json"))
    for path in paths:
        if named is not None or f"-{short_name(device)}-" in path.name:
            with suppress(*_DAMAGE):
                document = json.loads(path.read_text(encoding="utf-8-sig"))
                if document["device"] == device:
                    yield path, document


def _has_pending(document: dict[str, Any]) -> bool:
    with suppress(*_DAMAGE):
        return any(task["state"] in PENDING_STATES for task in document["tasks"])
    return False
