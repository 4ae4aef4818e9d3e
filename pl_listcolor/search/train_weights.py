"""Learn a start distribution. Any gain is classical knowledge put into the start state."""

import time
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from os import PathLike
from types import MappingProxyType
from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax.example_libraries.optimizers import adam

from ..errors import InputError
from ..problem import Problem, json_keys, obstruction, require_problem
from ..start.spec import Lookahead, Parents, StartSpec, require_no_weights
from ..support.checks import amount, chosen_seed, whole_number
from ..support.interrupts import counted
from ..support.text import html_table, text_table
from ..synthesis.precision import Array, enable_x64
from ..templates.parameters import checked_vector
from .grover_search import GroverSearch
from .results import TrainingCost
from .results.stored import read_json, write_json

WEIGHTS_VERSION = 1
_FORMAT = "pl-listcolor-weights"
_HEADER = ("vertex", "the weight of each color")
# The cooling begins where the entropy still keeps the weights nearly even.
_START_TEMPERATURE = 0.6
# The first logits are nearly even, and differ just enough to break the symmetry among the colors.
_FIRST_SPREAD = 0.3


class TrainedWeights(dict[Any, np.ndarray]):
    """``{vertex: probabilities of its colors}``, with the :class:`TrainingCost` as ``cost``."""

    cost: TrainingCost
    colors: Mapping[Any, tuple[Any, ...]] = MappingProxyType({})
    """Each vertex's colors, in the order of its weights."""
    drawn_seed: int | None = None
    """If training was given no seed, the one that it drew, by which it can be repeated."""

    def to_dict(self) -> dict[str, Any]:
        """Return the weights in list order, as data that JSON can hold. Vertices become strings."""
        weights = {key: np.asarray(self[v]).tolist() for v, key in json_keys(self).items()}
        return {
            "format": _FORMAT,
            "version": WEIGHTS_VERSION,
            "weights": weights,
            "training": asdict(self.cost),
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], problem: Problem) -> Self:
        """Undo :meth:`to_dict`, with the problem's own labels.

        Raises:
            InputError: the data is of another kind, version or problem.
        """
        is_ours = isinstance(data, Mapping) and data.get("format") == _FORMAT
        if not is_ours or data.get("version") != WEIGHTS_VERSION:
            raise InputError(
                f"expected {_FORMAT!r} of version {WEIGHTS_VERSION}, as to_dict gives it"
            )
        keys = json_keys(require_problem(problem).lists)
        try:
            stored = dict(data["weights"])
            cost = TrainingCost(**data["training"])
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"the stored weights are damaged: {error!r}") from None
        if stored.keys() != set(keys.values()):
            raise InputError("the stored weights belong to another problem: their vertices differ")
        weights = cls()
        for v, key in keys.items():
            weights[v] = checked_vector(f"vertex {v!r}", stored[key], len(problem.lists[v]))
        weights.cost = cost
        weights.colors = dict(problem.lists)
        return weights

    def to_json(self, path: str | PathLike[str] | None = None) -> str:
        """Return :meth:`to_dict` as JSON text, and write it to ``path`` if one is given."""
        return write_json(self.to_dict(), path)

    @classmethod
    def from_json(cls, source: str | PathLike[str], problem: Problem) -> Self:
        """Undo :meth:`to_json`, from the text or the file, with the problem's own labels."""
        return cls.from_dict(read_json(source, "weights"), problem)

    def _rows(self) -> list[tuple[Any, str]]:
        rows = []
        for v, vector in self.items():
            colors = self.colors.get(v, range(len(vector)))
            shares = zip(colors, np.asarray(vector).tolist(), strict=False)
            rows.append((v, ", ".join(f"{color}: {share:.2f}" for color, share in shares)))
        return rows

    def __repr__(self) -> str:
        return text_table(_HEADER, self._rows()) if self.colors else super().__repr__()

    def _repr_html_(self) -> str | None:
        return html_table("Trained weights", _HEADER, self._rows()) if self.colors else None


