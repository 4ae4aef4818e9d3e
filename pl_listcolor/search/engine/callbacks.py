"""Calling the user's callback in the middle of a run."""

from collections.abc import Callable
from typing import Any

from ...support.advice import outside_any_call
from ...support.interrupts import UNSUPERVISED, supervised
from ..results import Round

Callback = Callable[[Round], object]


class CallbackFailed(Exception):
    """This carries an error out of the callback, past the handlers for the run's own errors."""

    def __init__(self, error: Exception) -> None:
        super().__init__(error)
        self.error = error


def asks_to_stop(callback: Callback, record: Round) -> bool:
    """Show the callback a round, and return whether it answered True.

    The callback may call the library itself, so it runs clear of this call's arguments and clock. A
    truth value of NumPy, JAX or PyTorch counts as one. Other answers do not, since a callback such
    as ``file.write`` returns something without meaning to.
    """
    try:
        with outside_any_call(), supervised(UNSUPERVISED):
            answer: Any = callback(record)
    except Exception as error:
        raise CallbackFailed(error) from None
    if getattr(answer, "ndim", None) == 0 and hasattr(answer, "item"):
        answer = answer.item()
    return answer is True
