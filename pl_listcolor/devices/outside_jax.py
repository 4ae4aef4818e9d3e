"""Call a device on numbers that JAX may be batching or compiling."""

import threading
from collections.abc import Callable
from functools import partial
from typing import NoReturn

import jax
import numpy as np

from ..errors import InputError
from ..synthesis.precision import Array, is_tracer

# Compiled code may call back from several threads at once, and a device has only one state.
_ONE_AT_A_TIME = threading.Lock()


def row_by_row(function: Callable[[np.ndarray], np.ndarray], columns: int, rows: Array) -> Array:
    """Apply a NumPy function, whose result has so many columns, to each row in float64."""

    def on_numbers(known: np.ndarray) -> np.ndarray:
        with _ONE_AT_A_TIME:
            return np.array([function(row) for row in known], dtype=float)

    return _called_back(on_numbers, columns, rows) if is_tracer(rows) else on_numbers(rows)


@partial(jax.custom_jvp, nondiff_argnums=(0, 1))
def _called_back(function: Callable[[np.ndarray], np.ndarray], columns: int, rows: Array) -> Array:
    """Have JAX call the function once the rows are known.

    A callback runs where our local switch to float64 does not reach, and JAX would round its
    arguments and results. So each number travels as two words of 32 bits.
    """

    def on_words(words: Array) -> np.ndarray:
        known = np.ascontiguousarray(words).view(float)[..., 0]
        return function(known)[..., None].view(np.uint32)

    shape = jax.ShapeDtypeStruct((len(rows), columns, 2), np.uint32)
    words = jax.lax.bitcast_convert_type(rows, np.uint32)
    answer = jax.pure_callback(on_words, shape, words, vmap_method="sequential")
    return jax.lax.bitcast_convert_type(answer, np.float64)


@_called_back.defjvp
def _refuse_second_derivatives(*_: object) -> NoReturn:
    raise InputError(
        "the adjoint method gives first derivatives only; for higher ones use jax.hessian with the "
        "device default.qubit or listcolor.exact"
    )
