"""What the search asks of a backend, and the simulators that run in this process."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from ..encoding.costs import Costs
from ..errors import InputError, LimitError
from ..presolve import offer_presolve
from ..problem import Problem
from ..start.distribution import Weights
from ..support.advice import given, offer, offer_windows, try_this
from ..support.checks import chosen_seed
from ..support.text import magnitude
from ..synthesis.amplification import Amplification
from .capacity import free_memory, state_bytes
from .layout_request import LayoutRequest
from .options import USUAL_EMULATOR_SECONDS
from .source import Source

if TYPE_CHECKING:
    from ..layout import Layout

EMULATOR = "listcolor.exact"
SCRIPT = "search"
"""The entry point of all calls on a :class:`GroverSearch`. Nothing shows when they are over."""

_SEED_BITS = 32
_IDEAL = ("lightning.", "default.qubit", "default.tensor", "reference.qubit")
_WITH_ADJOINT_METHOD = ("lightning.qubit", "lightning.kokkos", "lightning.gpu", "lightning.amdgpu")
_HOLD_THE_STATE_HERE = (
    "lightning.qubit",
    "lightning.kokkos",
    "default.qubit",
    "default.mixed",
    "reference.qubit",
)
_TAKE_A_SEED = (
    "lightning.qubit",
    "lightning.kokkos",
    "lightning.gpu",
    "default.qubit",
    "default.mixed",
)
_NOT_FOR_THE_EMULATOR = (
    "noise",
    "native",
    "debias",
    "journal",
    "timeout",
    "aws_session",
    "task_fee",
    "gate_limit",
)


class Binding(NamedTuple):
    """A problem laid out for a device.

    ``open(seed)`` gives the device, or refuses if the layout does not fit.
    """

    layout: Layout
    open: Callable[[int], Any]
    name: str
    source: Source


class Forecast(NamedTuple):
    """One task as it would be sent.

    ``survival`` is the chance that a shot meets no error, or None if the device publishes no error
    rates. ``refusal`` says why the task could not be sent.
    """

    gates: int
    two_qubit_gates: int
    survival: float | None
    refusal: str | None = None


class Training(NamedTuple):
    """The seed that training drew for itself, and its weights for each vertex in turn."""

    seed: int
    weights: list[list[float]]


class Call(NamedTuple):
    """What a default journal belongs to, together with the device.

    Other arguments may change between tries. ``arguments`` is their digest, by which a finished run
    is replayed. The journal keeps the ``training`` of the first try.
    """

    entry_point: str
    problem: Problem
    costs: Costs | None = None
    arguments: str | None = None
    training: Training | None = None

    @property
    def names(self) -> list[str]:
        """The entry point with a digest of any costs.

        Journals up to version 3 have that of the rounded costs, which gives a second name.
        """
        if self.costs is None:
            return [self.entry_point]
        digests = dict.fromkeys(each.fingerprint for each in (self.costs.unrounded, self.costs))
        return [f"{self.entry_point}-{digest[:12]}" for digest in digests]


class Spending(NamedTuple):
    """The dollars committed, the journal that records them, and what the user should know of it."""

    cost: float
    journal: str | None
    notes: tuple[str, ...] = ()


class Backend:
    """A PennyLane device, or the name of one, that runs in this process and costs nothing.

    Attributes:
        bounds: the arguments for the emulator, if that is given by name.
        routed: whether the device adds gates, since it couples only some pairs of qubits.
        distributed: whether several processes, the *ranks* of MPI, share the state and all run this
            code.
        widest_window: the most wires of a window. By default it is where a simulator becomes slow.
    """

    billed_by_time = False
    paid = False
    routed = False
    distributed = False
    widest_window = 22
    bounds: Mapping[str, Any] = {}

    def __init__(self, device: Any, bounds: Mapping[str, Any] | None = None) -> None:
        self.device = device
        self.bounds = bounds or {}
        if isinstance(device, str):
            self.name: str = device
        else:
            self.name = getattr(device, "short_name", None) or device.name
        # A transformed device, such as one from qml.add_noise, keeps the name of the one inside.
        transformed = hasattr(device, "original_device")
        if transformed or not self.name.startswith((EMULATOR, *_IDEAL)):
            self.source = Source.UNKNOWN
        else:
            self.source = Source.EMULATOR if self.name == EMULATOR else Source.SIMULATOR
        self.distributed = bool(getattr(device, "_mpi", False))

    @property
    def automatic(self) -> bool:
        """Whether this is no device yet, and leaves the choice of one to the plan."""
        return self.name == "auto"

    @property
    def has_adjoint_method(self) -> bool:
        """Whether it is one of Lightning's state vectors, held whole by this process."""
        return self.name in _WITH_ADJOINT_METHOD and self.source.ideal and not self.distributed

    @property
    def emulator_seconds(self) -> float:
        """The user's bound on the emulator's time, or its default."""
        return float(self.bounds.get("max_seconds", USUAL_EMULATOR_SECONDS))

    @property
    def like_a_qpu(self) -> bool:
        """Whether it costs money, or rehearses a device that does."""
        return self.paid or self.source == Source.NOISY_SIMULATOR

    def for_windows(self) -> Backend:
        """Return the backend as windows use it."""
        return self

    def bind(self, request: LayoutRequest) -> Binding:
        """Choose the layout."""
        labels = getattr(self.device, "wires", None)
        layout = request.fitted("qubits" if self.source.ideal else "gates", labels)
        return Binding(layout, partial(self._open, request, layout), self.name, self.source)

    def _open(self, request: LayoutRequest, layout: Layout, seed: int) -> Any:
        if self.name == "default.tensor":
            raise InputError(
                "default.tensor gives neither samples nor probabilities, and a search learns from "
                f"those alone. For wide circuits use {EMULATOR}"
            )
        labels = getattr(self.device, "wires", None) or layout.wires
        require_width(request, layout, self.name, len(labels))
        if self.name in _HOLD_THE_STATE_HERE and not self.distributed:
            require_memory(request, self.name, len(labels), self.name == "default.mixed")
        if not isinstance(self.device, str):
            return self.device
        import pennylane as qml

        from .exact.device import ExactDevice

        if self.name == EMULATOR:
            return ExactDevice.bounded(seed, **self.bounds)
        seeded = {"seed": seed} if self.name in _TAKE_A_SEED else {}
        try:
            return qml.device(self.name, wires=max(len(layout.wires), 1), **seeded)
        except (qml.exceptions.DeviceError, ImportError) as error:
            raise InputError(f"the device {self.name!r} cannot be loaded: {error}") from error

    def seed_for(self, seed: int | None) -> int:
        """Return the user's seed, or else a fresh one on which all ranks agree."""
        if seed is None and self.distributed:
            return self.common_seed()
        return chosen_seed(seed)

    def common_seed(self) -> int:
        """Measure a fresh seed on the device, which gives every rank the same samples.

        Each bit takes a run of its own. Under MPI the shots of one run come back sorted, so that
        only their sum would be random.
        """
        import pennylane as qml

        wire = (self.device.wires or [0])[0]
        with qml.QueuingManager.stop_recording():
            toss = qml.tape.QuantumScript([qml.Hadamard(wire)], [qml.sample(wires=[wire])], shots=1)
        seed = 0
        for _ in range(_SEED_BITS):
            [bit] = qml.execute([toss], self.device, cache=False)
            seed = 2 * seed + int(bit.item())
        return seed

    def shots(self, wanted: int | None, usual: int) -> int:
        """Return the shots ``wanted``, or else the nearest number to ``usual`` that suits the
        device.
        """
        return wanted or usual

    def forecast(
        self, layout: Layout, amplification: Amplification, weights: Weights | None
    ) -> Forecast | None:
        """Say what a task would send, on devices where depth has a limit or a price."""
        return None

    def price(self, shots: int) -> float:
        """Return the dollars that one task costs."""
        return 0.0

    def require_budget(self) -> None:
        """Refuse a device that costs money unless the user has set a limit."""

    @contextmanager
    def run(self, call: Call, seed: int) -> Iterator[int]:
        """Bracket one run, and yield its seed. A resumed run gets the seed that it began with."""
        yield seed

    def as_recorded(self, entry_point: str, problem: Problem) -> Problem:
        """Return the problem in the order that an earlier try of this call gave it."""
        return problem

    def recorded_training(self, call: Call) -> Training | None:
        """Return the trained weights that the call's journal began with. Nothing is contacted."""
        return None

    def keep_training(self, call: Call) -> None:
        """Refuse a script that polls with other trained weights than it began with."""

    @property
    def parts_are_independent(self) -> bool:
        """Whether each part of the run draws its seeds by itself, as polling needs."""
        return False

    def for_part(self, part: int) -> AbstractContextManager[None]:
        """Bracket the circuits of one part."""
        return nullcontext()

    def is_paid_for(self, job: Any) -> bool:
        """Say whether the journal holds a task for this job that the run has not used."""
        return False

    def left_pending(self, call: Call) -> bool:
        """Say whether the journal holds a task that has not been collected.

        Nothing is contacted.
        """
        return False

    def spending(self) -> Spending:
        """Report what has been committed so far."""
        return Spending(0.0, None)


