"""PyTorch is no dependency, so these run in an environment of their own: ``make test-torch``."""

import numpy as np
import pennylane as qml
import pytest

import pl_listcolor as lc
from tests.helpers import SMALL

torch = pytest.importorskip("torch")
POINT = np.array([0.5, 0.3, 0.2, 2.0])


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("device", ["default.qubit", "lightning.qubit", "listcolor.exact"])
@pytest.mark.parametrize(
    ("strategy", "parents"), [("paper", 0), ("qubits", 0), ("gates", 0), ("gates", 1)]
)
def test_gradients_in_weights_and_phase(strategy, parents, device, dtype):
    search = lc.GroverSearch(SMALL, device, strategy, parents=parents)

    def success(x):
        return search.success_probability(
            lc.Amplification(1, x[3]), {"a": x[:3], "c": [x[0], x[1]]}
        )

    expected = [(success(POINT + step) - success(POINT - step)) / 2e-6 for step in 1e-6 * np.eye(4)]
    point = torch.tensor(POINT, dtype=getattr(torch, dtype), requires_grad=True)
    success(point).backward()
    np.testing.assert_allclose(point.grad, expected, atol=1e-5)


@pytest.mark.parametrize("device", ["default.qubit", "lightning.qubit", "listcolor.exact"])
def test_a_torch_layer_learns(device):
    layout = lc.Layout(SMALL)

    @qml.qnode(qml.device(device, len(layout.wires)))
    def circuit(inputs, logits, phases):
        lc.ColoringGrover(layout, 1, {"a": torch.exp(logits), "b": inputs}, phi=phases)
        return qml.expval(lc.ProperProjector(layout))

    torch.manual_seed(0)
    layer = qml.qnn.TorchLayer(circuit, {"logits": 3, "phases": (1, 2)})
    optimizer, values = torch.optim.Adam(layer.parameters(), 0.2), []
    for _ in range(8):
        optimizer.zero_grad()
        value = layer(torch.ones(2))
        (-value).backward()
        optimizer.step()
        values.append(value.item())
    assert values[-1] > values[0] + 0.05


@pytest.mark.parametrize("device", ["lightning.qubit", "listcolor.exact"])
@pytest.mark.parametrize("requires_grad", [False, True])
def test_tensors_where_no_gradient_is_taken(requires_grad, device):
    weights = {"a": torch.tensor([0.0, 1.0, 0.0], requires_grad=requires_grad)}
    search = lc.GroverSearch(SMALL, device, "gates")
    assert {sample["a"] for sample in search.sample(1, 5, weights)} == {2}
    assert sum(search.distribution(1, weights).values()) == pytest.approx(1)
    assert search.to_qasm(1, weights).count("cx ") == search.resources(1, weights).two_qubit_gates
    assert lc.solve(SMALL, device, presolve=False, weights=weights).status == "found"


@pytest.mark.parametrize("device", ["default.qubit", "lightning.qubit", "listcolor.exact"])
def test_a_torch_layer_takes_a_batch(device):
    layout = lc.Layout(SMALL)

    @qml.qnode(qml.device(device, len(layout.wires)))
    def circuit(inputs, phases):
        lc.ColoringGrover(layout, 1, {"a": inputs}, phi=phases)
        return qml.expval(lc.ProperProjector(layout))

    layer = qml.qnn.TorchLayer(circuit, {"phases": (1, 2)})
    batch = (torch.rand(4, 3) + 0.1).requires_grad_()
    together, alone = layer(batch), torch.stack([layer(row) for row in batch])
    np.testing.assert_allclose(together.detach(), alone.detach(), atol=1e-5)
    for parameter in (batch, layer.phases):
        gradients = [
            torch.autograd.grad(y.sum(), parameter, retain_graph=True)[0] for y in (together, alone)
        ]
        np.testing.assert_allclose(*gradients, atol=1e-4)
