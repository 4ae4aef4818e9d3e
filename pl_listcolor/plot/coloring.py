"""A graph with its lists and its coloring."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..applications import SUDOKU_BOXES, Sudoku
from ..errors import InputError, LimitError
from ..problem import Coloring, Problem, require_problem
from .placement import positions_of
from .style import BLUE, GRAY, Paint, Palette, as_named, axes, literal, paints

# The limits and sizes below were set by eye, as what stays legible on a page.
MAX_DRAWN_VERTICES = 2000
_MOST_LABELLED = 200
_MOST_IN_A_LEGEND = 16
_LONGEST_LIST = 6
_SMALLEST_TYPE = 6
_MARGIN = 0.1
_LEADER = {"arrowstyle": "-", "lw": 0.6, "shrinkA": 0, "shrinkB": 2}
_AROUND = np.array(
    [
        (r * math.cos(k * math.pi / 6), r * math.sin(k * math.pi / 6))
        for r in (0.8, 1.2, 1.7, 2.3)
        for k in range(12)
    ]
)
"""Where a label may stand instead, in units of its own size, from near to far."""


def graph(
    problem: Any,
    coloring: Any = None,
    ax: Axes | None = None,
    *,
    positions: Mapping[Any, Any] | None = None,
    palette: Palette | None = None,
    plain: bool = False,
) -> Axes:
    """Draw the graph. A vertex is filled with its color, which is bracketed in its list.

    A list that most vertices share is shown once, and a label with no room is moved aside or left
    out. A Sudoku is drawn as its grid, and radios at their positions.

    Args:
        problem: a problem, or a result, which brings its own problem and coloring.
        coloring: a coloring or a result.
        ax: the axes; by default those of a new figure, sized to the graph.
        positions: each vertex's place, instead of an automatic layout.
        palette: matplotlib's colors, to be used in turn, or ``{color: matplotlib's color}``. By
            default a color such as ``"green"`` is painted as it is named.
        plain: only fill the vertices: show no list, no key and no conflict.
    """
    if hasattr(problem, "presolve"):
        if isinstance(coloring, Axes):
            ax = coloring
            coloring = None
        if coloring is None:
            coloring = problem
        problem = problem.presolve.problem
    chosen = _coloring_of(coloring)
    if len(require_problem(problem).lists) > MAX_DRAWN_VERTICES:
        raise LimitError(
            f"{len(problem.lists):,} vertices are too many to draw; the limit is "
            f"{MAX_DRAWN_VERTICES:,}"
        )
    as_grid = isinstance(problem, Sudoku) and positions is None
    ax = axes(ax, (4.5, 4.5) if as_grid else figure_size(problem))
    ax.set_axis_off()
    if as_grid:
        return _grid(problem, chosen, ax)
    given = positions or nx.get_node_attributes(problem.graph, "pos") or positions_of(problem.graph)
    if missing := [v for v in problem.lists if v not in given]:
        raise InputError(f"positions has no place for vertex {missing[0]!r}")
    places = {v: np.array((*given[v], 0)[:2], dtype=float) for v in problem.lists}
    _Picture(problem, chosen, places, palette, ax).draw(plain)
    return ax


def _coloring_of(given: Any) -> Coloring:
    """Return the colors in a coloring or a result. There may be none."""
    is_result = hasattr(given, "presolve")
    coloring = getattr(given, "coloring", None) if is_result else given
    if coloring and not isinstance(coloring, Mapping):
        raise InputError(
            f"coloring must be {{vertex: color}} or a result, not {type(given).__name__}"
        )
    return dict(coloring or {})


def figure_size(problem: Problem) -> tuple[float, float]:
    """Return the inches that a graph needs."""
    height = min(2.6 + 0.72 * math.sqrt(len(problem.lists)), 9)
    if isinstance(problem, Sudoku):
        height = 4.4
    return 1.45 * height, height


class _Label(NamedTuple):
    """A vertex's name and the text below it, moved by ``shift`` points if there is no room."""

    name: str
    below: str
    shift: tuple[float, float] = (0, 0)

    def extent(self, size: float) -> np.ndarray:
        """Return its width and height in points."""
        name_width = (len(self.name) + 1.6) * 0.62 * size
        below_width = len(self.below) * 0.55 * (size - 1)
        height = size * (2.9 if self.below else 1.7)
        return np.array([max(name_width, below_width, 1.7 * size), height])


