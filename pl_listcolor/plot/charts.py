"""Samples, success against iterations, and the rounds of a run."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..problem import Coloring, Problem
from ..support.checks import whole_number
from .style import BLUE, GRAY, ORANGE, axes, legend_above, literal

if TYPE_CHECKING:
    from ..search.grover_search import GroverSearch
    from ..search.results import Run

# These four limits were set by eye, as what stays legible on a figure seven inches wide.
_BARS = 40
_LONGEST_TICK = 12
_MOST_POINTS = 60
_MOST_PEAKS = 30
_SERIES = (("o", BLUE), ("s", "#D55E00"), ("^", "#009E73"), ("D", "#CC79A7"))
_BAR_LOOKS: dict[bool, dict[str, Any]] = {
    True: {"label": "proper", "color": ORANGE, "hatch": "//"},
    False: {"label": "improper", "color": GRAY},
}
_ROUND_LOOKS: dict[str, dict[str, Any]] = {
    "miss": {"label": "no proper sample", "color": BLUE, "marker": "x"},
    "found": {"label": "proper sample", "color": ORANGE, "marker": "*", "ms": 13, "mec": "black"},
}


class _Bar(NamedTuple):
    name: str
    proper: bool
    colorings: list[tuple[Any, ...]]


def histogram(
    problem: Problem,
    samples: Iterable[Coloring | None],
    theory: Mapping[Any, float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw how often each coloring came up, with the proper ones hatched.

    If the colorings are too many or too long to name, it draws how often each number of conflicts
    came up. ``theory`` is a ``search.distribution(...)`` to mark beside the bars. Samples outside
    the lists get a bar of their own.
    """
    ax = axes(ax)
    vertices = list(problem.lists)
    counts = Counter(
        None if sample is None else tuple(sample[v] for v in vertices) for sample in samples
    )
    total = max(counts.total(), 1)
    outside = counts.pop(None, 0)
    expected = theory or {}
    bars, by_coloring = _bars(problem, list({**expected, **counts}))

    outline = 0.5 if len(bars) < 2 * _BARS else 0
    for proper, looks in _BAR_LOOKS.items():
        places = [i for i, bar in enumerate(bars) if bar.proper == proper]
        shares = [sum(counts[key] for key in bars[i].colorings) / total for i in places]
        if places:
            ax.bar(places, shares, edgecolor="black", lw=outline, **looks)
    if theory:
        heights = [sum(expected.get(key, 0) for key in bar.colorings) for bar in bars]
        ax.plot(heights, "D", color=BLUE, markersize=4, label="theory")

    step = 1 if by_coloring else len(bars) // 12 + 1
    ticks = {i: bars[i].name for i in range(0, len(bars), step)}
    if outside:
        beyond = len(bars) - 1 + step
        ax.bar(beyond, outside / total, color="black", label="outside the lists")
        ticks[beyond] = "outside"
    if by_coloring:
        ax.set_xticks(list(ticks), list(ticks.values()), rotation=90, size=8)
        ax.set_xlabel("colors in vertex order")
    else:
        ax.set_xticks(list(ticks), list(ticks.values()))
        ax.set_xlabel("broken edges and constraints" if problem.rules else "edges with a conflict")
    ax.set_ylabel(f"share of {total:,} shots")
    if bars or outside:
        legend_above(ax, 4)
    return ax


def _bars(problem: Problem, colorings: list[Any]) -> tuple[list[_Bar], bool]:
    """Group the colorings into bars, and tell whether each has a bar of its own."""
    edges = problem.numbering.edges
    conflicts = {key: sum(key[u] == key[v] for u, v in edges) for key in colorings}
    for key in colorings:
        coloring = dict(zip(problem.lists, key, strict=True))
        conflicts[key] += sum(not rule.holds_for(coloring) for rule in problem.rules)
    if len(colorings) <= _BARS:
        bars = [_Bar(" ".join(map(literal, key)), not conflicts[key], [key]) for key in colorings]
        if all(len(bar.name) <= _LONGEST_TICK for bar in bars):
            return bars, True
    bars = [_Bar(str(number), not number, []) for number in range(max(conflicts.values()) + 1)]
    for key, number in conflicts.items():
        bars[number].colorings.append(key)
    return bars, False


def success(
    search: "GroverSearch",
    iterations: int | Iterable[int],
    weights: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the success probability at each of ``iterations``, or from 0 up to it.

    The closed formula sin²((2r + 1)θ) is drawn beside it.

    Of a number or a range that gives more than 60 points, 60 evenly spaced ones are taken. Each
    further search drawn on the same axes gets a marker and a color of its own.
    """
    ax = axes(ax)
    counts = _spaced(iterations)
    values = [float(search.success_probability(r, weights)) for r in counts]
    if search.source.ideal and counts:
        at_start = min(1.0, float(search.success_probability(0, weights)))
        theta = np.arcsin(np.sqrt(at_start))
        if 2 * float(max(counts)) * theta < _MOST_PEAKS * np.pi:  # More would be a gray block.
            smooth = np.linspace(0, float(max(counts)), 900)
            formula = np.sin((2 * smooth + 1) * theta) ** 2
            ax.plot(smooth, formula, color=GRAY, label="sin²((2r + 1)θ)")
        earlier_series = sum(line.get_linestyle() == "None" for line in ax.lines)
        marker, color = _SERIES[earlier_series % len(_SERIES)]
        label = f"{search.device} ({search.source})"
        ax.plot(list(map(float, counts)), values, marker, color=color, label=label)
    ax.set(
        xlabel="Grover iterations r", ylabel="probability of a proper coloring", ylim=(-0.03, 1.03)
    )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend_above(ax, 2)
    return ax


def _spaced(iterations: int | Iterable[int]) -> list[int]:
    if not isinstance(iterations, Iterable):
        iterations = range(whole_number("iterations", iterations) + 1)
    if not isinstance(iterations, range) or not iterations[_MOST_POINTS:]:
        return list(iterations)
    last = (iterations[-1] - iterations[0]) // iterations.step
    return [iterations[last * i // (_MOST_POINTS - 1)] for i in range(_MOST_POINTS)]


def rounds(result: "Run", ax: Axes | None = None) -> Axes:
    """Draw the iterations of each round of :func:`solve` or :func:`count`.

    A round with a proper sample has a mark of its own.
    """
    ax = axes(ax, (7, 4.2) if result.rounds else (7, 1.2))
    if not result.rounds:
        ax.set_axis_off()
        reason = textwrap.fill(f"{result.status}: {result.message}", 80).replace("$", r"\$")
        text = f"No circuit was run, so there are no rounds.\n{reason}"
        ax.text(0.5, 0.5, text, ha="center", va="center", size=9)
        return ax
    for outcome, looks in _ROUND_LOOKS.items():
        points = [
            (i, float(min(r.iterations, 10**300)))
            for i, r in enumerate(result.rounds, 1)
            if r.outcome == outcome
        ]
        if points:
            ax.plot(*zip(*points, strict=True), linestyle="None", **looks)
    if max((r.iterations for r in result.rounds), default=0) > 100:
        ax.set_yscale("symlog", linthresh=1)
        ax.set_ylim(bottom=-0.5)
    else:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel=f"round on {result.device}", ylabel="Grover iterations")
    legend_above(ax, 2)
    return ax
