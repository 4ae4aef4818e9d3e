"""What the windows of a search did."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..errors import InputError
from ..problem import Problem
from .coloring import graph
from .placement import positions_of
from .style import BLUE, GRAY, ORANGE, PALETTE, axes, legend_above

if TYPE_CHECKING:
    from ..search.results import Best, Result

_FILLS = (*PALETTE, "#882255", "#332288", "#999933", "#44AA99")


def windows(
    result: "Result", ax: Axes | None = None, *, positions: Mapping[Any, Any] | None = None
) -> Axes:
    """Draw the graph with each vertex filled by the window that last drew its color.

    A white vertex came from no window.
    """
    _require_windows(result)
    drawn = {
        v for v, source in result.sources.items() if source not in ("presolve", "classical bound")
    }
    last = {
        v: number
        for number, window in enumerate(result.windows, 1)
        for v in window.drawn
        if v in drawn
    }
    shape = result.presolve.problem.graph
    fills = _distinct_fills(shape, last)
    places = positions or nx.get_node_attributes(shape, "pos") or positions_of(shape)
    ax = graph(Problem(shape, 1), last, ax, positions=places, palette=fills, plain=True)
    for u, v in shape.edges:
        if u in last and last[u] == last.get(v):
            xs, ys = zip(places[u][:2], places[v][:2], strict=True)
            ax.plot(xs, ys, color=fills[last[u]], lw=4, zorder=1.5)
    if len(fills) <= len(_FILLS):
        keys = [Patch(color=fill, label=f"window {number}") for number, fill in fills.items()]
        ax.legend(handles=keys, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    else:
        ax.set_title(f"{len(fills):,} windows; thick edges join the vertices of one", size=9)
    return ax


def _distinct_fills(shape: nx.Graph, window_of: Mapping[Any, int]) -> dict[int, Any]:
    """Give each window a color of its own, or if they are too many, one that its neighbors lack."""
    numbers = sorted(set(window_of.values()))
    if len(numbers) <= len(_FILLS):
        return dict(zip(numbers, _FILLS, strict=False))
    touching = nx.empty_graph(numbers)
    ends = ((window_of.get(u), window_of.get(v)) for u, v in shape.edges)
    touching.add_edges_from((a, b) for a, b in ends if a and b and a != b)
    return {
        number: _FILLS[turn % len(_FILLS)] for number, turn in nx.greedy_color(touching).items()
    }


def descent(result: "Best", ax: Axes | None = None) -> Axes:
    """Draw the total of :func:`minimize` against its windows, above the lower bound."""
    _require_windows(result)
    points = [
        (number, float(w.total))
        for number, w in enumerate(result.windows, 1)
        if w.total is not None
    ]
    if not points:
        raise InputError(
            "no window of this result has a total: it is not of minimize, or found no whole "
            "coloring"
        )
    ax = axes(ax)
    ax.step(*zip(*points, strict=True), where="post", color=BLUE, label="total")
    ax.plot(*points[-1], "o", color=ORANGE, mec="black", label=f"best found, {result.total}")
    ax.axhline(float(result.lower_bound), color=GRAY, ls="--", label="lower bound")
    ax.set(xlabel=f"window on {result.device}", ylabel="total cost")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend_above(ax, 3)
    return ax


def _require_windows(result: "Result") -> None:
    if not getattr(result, "windows", None):
        raise InputError(
            "this result has no windows; they come with windows=True, unless presolve colors "
            "everything"
        )
