"""What the backends for compiled circuits share: limits on shots and gates, and forecasts."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError, LimitError
from ...presolve import offer_presolve
from ...start.distribution import Weights
from ...support.advice import given, offer, offer_windows, spelled, takes, try_this
from ...synthesis.amplification import Amplification
from ..backend import SCRIPT, Backend, Call, Forecast
from ..layout_request import LayoutRequest
from ..noise import ErrorRates
from ..source import Source
from .capabilities import Capabilities
from .job import Compiled, Job

if TYPE_CHECKING:
    from ...layout import Layout
    from .guard import GuardedDevice, RunJob

# On IonQ's devices the fee of a task is worth several shots, and 100 is the fewest they take.
_USUAL_SHOTS = 100


class CompilingBackend(Backend, ABC):
    """A backend behind a :class:`GuardedDevice`."""

    capabilities: Capabilities
    source: Source
    remote = False
    debias = False

    def __init__(self, device: Any, name: str, options: dict[str, Any]) -> None:
        self.device = device
        self.name = name
        self.options = options
        self.native = bool(options.get("native") or getattr(device, "_verbatim", False))
        fixed = [key for key in ("noise", "aws_session", "s3_destination_folder") if key in options]
        if fixed and not isinstance(device, str):
            raise InputError(
                f"{spelled(fixed[0])} cannot change a device that is already made; give the device "
                "by name"
            )

    @abstractmethod
    def measure(self, job: Job, rng: np.random.Generator) -> dict[str, float]:
        """Return counts by bit string on the measured wires, or probabilities if there are no
        shots.
        """

    def batch(
        self, call: Call, seed: int, jobs: Sequence[Job], send: bool = True
    ) -> AbstractContextManager[Any]:
        """Bracket jobs that are of use only together, or refuse them all.

        With ``send`` they are queued together.
        """
        return nullcontext()

    @property
    def rates(self) -> ErrorRates | None:
        """The error rates by which circuits are chosen."""
        return self.capabilities.rates

    def labels(self) -> Any:
        """Return the device's wires."""
        width = self.capabilities.qubits
        return range(width) if isinstance(self.device, str) else self.device.wires.labels[:width]

    def guarded(
        self, name: str, request: LayoutRequest, layout: Layout, seed: int, measure: RunJob
    ) -> GuardedDevice:
        """Make the PennyLane device for one layout."""
        # This and the other late imports bring PennyLane and JAX with them.
        from .guard import GuardedDevice

        batch = partial(self.batch, Call(SCRIPT, request.problem, request.costs), seed)
        rng = np.random.default_rng(seed)
        return GuardedDevice(name, layout.wires, rng, self.prepare, measure, batch)

    def shots(self, wanted: int | None, usual: int) -> int:
        least, most = self.capabilities.shots
        if self.debias:
            least = max(least, self.capabilities.debias_shots or 0)
        if wanted is None:
            floor = _USUAL_SHOTS if self.remote or not self.source.ideal else 1
            return min(max(usual, least, floor), most)
        if not least <= wanted <= most:
            debiased = " with debiasing" if self.debias else ""
            asked = f"{wanted:,}" if wanted else "exact probabilities; pass shots"
            raise LimitError(
                f"{self.name} takes {least:,} to {most:,} shots a task{debiased}, not {asked}"
            )
        return wanted

    def _too_long(self, gates: int, at_least: bool = False) -> str | None:
        limit = self.capabilities.gate_limit
        if limit is None or gates <= limit:
            return None
        ways = try_this(
            "fewer iterations" if not takes("presolve") else None,
            offer_windows(),
            offer_presolve(),
            offer("strategy", "gates") if given("strategy") else None,
            f"a higher {spelled('gate_limit')}, if the device now takes more",
        )
        size = f"over {gates:,}" if at_least else f"{gates:,}"
        return f"the circuit has {size} gates, but {self.name} takes at most {limit:,}{ways}"

    def forecast(
        self, layout: Layout, amplification: Amplification, weights: Weights | None
    ) -> Forecast | None:
        rates = self.rates
        if not self.remote and rates is None:
            return None
        from .compiler import compile_search, search_cnots

        cnots = search_cnots(layout, amplification, weights)
        if refusal := self._too_long(cnots, at_least=True):
            return Forecast(cnots, cnots, 0.0, refusal)
        gates = len(compile_search(layout, amplification, weights, self.native).gates)
        measured = len(layout.vertex_wires)
        survival = 1.0 if self.source.ideal else None
        if rates is not None:
            survival = rates.survival(gates - cnots, cnots, measured)
        return Forecast(gates, cnots, survival, self._too_long(gates))

    def prepare(self, circuit: Any) -> Compiled:
        """Compile a circuit, or refuse it."""
        from .compiler import compile_circuit, search_cnots

        self.require_budget()
        self.shots(circuit.shots.total_shots or 0, 0)
        for op in circuit.operations:  # A long search is refused before it is written out.
            if op.name == "ColoringGrover":
                amplification = Amplification(op.hyperparameters["iterations"])
                cnots = search_cnots(op.layout, amplification, None)
                if refusal := self._too_long(cnots, at_least=True):
                    raise LimitError(refusal)
        compiled = compile_circuit(circuit.operations, self.native)
        if refusal := self._too_long(len(compiled.gates)):
            raise LimitError(refusal)
        if self.remote and len(compiled.qubits) > self.capabilities.qubits:
            raise LimitError(
                f"the circuit has {len(compiled.qubits)} wires, but {self.name} has "
                f"{self.capabilities.qubits}"
            )
        return compiled
