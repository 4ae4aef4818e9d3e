"""The PennyLane device in front of Braket.

Every circuit passes it, and that includes gradients and direct calls of a QNode.
"""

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

from .digest import job_of
from .job import Compiled, Job

RunJob = Callable[[Job, np.random.Generator], dict[str, float]]


@single_tape_support
class GuardedDevice(Device):
    """Compiles and checks a whole batch before it runs any of it."""

    def __init__(
        self,
        name: str,
        wires: Wires,
        rng: np.random.Generator,
        prepare: Callable[[QuantumScript], Compiled],
        measure: RunJob,
        batch: Callable[..., AbstractContextManager[Any]],
    ) -> None:
        super().__init__(wires=wires)
        self._label = name
        self._rng = rng
        self._prepare = prepare
        self._measure = measure
        self._batch = batch

    @property
    def name(self) -> str:
        return self._label

    def preprocess_transforms(self, execution_config: Any = None) -> Any:
        return qml.CompilePipeline(qml.transforms.broadcast_expand)

    def execute(
        self, circuits: Sequence[QuantumScript], execution_config: Any = None
    ) -> tuple[Any, ...]:
        jobs = self._jobs(circuits)
        with self._batch([job for job in jobs if not job.idle]):
            return tuple(map(self._run, circuits, jobs))

    def admit(self, circuits: Sequence[QuantumScript], send: bool) -> None:
        """Refuse now what :meth:`execute` would refuse for these circuits together.

        With ``send``, queue them too.
        """
        with self._batch([job for job in self._jobs(circuits) if not job.idle], send):
            pass

    def job(self, circuit: QuantumScript) -> Job:
        """Compile one circuit, and say what it means. Nothing is run."""
        [job] = self._jobs([circuit])
        return job

    def _jobs(self, circuits: Sequence[QuantumScript]) -> list[Job]:
        if not all(map(_is_measurable, circuits)):
            raise DeviceError(
                f"{self.name} takes one probs, sample or counts of wires, and no shot vector"
            )
        return [job_of(circuit, self._prepare(circuit), self.wires) for circuit in circuits]

    def _run(self, circuit: QuantumScript, job: Job) -> Any:
        if job.idle:
            outcome: dict[str, float] = {"0" * len(job.qubits): job.shots or 1}
        else:
            outcome = self._measure(job, self._rng)
        amounts = np.array(list(outcome.values()))
        if not job.shots:
            return np.bincount([int(bits, 2) for bits in outcome], amounts, 2 ** len(job.qubits))
        distinct_rows = np.array([[int(bit) for bit in bits] for bits in outcome])
        rows = self._rng.permutation(distinct_rows.repeat(amounts, axis=0))
        measurement = circuit.measurements[0]
        return measurement.process_samples(rows, measurement.wires or self.wires)


def _is_measurable(circuit: QuantumScript) -> bool:
    if len(circuit.measurements) != 1 or circuit.shots.has_partitioned_shots:
        return False
    [measurement] = circuit.measurements
    kinds = (ProbabilityMP, SampleMP, CountsMP) if circuit.shots else (ProbabilityMP,)
    return isinstance(measurement, kinds) and not measurement.obs
