"""The adaptive loop: find a coloring when the number of solutions is unknown."""

from collections.abc import Iterable
from typing import Any, Unpack

from ..devices.options import DeviceOptions
from ..devices.source import Source
from ..problem import Problem, require_problem
from ..start.distribution import Weights
from ..start.spec import Lookahead, Parents
from ..support.advice import called_with
from .engine.callbacks import Callback
from .engine.options import Options
from .engine.reduced import ReducedProblem
from .engine.session import Session
from .engine.verdicts import (
    advise_parents,
    by_windows,
    how_to_see_the_circuit,
    none_exists,
    nothing_found,
)
from .findings import Findings, gave_up
from .part_search import part_searches
from .results import Result, Round, Status


def solve(
    problem: Problem,
    device: Any = "auto",
    seed: int | None = None,
    presolve: bool | str | Iterable[str] = True,
    *,
    strategy: str | None = None,
    max_wires: int | None = None,
    parents: Parents | None = None,
    lookahead: Lookahead = False,
    coins: bool = False,
    windows: bool | None = None,
    shots: int | None = None,
    miss_probability: float = 1e-3,
    max_queries: int | None = None,
    max_seconds: float | None = None,
    weights: Weights | None = None,
    solutions: int | None = None,
    exact: bool = False,
    min_fraction: float | None = None,
    success: float = 0.99,
    callback: Callback | None = None,
    progress: bool | None = None,
    **options: Unpack[DeviceOptions],
) -> Result:
    """Find a proper coloring by Grover search with a growing number of iterations.

    The loop learns only from measured samples, and checks each classically. Ctrl-C ends it as
    ``"stopped"``, with the rounds so far.

    Args:
        problem: the problem.
        device: as for :class:`GroverSearch`. ``"auto"`` takes lightning.qubit while the work is
            modest, and else the emulator listcolor.exact. The result's ``route`` says what ran.
        seed: repeats a run on a device given by name.
        presolve: True, False, or some of ``singletons``, ``disjoint``, ``peel``, ``components``,
            ``clique``.
        strategy: the layout's strategy; by default the device decides.
        max_wires: a bound on the layout's width.
        parents: the start state, as in :class:`Layout`; a mapping needs only the vertices that
            presolve leaves. None is the paper's start, unless the automatic device cannot count it.
        lookahead: as in :class:`Layout`. Unless ``parents`` says otherwise, it brings all parents
            with it.
        coins: as in :class:`Layout`.
        windows: with True, search a few vertices at a time while the others keep their colors, so
            that a problem of any size runs on the device. It is a heuristic: it may give up, and
            bounds no miss probability.
        shots: shots a round; by default 1, and at least 100 on AWS or under noise.
        miss_probability: give up once a coloring would have been missed with at most this
            probability.
        max_queries: stop rather than pass this many oracle calls.
        max_seconds: stop after this time. A circuit that is running gate by gate is finished first.
        weights: which colors the start should favor, as in :class:`ColoringSuperposition` or from
            :func:`train_weights`. Uniform rounds are mixed in.
        solutions: how many colorings the problem has, if you know. It is a hint and no request:
            the result still holds one. To get several, see "Several or all colorings" among the
            manual's recipes. Unless presolve settles the problem, only
            ``singletons`` and ``disjoint`` are then applied.
        exact: with ``solutions``, match the phases so that one round succeeds with certainty.
        min_fraction: a known lower bound on M/N, for fixed-point search. If this hint or
            ``solutions`` leads to nothing, the adaptive rounds follow, so the miss probability
            never rests on it.
        success: the success probability of one fixed-point round.
        callback: called with each round's record; it may return True to stop.
        progress: show progress bars; by default on a terminal or in a notebook.
        options: see :class:`DeviceOptions`.

    Raises:
        InputError: an argument is malformed.
        LimitError: a circuit does not fit the device or the memory.
        BudgetError: a paid device was given no limit.
        RemoteError: a task on AWS gave no result. Any error has what was found so far as its
            ``result``.

    >>> result = solve(lc.Problem([(0, 1), (1, 2), (0, 2)], 3), seed=1, presolve=False)
    >>> print(result.status, sorted(result.coloring.values()), result.device)
    found [0, 1, 2] lightning.qubit
    """
    arguments = locals()
    require_problem(problem)
    with called_with(arguments):
        return _solved(problem, Session(Options.among(arguments)))


def _solved(problem: Problem, session: Session) -> Result:
    session.backend.require_budget()
    problem = session.as_recorded("solve", problem)
    reduced = ReducedProblem(problem, session.options)
    reduction = reduced.reduction

    def ended(status: Status, message: str, **more: Any) -> Result:
        training = getattr(session.options.weights, "cost", None)
        advise_parents(session)
        return session.result(
            Result, status, message, presolve=reduction, training=training, **more
        )

    def search() -> None:
        findings.gather(part_searches(session, reduced))

    findings = Findings(reduced)
    session.run(session.call("solve", problem), search if reduced.open_parts else None)
    if reduced.infeasible is not None:
        return ended(Status.INFEASIBLE, none_exists(reduced.infeasible))
    if findings.complete:
        coloring = findings.coloring()
        return ended(
            Status.FOUND, _how_found(session, findings), coloring=coloring, sources=findings.sources
        )
    if session.stopped:
        return ended(Status.STOPPED, session.stopped, **findings.so_far())
    if session.options.windows:
        return ended(Status.NOT_FOUND, gave_up(session, findings), **findings.so_far())
    return ended(
        Status.NOT_FOUND,
        nothing_found(findings.miss, session.rounds),
        miss_probability=findings.miss,
    )


def _how_found(session: Session, findings: Findings) -> str:
    checked = "a proper coloring, checked classically"
    if session.windows:
        return f"a proper coloring, {by_windows(session)}"
    if not session.rounds:
        if Source.CLASSICAL in findings.sources.values():
            return f"{checked}. Every color was forced, so no window needed a circuit"
        return f"{checked}. Presolve found it: no circuit was needed{how_to_see_the_circuit()}"
    finds = [record for record in session.rounds if record.proper]
    by_draws = [record for record in finds if record.source == Source.CLASSICAL]
    by_start_alone = [record for record in finds if record.guided and not record.iterations]

    def share(some: list[Round]) -> str:
        return "it" if len(some) == len(finds) else f"{len(some)} of its {len(finds)} parts"

    if by_draws:
        return f"{checked}. Classical draws from the start found {share(by_draws)}, not the device"
    if by_start_alone:
        return f"{checked}. The guided start alone found {share(by_start_alone)}, with no iteration"
    return checked
