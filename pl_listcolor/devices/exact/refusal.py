"""The refusal of a problem that the emulator cannot count, with the ways out that the call has."""

import math

from ...errors import UncountableError
from ...presolve import offer_presolve
from ...support.advice import given, offer, offer_windows, spelled, takes, try_this
from ..capacity import free_memory
from .engine import Bounds, TooHard

# Nobody is advised to wait longer than an hour.
_LONGEST_ADVISED = 3600


def affordable(bounds: Bounds | None) -> Bounds | None:
    """Return the bounds if they are worth advising on this machine, and else None."""
    if bounds is None or bounds.seconds > _LONGEST_ADVISED or bounds.memory > free_memory():
        return None
    return bounds


def uncountable(reason: TooHard, bounds: Bounds) -> UncountableError:
    """Make the error that the user sees."""
    ways = try_this(
        _guided_draws(),
        offer_windows(),
        offer_presolve(),
        _wider_bounds(affordable(reason.enough), bounds),
        "a classical solver",
    )
    limits = f"{bounds.seconds:g} s and {bounds.memory / 2**30:.2g} GiB"
    return UncountableError(
        f"listcolor.exact cannot count this problem within {limits}: {reason}{ways}"
    )


def _guided_draws() -> str | None:
    """Advise the changes that lead a search for a coloring to the stages that need no count."""
    if not takes("miss_probability") or not takes("max_queries"):
        return None
    automatic = offer("device", "auto")
    if not takes("costs"):
        return automatic and f"{automatic}, which estimates p by sampling"
    changes = [automatic] if automatic else []
    if given("parents") not in (None, "all"):
        changes.append(spelled("parents", "all"))
    if given("strategy") == "paper":
        changes.append(f"no {spelled('strategy')}")
    if given("max_wires") is not None:
        changes.append(f"no {spelled('max_wires')}")
    if not changes:
        return None
    return f"{' and '.join(changes)}, to draw from the guided start with no count"


def _wider_bounds(enough: Bounds | None, bounds: Bounds) -> str | None:
    """Advise bounds that might do, as options of the call or as a device of the user's own."""
    if enough is None:
        return None
    options = []
    arguments = []
    if enough.seconds > bounds.seconds:
        seconds = math.ceil(enough.seconds)
        options.append(spelled("emulator_seconds", seconds))
        arguments.append(f"max_seconds={seconds}")
    if enough.memory > bounds.memory:
        gib = math.ceil(enough.memory / 2**30)
        options.append(spelled("emulator_gib", gib))
        arguments.append(f"max_memory={gib} * 2**30")
    if isinstance(given("device"), str):
        return " and ".join(options)
    return f"qml.device('listcolor.exact', {', '.join(arguments)})"
