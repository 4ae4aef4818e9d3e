"""The guided start by its definition, and a simulator for wide circuits with few basis states in play."""

import math
from collections import defaultdict

import numpy as np
import pennylane as qml

from tests.helpers import candidates, elementary, proper


def chance(problem, parents, weights, coloring):
    total = 1.0
    for v, theirs in parents.items():
        colors = problem.lists[v]
        weight = dict(zip(colors, (weights or {}).get(v, np.ones(len(colors))), strict=True))
        free = [c for c in colors if c not in {coloring[u] for u in theirs}] or colors
        if coloring[v] not in free:
            return 0.0
        mass = sum(weight[c] for c in free)
        total *= weight[coloring[v]] / mass if mass else 1 / len(free)
    return total


def amplitudes(layout, weights, phases=(), marks=proper):
    """On the candidates, after (oracle, diffusion) pairs."""
    problem, parents = layout.problem, layout.parents
    state = start = np.sqrt([chance(problem, parents, weights, c) for c in candidates(problem)])
    marked = np.array([marks(problem, coloring) for coloring in candidates(problem)])
    for mark, reflect in phases:
        state = state * np.where(marked, np.exp(1j * mark), 1)
        state = (1 - np.exp(1j * reflect)) * start * (start @ state) - state
    return state


def start_success(layout, weights=None):
    problem, parents = layout.problem, layout.parents
    return min(
        1, math.fsum(chance(problem, parents, weights, c) for c in candidates(problem) if proper(problem, c))
    )


def sparse_amplitudes(layout, op):
    """Run one-qubit gates and CNOTs from |0> at any width. Whatever is left on work wires is lost."""
    bit, state = {wire: 1 << i for i, wire in enumerate(layout.wires)}, {0: 1}
    for gate in elementary(op):
        if gate.name == "CNOT":
            control, target = (bit[wire] for wire in gate.wires)
            state = {index ^ target if index & control else index: a for index, a in state.items()}
            continue
        matrix, mask, after = qml.matrix(gate).tolist(), bit[gate.wires[0]], defaultdict(complex)
        for index, a in state.items():
            after[index & ~mask] += matrix[0][index & mask > 0] * a
            after[index | mask] += matrix[1][index & mask > 0] * a
        state = {index: a for index, a in after.items() if abs(a) > 1e-13}
    indices = (sum(b << i for i, b in enumerate(layout.encode(c))) for c in candidates(layout.problem))
    return np.array([state.get(index, 0) for index in indices])
