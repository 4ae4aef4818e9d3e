"""The QNode wrapper."""

import warnings
from collections.abc import Callable
from functools import cached_property, wraps
from itertools import product
from typing import Any, TypeVar, Unpack, cast

import numpy as np
import pennylane as qml

from ..devices.backend import EMULATOR, SCRIPT, Backend, Call
from ..devices.choice import resolve
from ..devices.exact.device import ExactDevice
from ..devices.layout_request import LayoutRequest
from ..devices.options import DeviceOptions
from ..encoding.costs import CostTable, scaled_costs
from ..errors import InputError, LimitError
from ..export.qasm import search_qasm
from ..export.resources import Resources, search_resources
from ..problem import Coloring, Problem, require_problem
from ..start.distribution import Weights
from ..start.spec import Lookahead, Parents, StartSpec
from ..support.advice import called_with
from ..support.checks import probability, whole_number
from ..support.text import magnitude
from ..synthesis.amplification import (
    Amplification,
    first_peak,
    fixed_point,
    phase_matched,
    solution_fraction,
)
from ..synthesis.precision import Array
from ..tables.arguments import costs_as_mapping
from ..templates.parameters import checked_weights, known_value
from ..templates.projector import ONLY_A_SLICE
from .engine.options import Options
from .engine.plan import Goal, backend_of, plan
from .engine.resuming import training_of
from .engine.runner import Runner, as_amplification
from .engine.success_probability import SuccessProbability

# A dictionary of so many colorings takes about a gigabyte.
MAX_DISTRIBUTION = 2**22


_Method = TypeVar("_Method", bound=Callable[..., Any])


def _advising(method: _Method) -> _Method:
    """Let a refusal advise changes to the search's own arguments."""

    @wraps(method)
    def announced(search: "GroverSearch", *args: Any, **kwargs: Any) -> Any:
        with called_with(search._arguments):
            return method(search, *args, **kwargs)

    return cast(_Method, announced)