def train_weights(
    problem: Problem,
    seed: int | None = None,
    *,
    objective: str = "surrogate",
    steps: int | None = None,
    learning_rate: float = 0.1,
    temperature: float = 0.2,
    restarts: int = 8,
    device: Any = "listcolor.exact",
    iterations: int = 0,
    parents: Parents | None = 0,
    lookahead: Lookahead = False,
    coins: bool = False,
    progress: bool | None = None,
) -> TrainedWeights:
    """Learn one distribution for each list by gradient descent, for the ``weights`` of
    :func:`solve`.

    The surrogate is the sum over edges of -log(1 - chance of a conflict), less ``temperature``
    times the entropy. A step takes time linear in the edges, and no solution is enumerated.

    Args:
        problem: the problem.
        seed: repeats the training.
        objective: ``"surrogate"``, or ``"qnode"`` to raise the circuit's own success probability.
        steps: gradient steps; by default 400 on the surrogate and 30 on the QNode.
        learning_rate: Adam's step size.
        temperature: where the surrogate's cooling ends. Lower gives sharper weights, which gain
            more when they are right and nothing when they are wrong.
        restarts: random starts on the surrogate; the best is kept.
        device: where the QNode runs.
        iterations: the Grover iterations of that QNode.
        parents: the start state of that QNode. The surrogate's weights are the same for every
            start.
        lookahead: likewise.
        coins: refused, since coins take no weights.
        progress: show a progress bar; by default on a terminal or in a notebook.

    >>> problem = lc.Problem([(0, 1), (1, 2), (0, 2)], 3)
    >>> weights = train_weights(problem, seed=0)
    >>> bool(lc.GroverSearch(problem).success_probability(0, weights) > 0.9)
    True
    """
    if reason := obstruction(require_problem(problem)):
        raise InputError(f"the problem is infeasible, so there is nothing to learn: {reason}")
    if objective not in ("surrogate", "qnode"):
        raise InputError(f"objective must be 'surrogate' or 'qnode', not {objective!r}")
    on_qnode = objective == "qnode"
    if problem.rules and not on_qnode:
        raise InputError(
            "the surrogate knows only edges, and would ignore the constraints. Search with no "
            "weights, or train them by lc.train_weights(problem, objective='qnode')"
        )
    if steps is None:
        steps = 30 if on_qnode else 400
    steps = whole_number("steps", steps, 1)
    restarts = 1 if on_qnode else whole_number("restarts", restarts, 1)
    rate = amount("learning_rate", learning_rate)
    temperature = amount("temperature", temperature)
    began = time.monotonic()
    was_seeded = seed is not None
    seed = chosen_seed(seed)
    search = None
    if on_qnode:
        search = GroverSearch(problem, device, seed=seed, parents=parents, lookahead=lookahead)
    require_no_weights(coins, True)
    StartSpec(parents, lookahead).require_vertices(problem.numbering)

    # All lists lie end to end in one vector, and ``owner`` gives the vertex of each entry.
    lengths = np.array([len(colors) for colors in problem.lists.values()], dtype=int)
    owner = np.repeat(np.arange(len(lengths)), lengths)
    logits = _FIRST_SPREAD * np.random.default_rng(seed).standard_normal((restarts, len(owner)))
    weights = TrainedWeights()
    weights.colors = dict(problem.lists)
    if not was_seeded:
        weights.drawn_seed = seed
    if len(owner):
        with enable_x64(True):
            if search is None:
                best = _best_annealed(problem, logits, owner, rate, temperature, steps, progress)
            else:
                best = _climb(search, iterations, logits[0], owner, rate, steps, progress)
            chances = np.exp(np.asarray(_log_softmax(best, owner, len(lengths))))
        vectors = np.split(chances, np.cumsum(lengths)[:-1])
        weights.update(zip(problem.lists, vectors, strict=True))
    seconds = time.monotonic() - began
    where = None if search is None else search.device
    weights.cost = TrainingCost(objective, steps * restarts, seconds, where)
    return weights


