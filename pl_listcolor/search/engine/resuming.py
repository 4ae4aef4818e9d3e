"""Make a repeated call the very call that a journal has paid for."""

import copy
import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...devices.backend import Training
from ...problem import Problem
from ...start.distribution import Weights
from .options import Options

# These decide which circuits a run asks for. Budgets and ways of waiting may change between tries.
_DECIDING = (
    "seed",
    "presolve",
    "strategy",
    "max_wires",
    "windows",
    "shots",
    "miss_probability",
    "cost_grid",
    "solutions",
    "exact",
    "min_fraction",
    "success",
)


def arguments_digest(options: Options, *more: Any) -> str:
    """Digest the arguments that make a call the same as another, with ``more`` of its own."""
    values = [getattr(options, name) for name in _DECIDING]
    values += [options.start.parents, options.start.lookahead, options.start.coins, *more]
    values += [bool(options.device_options.get(name)) for name in ("native", "debias")]
    if _drawn_seed(options.weights) is not None:
        values.append("trained with no seed")
    elif options.weights:
        from ...templates.parameters import known_value  # This imports PennyLane and JAX.

        vectors = {v: np.asarray(known_value(row), float) for v, row in options.weights.items()}
        values.append({v: str(vector.round(8).tolist()) for v, vector in vectors.items()})
    return hashlib.sha256(json.dumps(list(map(_in_no_order, values))).encode()).hexdigest()[:16]


def training_of(problem: Problem, weights: Weights | None) -> Training | None:
    """Describe weights that were trained with no seed, which no later process would get again."""
    seed = _drawn_seed(weights)
    if weights is None or seed is None or weights.keys() != problem.lists.keys():
        return None
    return Training(seed, [np.asarray(weights[v], float).tolist() for v in problem.lists])


def with_vectors(weights: Any, vectors: Mapping[Any, Any]) -> Any:
    """Return weights with other numbers. Trained ones keep the record of their cost."""
    twin = copy.copy(weights) if isinstance(weights, dict) else dict(weights)
    twin.update({v: np.asarray(vector) for v, vector in vectors.items()})
    return twin


def in_the_order_of(recorded: Problem, given: Problem, weights: Weights | None) -> Weights | None:
    """Return the weights as vectors, for the same problem with its lists in the recorded order."""
    if not isinstance(weights, Mapping):
        return weights
    from ...templates.parameters import by_place, plain_weights  # These import PennyLane and JAX.

    weights = by_place(given, weights)
    if recorded.lists == given.lists:
        return weights
    vectors = {
        v: vector[[given.lists[v].index(color) for color in recorded.lists[v]]]
        for v, vector in plain_weights(given, weights).items()
    }
    return with_vectors(weights, vectors)


def _drawn_seed(weights: Weights | None) -> int | None:
    return getattr(weights, "drawn_seed", None)


def _in_no_order(value: Any) -> Any:
    if isinstance(value, Mapping):
        return sorted(str((key, _in_no_order(item))) for key, item in value.items())
    if isinstance(value, list | tuple | set | frozenset):
        return sorted(map(repr, value))
    # An iterator has been used up, and its text would hold an address.
    return "an iterator" if hasattr(value, "__next__") else str(value)
