"""The PennyLane device in front of Braket. Every circuit passes it, gradients and direct QNode calls too."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
import pennylane as qml
from pennylane.devices import Device
from pennylane.devices.modifiers import single_tape_support
from pennylane.exceptions import DeviceError
from pennylane.measurements import CountsMP, ProbabilityMP, SampleMP
from pennylane.tape import QuantumScript
from pennylane.wires import Wires

from .compiler import Compiled

Outcome = tuple[np.ndarray, np.ndarray]
"""Rows of bits, and how often or how probably each came up."""


@single_tape_support
class GuardedDevice(Device):
    """Compiles and checks a whole batch before it runs any of it."""

    def __init__(
        self,
        name: str,
        wires: Wires,
        rng: np.random.Generator,
        prepare: Callable[[QuantumScript], Compiled],
        measure: Callable[[Compiled, list[int], int, np.random.Generator], Outcome],
        batch: Callable[[], AbstractContextManager[Any]],
    ) -> None:
        super().__init__(wires=wires)
        self._label, self._rng, self._prepare, self._measure, self._batch = name, rng, prepare, measure, batch

    @property
    def name(self) -> str:
        return self._label

    def preprocess_transforms(self, execution_config: Any = None) -> Any:
        return qml.CompilePipeline()

    def execute(self, circuits: Sequence[QuantumScript], execution_config: Any = None) -> tuple[Any, ...]:
        for circuit in circuits:
            kinds = (ProbabilityMP, SampleMP, CountsMP) if circuit.shots else (ProbabilityMP,)
            measurement, *more = circuit.measurements
            if (
                more
                or measurement.obs
                or not isinstance(measurement, kinds)
                or circuit.shots.has_partitioned_shots
            ):
                raise DeviceError(
                    f"{self.name} takes one probs, sample or counts of wires, and no shot vector"
                )
        compiled = [self._prepare(circuit) for circuit in circuits]
        with self._batch():
            return tuple(map(self._run, circuits, compiled))

    def _run(self, circuit: QuantumScript, compiled: Compiled) -> Any:
        measurement, shots = circuit.measurements[0], circuit.shots.total_shots or 0
        wires = measurement.wires or self.wires
        busy = [column for column, wire in enumerate(wires) if wire in compiled.qubits]
        found, amounts = np.zeros((1, 0)), np.array([shots or 1])  # wires without a gate read 0
        if busy:
            found, amounts = self._measure(
                compiled, [compiled.qubits[wires[i]] for i in busy], shots, self._rng
            )
        bits = np.zeros((len(found), len(wires)), dtype=np.int64)
        bits[:, busy] = found
        if shots:
            return measurement.process_samples(self._rng.permutation(bits.repeat(amounts, axis=0)), wires)
        return np.bincount(bits @ (1 << np.arange(len(wires))[::-1]), amounts, 2 ** len(wires))