@partial(jax.jit, static_argnames="vertices")
def _log_softmax(logits: Array, owner: Array, vertices: int) -> Array:
    shifted = logits - jax.lax.stop_gradient(jax.ops.segment_max(logits, owner, vertices))[owner]
    return shifted - jnp.log(jax.ops.segment_sum(jnp.exp(shifted), owner, vertices))[owner]


def _clashes(problem: Problem) -> np.ndarray:
    """Tabulate each color shared on an edge, as the edge's number and its entry at either end."""
    pairs = [(v, color) for v, colors in problem.lists.items() for color in colors]
    entry = {pair: i for i, pair in enumerate(pairs)}
    lists = problem.lists
    edges = [(u, v) for u, v in problem.graph.edges if not set(lists[u]).isdisjoint(lists[v])]
    clashes = [
        (number, entry[u, color], entry[v, color])
        for number, (u, v) in enumerate(edges)
        for color in lists[u]
        if (v, color) in entry
    ]
    return np.array(clashes, dtype=int).reshape(-1, 3).T


def _best_annealed(
    problem: Problem,
    starts: np.ndarray,
    owner: Array,
    rate: float,
    temperature: float,
    steps: int,
    progress: bool | None,
) -> Array:
    """Anneal from each row of logits, and return the end with the least free energy."""
    clashes = _clashes(problem)
    ends = []
    for start in counted(starts, "training weights", "restarts", progress):
        end = _anneal(start, owner, clashes, rate, temperature, steps, len(problem.lists))
        ends.append(jax.block_until_ready(end))
    return min(ends, key=lambda end: float(end.free_energy)).logits


class _Annealed(NamedTuple):
    logits: Array
    free_energy: Array


@partial(jax.jit, static_argnames=("steps", "vertices"))
def _anneal(
    first: Array, owner: Array, clashes: Array, rate: float, final: float, steps: int, vertices: int
) -> _Annealed:
    edge, left, right = clashes

    def free_energy(logits: Array, temperature: Array) -> Array:
        logs = _log_softmax(logits, owner, vertices)
        q = jnp.exp(logs)
        conflict = jax.ops.segment_sum(q[left] * q[right], edge, len(edge))
        return -jnp.sum(jnp.log1p(-conflict * (1 - 1e-9))) + temperature * jnp.sum(q * logs)

    start, update, current = adam(rate)

    def step(i: Array, state: Any) -> Any:
        cooling = jnp.maximum(_START_TEMPERATURE - final, 0) * jnp.maximum(
            1 - i / (0.75 * steps), 0
        )
        return update(i, jax.grad(free_energy)(current(state), final + cooling), state)

    end = current(jax.lax.fori_loop(0, steps, step, start(first)))
    return _Annealed(end, free_energy(end, final))


def _climb(
    search: GroverSearch,
    iterations: int,
    logits: Array,
    owner: Array,
    rate: float,
    steps: int,
    progress: bool | None,
) -> Array:
    vertices = list(search.problem.lists)
    start, update, current = adam(rate)

    # All but the circuit is compiled. The circuit is left out, so that Ctrl-C reaches it.
    @jax.jit
    def vectors_of(logits: Array) -> list[Array]:
        chances = jnp.exp(_log_softmax(logits, owner, len(vertices)))
        return jnp.split(chances, np.flatnonzero(np.diff(owner)) + 1)

    @jax.jit
    def stepped(step: int, state: Any, chance: Array, by_vector: list[Array]) -> Any:
        """Take one step down the loss -log(chance)."""
        _, pull_back = jax.vjp(vectors_of, current(state))
        [by_logit] = pull_back(by_vector)
        return update(step, -by_logit / (chance + 1e-300), state)

    def chance_of(vectors: list[Array]) -> Array:
        return search.success_probability(iterations, dict(zip(vertices, vectors, strict=True)))

    chance_and_gradient = jax.value_and_grad(chance_of)
    if search.source == "emulator":
        chance_and_gradient = jax.jit(chance_and_gradient)
    state = start(jnp.asarray(logits))
    for step in counted(range(steps), "training weights", "steps", progress):
        state = stepped(step, state, *chance_and_gradient(vectors_of(current(state))))
    return current(state)
