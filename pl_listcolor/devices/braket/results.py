"""Read the counts from a task's result document.

A QPU may give a row for each shot, fewer rows than were asked for, or a histogram.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import RemoteError
from .job import busy, by_wire

# Plain rounding of a histogram is accepted if it keeps this share of the shots.
_LEAST_KEPT = 0.99


def outcome(
    document: Mapping[str, Any], report: Mapping[str, Any], qubits: Sequence[int | None], shots: int
) -> dict[str, float]:
    """Return counts by bit string on the measured wires, or probabilities if there were no
    shots.
    """
    try:
        if not shots:
            probabilities = map(float, document["resultTypes"][0]["value"])
            return by_wire(dict(enumerate(probabilities)), qubits)
        if document.get("measurements"):
            counts = Counter("".join(map(str, row)) for row in document["measurements"])
        else:
            taken = min(report.get("numSuccessfulShots") or shots, shots)
            counts = _from_histogram(document.get("measurementProbabilities") or {}, taken)
        if not counts:
            return {}
        columns = [document["measuredQubits"].index(qubit) for qubit in busy(qubits)]
        states: Counter[int] = Counter()
        for bits, count in counts.items():
            states[int("".join(bits[column] for column in columns), 2)] += count
        return by_wire(states, qubits)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise RemoteError(
            f"the result of the task {report['quantumTaskArn']} cannot be read: {error!r}"
        ) from None


def program_of(document: Mapping[str, Any]) -> str | None:
    """Return the OpenQASM that a result came from."""
    metadata = document.get("additionalMetadata") or {}
    action = metadata.get("action") or {}
    source: str | None = action.get("source")
    return source


def _from_histogram(probabilities: Mapping[str, float], shots: int) -> Counter[str]:
    """Round each share to whole shots, as the SDK does, unless that adds shots or loses many.

    Then the running total is rounded instead, in a shuffled order, so that rare outcomes keep their
    weight.
    """
    outcomes = list(probabilities)
    shares = np.array(list(probabilities.values()), dtype=float)
    counts = np.rint(shares * shots).astype(int)
    if shares.any() and not _LEAST_KEPT * shots <= counts.sum() <= shots:
        order = np.random.default_rng(0).permutation(len(shares))
        running_total = np.cumsum(shares[order]) / shares.sum() * shots
        counts[order] = np.diff(np.rint(running_total), prepend=0)
    pairs = zip(outcomes, counts.tolist(), strict=True)
    return Counter({bits: count for bits, count in pairs if count > 0})
