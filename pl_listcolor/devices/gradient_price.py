"""Price and queue a gradient as a whole.

PennyLane runs the circuit itself first, and its shifted copies only later.
"""

from collections.abc import Callable, Sequence
from typing import Any

import pennylane as qml
from pennylane.tape import QuantumScript

from ..templates.parameters import is_traced, known_value


@qml.transform
def admitted_as_a_whole(
    tape: QuantumScript, admit: Callable[[Sequence[QuantumScript], bool], None]
) -> Any:
    """If the tape is being differentiated, put it and all its shifts to ``admit`` before any is
    run.
    """
    given = tape.get_parameters(trainable_only=False)
    is_differentiated = any(map(is_traced, given))
    is_known = all(known_value(value) is not None for value in given)
    if is_differentiated and is_known:
        [expanded], _ = qml.gradients.param_shift.expand_transform(tape)
        values = expanded.get_parameters(trainable_only=False)
        plain = expanded.bind_new_parameters(list(map(known_value, values)), range(len(values)))
        plain.trainable_params = [i for i, value in enumerate(values) if is_traced(value)]
        shifted, _ = qml.gradients.param_shift.tape_transform(plain)
        # PyTorch follows a tensor whether or not its gradient will be asked for, so its shifts are
        # only priced.
        send = qml.math.get_interface(*given) != "torch"
        admit([plain, *shifted], send)
    return [tape], lambda results: results[0]
