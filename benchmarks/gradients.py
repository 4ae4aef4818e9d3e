"""The time of a gradient of the success probability, beside two ways that do without us.

The problem is a cycle with 3 colors, and the gradient is in all its weights, by ``jax.grad`` with
no ``jit``. Each time is the best of two calls after a first.
"""

import math
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import networkx as nx
import numpy as np
import pennylane as qml

import pl_listcolor as lc
from pl_listcolor.templates.grover import search_gates

from .report import table

CASES = ((5, 1), (5, 4), (5, 16), (6, 4), (7, 1), (7, 4), (8, 1), (8, 16))
# The QNode by hand takes 3n + 1 wires, and would need minutes beyond this much work.
MOST_WORK_BY_HAND = 2**25


def cycle(vertices: int) -> lc.Problem:
    return lc.Problem(nx.cycle_graph(vertices), 3)


def some_weights(vertices: int) -> Any:
    return jnp.asarray(np.random.default_rng(0).uniform(0.5, 1.5, (vertices, 3)))


def seconds(call: Callable[[], Any], calls: int = 1) -> float:
    times = []
    for _ in range(calls):
        began = time.perf_counter()
        jax.block_until_ready(call())
        times.append(time.perf_counter() - began)
    return min(times)


def through_the_wrapper(vertices: int, iterations: int, device: str = "lightning.qubit") -> Any:
    search = lc.GroverSearch(cycle(vertices), device)
    return lambda weights: search.success_probability(iterations, dict(enumerate(weights)))


def through_the_templates(vertices: int, iterations: int) -> Any:
    layout = lc.Layout(cycle(vertices), "qubits")

    @qml.qnode(qml.device("lightning.qubit", len(layout.wires)))
    def circuit(weights: Any) -> Any:
        lc.ColoringGrover(layout, iterations, dict(enumerate(weights)))
        return lc.success(layout)

    return circuit


def by_hand(vertices: int, iterations: int) -> Any:
    """Write a plain QNode with a flag for each edge, and one more that says "proper"."""
    flags = list(range(2 * vertices, 3 * vertices))
    proper = 3 * vertices

    def prepare(high: Any, low: Any) -> None:
        for v in range(vertices):
            qml.RY(high[v], 2 * v)
            qml.X(2 * v)
            qml.CRY(low[v], [2 * v, 2 * v + 1])
            qml.X(2 * v)

    def flag_conflicts() -> None:
        for u, flag in enumerate(flags):
            v = (u + 1) % vertices
            for code in ((0, 0), (0, 1), (1, 0)):
                qml.MultiControlledX([2 * u, 2 * u + 1, 2 * v, 2 * v + 1, flag], code * 2)

    def flip_sign_on_zeros(wires: list[int]) -> None:
        *others, last = wires
        qml.X(last)
        qml.Hadamard(last)
        qml.MultiControlledX(wires, [0] * len(others))
        qml.Hadamard(last)
        qml.X(last)

    @qml.qnode(qml.device("lightning.qubit", proper + 1), diff_method="adjoint")
    def circuit(weights: Any) -> Any:
        roots = jnp.sqrt(weights)
        high = list(2 * jnp.arctan2(roots[:, 2], jnp.hypot(roots[:, 0], roots[:, 1])))
        low = list(2 * jnp.arctan2(roots[:, 1], roots[:, 0]))
        prepare(high, low)
        for _ in range(iterations):
            flag_conflicts()
            flip_sign_on_zeros(flags)
            flag_conflicts()
            qml.adjoint(prepare, lazy=False)(high, low)
            flip_sign_on_zeros(list(range(2 * vertices)))
            prepare(high, low)
        flag_conflicts()
        qml.MultiControlledX([*flags, proper], [0] * vertices)
        return qml.expval(qml.Z(proper))

    return lambda weights: (1 - circuit(weights)) / 2


def lightning_alone(vertices: int, iterations: int) -> Callable[[], Any]:
    """Prepare ``compute_derivatives`` on a ready tape of our own gates, with plain angles."""
    layout = lc.Layout(cycle(vertices), "qubits")
    weights = dict(enumerate(np.asarray(some_weights(vertices))))
    gates = search_gates(layout, lc.Amplification(iterations, math.pi), weights)
    projector = lc.ProperProjector(layout).sparse_matrix(wire_order=layout.wires)
    observable = qml.SparseHamiltonian(projector, layout.wires)
    angles = range(sum(len(gate.data) for gate in gates))
    tape = qml.tape.QuantumScript(gates, [qml.expval(observable)], trainable_params=angles)
    return partial(qml.device("lightning.qubit", len(layout.wires)).compute_derivatives, [tape])


def gradients() -> None:
    rows = []
    for vertices, iterations in CASES:
        weights = some_weights(vertices)
        ways = [through_the_wrapper, through_the_templates]
        if iterations * 2 ** (3 * vertices + 1) <= MOST_WORK_BY_HAND:
            ways.append(by_hand)
        cells = ["", "", ""]
        expected = jax.grad(through_the_wrapper(vertices, iterations, "listcolor.exact"))(weights)
        for column, way in enumerate(ways):
            gradient = partial(jax.grad(way(vertices, iterations)), weights)
            np.testing.assert_allclose(gradient(), expected, atol=1e-3)
            cells[column] = f"{seconds(gradient, 2):.3f}"
        alone = seconds(lightning_alone(vertices, iterations), 3)
        wires = len(lc.Layout(cycle(vertices), "qubits").wires)
        rows.append([f"{vertices}, {iterations}, {wires}", *cells, f"{alone:.3f}"])
    ways_named = ["`success_probability`", "`lc.success`", "by hand", "Lightning alone"]
    table(["vertices, iterations, wires", *ways_named], rows)


def first_calls() -> None:
    rows = []
    for device in ("lightning.qubit", "default.qubit"):
        cells = []
        for iterations in (1, 16):
            jax.clear_caches()
            compiled = jax.jit(jax.grad(through_the_wrapper(5, iterations, device)))
            cells.append(f"{seconds(partial(compiled, some_weights(5))):.1f}")
        rows.append([device, *cells])
    table(["the first call under `jit`", "1 iteration", "16 iterations"], rows)


def training() -> None:
    rows = []
    for iterations in (0, 1):
        jax.clear_caches()
        options = {"objective": "qnode", "device": "lightning.qubit", "iterations": iterations}
        train = partial(lc.train_weights, cycle(5), 0, steps=10, **options)
        rows.append([iterations, f"{seconds(train):.1f}", f"{seconds(train):.1f}"])
    table(["ten steps of training, iterations", "with compiling", "again"], rows)


def memory() -> None:
    """Count what Python and NumPy allocate, which leaves out Lightning's own state vectors."""
    rows = []
    for way in (through_the_wrapper, through_the_templates):
        gradient = partial(jax.grad(way(8, 1)), some_weights(8))
        gradient()
        tracemalloc.start()
        gradient()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        rows.append([way.__name__.replace("_", " "), f"{peak / (16 * 2**19):.1f}"])
    table(["a gradient on 19 wires", "state vectors beside Lightning's own"], rows)


if __name__ == "__main__":
    for section in (gradients, first_calls, training, memory):
        if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
            section()
