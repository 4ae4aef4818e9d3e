"""Pictures. Each function draws on the axes given, or on new ones, and returns them.

The default colors are Okabe and Ito's, which color-blind readers can tell apart.
"""

from .amplification import evidence
from .charts import histogram, rounds, success
from .coloring import MAX_DRAWN_VERTICES, graph
from .costs import estimate
from .schematic import circuit
from .style import BLUE, GRAY, ORANGE, PALETTE
from .windowed import descent, windows

__all__ = [
    "BLUE",
    "GRAY",
    "MAX_DRAWN_VERTICES",
    "ORANGE",
    "PALETTE",
    "circuit",
    "descent",
    "estimate",
    "evidence",
    "graph",
    "histogram",
    "rounds",
    "success",
    "windows",
]
