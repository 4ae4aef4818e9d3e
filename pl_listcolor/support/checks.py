"""Checks of numeric arguments, so that every entry point words its refusals alike."""

import math
import secrets
from numbers import Integral, Real

from ..errors import InputError


def whole_number(name: str, value: object, least: int = 0) -> int:
    """Return ``value`` as an ``int`` of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def probability(name: str, value: object, *, allow_one: bool = False) -> float:
    """Return ``value`` as a ``float`` above 0 and below 1."""
    if not isinstance(value, Real) or not (0 < float(value) < 1 or (allow_one and value == 1)):
        top = "at most 1" if allow_one else "below 1"
        raise InputError(f"{name} must be above 0 and {top}, not {value!r}")
    return float(value)


def amount(name: str, value: object) -> float:
    """Return ``value`` as a finite ``float`` that is not negative."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name} must be a finite number that is not negative, not {value!r}")
    return float(value)


def chosen_seed(seed: int | None) -> int:
    """Return the user's seed, or a fresh one that leaves every global generator alone."""
    return secrets.randbits(32) if seed is None else whole_number("seed", seed)
