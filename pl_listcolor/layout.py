"""Which wire means what."""

import copy
import warnings
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from pennylane.wires import Wires

from .encoding.coding import Coding
from .encoding.costs import Costs, CostTable, Threshold, scaled_costs
from .errors import InputError
from .problem import Color, Problem, Vertex, obstruction, require_problem
from .start.spec import Lookahead, Parents, StartSpec, require_no_weights
from .support.checks import whole_number
from .support.text import html_table
from .synthesis.oracle.reduction import require_circuit_list
from .synthesis.strategies import strategy_class
from .synthesis.strategies.base import Strategy
from .tables.arguments import costs_as_mapping

# A table shows so many codes of a list, and a message so many bits, before they stop being
# readable.
_CODES_SHOWN = 16
_LONGEST_SHOWN = 64
# A pickle holds these arguments, and the last two as well if there are costs.
_ALWAYS_STORED = ("problem", "strategy", "wires", "max_wires", "parents", "lookahead", "coins")
_ARGUMENTS = (*_ALWAYS_STORED, "costs", "below")


class Layout:
    """The wires of a problem under one strategy, and the code of each color.

    A list of k colors takes :math:`\\lceil \\log_2 k \\rceil` wires, high bit first, and the codes
    0 to k-1. ``gates`` chooses the codes itself; the other strategies code a color by its place in
    the list.

    Args:
        problem: the problem.
        strategy: ``"gates"`` (fewest two-qubit gates), ``"qubits"`` (fewest wires),
            ``"clifford_t"`` (fewest T gates) or ``"paper"``.
        wires: labels to use instead of 0, 1, 2, ...; the first ones are taken.
        max_wires: a bound on the width. ``gates`` spends gates to meet it, down to the width of
            ``qubits``; ``clifford_t`` spends T gates.
        parents: which earlier neighbors' colors a vertex leaves out when the start state draws its
            color. 0 is the paper's start, with none, and is the default unless there is look-ahead.
            Give a number k for at most k a vertex, ``"all"``, or ``{vertex: its parents}`` for
            every vertex, in drawing order.
        lookahead: with True, a vertex also leaves out a color that is the last one of a child,
            which is a vertex that has it as a parent. The library chooses which children are worth
            watching; or give ``{vertex: the children that it watches}``.
        coins: draw among the free colors by fair coins instead of evenly, so that the start needs
            no arbitrary rotation. Coins take no weights.
        costs: ``{vertex: {color: cost}}``, or ``{color: cost}`` for every vertex; what is left out
            costs 0.
        below: with ``costs``, the oracle marks only the proper colorings whose total is below this
            number.

    Attributes:
        wires: the vertex wires, then the work wires.
        vertex_wires: the wires that hold colors, in the graph's vertex order.
        work_wires: wires that enter and leave each whole-problem template in |0>.

    Raises:
        InputError: the problem has an empty list or a self-loop, there are too few labels, or a
            parent is not an earlier neighbor.
        LimitError: ``max_wires`` is below the minimum, which the message gives.

    >>> layout = Layout(Problem([("a", "b")], 3), "qubits")
    >>> layout.encode({"a": 2, "b": 1}), layout.decode([1, 0, 0, 1]), layout.decode([1, 1, 0, 1])
    ((1, 0, 0, 1), {'a': 2, 'b': 1}, None)
    """

    def __init__(
        self,
        problem: Problem,
        strategy: str = "gates",
        wires: Iterable[Hashable] | None = None,
        *,
        max_wires: int | None = None,
        parents: Parents | None = None,
        lookahead: Lookahead = False,
        coins: bool = False,
        costs: CostTable | None = None,
        below: Any = None,
    ) -> None:
        table = costs_as_mapping(costs, require_problem(problem).lists)
        scaled, limit = scaled_costs(problem.numbering, table, below)
        self._plan(
            problem, strategy, max_wires, StartSpec(parents, lookahead, coins), scaled, limit
        )
        if wires is not None:
            self._label(wires)

    @classmethod
    def planned(cls, *values: Any) -> "Layout":
        """Make the layout for the fields of a ``LayoutRequest``.

        :meta private:
        """
        layout = object.__new__(cls)
        layout._plan(*values)
        return layout

    def _plan(
        self,
        problem: Problem,
        strategy: str,
        max_wires: int | None,
        start: StartSpec,
        costs: Costs | None,
        limit: int | None,
    ) -> None:
        if reason := obstruction(require_problem(problem)):
            raise InputError(f"the problem is infeasible, so it has no circuit: {reason}")
        start.require_strategy(strategy)
        if start.lookahead and start.parents == 0:
            warnings.warn(
                "with no parents no vertex has a child, so lookahead changes nothing", stacklevel=3
            )
        self.problem = problem
        self.strategy = strategy
        self.limit = limit
        self.max_wires = None if max_wires is None else whole_number("max_wires", max_wires)
        for v, colors in problem.lists.items():
            require_circuit_list(f"vertex {v!r}", colors)
        self.circuits: Strategy = strategy_class(strategy)(
            start.chosen(problem.numbering), self.max_wires, costs
        )
        self.coding = Coding(
            problem.numbering, tuple(self.circuits.orders), tuple(self.circuits.registers)
        )
        self.start = self.circuits.start.recoded(self.coding.orders)
        self._label(range(self.circuits.width))

    def with_limit(self, limit: int) -> "Layout":
        """Return the same wires and codes, marking the colorings of fewer steps than ``limit``.

        :meta private:
        """
        twin = copy.copy(self)
        twin.limit = limit
        vars(twin).pop("threshold", None)
        return twin

    @cached_property
    def threshold(self) -> Threshold | None:
        """With costs, what a marked coloring has to meet beside being proper.

        :meta private:
        """
        costs = self.circuits.costs
        return (
            None
            if costs is None or self.limit is None
            else Threshold(costs, self.coding, self.limit)
        )

    @property
    def costs_bind(self) -> bool:
        """Whether costs keep the oracle from marking some rows.

        :meta private:
        """
        return self.threshold is not None and self.threshold.binds

    @property
    def marks_everything(self) -> bool:
        """Whether the start state guarantees all that the oracle asks.

        :meta private:
        """
        return self.start.always_proper and not self.costs_bind

    def marked(self, rows: np.ndarray) -> np.ndarray:
        """Say which rows of codes the oracle marks. All must lie within the lists.

        :meta private:
        """
        marked = self.coding.proper(rows)
        if self.threshold is not None:
            marked &= self.threshold.totals(rows) < self.threshold.limit
        return marked

    def _label(self, wires: Iterable[Hashable]) -> None:
        width = self.circuits.width
        used = self.circuits.vertex_wires
        if isinstance(wires, str) or not isinstance(wires, Iterable):
            raise InputError(f"wires must be a sequence of {width} labels, not {wires!r}")
        labels = list(Wires(list(wires)))
        if len(labels) < width:
            raise InputError(
                f"the {self.strategy} layout needs {width} wires, but {len(labels)} were given"
            )
        self.wires = Wires(labels[:width])
        self.vertex_wires = Wires(labels[:used])
        self.work_wires = Wires(labels[used:width])

    @property
    def parents(self) -> dict[Any, tuple[Any, ...]]:
        """``{vertex: its parents}``, in drawing order."""
        labels = self.problem.numbering.vertices
        return {
            labels[v]: tuple(labels[u] for u in self.start.parents[v]) for v in self.start.order
        }

    @property
    def lookahead(self) -> dict[Any, tuple[Any, ...]]:
        """``{vertex: the children that it watches}``, for the vertices that watch any."""
        labels = self.problem.numbering.vertices
        return {
            labels[v]: tuple(labels[w] for w in children)
            for v, children in self.start.watched.items()
        }

    @property
    def coins(self) -> bool:
        """Whether the start draws by coins."""
        return self.start.coins

    def weights_by_code(self, weights: Mapping[Any, Any]) -> dict[int, Any]:
        """Reorder checked vectors from labels and list order to numbers and code order.

        :meta private:
        """
        require_no_weights(self.coins, weights)
        by_code = {}
        for label, vector in weights.items():
            v = self.problem.numbering.index[label]
            by_code[v] = vector[..., np.array(self.coding.places[v])]
        return by_code

    def wires_of(self, vertex: Vertex) -> Wires:
        """Return the wires of one vertex, high bit first."""
        register = self.coding.registers[self.problem.numbering.number_of(vertex)]
        return Wires([self.wires[wire] for wire in register])

    def code(self, vertex: Vertex, color: Color) -> tuple[int, ...]:
        """Return the bits on :meth:`wires_of` that say that ``vertex`` has ``color``."""
        v = self.problem.numbering.number_of(vertex)
        colors = self.coding.colors(v)
        if color not in colors:
            raise InputError(f"the color {color!r} is not in the list of vertex {vertex!r}")
        code = colors.index(color)
        return tuple(code >> shift & 1 for shift in reversed(range(len(self.coding.registers[v]))))

    def encode(self, coloring: Mapping[Any, Any]) -> tuple[int, ...]:
        """Return the bits of a coloring on ``vertex_wires``."""
        for v in self.problem.lists:
            if v not in coloring:
                raise InputError(f"the coloring has no color for vertex {v!r}")
        return tuple(bit for v in self.problem.lists for bit in self.code(v, coloring[v]))

    def decode(self, bits: Iterable[Any]) -> Any:
        """Read bits on ``vertex_wires`` as a coloring, or as None if a code is outside the lists.

        An array of samples, one row a shot, gives a list of those.

        The first bit is that of the first wire, as in PennyLane and Braket. **Qiskit's counts have
        it last**, so reverse each of their strings, as in ``decode(bits[::-1])``.
        """
        width = len(self.vertex_wires)
        try:
            values = np.asarray(_digits(bits)).astype(int)
        except (TypeError, ValueError):
            raise InputError(f"expected {width} bits, or rows of that many, not {bits!r}") from None
        if (
            values.ndim not in (1, 2)
            or values.shape[-1] != width
            or not np.isin(values, (0, 1)).all()
        ):
            shown = (
                values.tolist()
                if values.size <= _LONGEST_SHOWN
                else f"an array of shape {values.shape}"
            )
            raise InputError(
                f"expected {width} bits, one for each vertex wire, or rows of them, not {shown}"
            )
        colorings = self.coding.colorings(self.coding.rows(np.atleast_2d(values)))
        return colorings if values.ndim == 2 else colorings[0]

    def map_wires(self, wire_map: Mapping[Any, Any]) -> "Layout":
        """Return the same layout under other labels."""
        mapped = copy.copy(self)
        mapped._label([wire_map.get(wire, wire) for wire in self.wires])
        return mapped

    def _key(self) -> tuple[Any, ...]:
        threshold = None
        if self.threshold is not None:
            threshold = self.threshold.costs.steps, self.threshold.limit
        watched = tuple(sorted(self.start.watched.items()))
        drawing = self.start.order, self.start.parents, watched, self.coins
        return self.problem, self.strategy, self.max_wires, self.wires, drawing, threshold

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Layout) and self._key() == other._key())

    def __hash__(self) -> int:
        return hash(self._key())

    def __getstate__(self) -> dict[str, Any]:
        state = {name: getattr(self, name) for name in _ALWAYS_STORED}
        if self.threshold is not None:
            costs = self.threshold.costs
            limit = self.threshold.limit
            state |= {
                "costs": costs.table(self.problem.numbering),
                "below": costs.least + costs.unit * limit,
            }
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Plan it anew from the arguments, so that a pickle does not depend on the inside of the
        package.
        """
        Layout.__init__(self, **{name: state[name] for name in _ARGUMENTS if name in state})

    def __copy__(self) -> "Layout":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> "Layout":
        return self

    def _repr_html_(self) -> str:
        header = ["vertex", "wires", "codes"]
        if self.start.guided:
            header.append("parents")
        parents = self.parents

        def row(v: Vertex) -> list[str]:
            colors = self.problem.lists[v]
            codes = []
            for color in colors[:_CODES_SHOWN]:
                bits = "".join(map(str, self.code(v, color)))
                codes.append(f"{color}: {bits or 'fixed'}")
            if len(colors) > _CODES_SHOWN:
                codes.append("…")
            cells = [str(v), ", ".join(map(str, self.wires_of(v))), ", ".join(codes)]
            if self.start.guided:
                cells.append(", ".join(map(str, parents[v])))
            return cells

        return html_table(repr(self).strip("<>"), header, map(row, self.problem.lists))

    def __repr__(self) -> str:
        return (
            f"<Layout {self.strategy}: {len(self.vertex_wires)} vertex wires, "
            f"{len(self.work_wires)} work wires>"
        )


def _digits(bits: Any) -> Any:
    """Spell each bit string, such as a key of ``qml.counts``, out as a row."""
    if isinstance(bits, str):
        return list(bits)
    if isinstance(bits, Mapping):
        return [list(key) for key in bits]
    if hasattr(bits, "ndim"):
        return bits
    return [list(entry) if isinstance(entry, str) and len(entry) > 1 else entry for entry in bits]
