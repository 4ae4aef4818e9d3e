"""Colors, text and axes, as all pictures use them."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.colors import CSS4_COLORS, is_color_like, to_rgb

from ..errors import InputError
from ..support.text import printable

PALETTE = ("#E69F00", "#56B4E9", "#009E73", "#F0E442", "#0072B2", "#D55E00", "#CC79A7", "#999999")
BLUE = "#0072B2"
ORANGE = "#E69F00"
GRAY = "#BBBBBB"
_SHAPES = "os^DvP*X"
_LONGEST_LABEL = 28

Palette = Sequence[Any] | Mapping[Any, Any]


class Paint(NamedTuple):
    """How one color of a problem looks. The shape changes once a palette repeats."""

    fill: Any = "white"
    shape: str = "o"

    @property
    def ink(self) -> str:
        """Black or white, whichever reads better on the fill."""
        red, green, blue = to_rgb(self.fill)
        return "black" if 0.3 * red + 0.59 * green + 0.11 * blue > 0.45 else "white"


def paints(colors: Iterable[Any], palette: Palette | None) -> dict[Any, Paint]:
    """Choose how each color looks.

    A palette that is a mapping goes first, and then a color's own name. The other colors take the
    entries of a sequence in turn.
    """
    chosen = palette if isinstance(palette, Mapping) else {}
    in_turn = PALETTE if palette is None or isinstance(palette, Mapping) else tuple(palette)
    fills = [*chosen.values(), *in_turn]
    if isinstance(palette, str) or not fills or not all(map(is_color_like, fills)):
        raise InputError(
            "palette must be a list of matplotlib's colors, or {color: one of those}: "
            f"{palette!r}"
        )
    turns = cycle([Paint(fill, shape) for shape in _SHAPES for fill in in_turn])
    found = {}
    for color in colors:
        own = as_named(color) if in_turn is PALETTE else None
        if color in chosen:
            found[color] = Paint(chosen[color])
        elif own:
            found[color] = Paint(own)
        else:
            found[color] = next(turns)
    return found


def as_named(color: object) -> str | None:
    """Return matplotlib's name for a color that is named after one, such as "Sky Blue"."""
    name = color.lower().replace(" ", "") if isinstance(color, str) else ""
    return name if name in CSS4_COLORS or (name.startswith("#") and is_color_like(name)) else None


def axes(ax: Axes | None, size: tuple[float, float] = (7, 4.2)) -> Axes:
    """Return the axes given, or those of a new figure of this many inches."""
    if ax is not None:
        return ax
    from matplotlib import pyplot  # The import is late, because it picks a backend.

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def legend_above(ax: Axes, columns: int) -> None:
    """Add a legend that covers no data."""
    ax.legend(frameon=False, ncols=columns, loc="lower center", bbox_to_anchor=(0.5, 1))


def literal(label: object) -> str:
    """Return a label that is short, and that matplotlib will not read as mathematics."""
    text = printable(label)
    if len(text) > _LONGEST_LABEL:
        text = text[: _LONGEST_LABEL - 1] + "…"
    return text.replace("$", r"\$")
