"""The search circuit as the paper draws it.

It has a line for each vertex, and a box for each U_v and O_uv.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ..encoding.numbering import Edge
from ..layout import Layout
from ..support.text import magnitude, plural
from .style import GRAY, axes, literal

if TYPE_CHECKING:
    from ..search.grover_search import GroverSearch

# The limits and sizes below were set by eye, as what stays legible on a page.
_MOST_VERTICES = 12
_MOST_VERTICES_OF_MANY = 6
_EDGE_CHARACTERS = 75
_MOST_EDGE_LINES = 6
_DRAWING = "#D6EBF7"
_CHECKING = "#FBE3B5"
_PHASE = "#D5EFE3"
_MOST_COLUMNS_REPEATED = 3
_DIFFUSION = (("undo all U", _DRAWING), ("reflect", _PHASE), ("redo all U", _DRAWING))
# Widths are in characters. A page would shrink a wider picture until its text is tiny.
_WIDEST = 125
_INCHES_PER_CHARACTER = 0.08
_INCHES_PER_LINE = 0.33
_PADDING = 2


class _Box(NamedTuple):
    """A box over the lines from ``top`` to ``bottom``, which reads the lines ``controls``."""

    text: str
    top: int
    bottom: int
    fill: str
    controls: Sequence[int] = ()


_Column = list[_Box]


def circuit(search: "GroverSearch", iterations: Any = 1, ax: Axes | None = None) -> Axes:
    """Draw the circuit with its lines named by vertex, and its boxes by their vertex or edge.

    One iteration is drawn, in a frame that says how often it repeats. The boxes show what is
    computed: ``gates`` and ``qubits`` share work wires between edges, and ``gates`` merges some
    boxes. A dot marks a line that a box reads, such as a parent's. On a large graph the first
    vertices and edges are drawn, and the rest summed up.
    """
    # The import is late, because the other pictures need no PennyLane.
    from ..search.engine.runner import as_amplification

    count = as_amplification(iterations).iterations
    parts = _Parts(search.layout)
    before = parts.preparation()
    repeated = parts.iteration() if count else []
    measurement = [_Box("measure", 0, parts.last_vertex_line, "white")] if parts.line else []
    columns = [*before, *repeated, measurement]
    in_frame = range(len(before), len(before) + len(repeated))
    widths = [max((len(box.text) for box in column), default=0) + _PADDING for column in columns]
    margin = max(map(len, parts.names), default=0) + _PADDING
    bands = _bands(widths, _WIDEST - margin)
    span = margin + max(sum(widths[i] + 1 for i in band) for band in bands) + 2
    pitch = len(parts.names) + 1.6  # This many lines lie from one band to the next.
    ax = axes(ax, (span * _INCHES_PER_CHARACTER, (pitch * len(bands) + 0.4) * _INCHES_PER_LINE))
    ax.set_axis_off()
    ax.set(xlim=(-margin, span - margin), ylim=(pitch * len(bands) - 1.8, -1.4))
    inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    size = min(10.0, 150 * inches / span)

    for number, band in enumerate(bands):
        top = number * pitch
        lefts = list(accumulate((widths[i] + 1 for i in band), initial=1))
        for line, name in enumerate(parts.names):
            ax.plot([0, lefts[-1]], [top + line] * 2, color="black", lw=0.8, zorder=1)
            ax.text(-0.7, top + line, name, ha="right", va="center", size=size)
        for i, left in zip(band, lefts, strict=False):
            for box in columns[i]:
                _draw(ax, box, left, widths[i], top, size)
        framed = [place for place, i in enumerate(band) if i in in_frame]
        if framed:
            first = lefts[framed[0]] - 0.5
            last = lefts[framed[-1] + 1] - 0.5
            corner = (first, top - 0.65)
            height = len(parts.names) + 0.3
            ax.add_patch(Rectangle(corner, last - first, height, fill=False, ls="--", ec=GRAY))
            title = "continued"
            if in_frame.start in band:
                title = f"oracle and diffusion, × {magnitude(count)}"
            ax.text((first + last) / 2, top - 0.75, title, ha="center", size=size)
    return ax


def _bands(widths: Sequence[int], widest: int) -> list[list[int]]:
    """Break the columns into bands of about equal width, like the systems of a score."""
    ends = list(accumulate(width + 1 for width in widths))
    width = ends[-1] / math.ceil(ends[-1] / widest)

    def band_of(column: int) -> float:
        middle = ends[column] - widths[column] / 2
        return middle // width

    return [list(band) for _, band in groupby(range(len(widths)), band_of)]


def _draw(ax: Axes, box: _Box, left: float, width: float, top: float, size: float) -> None:
    middle = left + width / 2
    controls = [top + line for line in box.controls]
    first = top + box.top
    last = top + box.bottom
    if box.controls:
        reach = [first, *controls]
        ax.plot([middle, middle], [min(reach), max(reach)], color="black", lw=0.8, zorder=2)
        ax.plot([middle] * len(controls), controls, "o", color="black", ms=4, zorder=2)
    height = box.bottom - box.top + 0.76
    ax.add_patch(
        Rectangle((left, first - 0.38), width, height, fc=box.fill, ec="black", lw=0.8, zorder=3)
    )
    ax.text(middle, (first + last) / 2, box.text, ha="center", va="center", size=size, zorder=4)


class _Parts:
    """The lines of a layout, and the columns of boxes on them."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.start = layout.start
        registers = layout.coding.registers
        self.labels = [literal(v) for v in layout.problem.lists]
        with_choice = [v for v in self.start.order if registers[v]]
        shown = len(with_choice) if len(with_choice) <= _MOST_VERTICES else _MOST_VERTICES_OF_MANY
        self.line = {v: i for i, v in enumerate(with_choice[:shown])}
        self.names = [f"{self.labels[v]}  /{len(registers[v])}" for v in self.line]
        self.hidden = len(with_choice) - len(self.line)
        if self.hidden:
            self.names.append(f"{self.hidden:,} more")
        self.last_vertex_line = len(self.names) - 1

        self.edges = self.start.edges if layout.strategy == "paper" else self.start.open_edges
        own_lines = layout.strategy == "paper" and len(self.edges) <= _MOST_EDGE_LINES
        self.edge_line = (
            {edge: len(self.names) + i for i, edge in enumerate(self.edges)} if own_lines else {}
        )
        self.names += [f"edge {self.name_of(edge)}" for edge in self.edge_line]
        work = len(layout.work_wires) - len(self.edge_line)
        self.names.append(f"work  /{work}" if work else "in place")
        self.work_line = len(self.names) - 1

    def name_of(self, edge: Edge) -> str:
        return ",".join(self.labels[v] for v in edge)

    def lines_of(self, vertices: Sequence[int]) -> list[int]:
        registers = self.layout.coding.registers
        return [self.line.get(v, self.last_vertex_line) for v in vertices if registers[v]]

    def preparation(self, mark: str = "") -> list[_Column]:
        """Return the columns of A. The vertices with no parent share one."""
        columns: list[_Column] = [[]]
        for v, line in self.line.items():
            controls = self.lines_of(self.start.reads[v])
            box = _Box(f"U{mark}({self.labels[v]})", line, line, _DRAWING, controls)
            if controls:
                columns.append([box])
            else:
                columns[0].append(box)
        if self.hidden:
            columns[-1].append(
                _Box(f"U{mark}", self.last_vertex_line, self.last_vertex_line, _DRAWING)
            )
        return columns

    def iteration(self) -> list[_Column]:
        named = [
            edge
            for edge in self.edges
            if all(v in self.line or len(self.start.lists[v]) == 1 for v in edge)
        ]
        checks = []
        lengths = accumulate(len(self.name_of(edge)) + _PADDING for edge in named)
        for edge, length in zip(named, lengths, strict=True):
            if length > _EDGE_CHARACTERS:
                break
            line = self.edge_line.get(edge, self.work_line)
            checks.append(
                _Box(f"O({self.name_of(edge)})", line, line, _CHECKING, self.lines_of(edge))
            )
        whole = _Box("undo", 0, self.work_line, _CHECKING)
        if len(checks) < len(self.edges):
            checks.append(whole._replace(text=plural(len(self.edges) - len(checks), "more edge")))
        if self.start.rules:
            checks.append(whole._replace(text=plural(len(self.start.rules), "constraint")))
        if self.layout.costs_bind:
            checks.append(whole._replace(text="add costs"))
        phase = _Box("phase", self.work_line, self.work_line, _PHASE, list(self.edge_line.values()))
        undoing = checks[::-1] if len(checks) <= _MOST_EDGE_LINES // 2 else [whole]
        reflection = _Box("reflect", 0, max(self.last_vertex_line, 0), _PHASE)
        oracle = [[box] for box in (*checks, phase, *undoing)]
        if len(self.preparation()) <= _MOST_COLUMNS_REPEATED:
            return [*oracle, *self.preparation("†")[::-1], [reflection], *self.preparation()]
        diffusion = [[reflection._replace(text=text, fill=fill)] for text, fill in _DIFFUSION]
        return oracle + diffusion
