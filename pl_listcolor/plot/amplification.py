"""The evidence of a search, as a picture."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from scipy.stats import binomtest

from ..errors import InputError
from ..search.results.evidence import Evidence, evidence_of
from .style import BLUE, GRAY, axes, legend_above

if TYPE_CHECKING:
    from ..search.results import Round, Run

_BAR_WIDTH = 0.4
_MOST_TICKS = 20


def evidence(result: "Run", ax: Axes | None = None) -> Axes:
    """Set the share of proper shots beside that of the start alone, window by window.

    With no windows it goes round by round. Each measured share has its 95% Clopper-Pearson
    interval. Those make no allowance for a search that stops at its first find, as the p-value of
    ``result.evidence`` does.
    """
    if getattr(result, "evidence", None) is None:
        raise InputError("this result has no evidence, since no round had an iteration on gates")
    by_windows = any(record.window is not None for record in result.rounds)
    groups = _grouped(result, by_windows)
    places = np.array(list(groups))
    start = np.array([group.expected / group.shots for group in groups.values()])
    measured = np.array([group.proper / group.shots for group in groups.values()])
    intervals = [binomtest(group.proper, group.shots).proportion_ci() for group in groups.values()]
    errors = np.abs(np.transpose(intervals) - measured)
    sources = dict.fromkeys(r.source for r in result.rounds if r.start_success is not None)

    ax = axes(ax)
    ax.bar(places - _BAR_WIDTH / 2, start, _BAR_WIDTH, color=GRAY, label="start alone (emulator)")
    label = f"with iterations ({', '.join(sources)})"
    right = places + _BAR_WIDTH / 2
    ax.bar(right, measured, _BAR_WIDTH, yerr=errors, capsize=2, color=BLUE, label=label)
    ax.set(xlabel="window" if by_windows else "round", ylabel="share of shots that are proper")
    ax.set_xticks(places[:: 1 + (len(places) - 1) // _MOST_TICKS])
    legend_above(ax, 2)
    return ax


def _grouped(result: "Run", by_windows: bool) -> dict[int, Evidence]:
    """Return the evidence of each window or round that has any, by its number from 1."""
    rounds: defaultdict[int, list[Round]] = defaultdict(list)
    for index, record in enumerate(result.rounds):
        place = record.window if by_windows else index
        if place is not None:
            rounds[place + 1].append(record)
    pooled = {number: evidence_of(records) for number, records in rounds.items()}
    return {number: group for number, group in pooled.items() if group and group.shots}
