"""Weights and phases as users give them.

They are checked, and carried through JAX by any autodiff library.
"""

import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from itertools import accumulate, compress
from numbers import Real
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qml
from autograd.extend import defvjp, primitive
from autograd.tracer import getval, isbox

from ..errors import InputError
from ..problem import Problem
from ..start.distribution import Weights
from ..start.spec import require_weights
from ..synthesis.precision import Array, in_float64, is_tracer
from ..synthesis.primitives.relative_phase import is_half_turn

_NO_BATCH = ". Only the templates, qnode and success_probability take a batch"


def is_traced(value: Array) -> bool:
    """Say whether JAX, autograd or PyTorch is following ``value``."""
    if _is_torch(value):
        return bool(value.requires_grad and sys.modules["torch"].is_grad_enabled())
    return is_tracer(value) or isbox(value)


def _is_torch(value: object) -> bool:
    """Say whether it is a tensor.

    PyTorch is no dependency, but whoever passes one has imported it.
    """
    return "torch" in sys.modules and isinstance(value, sys.modules["torch"].Tensor)


def known_value(value: Array) -> np.ndarray | None:
    """Return the numbers behind a parameter, or None under ``jit`` or ``vmap``."""
    if _is_torch(value):
        return np.asarray(value.detach().cpu().numpy())
    value = value.to_concrete_value() if is_tracer(value) else getval(value)
    return None if value is None else np.asarray(value)


def checked_vector(
    owner: str, weights: Array, length: int | None = None, batch: bool = False
) -> Array:
    """Return one list's weights as a vector, still differentiable.

    With ``batch`` it may be rows of vectors.
    """
    vector = _real_array(f"the weights of {owner}", weights)
    shape = qml.math.shape(vector)
    allowed_axes = (1, 2) if batch else (1,)
    if len(shape) not in allowed_axes or 0 in shape or length not in (None, shape[-1]):
        hint = _NO_BATCH if len(shape) == 2 and not batch else ""
        raise InputError(
            f"{owner} needs one weight for each of its {length or 'listed'} colors, "
            f"not shape {shape}{hint}"
        )
    values = known_value(vector)
    if values is None:
        return vector
    if (values < 0).any():
        cure = "; train their logarithms, and pass exp of those" if is_traced(vector) else ""
        raise InputError(f"the weights of {owner} include a negative one: {values.tolist()}{cure}")
    if not values.any(axis=-1).all():
        where = " in one row" if values.ndim > 1 else ""
        raise InputError(f"the weights of {owner} are all zero{where}: {values.tolist()}")
    return vector


def by_place(problem: Problem, weights: Weights) -> Weights:
    """Turn weights that name their colors into vectors in the order of the lists.

    A color that is left out weighs 1, as all colors of a vertex that is left out do.
    """
    if weights and all(map(_is_scalar, weights.values())):
        _require_listed(weights, set().union(*problem.lists.values()), "any list")
        touched = (
            v for v, colors in problem.lists.items() if not weights.keys().isdisjoint(colors)
        )
        return {v: _vector(weights, problem.lists[v]) for v in touched}
    named = {
        v: row for v, row in weights.items() if isinstance(row, Mapping) and v in problem.lists
    }
    if not named:
        return weights
    for v, row in named.items():
        _require_listed(row, problem.lists[v], f"the list of vertex {v!r}")
    return {**weights, **{v: _vector(row, problem.lists[v]) for v, row in named.items()}}


def _is_scalar(value: object) -> bool:
    return isinstance(value, Real) or getattr(value, "shape", None) == ()


def _require_listed(by_color: Mapping[Any, Any], colors: Collection[Any], where: str) -> None:
    for color in by_color:
        if color not in colors:
            raise InputError(
                f"there is a weight for the color {color!r}, which is not in {where}. A vertex "
                "takes one weight for each of its colors"
            )


def _vector(by_color: Mapping[Any, Any], colors: Sequence[Any]) -> Array:
    numbers = [by_color.get(color, 1.0) for color in colors]
    traced = next(filter(is_traced, numbers), None)
    if traced is None:
        return numbers
    return qml.math.stack([traced * 0 + number for number in numbers])


