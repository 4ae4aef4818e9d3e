"""What an estimate says."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..errors import InputError
from ..support.text import duration, in_words
from .style import BLUE, GRAY, ORANGE, axes, legend_above

if TYPE_CHECKING:
    from ..search.results import Estimate


def estimate(cost: "Estimate", ax: Axes | None = None) -> Axes:
    """Draw the running time of each start that was compared, beside the classical solver's.

    The scale is logarithmic.
    """
    if not hasattr(cost, "classical_seconds"):
        raise InputError(f"expected what estimate returns, not {type(cost).__name__}")
    rows = [row for row in cost.alternatives or [cost] if row.total_t_gates]
    if not rows:
        raise InputError(f"this estimate has no running time to draw: {cost.verdict}")
    ax = axes(ax)
    classical = cost.log10_classical_seconds
    # The bars are drawn from logarithms, since a time may be beyond the range of a float.
    times = [row.log10_seconds for row in rows]
    left = min(classical, *times)
    right = max(classical, *times)
    margin = max(0.05 * (right - left), 0.5)
    lengths = [time - left + margin for time in times]
    ax.barh(range(len(rows)), lengths, left=left - margin, height=0.6, color=GRAY)
    ax.patches[-len(rows)].set(color=BLUE, label="the cheapest start")
    for place, (row, seconds) in enumerate(zip(rows, times, strict=True)):
        text = f"{duration(seconds)}\non {in_words(row.physical_qubits)} qubits"
        if row.method == "lower bound":
            text = f"at most {text}"
        ax.annotate(
            text,
            (seconds, place),
            (5, 0),
            textcoords="offset points",
            va="center",
            fontsize="small",
        )
    stopped = "" if cost.classical_finished else "stopped after "
    ax.axvline(classical, color=ORANGE, lw=2, label=f"CaDiCaL, {stopped}{duration(classical)}")
    ax.set_yticks(range(len(rows)), [row.start for row in rows])
    ax.set(
        xlim=(left - margin, right + 0.45 * (right - left) + margin), ylim=(len(rows) - 0.5, -0.5)
    )
    ax.set_xlabel("seconds on a surface code, with its physical qubits")
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda exponent, _: f"$10^{{{exponent:.0f}}}$"))
    legend_above(ax, 2)
    return ax