def require_width(request: LayoutRequest, layout: Layout, device: str, width: int) -> None:
    """Refuse a layout with more wires than the device."""
    if len(layout.wires) > width:
        raise LimitError(
            f"the circuit needs {len(layout.wires)} wires under the strategy {layout.strategy!r}, "
            f"but {device} has {width}{_ways_to_fit(request, lambda wires: wires <= width)}"
        )


def require_memory(
    request: LayoutRequest, device: str, wires: int, density_matrix: bool = False
) -> None:
    """Refuse a simulation whose state would not fit."""
    needed = state_bytes(wires, density_matrix)
    free = free_memory()
    if needed <= free:
        return
    # A device that the user made keeps its width, however narrow the circuit is.
    by_name = isinstance(given("device"), str | None)
    ways = _ways_to_fit(
        request, lambda fewer: by_name and state_bytes(fewer, density_matrix) <= free
    )
    raise LimitError(
        f"the circuit needs {wires} wires, for which {device} would take "
        f"{magnitude(max(needed >> 30, 1))} GiB; {free / 2**30:.1f} GiB are free{ways}"
    )


def _ways_to_fit(request: LayoutRequest, fits: Callable[[int], bool]) -> str:
    fewest = request.fewest_wires()
    narrower = offer("strategy", "qubits") if fits(fewest) else None
    emulator = offer("device", EMULATOR)
    if emulator and any(given("options").get(name) for name in _NOT_FOR_THE_EMULATOR):
        emulator += " with no options for Braket or noise"
    return try_this(
        narrower and f"{narrower}, which needs {fewest}",
        offer_windows(),
        offer_presolve(),
        emulator,
    )