def checked_weights(
    problem: Problem, weights: Weights | None, batch: bool = False
) -> dict[Any, Array]:
    """Return the vectors of the vertices that have weights and a choice, in vertex order."""
    if weights is None:
        return {}
    require_weights(weights)
    weights = by_place(problem, weights)
    for v in weights:
        if v not in problem.lists:
            raise InputError(f"there are weights for {v!r}, which is not a vertex of the problem")
    vectors = {
        v: checked_vector(f"vertex {v!r}", weights[v], len(colors), batch)
        for v, colors in problem.lists.items()
        if v in weights
    }
    return {v: vector for v, vector in vectors.items() if len(problem.lists[v]) > 1}


def plain_weights(problem: Problem, weights: Weights | None) -> dict[Any, np.ndarray]:
    """Return the checked weights as plain numbers, for uses that have no gradient."""
    return {
        v: np.asarray(known_value(vector), dtype=float)
        for v, vector in checked_weights(problem, weights).items()
    }


def checked_phase(phi: Array, rows: int | None = None, batch: bool = False) -> Array:
    """Return a phase, or with ``rows`` perhaps a table of that many pairs.

    With ``batch`` it may be many of either.
    """
    phase = _real_array("phi", phi)
    shape = qml.math.shape(phase)
    single = ((), (rows, 2))
    is_batch = bool(shape) and shape[0] > 0 and shape[1:] in single
    if shape not in single and not (batch and is_batch):
        wanted = "one number"
        if rows is not None:
            wanted += f" or a table of shape ({rows}, 2)"
        if batch:
            wanted += ", or a batch"
        hint = _NO_BATCH if is_batch else ""
        raise InputError(f"phi must be {wanted}, not shape {shape}{hint}")
    if type(phase) is np.ndarray and phase.ndim == 0:
        return float(phase)
    return phase


def opposite_phase(phi: Array) -> Array:
    """Return -phi. The constant π is its own opposite, and keeps its cheaper gates."""
    return phi if is_half_turn(phi) else -phi


def phase_axes(phi: Array) -> int:
    """Return the axes of a checked phase without its batch: 2 for a table, and else 0."""
    return 2 if qml.math.ndim(phi) > 1 else 0


def batch_size(values: Sequence[Array], axes: Sequence[int]) -> int | None:
    """Return the size of the batch, if any value has more axes than the ``axes`` of its own."""
    sizes = {
        int(qml.math.shape(value)[0])
        for value, own_axes in zip(values, axes, strict=True)
        if qml.math.ndim(value) > own_axes
    }
    if len(sizes) > 1:
        raise InputError(
            f"the batches of weights and phases must have one size, not {sorted(sizes)}"
        )
    return sizes.pop() if sizes else None


def is_batched(phi: Array, vectors: Iterable[Array]) -> bool:
    """Say whether checked phases or weights have a batch dimension in front.

    Without one, a phase has no axis, a table of phases has two, and a vector of weights has one.
    """
    return qml.math.ndim(phi) in (1, 3) or any(qml.math.ndim(vector) == 2 for vector in vectors)


def through_jax(function: Callable[[Array], Array], vector: Array) -> Array:
    """Apply a JAX function in float64 to a NumPy, JAX, PyTorch or PennyLane NumPy vector, keeping
    its gradient.
    """
    if _is_torch(vector):
        return _torch_call().apply(function, vector)
    if isbox(vector):
        return _autograd_call(function, vector)
    result = in_float64(function, vector)
    return qml.numpy.array(result) if is_trainable(vector) else result


