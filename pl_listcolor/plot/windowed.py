"""What the windows of a search did."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from ..errors import InputError
from ..problem import Problem
from .coloring import graph
from .style import BLUE, GRAY, ORANGE, axes, legend_above

if TYPE_CHECKING:
    from ..search.results import Best, Result


def windows(
    result: "Result", ax: Axes | None = None, *, positions: Mapping[Any, Any] | None = None
) -> Axes:
    """Draw the graph with each vertex shaded by the window that last drew its color.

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
    scale = ScalarMappable(Normalize(0.5, len(result.windows) + 0.5), colormaps["viridis"])
    shades = {number: tuple(scale.to_rgba(np.array([number]))[0]) for number in set(last.values())}
    shape = result.presolve.problem.graph
    places = positions or nx.get_node_attributes(shape, "pos")
    ax = graph(Problem(shape, 1), last, ax, positions=places, palette=shades, plain=True)
    ax.figure.colorbar(
        scale,
        ax=ax,
        shrink=0.7,
        label="the window that drew its color",
        ticks=MaxNLocator(integer=True),
    )
    return ax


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
