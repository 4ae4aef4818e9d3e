"""The plan of a call: which ways to an answer are tried on one part, and in which order.

This module holds the whole policy of the automatic device. The plan follows from the arguments and
from reckoned work, and never from the clock, so a limit that is not reached changes nothing.
"""

from dataclasses import replace
from enum import Enum, auto
from typing import Any, NamedTuple

from ...devices.backend import EMULATOR, Backend
from ...devices.capacity import free_memory, search_seconds, state_bytes
from ...devices.layout_request import LayoutRequest
from ...devices.options import USUAL_EMULATOR_SECONDS
from ...errors import LimitError
from ...start.spec import StartSpec
from ...synthesis.circuit import bit_width
from .options import Options


class Goal(Enum):
    """What a call is after."""

    COLORING = auto()  # This is the goal of solve and of fewest_colors.
    CHEAPEST = auto()  # minimize
    CIRCUIT = auto()  # count and GroverSearch, which need the very circuit that was asked for
    ESTIMATE = auto()


class Engine(Enum):
    """What gives a stage its samples."""

    GATES = auto()
    EMULATOR = auto()
    DRAWS = auto()
    SAMPLING = auto()
    WINDOWS = auto()


class Work(NamedTuple):
    """The bound on a stage's work. Its seconds are reckoned from counts, and not read off a clock.

    Attributes:
        seconds: for a contraction, or for sampling.
        listing_seconds: for listing the colorings. With None, listing has ``seconds`` by the clock,
            which is safe only where no stage follows.
        plain_seconds: for a contraction with no costs, if that gets less than ``seconds``.
        draws: from the start state.
    """

    seconds: float = USUAL_EMULATOR_SECONDS
    listing_seconds: float | None = None
    plain_seconds: float | None = None
    draws: int = 0


class Stage(NamedTuple):
    """One way to an answer. Its name is what ``result.route`` shows."""

    name: str
    start: StartSpec
    engine: Engine
    work: Work = Work()


# A state of 22 wires takes 64 MiB, and half a minute is as long as anybody waits for a
# demonstration.
MODEST_WIRES = 22
MODEST_SECONDS = 30
# A window of this width takes about a tenth of a second on lightning.qubit.
WINDOW_WIRES = 16

# `benchmarks.routes` shows the effect of these bounds. A contraction mostly takes a
# third of its reckoned time, and is refused at once if it is too large. Listing gets less, since it
# can use up all its time in vain.
COUNT_BEFORE_DRAWS = Work(10, 0.4)
# Costs make a contraction tens of times as large, so a slow one without them is not worth
# beginning.
COUNT_BEFORE_WINDOWS = Work(USUAL_EMULATOR_SECONDS, 1.5, plain_seconds=1.5)
COUNT_BEFORE_ESTIMATING = Work(1.5, 1.5)
FULL_COUNT = Work(USUAL_EMULATOR_SECONDS, USUAL_EMULATOR_SECONDS)
ESTIMATING = Work(3.75)
# A thousand draws take less time than sampling needs to begin. Sampling knows nothing of costs, so
# with costs the draws are the last resort, and go on for some seconds.
DRAWS_BEFORE_SAMPLING = Work(draws=1000)
DRAWS_WITH_COSTS = Work(draws=1_000_000)


def plan(goal: Goal, request: LayoutRequest, options: Options, backend: Backend) -> list[Stage]:
    """Return the stages for one part. Each runs only if those before it could give no answer."""
    start = request.start

    def stage(name: str, start: StartSpec, engine: Engine, usual: Work) -> Stage:
        return Stage(name, start, engine, _allowed(usual, backend.emulator_seconds))

    if options.windows:
        return [Stage("windows", start, Engine.WINDOWS)]
    if backend.name == EMULATOR:
        return [stage("emulator", start, Engine.EMULATOR, Work())]
    if not backend.automatic:
        return [Stage("gates", start, Engine.GATES)]

    if goal is Goal.ESTIMATE:
        return [
            stage("emulator", start, Engine.EMULATOR, COUNT_BEFORE_ESTIMATING),
            stage("sampling", start, Engine.SAMPLING, ESTIMATING),
        ]
    if _is_modest(request):
        return [Stage("gates", start, Engine.GATES)]
    if goal is Goal.CIRCUIT:
        return [stage("emulator", start, Engine.EMULATOR, Work())]
    if goal is Goal.CHEAPEST and options.windows is None:
        return [
            stage("emulator", start, Engine.EMULATOR, COUNT_BEFORE_WINDOWS),
            Stage("windows", start, Engine.WINDOWS),
        ]

    # A hint is about the paper's start, so that start is worth a longer count.
    counting = FULL_COUNT if options.hinted or goal is Goal.CHEAPEST else COUNT_BEFORE_DRAWS
    stages = [stage("emulator", start, Engine.EMULATOR, counting)]
    if _may_take_parents(request):
        start = replace(start, parents="all")
        stages.append(stage("guided emulator", start, Engine.EMULATOR, counting))
    if goal is Goal.COLORING:
        stages.append(Stage("draws", start, Engine.DRAWS, DRAWS_BEFORE_SAMPLING))
        stages.append(stage("sampling", start, Engine.SAMPLING, Work()))
    elif "parents" in start.departures:
        stages.append(Stage("draws", start, Engine.DRAWS, DRAWS_WITH_COSTS))
    return stages


def backend_of(stage: Stage, given: Backend, with_costs: bool = False) -> Backend:
    """Return where a stage runs, which is the ``given`` backend unless that is the automatic
    one.
    """
    if not given.automatic:
        return given.for_windows() if stage.engine is Engine.WINDOWS else given
    if stage.engine is Engine.GATES:
        return Backend("lightning.qubit")
    if stage.engine is Engine.WINDOWS:
        # Good totals take larger windows than a state vector holds.
        backend = Backend(EMULATOR if with_costs else "lightning.qubit")
        backend.widest_window = WINDOW_WIRES
        return backend
    bounds = {
        "max_seconds": stage.work.seconds,
        "listing_work": stage.work.listing_seconds,
        "plain_seconds": stage.work.plain_seconds,
    }
    return Backend(EMULATOR, {**given.bounds, **bounds})


def _allowed(usual: Work, emulator_seconds: float) -> Work:
    """Apply ``emulator_seconds``: it caps each bound, and any excess over its default adds to
    each.
    """
    excess = max(emulator_seconds - USUAL_EMULATOR_SECONDS, 0)
    allowed: dict[str, Any] = {}
    for name in ("seconds", "listing_seconds", "plain_seconds"):
        seconds = getattr(usual, name)
        if seconds is not None:
            allowed[name] = min(seconds + excess, emulator_seconds)
    return usual._replace(**allowed)


def _is_modest(request: LayoutRequest) -> bool:
    """Say whether lightning.qubit would soon be done, even with a search that finds nothing."""
    vertex_wires = sum(bit_width(len(colors)) for colors in request.problem.lists.values())
    if vertex_wires > MODEST_WIRES:
        return False
    layout = request.layout("qubits")
    wires = len(layout.wires)
    if wires > MODEST_WIRES or state_bytes(wires) > free_memory():
        return False
    return search_seconds(layout) <= MODEST_SECONDS


def _may_take_parents(request: LayoutRequest) -> bool:
    """Say whether the user has left the parents open, and has left room for them."""
    if request.start.parents is not None or request.strategy == "paper":
        return False
    if request.max_wires is None:
        return True
    try:
        request._replace(start=replace(request.start, parents="all")).layout("qubits")
    except LimitError:
        return False
    return True
