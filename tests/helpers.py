"""Problems, and references that share no code with the library."""

import math
import operator
import random
from collections import defaultdict
from functools import cache
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from benchmarks.problems import DATA, NAMED

ROOT = Path(__file__).parents[1]
STRATEGIES = ("paper", "qubits", "gates")
K3, K4, C5, PETERSEN, LISTS = (NAMED[name] for name in ("K3", "K4", "C5", "Petersen", "Lists"))
NO_COLORING = lc.Problem(nx.complete_graph(4), 3)
WIDE = lc.Problem(nx.gnm_random_graph(40, 160, seed=1), 5)
PIGEONS = lc.Problem(nx.complete_graph(14), 13)
SMALL = lc.Problem(["ab", "bc"], {"a": [1, 2, 3], "b": [3, 1], "c": [1, 4]})


def shared(name):
    """A public data file, which is no part of the project."""
    path = DATA / name
    if not path.exists():
        pytest.skip(f"data/{name} is absent; docs/benchmarks.md says where to get it")
    return path


def edges(text):
    """``"01 12"`` as pairs of numbers."""
    return [(int(u), int(v)) for u, v in text.split()]


def random_problem(seed, vertices=4, longest=4, shortest=1, density=0.7, spare=1):
    rng = random.Random(seed)
    graph = nx.gnp_random_graph(vertices, density, seed=seed)
    return lc.Problem(
        graph,
        {v: rng.sample(range(longest + spare), rng.randint(shortest, longest)) for v in graph},
    )


def random_weights(problem, seed):
    """Weights for most vertices, some of them with a zero."""
    rng = np.random.default_rng(seed)
    weights = {
        v: rng.uniform(0.1, 1, len(colors))
        for v, colors in problem.lists.items()
        if rng.random() < 0.8
    }
    for vector in weights.values():
        if len(vector) > 1 and rng.random() < 0.3:
            vector[rng.integers(len(vector))] = 0
    return weights


def candidates(problem):
    return [
        dict(zip(problem.lists, colors, strict=True)) for colors in product(*problem.lists.values())
    ]


def proper(problem, coloring):
    differ = all(coloring[u] != coloring[v] for u, v in problem.graph.edges)
    return differ and all(satisfied(constraint, coloring) for constraint in problem.constraints)


def satisfied(constraint, coloring):
    if isinstance(constraint, lc.Constraint):
        return constraint.test(*(coloring[v] for v in constraint.vertices))
    sizes = dict.fromkeys(coloring, 1) if constraint.sizes is None else constraint.sizes
    return sum(sizes[v] for v in sizes if coloring[v] == constraint.color) <= constraint.limit


def random_constraints(problem, rng):
    """Draw one to three constraints of all kinds, some of which nothing or everything meets."""
    vertices = list(problem.lists)
    constraints = []
    for _ in range(rng.randint(1, 3)):
        kind = rng.choice(["table", "table", "pair", "count", "sizes"])
        color = rng.choice(problem.lists[rng.choice(vertices)])
        if kind == "pair" and len(vertices) > 1:
            test = rng.choice([operator.eq, operator.le, lambda a, b: abs(a - b) != 1])
            constraints.append(lc.Constraint(rng.sample(vertices, 2), test))
        elif kind == "count":
            constraints.append(lc.AtMost(rng.randint(0, 3), color))
        elif kind == "sizes":
            unit = rng.choice([1, 1, 10])
            sizes = {v: unit * rng.randint(0, 5) for v in vertices if rng.random() < 0.9}
            constraints.append(lc.AtMost(rng.randint(0, 8 * unit), color, sizes))
        else:
            read = rng.sample(vertices, rng.randint(1, min(3, len(vertices))))
            share = rng.choice([0.5, 0.8, 0.95])
            choices = product(*(problem.lists[v] for v in read))
            allowed = {choice for choice in choices if rng.random() < share}
            constraints.append(lc.Constraint(read, lambda *colors, own=allowed: colors in own))
    return constraints


def constrained_problem(seed, most_vertices=6):
    rng = random.Random(seed)
    vertices = rng.randint(1, most_vertices)
    density = rng.choice([0.1, 0.3, 0.6])
    if seed % 3:
        problem = random_problem(seed, vertices, rng.randint(2, 5), rng.randint(1, 2), density)
    else:  # With equal lists, the clique rule would apply.
        problem = lc.Problem(nx.gnp_random_graph(vertices, density, seed), rng.randint(2, 4))
    return problem.with_constraints(*random_constraints(problem, rng))


def brute_count(problem):
    return sum(proper(problem, coloring) for coloring in candidates(problem))


def ideal(fraction, iterations):
    return math.sin((2 * iterations + 1) * math.asin(math.sqrt(fraction))) ** 2


def start_vector(problem, weights=None, xp=np):
    vector = xp.ones(1)
    for v, colors in problem.lists.items():
        w = (weights or {}).get(v, xp.ones(len(colors)))
        vector = xp.kron(vector, xp.sqrt(w / xp.sum(w)))
    return vector


def reference_state(problem, weights, phases):
    """The amplitudes on the candidates after (oracle, diffusion) pairs, from the defining
    formulas.
    """
    state = start = start_vector(problem, weights)
    marked = np.array([proper(problem, coloring) for coloring in candidates(problem)])
    for mark, reflect in phases:
        state = state * np.where(marked, np.exp(1j * mark), 1)
        state = (1 - np.exp(1j * reflect)) * start * (start @ state) - state
    return state


def basis_index(layout, coloring):
    return sum(bit << i for i, bit in enumerate(layout.encode(coloring)[::-1])) << len(
        layout.work_wires
    )


def final_state(layout, operations):
    device = qml.device("lightning.qubit", wires=layout.wires or 1)
    state = qml.execute([qml.tape.QuantumScript(operations, [qml.state()])], device)[0]
    return state[: 2 ** len(layout.wires)]


def elementary(op):
    """PennyLane's own decomposition into one-qubit gates and CNOTs."""
    tape = qml.tape.QuantumScript([op])

    def small(gate):
        return gate.name in ("CNOT", "GlobalPhase") or (
            len(gate.wires) == 1 and type(gate).__module__.startswith("pennylane")
        )

    [tape], _ = qml.transforms.decompose(tape, gate_set={"CNOT"}, stopping_condition=small)
    return tape.operations


def follow(gates, layout, coloring):
    """Follow one basis state through one-qubit gates and CNOTs, at any width. Returns its phase."""
    bit = {wire: 1 << i for i, wire in enumerate(layout.wires)}
    start = sum(
        bit[wire] * value
        for wire, value in zip(layout.vertex_wires, layout.encode(coloring), strict=True)
    )
    state = {start: 1}
    for gate in gates:
        if gate.name == "CNOT":
            control, target = (bit[wire] for wire in gate.wires)
            state = {index ^ target if index & control else index: a for index, a in state.items()}
        elif gate.name == "GlobalPhase":
            state = {index: a * np.exp(-1j * gate.data[0]) for index, a in state.items()}
        else:
            matrix, mask, after = (
                _matrix(gate.name, gate.data),
                bit[gate.wires[0]],
                defaultdict(complex),
            )
            for index, a in state.items():
                after[index & ~mask] += matrix[0][index & mask > 0] * a
                after[index | mask] += matrix[1][index & mask > 0] * a
            state = {index: a for index, a in after.items() if abs(a) > 1e-10}
    assert list(state) == [start], "the vertex wires changed, or a work wire did not return to 0"
    return state[start]


@cache
def _matrix(name, data):
    return getattr(qml, name).compute_matrix(*data).tolist()
