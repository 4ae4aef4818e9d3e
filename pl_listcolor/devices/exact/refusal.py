"""The refusal of a problem that the emulator cannot count, with the ways out that the call has."""

import math

from ...errors import UncountableError
from ...presolve import offer_presolve
from ...support.advice import given, offer, offer_windows, spelled, takes, try_this
from ..capacity import free_memory
from .engine import Bounds, TooHard

_LONGEST_ADVISED = 3600


def affordable(bounds: Bounds | None) -> Bounds | None:
    """The bounds, if they are worth advising on this machine."""
    return (
        bounds
        if bounds and bounds.seconds <= _LONGEST_ADVISED and bounds.memory <= free_memory()
        else None
    )


def uncountable(reason: TooHard, bounds: Bounds) -> UncountableError:
    """The error for users."""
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
    """What stands between a search for a coloring and the rounds that need no count."""
    if not takes("miss_probability") or not takes("max_queries"):
        return None
    if not takes("costs"):
        automatic = offer("device", "auto")
        return automatic and f"{automatic}, which estimates p by sampling"
    changes = [
        offer("device", "auto"),
        spelled("parents", "all")
        if given("parents") is not None and given("parents") != "all"
        else None,
        f"no {spelled('strategy')}" if given("strategy") == "paper" else None,
        f"no {spelled('max_wires')}" if given("max_wires") is not None else None,
    ]
    wording = " and ".join(change for change in changes if change)
    return wording and f"{wording}, to draw from the guided start with no count"


def _wider_bounds(enough: Bounds | None, bounds: Bounds) -> str | None:
    if enough is None:
        return None
    seconds = math.ceil(enough.seconds) if enough.seconds > bounds.seconds else None
    gib = math.ceil(enough.memory / 2**30) if enough.memory > bounds.memory else None
    if isinstance(given("device"), str):
        settings = (
            seconds and spelled("emulator_seconds", seconds),
            gib and spelled("emulator_gib", gib),
        )
        return " and ".join(setting for setting in settings if setting)
    settings = (seconds and f"max_seconds={seconds}", gib and f"max_memory={gib} * 2**30")
    return f"qml.device('listcolor.exact', {', '.join(setting for setting in settings if setting)})"
