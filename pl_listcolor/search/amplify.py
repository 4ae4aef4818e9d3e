"""The adaptive loop around a circuit of the user's own."""

import math
import random
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from ..devices.backend import Call
from ..devices.source import Source
from ..errors import InputError
from ..problem import Problem
from ..support.advice import called_with
from ..support.checks import probability
from ..support.text import plural, rounded_up
from ..synthesis.amplification import Amplification
from .engine.callbacks import Callback
from .engine.options import Options
from .engine.rounds import Outcome, run_trials
from .engine.runner import CheckedSamples, RoundRunner
from .engine.schedule import adaptive
from .engine.session import Session
from .results import Amplified, Status
from .results.run import EMPTY_BOUND

# The loop passes on a mapping, so a sample travels under this key. It may itself be None.
_SAMPLE = "sample"


def amplify(
    run: Callable[[int, int], Any],
    accept: Callable[[Any], Any],
    min_probability: float,
    seed: int | None = None,
    *,
    shots: int = 1,
    miss_probability: float = 1e-3,
    max_queries: int | None = None,
    max_seconds: float | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
) -> Amplified:
    """Find an accepted sample of any amplitude amplification, with the schedule of :func:`solve`.

    It does not guard a paid device. It cannot see what ``run`` sends, so it has no ``max_cost`` and
    keeps no journal.

    Args:
        run: takes a number of iterations and of shots, runs the circuit, and returns its samples.
            They may also be counts, as ``{sample: times}``.
        accept: says whether one sample is a solution.
        min_probability: a lower bound on the chance of a solution with no iteration, if there is
            any solution. For a start that is even over N candidates, that is 1/N.
        seed: repeats the schedule.
        shots: those of each round.
        miss_probability: the loop ends once it would have missed a solution with no greater chance.
        max_queries: a bound on iterations times shots over all rounds, which is never passed.
        max_seconds: ends the loop between two rounds.
        callback: is called with each :class:`Round`, and stops the loop by returning True.
        progress: shows a progress bar; by default on a terminal or in a notebook.

    Raises:
        InputError: an argument is malformed, or ``run`` returns more samples than it was asked for.

    >>> @qml.qnode(qml.device("default.qubit", seed=1))
    ... def circuit(iterations):
    ...     for wire in range(4):
    ...         qml.Hadamard(wire)
    ...     for _ in range(iterations):
    ...         qml.FlipSign([1, 0, 1, 1], range(4))
    ...         qml.GroverOperator(range(4))
    ...     return qml.counts()
    >>> def run(iterations, shots):
    ...     return qml.set_shots(circuit, shots)(iterations)
    >>> print(amplify(run, lambda bits: bits == "1011", 1 / 16, seed=1).sample)
    1011
    """
    arguments = locals()
    for name in ("run", "accept"):
        if not callable(arguments[name]):
            raise InputError(f"{name} must be a function, not {arguments[name]!r}")
    least = probability("min_probability", min_probability, allow_one=True)
    options = Options(
        seed=seed,
        shots=shots,
        miss_probability=miss_probability,
        max_queries=max_queries,
        max_seconds=max_seconds,
        callback=callback,
        progress=progress,
    )
    with called_with(arguments):
        session = Session(options)
        size = math.ceil(1 / Fraction(least))
        rng = random.Random(session.seed)
        trials = adaptive(size, options.shots or 1, options.miss_probability, rng)
        outcomes: list[Outcome] = []
        session.run(
            Call("amplify", Problem([], {})),
            lambda: outcomes.append(run_trials(session, _OwnCircuit(run, accept), trials)),
        )
        return session.delivered(_answer(session, *outcomes))


def _answer(session: Session, outcome: Outcome | None = None) -> Amplified:
    sample = None
    miss = None
    if outcome is None:
        status = Status.STOPPED
        message = str(session.stopped)
    elif outcome.coloring is not None:
        status = Status.FOUND
        message = "a sample that accept has passed"
        sample = outcome.coloring[_SAMPLE]
    else:
        status = Status.NOT_FOUND
        message = _nothing_accepted(outcome.miss)
        miss = outcome.miss
    return Amplified(status, message, sample, miss, tuple(session.rounds), session.seed)


def _nothing_accepted(miss: float) -> str:
    if miss >= EMPTY_BOUND:
        return "no sample was accepted, which proves nothing: run gave too few samples"
    return (
        "no sample was accepted. If the circuit is free of noise and keeps to min_probability, a "
        f"solution would have been missed with probability at most {rounded_up(miss)}"
    )


class _OwnCircuit(RoundRunner):
    """The user's two functions as a runner of rounds."""

    name = "your own circuit"
    source = Source.UNKNOWN
    guided = False

    def __init__(self, run: Callable[[int, int], Any], accept: Callable[[Any], Any]) -> None:
        self._run = run
        self._accept = accept

    def checked_samples(
        self, amplification: Amplification, shots: int, weights: Any = None
    ) -> CheckedSamples:
        counts = _counted(self._run(amplification.iterations, shots))
        returned = sum(times for _, times in counts)
        if returned > shots:
            raise InputError(
                f"run was asked for {plural(shots, 'shot')}, but returned {returned:,} samples. "
                "It must take its shots from its second argument, and return a list of samples"
            )
        accepted = [(sample, times) for sample, times in counts if self._accept(sample)]
        first = {_SAMPLE: accepted[0][0]} if accepted else None
        return CheckedSamples(first, sum(times for _, times in accepted), 0, returned)


def _counted(samples: Any) -> list[tuple[Any, int]]:
    """Return each sample that came up, with how often it did."""
    if isinstance(samples, Mapping):
        try:
            return [(sample, int(times)) for sample, times in samples.items() if times]
        except (TypeError, ValueError):
            raise InputError(f"counts must be {{sample: times}}, not {samples!r}") from None
    is_one_value = isinstance(samples, str | bytes) or getattr(samples, "ndim", 1) == 0
    if is_one_value or not isinstance(samples, Iterable):
        raise InputError(f"run must return a list of samples, or their counts, not {samples!r}")
    return [(sample, 1) for sample in samples]
