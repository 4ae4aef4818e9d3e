"""Pictures. Each function draws on the axes given, or on new ones, and returns them.

The colors are Okabe and Ito's, which color-blind readers can tell apart, and no picture relies on color alone.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..applications import SUDOKU_BOXES, Sudoku
from ..errors import LimitError
from ..problem import Coloring, Problem
from ..text import printable

if TYPE_CHECKING:
    from ..search.result import Run
    from ..search.wrapper import GroverSearch

PALETTE = ("#E69F00", "#56B4E9", "#009E73", "#F0E442", "#0072B2", "#D55E00", "#CC79A7", "#999999")
BLUE, ORANGE, GRAY = "#0072B2", "#E69F00", "#BBBBBB"
MAX_DRAWN_VERTICES = 2000
_LABELLED_VERTICES = 60
_BARS = 40
_SHAPES = "os^DvP*X"  # of unlabelled vertices, once the palette repeats
_SERIES = (("o", BLUE), ("s", "#D55E00"), ("^", "#009E73"), ("D", "#CC79A7"))


def graph(
    problem: Problem, coloring: Coloring | None = None, ax: Axes | None = None, *, positions: Any = None
) -> Axes:
    """Draw the graph with each vertex's list; the color chosen fills the vertex and is bracketed in its list.

    A Sudoku is drawn as its grid, and radios at their positions. ``positions`` overrides the layout.
    """
    if len(problem.lists) > MAX_DRAWN_VERTICES:
        raise LimitError(
            f"{len(problem.lists):,} vertices are too many to draw; the limit is {MAX_DRAWN_VERTICES:,}"
        )
    ax = _axes(ax)
    ax.set_axis_off()
    if isinstance(problem, Sudoku) and positions is None:
        return _grid(problem, coloring, ax)
    g, chosen = problem.graph, coloring or {}
    places = positions or nx.get_node_attributes(g, "pos") or _layout(g)
    places = {v: (*place, 0)[:2] for v, place in places.items()}
    every = dict.fromkeys(
        c for v, colors in problem.lists.items() for c in colors if not chosen or c in chosen.values()
    )
    fills = {color: PALETTE[i % len(PALETTE)] for i, color in enumerate(every)}
    shapes = {color: _SHAPES[i // len(PALETTE) % len(_SHAPES)] for i, color in enumerate(every)}
    labelled = len(g) <= _LABELLED_VERTICES
    size = 9 if len(g) <= 20 else 7

    for u, v in g.edges:
        clash = u in chosen and v in chosen and chosen[u] == chosen[v]
        style: dict[str, Any] = (
            {"color": "black", "linewidth": 2.5, "linestyle": "--"}
            if clash
            else {"color": GRAY, "linewidth": 1}
        )
        ax.plot(*zip(places[u], places[v], strict=True), zorder=1, **style)
    for v, colors in problem.lists.items():
        fill = fills.get(chosen.get(v), "white")
        if not labelled:
            ax.plot(
                *places[v], shapes.get(chosen.get(v), "o"), color=fill, markeredgecolor="black", markersize=5
            )
            continue
        (x, y), name = places[v], _literal(v)
        box = {"boxstyle": "circle" if len(name) < 3 else "round,pad=0.4", "facecolor": fill}
        ax.text(
            x,
            y,
            name,
            ha="center",
            va="center",
            size=size + 1,
            color="white" if fill == BLUE else "black",
            bbox=box,
        )
        shown = [f"[{_literal(c)}]" if v in chosen and c == chosen[v] else _literal(c) for c in colors]
        text = " ".join(
            shown if len(shown) <= 6 else [*(s for i, s in enumerate(shown) if i < 3 or s[0] == "["), "…"]
        )
        backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
        ax.annotate(
            text,
            places[v],
            (0, -size - 5),
            textcoords="offset points",
            ha="center",
            va="top",
            size=size - 1,
            bbox=backing,
        )
    if chosen and not labelled and len(fills) <= 2 * len(PALETTE):
        marks = [ax.plot([], [], shapes[c], color=fills[c], markeredgecolor="black")[0] for c in fills]
        ax.legend(
            marks,
            [f" {_literal(color)}" for color in fills],
            frameon=False,
            loc="center left",
            bbox_to_anchor=(1, 0.5),
        )
    ax.update_datalim(list(places.values()) or [(0, 0)])
    ax.margins(0.14)
    ax.autoscale_view()
    return ax


def histogram(
    problem: Problem,
    samples: Iterable[Coloring | None],
    theory: Mapping[Any, float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw how often each coloring came up, with the proper ones hatched.

    ``theory`` is a ``search.distribution(...)`` to mark beside the bars. Past 40 colorings the rarest are
    summed. Samples outside the lists get a bar of their own.
    """
    ax, vertices = _axes(ax), list(problem.lists)
    counts = Counter(None if sample is None else tuple(sample[v] for v in vertices) for sample in samples)
    total, outside, expected = max(counts.total(), 1), counts.pop(None, 0), theory or {}
    keys: list[Any] = list({**expected, **counts})
    proper = {key: problem.is_proper(dict(zip(vertices, key, strict=True))) for key in keys}
    shown = set(sorted(keys, key=lambda key: (-counts[key], -expected.get(key, 0)))[:_BARS])
    groups = [(" ".join(map(_literal, key)), proper[key], [key]) for key in keys if key in shown]
    for kind, name in ((True, "other proper"), (False, "other improper")):
        if rest := [key for key in keys if key not in shown and proper[key] == kind]:
            groups.append((name, kind, rest))

    for kind, name, color, hatch in ((True, "proper", ORANGE, "//"), (False, "improper", GRAY, None)):
        bars = {
            i: sum(counts[key] for key in group) / total
            for i, (_, ok, group) in enumerate(groups)
            if ok == kind
        }
        if bars:
            ax.bar([*bars], [*bars.values()], label=name, color=color, hatch=hatch, edgecolor="black", lw=0.5)
    if theory:
        heights = [sum(expected.get(key, 0) for key in group) for _, _, group in groups]
        ax.plot(heights, "D", color=BLUE, markersize=4, label="theory")
    if outside:
        ax.bar(len(groups), outside / total, color="black", label="outside the lists")
    names = [name for name, _, _ in groups] + ["outside"] * bool(outside)
    ax.set_xticks(range(len(names)), names, rotation=90, size=8)
    ax.set(xlabel="colors in vertex order", ylabel=f"share of {total:,} shots")
    _legend_above(ax, 4)
    return ax