def through_jax_together(function: Callable[[list[Array]], Array], values: list[Array]) -> Array:
    """Apply :func:`through_jax` to a function of several values.

    Those that are traced pass through JAX as one vector, and the others as constants.
    """
    # PyTorch switches tracing off within a function of ours, so that is noted beforehand.
    were_traced = list(map(is_traced, values))
    traced = list(compress(values, were_traced))
    ends = list(accumulate(qml.math.size(value) for value in traced))

    def of_one_vector(vector: Array) -> Array:
        pieces = iter(jnp.split(vector, ends[:-1]))
        arguments = [
            next(pieces).reshape(qml.math.shape(value)) if traces else _constant(value)
            for value, traces in zip(values, were_traced, strict=True)
        ]
        return function(arguments)

    flat = qml.math.concatenate([qml.math.reshape(value, (-1,)) for value in traced])
    return through_jax(of_one_vector, flat)


def is_trainable(value: Array) -> bool:
    """Say whether it is a tensor of PennyLane's that a gradient transform would shift."""
    return isinstance(value, qml.numpy.tensor) and value.requires_grad


def _constant(value: Array) -> Array:
    """Return plain numbers. A float stays one, since the constant π has gates of its own."""
    return value if isinstance(value, float) else np.asarray(known_value(value), dtype=float)


def over_a_batch(function: Callable[[Array], Array], weights: Array, axis: int) -> Array:
    """Apply :func:`through_jax` to a vector, or to each row of a batch.

    The results for a batch are stacked along ``axis``.
    """
    shape = qml.math.shape(weights)
    if len(shape) == 1:
        return through_jax(function, weights)
    batched = jax.vmap(function, out_axes=axis)
    return through_jax(lambda flat: batched(flat.reshape(shape)), qml.math.reshape(weights, (-1,)))


@primitive
def _autograd_call(function: Callable[[Array], Array], vector: Array) -> Array:
    return qml.numpy.array(in_float64(function, vector))


def _pull_back(
    _: Array, function: Callable[[Array], Array], vector: Array
) -> Callable[[Array], Array]:
    """Return the map from a cotangent of the function's value to its gradient at ``vector``."""

    def gradient(cotangent: Array) -> Array:
        if isbox(vector) or isbox(cotangent):
            raise InputError(
                "PennyLane's NumPy gives only first derivatives here; for higher ones use "
                "jax.hessian with the device default.qubit or listcolor.exact"
            )

        def at(point: Array) -> Array:
            _, pull = jax.vjp(function, point)
            [pulled] = pull(np.asarray(cotangent, float))
            return pulled

        return in_float64(at, vector)

    return gradient


defvjp(_autograd_call, _pull_back, argnums=(1,))


@cache
def _torch_call() -> Any:
    torch: Any = sys.modules["torch"]

    class Call(torch.autograd.Function):
        """The result is in float64, whatever the vector's precision."""

        @staticmethod
        def forward(context: Any, function: Callable[[Array], Array], vector: Array) -> Array:
            context.function = function
            context.save_for_backward(vector)
            return torch.tensor(in_float64(function, known_value(vector)), device=vector.device)

        @staticmethod
        @torch.autograd.function.once_differentiable
        def backward(context: Any, cotangent: Array) -> tuple[None, Array]:
            [vector] = context.saved_tensors
            gradient = _pull_back(None, context.function, known_value(vector))(
                known_value(cotangent)
            )
            return None, torch.tensor(gradient, dtype=vector.dtype, device=vector.device)

    return Call


def _real_array(name: str, value: Array) -> Array:
    if _is_torch(value) and not is_traced(value):
        value = known_value(value)
    if isinstance(value, list | tuple) and any(map(is_traced, jax.tree_util.tree_leaves(value))):
        value = qml.math.stack([_real_array(name, part) for part in value])
    elif not (is_traced(value) or isinstance(value, jax.Array | qml.numpy.tensor)):
        try:
            if np.iscomplexobj(value):
                raise TypeError
            value = np.array(value, dtype=float)
        except (TypeError, ValueError, RuntimeError, OverflowError):
            raise InputError(
                f"{name} must be real numbers, in NumPy, JAX, PyTorch or PennyLane's NumPy: "
                f"{value!r}"
            ) from None
    known = known_value(value)
    if known is not None and (np.iscomplexobj(known) or not np.isfinite(known).all()):
        raise InputError(f"{name} must be real and finite, not NaN or infinite: {known.tolist()}")
    return value
