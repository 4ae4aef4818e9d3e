"""``lc.success`` against the definition, on states and devices that are built to mislead."""

import pickle

import jax
import jax.numpy as jnp
import networkx as nx
import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from tests.helpers import K3, SMALL, candidates, ideal, proper

STRATEGIES = ("paper", "qubits", "gates", "clifford_t")
ANGLES = np.array([0.4, 1.9, 1.1, 2.3])
LAYOUT = lc.Layout(SMALL, "qubits")
NAMED = lc.Layout(SMALL, "qubits", wires=list("pqrst"))


def turned(layout, extra):
    """Turn every wire, so that codes leave the lists and no other wire stays at 0."""

    def circuit(angles):
        for wire, angle in zip(layout.vertex_wires, angles, strict=True):
            qml.RY(angle, wire)
        for wire in (*layout.work_wires, *extra):
            qml.Hadamard(wire)
        return lc.success(layout)

    return circuit


def by_definition(layout, angles):
    of_one = jnp.sin(angles / 2) ** 2
    return sum(
        jnp.where(np.array(layout.encode(coloring)), of_one, 1 - of_one).prod()
        for coloring in candidates(SMALL)
        if proper(SMALL, coloring)
    )


@pytest.mark.parametrize(
    ("name", "layout", "wires", "extra", "options"),
    [
        ("lightning.qubit", LAYOUT, 5, [], {}),
        ("lightning.qubit", LAYOUT, 8, [6], {}),
        ("lightning.qubit", LAYOUT, [6, 3, 0, 4, 2, 1, 5], [6], {}),
        ("lightning.qubit", NAMED, None, ["x"], {}),
        ("lightning.qubit", NAMED, list("xtsrqpy"), ["x"], {"device_vjp": True}),
        ("lightning.qubit", NAMED, list("xtsrqpy"), ["x"], {"diff_method": "parameter-shift"}),
        ("lightning.kokkos", NAMED, list("xtsrqpy"), ["x"], {}),
        ("default.qubit", NAMED, None, ["x"], {}),
        ("default.qubit", NAMED, list("xtsrqpy"), ["x"], {"diff_method": "adjoint"}),
        ("default.qubit", LAYOUT, 7, [6], {"diff_method": "adjoint", "device_vjp": True}),
        ("default.mixed", LAYOUT, 5, [], {}),
    ],
)
def test_value_and_gradient_on_any_wires(name, layout, wires, extra, options):
    node = qml.QNode(turned(layout, extra), qml.device(name, wires=wires), **options)
    value, gradient = jax.value_and_grad(by_definition, 1)(layout, ANGLES)
    assert node(ANGLES) == pytest.approx(float(value), abs=1e-6)
    np.testing.assert_allclose(qml.grad(node)(qml.numpy.array(ANGLES)), gradient, atol=1e-6)


def test_under_jit_beside_another_measurement():
    @qml.qnode(qml.device("lightning.qubit", wires=7))
    def node(angles):
        return turned(LAYOUT, [6])(angles), qml.expval(qml.Z(0))

    of_success, of_z = jax.jit(jax.jacobian(node))(jnp.array(ANGLES))
    np.testing.assert_allclose(of_success, jax.grad(by_definition, 1)(LAYOUT, ANGLES), atol=1e-6)
    np.testing.assert_allclose(of_z, [-np.sin(ANGLES[0]), 0, 0, 0], atol=1e-6)


def test_one_tape_on_one_device_after_another():
    tape = qml.tape.make_qscript(turned(LAYOUT, []))(ANGLES)
    devices = [("lightning.qubit", 8), ("lightning.qubit", 5), ("default.qubit", 5)]
    for name, wires in devices:
        [value] = qml.execute([pickle.loads(pickle.dumps(tape))], qml.device(name, wires))
        assert value == pytest.approx(float(by_definition(LAYOUT, ANGLES)), abs=1e-6)
        [again] = qml.execute([tape], qml.device(name, wires))
        assert again == pytest.approx(value)
    [sampled] = qml.execute([tape.copy(shots=4000)], qml.device("default.qubit", 5, seed=1))
    assert sampled == pytest.approx(value, abs=0.03)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", ["lightning.qubit", "listcolor.exact"])
@pytest.mark.parametrize("shots", [None, 4000])
def test_it_follows_the_sine_law(name, strategy, shots):
    layout = lc.Layout(K3, strategy)

    @qml.set_shots(shots)
    @qml.qnode(qml.device(name, wires=layout.wires, seed=1))
    def node():
        lc.ColoringGrover(layout, 2)
        return lc.success(layout)

    assert node() == pytest.approx(ideal(6 / 27, 2), abs=0.03 if shots else 1e-12)


def test_costs_count():
    layout = lc.Layout(K3, costs={0: {0: 5}}, below=1)

    @qml.qnode(qml.device("lightning.qubit", wires=layout.wires))
    def node():
        lc.ColoringSuperposition(layout)
        return lc.success(layout)

    assert node() == pytest.approx(4 / 27)


def test_sixteen_vertex_wires_need_no_matrix():
    layout = lc.Layout(lc.Problem(nx.cycle_graph(8), 3), "qubits")

    def gradient(name, measure):
        @qml.qnode(qml.device(name, wires=layout.wires))
        def node(vector):
            lc.ColoringSuperposition(layout, {0: vector, 1: vector})
            return measure(layout)

        return qml.grad(node)(qml.numpy.array([1.0, 2.0, 4.0]))

    expected = gradient("listcolor.exact", lc.success)
    np.testing.assert_allclose(gradient("lightning.qubit", lc.success), expected, atol=1e-12)
    with pytest.raises(lc.LimitError, match=r"lc\.success"):
        gradient("lightning.qubit", lambda layout: qml.expval(lc.ProperProjector(layout)))


def test_it_takes_a_layout():
    with pytest.raises(lc.InputError, match="Layout"):
        lc.success(K3)