class GroverSearch:
    """Run the search circuit for one problem, as it is, on any PennyLane device.

    Wherever a method takes ``iterations``, it also takes the result of :meth:`phase_matched` or
    :meth:`fixed_point`, or ``Amplification(iterations, phi)``.

    Args:
        problem: the problem; no presolve is applied.
        device: a PennyLane device or its name, ``"auto"``, a Braket ARN, ``"sv1"``, ``"dm1"`` or
            ``"ionq-forte"``.
        strategy: by default ``"qubits"`` on simulators and ``"gates"`` on Braket and other devices.
        seed: makes samples repeat on a device given by name.
        max_wires: a bound on the layout's width.
        parents: the start state, as in :class:`Layout`.
        lookahead: likewise.
        coins: likewise.
        costs: with ``below``, as in :class:`Layout`. Success then means a proper coloring that is
            cheap enough.
        below: the total that a marked coloring stays under.
        diff_method: passed to the QNode.
        options: see :class:`DeviceOptions`. ``max_cost`` covers all calls on this object together.

    Attributes:
        layout: the wires and codes.
        device: the name of the device.
        source: whether that is a simulator, the emulator or hardware.

    Raises:
        LimitError: the circuit does not fit the device or the memory. It is raised on the first
            run, before anything is allocated or sent; :meth:`resources` and :meth:`to_qasm` work at
            any width.

    >>> search = GroverSearch(lc.Problem([(0, 1), (1, 2), (0, 2)], 3), seed=1)
    >>> round(float(search.success_probability(1)), 6)
    0.990398
    >>> round(float(search.success_probability(search.phase_matched(solutions=6))), 9)
    1.0
    """

    def __init__(
        self,
        problem: Problem,
        device: Any = "lightning.qubit",
        strategy: str | None = None,
        seed: int | None = None,
        *,
        max_wires: int | None = None,
        diff_method: Any = "best",
        parents: Parents | None = None,
        lookahead: Lookahead = False,
        coins: bool = False,
        costs: CostTable | None = None,
        below: Any = None,
        **options: Unpack[DeviceOptions],
    ) -> None:
        self.problem = require_problem(problem)
        table = costs_as_mapping(costs, problem.lists)
        start = StartSpec(parents, lookahead, coins)
        changeable = {"device": device, "strategy": strategy, "max_wires": max_wires}
        self._arguments = changeable | {"options": options}
        with called_with(self._arguments):
            backend = resolve(device, options)
            problem = _as_paid_for(problem, backend)
            scaled, limit = scaled_costs(problem.numbering, table, below)
            request = LayoutRequest(problem, strategy, max_wires, start, scaled, limit)
            seed = backend.seed_for(seed)
            [stage] = plan(Goal.CIRCUIT, request, Options(), backend)
            self._runner = Runner(backend_of(stage, backend), request, seed)
        self._all_arguments = {
            **changeable,
            "seed": seed,
            "diff_method": diff_method,
            "parents": parents,
            "lookahead": lookahead,
            "coins": coins,
            "costs": costs,
            "below": below,
            **options,
        }
        self._diff_method = diff_method
        self._success_probability = SuccessProbability(self._runner, diff_method)
        self.layout = self._runner.layout
        self.device = self._runner.name
        self.source = self._runner.source

    @cached_property
    @_advising
    def qnode(self) -> Any:
        """The QNode ``(iterations, weights=None)``, which returns the probabilities on the vertex
        wires.
        """
        if self._runner.backend.distributed:
            warnings.warn(f"qnode returns probabilities, and {ONLY_A_SLICE}", stacklevel=4)
        return self._runner.node(
            lambda: qml.probs(wires=self.layout.vertex_wires), self._diff_method
        )

    @_advising
    def success_probability(
        self,
        iterations: int | Amplification,
        weights: Weights | None = None,
        *,
        shots: int | None = None,
    ) -> Array:
        """Return the probability of a proper coloring, or one for each member of a batch.

        It is differentiable in the weights and the phases. On Lightning that takes the adjoint
        method, unless ``diff_method`` names another. With ``shots`` it is estimated from that many,
        and differentiated by the parameter-shift rule.
        """
        shots = None if shots is None else whole_number("shots", shots, 1)
        if not self.layout.vertex_wires:
            return np.float64(self.layout.marked(self._runner.rows(iterations, 1, weights))[0])
        self._require_whole_state("success_probability")
        self._keep_training(weights)
        return self._success_probability(iterations, weights, shots)

    @_advising
    def distribution(
        self, iterations: int | Amplification, weights: Weights | None = None
    ) -> dict[Any, float]:
        """Return ``{colors in vertex order: probability}`` for every choice from the lists.

        Under noise the values add up to less than 1; the rest fell outside the lists.
        """
        if self.problem.size > MAX_DISTRIBUTION:
            raise LimitError(
                f"{magnitude(self.problem.size)} colorings are too many to list (the limit is "
                f"{MAX_DISTRIBUTION:,}); use success_probability or sample"
            )
        if not self.layout.vertex_wires:
            return {tuple(colors[0] for colors in self.problem.lists.values()): 1.0}
        self._require_whole_state("distribution")
        # These two checks refuse a batch.
        as_amplification(iterations)
        checked_weights(self.problem, weights)
        self._keep_training(weights)
        states = np.zeros(1, dtype=int)
        for places, register in zip(
            self.layout.coding.places, self.layout.coding.registers, strict=True
        ):
            codes_in_list_order = np.argsort(places)
            states = ((states[:, None] << len(register)) | codes_in_list_order).ravel()
        probabilities = np.asarray(known_value(self.qnode(iterations, weights)))[states]
        if self.layout.problem is not self.problem:  # The layout has the order of a journal.
            probabilities = _in_the_order_of(self.problem, self.layout.problem, probabilities)
        return dict(zip(product(*self.problem.lists.values()), probabilities.tolist(), strict=True))

    @_advising
    def sample(
        self, iterations: int | Amplification, shots: int, weights: Weights | None = None
    ) -> list[Coloring | None]:
        """Return one coloring for each shot, proper or not.

        A shot that noise took outside the lists is None.
        """
        self._keep_training(weights)
        return self.layout.coding.colorings(self._runner.rows(iterations, shots, weights))

    def _keep_training(self, weights: Weights | None) -> None:
        if self._runner.backend.paid:
            request = self._runner.request
            training = training_of(request.problem, weights)
            call = Call(SCRIPT, request.problem, request.costs, training=training)
            self._runner.backend.keep_training(call)

    def _require_whole_state(self, method: str) -> None:
        if self._runner.backend.distributed:
            raise LimitError(f"{method} needs all probabilities, and {ONLY_A_SLICE}")

    def phase_matched(self, solutions: int) -> Amplification:
        """Return iterations and a phase that succeed with certainty, given the count M.

        They hold for the uniform start only.
        """
        if not self.layout.start.uniform:
            self._runner.request.start.require_uniform("phase_matched")
        return phase_matched(solution_fraction(solutions, self.problem.size))

    @_advising
    def best_iterations(self, weights: Weights | None = None) -> int:
        """Return the iterations at the first peak of the success probability, for any start.

        It needs p, which the emulator counts classically; the search's own device is not used.

        Raises:
            InputError: the start gives no proper coloring, so that there is no peak.
            LimitError: the emulator cannot count the problem.

        >>> GroverSearch(lc.example("petersen")).best_iterations()
        17
        """
        own = self._runner.emulator if self.device == EMULATOR else None
        p = (own or ExactDevice()).start_success(self.layout, weights)
        if not p:
            raise InputError(
                "the start state gives no coloring that the oracle marks, so no iteration helps"
            )
        return first_peak(p)

    def fixed_point(self, min_fraction: float, success: float = 0.99) -> Amplification:
        """Return iterations and phases that reach ``success`` if M/N is at least
        ``min_fraction``.
        """
        return fixed_point(
            probability("min_fraction", min_fraction, allow_one=True),
            probability("success", success),
        )

    def resources(
        self, iterations: int | Amplification, weights: Weights | None = None
    ) -> Resources:
        """Count wires, two-qubit gates, T gates and depths. Nothing is run or unrolled."""
        return search_resources(self.layout, as_amplification(iterations), weights)

    def to_qasm(
        self,
        iterations: int | Amplification,
        weights: Weights | None = None,
        *,
        version: int = 2,
        measure: bool = True,
        include: bool = True,
    ) -> str:
        """Write the circuit as OpenQASM 2 or 3, in one-qubit gates and ``cx``.

        Qubit i is ``layout.wires[i]``, and bit i measures it. **Qiskit prints bit 0 last**, so
        reverse the strings of its counts: ``layout.decode(bits[::-1])``.

        Braket's simulator and ``qml.from_qasm3`` cannot follow an ``include``. For them give
        ``version=3, include=False``, which relies only on the gates that both have built in, and
        names the qubits q0, q1 and so on.
        """
        return search_qasm(
            self.layout, as_amplification(iterations), weights, version, measure, include
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "problem": self.problem, "arguments": self._all_arguments}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Build the search anew from its arguments."""
        arguments = state["arguments"] if "version" in state else _unversioned_arguments(state)
        GroverSearch.__init__(self, state["problem"], **arguments)

    def __repr__(self) -> str:
        return f"<GroverSearch on {self.device} ({self.source}): {self.layout!r}>"


def _as_paid_for(problem: Problem, backend: Backend) -> Problem:
    """Return the problem with its vertices and edges in the order of the tasks on record.

    The order of a list is never changed, since weights follow it.
    """
    recorded = backend.as_recorded(SCRIPT, problem)
    if recorded is problem or recorded.lists != problem.lists:
        return problem
    warnings.warn(
        "A journal has tasks for this problem with its vertices or edges in another order, and the "
        "wires follow that order; see layout.wires_of. To keep yours, name a new journal",
        stacklevel=3,
    )
    return recorded


def _in_the_order_of(wanted: Problem, given: Problem, by_candidate: np.ndarray) -> np.ndarray:
    """Reorder one value for each candidate, for the same problem with its vertices in another
    order.
    """
    with_a_choice = [v for v, colors in given.lists.items() if len(colors) > 1]
    table = by_candidate.reshape([len(given.lists[v]) for v in with_a_choice])
    axes = [with_a_choice.index(v) for v in wanted.lists if v in with_a_choice]
    return table.transpose(axes).ravel()


def _unversioned_arguments(state: dict[str, Any]) -> dict[str, Any]:
    """Pick the arguments out of a pickle with no version, which holds the internals of its time."""
    runner = state["_runner"]
    arguments = dict(state["_arguments"])
    arguments |= arguments.pop("options")
    arguments["seed"] = runner.open.args[-1]
    arguments["diff_method"] = state["_diff_method"]
    arguments |= zip(("parents", "costs", "below"), runner.blueprint.fields[3:], strict=True)
    return arguments