class _Picture:
    def __init__(
        self,
        problem: Problem,
        chosen: Coloring,
        places: dict[Any, np.ndarray],
        palette: Palette | None,
        ax: Axes,
    ) -> None:
        self.problem = problem
        self.chosen = chosen
        self.places = places
        self.ax = ax
        used = set(chosen.values())
        listed = (color for colors in problem.lists.values() for color in colors if color in used)
        self.paints = paints(dict.fromkeys([*listed, *chosen.values()]), palette)
        all_colors = {color for colors in problem.lists.values() for color in colors}
        # Where vertices and colors have the same names, such as digits, the colors say what they
        # are.
        self.are_confusable = not all_colors.isdisjoint(problem.lists)
        self.show_their_names = palette is None and all(map(as_named, all_colors))
        self.shared: tuple[Any, ...] | None = None
        for colors, times in Counter(problem.lists.values()).most_common(1):
            if times > max(1, len(problem.lists) / 2):
                self.shared = colors

    def draw(self, plain: bool) -> None:
        self.draw_edges(plain)
        self.ax.update_datalim(list(self.places.values()) or [np.zeros(2)])
        self.ax.margins(_MARGIN if len(self.places) <= _MOST_LABELLED else 0.02)
        self.ax.autoscale_view()
        size, labels = self.readable_labels(plain)
        self.draw_vertices(size, labels)
        if not plain:
            self.explain(all_labelled=len(labels) == len(self.places))

    def draw_edges(self, plain: bool) -> None:
        thin = min(1.0, 15 / math.sqrt(self.problem.graph.number_of_edges() + 1))
        for u, v in self.problem.graph.edges:
            xs, ys = zip(self.places[u], self.places[v], strict=True)
            both_colored = u in self.chosen and v in self.chosen
            if not plain and both_colored and self.chosen[u] == self.chosen[v]:
                self.ax.plot(xs, ys, zorder=1, color="black", lw=2.5, ls="--")
            else:
                self.ax.plot(xs, ys, zorder=1, color=GRAY, lw=thin)

    def draw_vertices(self, size: float, labels: dict[Any, _Label]) -> None:
        shape = "circle" if all(len(label.name) < 3 for label in labels.values()) else "round"
        dot = 6 if len(self.places) < 800 else 4
        for v, place in self.places.items():
            paint = self.paints[self.chosen[v]] if v in self.chosen else Paint()
            if v in labels:
                self.write(labels[v], place, paint, size, shape)
            if v not in labels or any(labels[v].shift):
                self.ax.plot(*place, paint.shape, color=paint.fill, mec="black", mew=0.5, ms=dot)

    def list_text(self, colors: tuple[Any, ...], bracketed: Any = (), commas: bool = True) -> str:
        shown = [
            f"[{literal(color)}]" if color in bracketed else literal(color) for color in colors
        ]
        if len(shown) > _LONGEST_LIST:
            shown = [text for i, text in enumerate(shown) if i < 3 or colors[i] in bracketed]
            shown.append("…")
        separator = ", " if commas or any(" " in text for text in shown) else " "
        return separator.join(shown)

    def readable_labels(self, plain: bool) -> tuple[float, dict[Any, _Label]]:
        """Choose the size of type and the labels to show.

        The best is the largest type at which all labels fit, and the next best the same without
        lists. Otherwise the smallest type is used for those labels that fit.
        """
        if not 0 < len(self.places) <= _MOST_LABELLED:
            return 0, {}
        full = {}
        for v, colors in self.problem.lists.items():
            bracketed = [self.chosen[v]] if v in self.chosen else []
            below = self.list_text(colors, bracketed, commas=False)
            if self.are_confusable:
                below = f"colors {below}"
            full[v] = _Label(literal(v), "" if plain or colors == self.shared else below)
        for labels in (full, {v: label._replace(below="") for v, label in full.items()}):
            for size in range(10, _SMALLEST_TYPE - 1, -1):
                fitting = self.uncovered(labels, size)
                moved = any(any(label.shift) for label in fitting.values())
                if len(fitting) == len(labels) and (not moved or size == _SMALLEST_TYPE):
                    return size, fitting
            if len(fitting) >= (0.9 if labels is full else 0.6) * len(labels):
                return _SMALLEST_TYPE, fitting
        return 0, {}

    def uncovered(self, labels: dict[Any, _Label], size: float) -> dict[Any, _Label]:
        """Return the labels that cover neither an earlier label nor a vertex.

        If need be, a label moves to a free spot beside its vertex.
        """
        points = self.ax.transData.transform(list(self.places.values())) * 72 / self.ax.figure.dpi
        extents = np.full(points.shape, 4.0)
        fitting = {}
        for i, (v, label) in enumerate(labels.items()):
            overlaps = (np.abs(points - points[i]) < (extents + label.extent(size)) / 2).all(axis=1)
            if overlaps.sum() == 1:
                fitting[v] = label
                extents[i] = label.extent(size)
        for i, (v, label) in enumerate(labels.items()):
            if v in fitting:
                continue
            extent = label.extent(size)
            for shift in _AROUND * extent:
                overlaps = (np.abs(points - points[i] - shift) < (extents + extent) / 2).all(axis=1)
                if not overlaps.any():
                    fitting[v] = label._replace(shift=tuple(shift))
                    points = np.vstack([points, points[i] + shift])
                    extents = np.vstack([extents, extent])
                    break
        return fitting

    def write(self, label: _Label, place: Any, paint: Paint, size: float, shape: str) -> None:
        box = {"boxstyle": f"{shape},pad=0.3", "facecolor": paint.fill, "linewidth": 0.7}
        right, up = label.shift
        looks: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "size": size,
            "color": paint.ink,
            "bbox": box,
        }
        if right or up:
            self.ax.annotate(
                label.name,
                place,
                (right, up),
                textcoords="offset points",
                arrowprops=_LEADER,
                zorder=4,
                **looks,
            )
        else:
            self.ax.text(place[0], place[1], label.name, zorder=4, **looks)
        if label.below:
            backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
            style: dict[str, Any] = {"ha": "center", "va": "top", "size": size - 1, "bbox": backing}
            self.ax.annotate(
                label.below, place, (right, up - 1.2 * size), textcoords="offset points", **style
            )

    def explain(self, all_labelled: bool) -> None:
        """Show the shared list, and a key to the colors unless every vertex names its own."""
        if self.shared is not None:
            all_alike = len(set(self.problem.lists.values())) == 1
            whose = "every vertex" if all_alike else "most vertices"
            listed = self.list_text(self.shared)
            if self.show_their_names and all_alike and len(self.paints) == len(self.shared):
                listed = f"the {len(self.shared)} colors shown"
            self.ax.set_title(f"list of {whose}: {listed}", size=9)
        has_brackets = any("[" in text.get_text() for text in self.ax.texts)
        named = all_labelled and self.shared is None and has_brackets
        needs_a_key = not named and not self.show_their_names
        if self.paints and needs_a_key and len(self.paints) <= _MOST_IN_A_LEGEND:
            marks = [
                Line2D([], [], ls="", marker=p.shape, color=p.fill, mec="black", mew=0.5)
                for p in self.paints.values()
            ]
            kind = " color " if self.are_confusable else " "
            names = [kind + literal(color) for color in self.paints]
            self.ax.legend(
                marks, names, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5), fontsize=9
            )


def _grid(puzzle: Sudoku, coloring: Coloring, ax: Axes) -> Axes:
    side = max(puzzle.lists)[0]
    tall, wide = SUDOKU_BOXES[side]
    for i in range(side + 1):
        ax.plot([0, side], [i, i], color="black", linewidth=0.4 if i % tall else 1.8)
        ax.plot([i, i], [0, side], color="black", linewidth=0.4 if i % wide else 1.8)
    for (row, column), colors in puzzle.lists.items():
        given = len(colors) == 1
        text = str(colors[0] if given else coloring.get((row, column), ""))
        style: dict[str, Any] = {"weight": "bold"} if given else {"color": BLUE}
        ax.text(
            column - 0.5,
            side - row + 0.5,
            text,
            ha="center",
            va="center",
            size=min(20, 125 / side),
            **style,
        )
    ax.set_aspect("equal")
    return ax
