"""A batch of weights or phases gives what its entries give one by one."""

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from tests.helpers import SMALL

ROWS = np.array([[0.5, 0.2, 0.3], [1.0, 0.0, 2.0], [3.0, 1.0, 1.0]])
PHASES = np.array([0.3, np.pi, 2.0])
TABLES = np.random.default_rng(0).uniform(0, 3, (3, 2, 2))
CIRCUITS = [
    ("paper", {}),
    ("qubits", {"parents": 1}),
    ("gates", {}),
    ("gates", {"lookahead": True}),
    ("clifford_t", {}),
]


@pytest.mark.sweep(3)
@pytest.mark.parametrize("device", ["default.qubit", "lightning.qubit", "listcolor.exact"])
@pytest.mark.parametrize(("strategy", "start"), CIRCUITS)
def test_success_probabilities(strategy, start, device):
    search = lc.GroverSearch(SMALL, device, strategy, **start)
    exact = lc.GroverSearch(SMALL, "listcolor.exact", strategy, **start).success_probability
    for phases, rows in ((PHASES, ROWS), (TABLES, ROWS[0]), (np.pi, ROWS), (PHASES[:1], ROWS[:1])):
        size = len(rows) if np.ndim(rows) > 1 else len(phases)
        each = zip(
            phases if np.ndim(phases) else [phases] * size,
            np.broadcast_to(rows, (size, 3)),
            strict=True,
        )
        expected = [exact(lc.Amplification(2, phi), {"a": row, "b": [1, 2]}) for phi, row in each]
        found = search.success_probability(lc.Amplification(2, phases), {"a": rows, "b": [1, 2]})
        assert found.shape == (size,)
        assert np.allclose(found, expected)


@pytest.mark.sweep(2)
@pytest.mark.parametrize("device", ["default.qubit", "listcolor.exact"])
@pytest.mark.slow
def test_gradients_through_the_single_templates(device):
    layout = lc.Layout(SMALL)

    @qml.qnode(qml.device(device))
    def success(weights, phi):
        lc.ColoringSuperposition(layout, {"a": weights})
        lc.ColoringOracle(layout, phi)
        lc.ColoringDiffusion(layout, {"a": weights}, phi)
        return qml.expval(lc.ProperProjector(layout))

    rows, phases = jnp.array(ROWS[::2]), jnp.array(PHASES[::2])
    by_weights, by_phases = jax.grad(lambda *x: success(*x).sum(), (0, 1))(rows, phases)
    one_weights, one_phase = jax.grad(success, (0, 1))(rows[1], phases[1])
    assert np.allclose(by_weights[1], one_weights, atol=1e-4)
    assert np.allclose(by_phases[1], one_phase, atol=1e-4)


def test_batch_sizes_matrices_and_work_wires():
    layout = lc.Layout(SMALL, "paper", wires=list("abcdefghij"))
    search = lc.ColoringGrover(layout, 2, {"a": ROWS}, phi=TABLES)
    assert (search.batch_size, search.work_wires) == (3, layout.work_wires)
    assert len(layout.work_wires)
    assert lc.ColoringGrover(layout, 2, {"a": ROWS[0]}, phi=TABLES[0]).batch_size is None
    assert search.map_wires({w: w.upper() for w in layout.wires}).work_wires[0].isupper()
    start = lc.ListSuperposition(ROWS, [0, 1])
    assert np.allclose(
        qml.matrix(start), [qml.matrix(lc.ListSuperposition(row, [0, 1])) for row in ROWS]
    )
    assert not start.work_wires
    assert "<td" in layout._repr_html_()


def test_what_takes_no_batch_says_so():
    search = lc.GroverSearch(SMALL)
    with pytest.raises(lc.InputError, match="one size"):
        lc.ColoringGrover(search.layout, 1, {"a": ROWS}, phi=PHASES[:2])
    for method in (
        search.distribution,
        search.resources,
        search.to_qasm,
        lambda *x: search.sample(x[0], 1, *x[1:]),
    ):
        for arguments in ((1, {"a": ROWS}), (lc.Amplification(1, PHASES),)):
            with pytest.raises(lc.InputError, match="take a batch"):
                method(*arguments)


def test_a_batch_under_the_parameter_shift_rule():
    def gradient(device):
        search = lc.GroverSearch(SMALL, device)
        return qml.grad(lambda rows: search.success_probability(1, {"a": rows}).sum())(
            qml.numpy.array(ROWS[::2])
        )

    assert np.allclose(gradient("lightning.qubit"), gradient("listcolor.exact"))
