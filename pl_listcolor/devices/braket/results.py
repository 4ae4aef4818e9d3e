"""From a task's result document to counts. A QPU may give rows, fewer rows than asked for, or a
histogram.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import RemoteError
from .job import busy, by_wire

_LEAST_KEPT = 0.99


def outcome(
    document: Mapping[str, Any], report: Mapping[str, Any], qubits: Sequence[int | None], shots: int
) -> dict[str, float]:
    """Counts by bit string on the measured wires, or probabilities if the task had no shots."""
    try:
        if not shots:
            return by_wire(dict(enumerate(map(float, document["resultTypes"][0]["value"]))), qubits)
        if document.get("measurements"):
            counts = Counter("".join(map(str, row)) for row in document["measurements"])
        else:
            taken = min(report.get("numSuccessfulShots") or shots, shots)
            counts = _from_histogram(document.get("measurementProbabilities") or {}, taken)
        columns = (
            [document["measuredQubits"].index(qubit) for qubit in busy(qubits)] if counts else []
        )
        states: Counter[int] = Counter()
        for bits, count in counts.items():
            states[int("".join(bits[column] for column in columns), 2)] += count
        return by_wire(states, qubits)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise RemoteError(
            f"the result of the task {report['quantumTaskArn']} cannot be read: {error!r}"
        ) from None


def program_of(document: Mapping[str, Any]) -> str | None:
    """The OpenQASM that a result came from."""
    source: str | None = ((document.get("additionalMetadata") or {}).get("action") or {}).get(
        "source"
    )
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
        counts[order] = np.diff(np.rint(np.cumsum(shares[order]) / shares.sum() * shots), prepend=0)
    return +Counter(dict(zip(outcomes, counts.tolist(), strict=True)))
