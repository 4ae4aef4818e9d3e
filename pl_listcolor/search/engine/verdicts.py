"""How the entry points word the end of a search."""

from collections.abc import Sequence

from ...devices.backend import EMULATOR
from ...presolve import chosen_rules
from ...support.advice import given, offer, spelled
from ...support.text import plural, rounded_up
from ..results import Round
from ..results.run import EMPTY_BOUND
from .session import Session

# From here on a guided start usually saves orders of magnitude, which is worth a sentence.
MANY_QUERIES = 100_000
# With more candidates a search on gates takes minutes, so the advice adds windows.
_MOST_CANDIDATES_ON_GATES = 2**16


def how_to_see_the_circuit() -> str:
    """Return the advice that ends a message saying that presolve did all the work."""
    advice = offer("presolve", False) if chosen_rules(given("presolve")) else None
    if advice is None:
        return ""
    is_wide = given("problem").size > _MOST_CANDIDATES_ON_GATES and given("device") != EMULATOR
    if is_wide and (windows := offer("windows", True)):
        advice += f" and {windows}"
    return f". To run the circuit anyway, give {advice}"


def by_windows(session: Session) -> str:
    """Return the words that a result of windows must say first."""
    return f"by a heuristic, in {plural(len(session.windows), 'window')}"


def advise_parents(session: Session) -> None:
    """After very many queries from the paper's start, point to the guided one."""
    options = session.options
    open_to_parents = (
        options.start.parents is None and options.solutions is None and options.strategy != "paper"
    )
    guided_or_windows = session.windows or any(r.guided for r in session.rounds)
    if session.queries >= MANY_QUERIES and open_to_parents and not guided_or_windows:
        session.note(f"A guided start may take far fewer queries: try {spelled('parents', 'all')}")


def none_exists(reason: str) -> str:
    """Word the end of a search whose problem is plainly infeasible."""
    return f"no coloring exists: {reason}. No circuit was needed"


def nothing_found(bound: float, rounds: Sequence[Round]) -> str:
    """Word the end of a search that found no coloring."""
    if bound < EMPTY_BOUND:
        return (
            "no coloring was found; one would have been missed with probability at most "
            f"{rounded_up(bound)}"
        )
    if not rounds or rounds[-1].source.emulated:
        return "no coloring was found, which proves nothing"
    return (
        "no coloring was found, which proves nothing: the device is noisy, limited in depth or "
        "short of shots, so there is no bound on missing one. A simulator or the emulator "
        "gives one"
    )
