import math
import random

import numpy as np
import pennylane as qml
import pytest

from pl_listcolor.synthesis.primitives.wide_phase import wide_phase
from pl_listcolor.templates.base import operators


@pytest.mark.parametrize("phi", [math.pi, 0.7])
@pytest.mark.parametrize("idle", [0, 2])
@pytest.mark.parametrize("count", range(1, 10))
def test_the_phase_is_exact_whatever_the_borrowed_wires_hold(count, idle, phi):
    rng = random.Random(count)
    wires = qml.wires.Wires(range(count + idle))
    literals = [(wire, rng.randrange(2)) for wire in rng.sample(wires.labels, count)]
    state = np.exp(1j * np.arange(2 ** len(wires)) ** 2) / 2 ** (len(wires) / 2)
    gates = operators(wide_phase(literals, phi, wires.labels), wires)
    tape = qml.tape.QuantumScript([qml.StatePrep(state, wires), *gates], [qml.state()])
    expected = state.reshape([2] * len(wires)).copy()
    expected[tuple(dict(literals).get(wire, slice(None)) for wire in wires)] *= np.exp(1j * phi)
    found = qml.device("lightning.qubit", wires=len(wires)).execute(tape)
    np.testing.assert_allclose(found, expected.ravel(), atol=1e-12)