def success(
    search: "GroverSearch", iterations: int | Iterable[int], weights: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw the success probability at each of ``iterations``, or from 0 up to it, beside sin²((2r + 1)θ).

    Each further search drawn on the same axes gets a marker and a color of its own.
    """
    ax = _axes(ax)
    counts = list(iterations if isinstance(iterations, Iterable) else range(iterations + 1))
    values = [float(search.success_probability(r, weights)) for r in counts]
    if search.source.ideal:
        theta = np.arcsin(np.sqrt(min(1.0, float(search.success_probability(0, weights)))))
        smooth = np.linspace(0, float(max(counts)), 600)
        ax.plot(smooth, np.sin((2 * smooth + 1) * theta) ** 2, color=GRAY, label="sin²((2r + 1)θ)")
    marker, color = _SERIES[sum(line.get_linestyle() == "None" for line in ax.lines) % len(_SERIES)]
    ax.plot([*map(float, counts)], values, marker, color=color, label=f"{search.device} ({search.source})")
    ax.set(xlabel="Grover iterations r", ylabel="probability of a proper coloring", ylim=(-0.03, 1.03))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    _legend_above(ax, 2)
    return ax


def rounds(result: "Run", ax: Axes | None = None) -> Axes:
    """Draw the iterations of each round of :func:`solve` or :func:`count`, marking those with a proper sample."""
    ax = _axes(ax)
    for outcome, marker, color, name in (
        ("miss", "x", BLUE, "no proper sample"),
        ("found", "*", ORANGE, "proper sample"),
    ):
        points = [
            (i, float(min(r.iterations, 10**300)))
            for i, r in enumerate(result.rounds, 1)
            if r.outcome == outcome
        ]
        if points:
            style: dict[str, Any] = {"markersize": 13, "markeredgecolor": "black"} if marker == "*" else {}
            ax.plot(*zip(*points, strict=True), marker, color=color, label=name, **style)
    if max((r.iterations for r in result.rounds), default=0) > 100:
        ax.set_yscale("symlog", linthresh=1)
        ax.set_ylim(bottom=-0.5)
    else:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    where = f"round on {result.device}" if result.rounds else "no circuit was run"
    ax.set(xlabel=where, ylabel="Grover iterations")
    if result.rounds:
        _legend_above(ax, 2)
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot  # only here: importing it picks a back end

    return pyplot.subplots(figsize=(7, 4.2), layout="constrained")[1]


def _legend_above(ax: Axes, columns: int) -> None:
    ax.legend(frameon=False, ncols=columns, loc="lower center", bbox_to_anchor=(0.5, 1))


def _literal(label: object) -> str:
    """A label that matplotlib will not read as mathematics."""
    return printable(label).replace("$", r"\$")


def _layout(g: nx.Graph) -> Any:
    numbered = nx.convert_node_labels_to_integers(g)
    tidy = 2 < len(g) <= 150 and nx.is_connected(g)
    places = nx.kamada_kawai_layout(numbered) if tidy else nx.spring_layout(numbered, seed=1)
    return {v: places[i] for i, v in enumerate(g)}


def _grid(puzzle: Sudoku, coloring: Coloring | None, ax: Axes) -> Axes:
    side = max(puzzle.lists)[0]
    tall, wide = SUDOKU_BOXES[side]
    for i in range(side + 1):
        ax.plot([0, side], [i, i], color="black", linewidth=0.4 if i % tall else 1.8)
        ax.plot([i, i], [0, side], color="black", linewidth=0.4 if i % wide else 1.8)
    for (row, column), colors in puzzle.lists.items():
        given = len(colors) == 1
        text = str(colors[0] if given else (coloring or {}).get((row, column), ""))
        style: dict[str, Any] = {"weight": "bold"} if given else {"color": BLUE}
        ax.text(
            column - 0.5, side - row + 0.5, text, ha="center", va="center", size=min(20, 125 / side), **style
        )
    ax.set_aspect("equal")
    return ax
