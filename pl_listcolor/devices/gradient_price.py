"""Price and queue a gradient as a whole.

PennyLane runs the circuit itself first, and its shifted copies only later.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pennylane as qml
from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from ..templates.base import ProblemTemplate
from ..templates.parameters import is_traced, known_value


@qml.transform
def opened_as_journaled(tape: QuantumScript) -> Any:
    """Open each template that is being differentiated, and leave whole each part that is not.

    A journal knows the shifted circuits of a gradient by their operators. So these must stay as
    they are, whatever quicker decomposition the templates have for simulators.
    """

    def opened(op: Operator) -> Iterator[Operator]:
        if isinstance(op, ProblemTemplate) and any(map(is_traced, op.data)):
            arguments = {"wires": op.wires, "share": False, **op.hyperparameters}
            for part in op.compute_decomposition(*op.data, **arguments):
                yield from opened(part)
        else:
            yield op

    with qml.QueuingManager.stop_recording():
        operations = [part for op in tape.operations for part in opened(op)]
    opened_tape = tape.copy(operations=operations)
    parameters = opened_tape.get_parameters(trainable_only=False)
    opened_tape.trainable_params = qml.math.get_trainable_indices(parameters)
    return [opened_tape], lambda results: results[0]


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
