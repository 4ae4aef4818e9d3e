"""The guided start by its definition."""

import math
from types import SimpleNamespace

import numpy as np

from tests.helpers import candidates, elementary, proper
from tests.sparse import SparseState


def by_coins(colors, free):
    if len(colors) == 1:
        return {colors[0]: 1.0}
    cut = max(2**power for power in range(len(colors)) if 2**power < len(colors))
    parts = [part for part in (colors[:cut], colors[cut:]) if set(part) & set(free)]
    return {
        color: share / len(parts) for part in parts for color, share in by_coins(part, free).items()
    }


def choices(layout, weights, v, drawn):
    """``{color: chance}`` at the turn of v, given the colors of the vertices before it."""
    lists, parents = layout.problem.lists, layout.parents
    earlier = list(parents)[: list(parents).index(v)]

    def left(w):
        return [c for c in lists[w] if c not in {drawn[u] for u in parents[w] if u in earlier}]

    lasts = [colors[0] for colors in map(left, layout.lookahead.get(v, ())) if len(colors) == 1]
    free = [c for c in left(v) if c not in lasts] or lists[v]
    if layout.coins:
        return by_coins(lists[v], free)
    weight = dict(zip(lists[v], (weights or {}).get(v, [1] * len(lists[v])), strict=True))
    mass = sum(weight[c] for c in free)
    return {c: weight[c] / mass if mass else 1 / len(free) for c in free}


def drawings(layout, weights):
    """Each coloring that the start can produce, with its chance."""
    described = SimpleNamespace(
        **{name: getattr(layout, name) for name in ("problem", "parents", "lookahead", "coins")}
    )
    found = [({}, 1.0)]
    for v in described.parents:
        found = [
            (drawn | {v: color}, so_far * share)
            for drawn, so_far in found
            for color, share in choices(described, weights, v, drawn).items()
            if share
        ]
    return found


def chance_of(layout, weights, coloring):
    return math.prod(
        choices(layout, weights, v, coloring).get(coloring[v], 0) for v in layout.parents
    )


def chances(layout, weights):
    """Of each candidate."""
    known = {
        tuple(c[v] for v in layout.problem.lists): chance for c, chance in drawings(layout, weights)
    }
    return np.array([known.get(tuple(c.values()), 0) for c in candidates(layout.problem)])


def amplitudes(layout, weights, phases=(), marks=proper):
    """On the candidates, after (oracle, diffusion) pairs."""
    problem = layout.problem
    state = start = np.sqrt(chances(layout, weights))
    marked = np.array([marks(problem, coloring) for coloring in candidates(problem)])
    for mark, reflect in phases:
        state = state * np.where(marked, np.exp(1j * mark), 1)
        state = (1 - np.exp(1j * reflect)) * start * (start @ state) - state
    return state


def start_success(layout, weights=None):
    return min(
        1, math.fsum(chance for c, chance in drawings(layout, weights) if proper(layout.problem, c))
    )


def sparse_amplitudes(layout, op):
    """On the candidates, after PennyLane's own decomposition of ``op``, at any width."""
    gates = [
        (
            gate.name,
            tuple(layout.wires.indices(gate.wires)),
            gate.data[0] if gate.data else None,
            (),
        )
        if gate.name in ("CNOT", "GlobalPhase")
        else ("Matrix", tuple(layout.wires.indices(gate.wires)), gate.matrix(), ())
        for gate in elementary(op)
    ]
    found = SparseState(len(layout.wires)).run(gates).by_coloring(layout)
    return np.array([found.get(tuple(c.values()), 0) for c in candidates(layout.problem)])
