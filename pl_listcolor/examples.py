"""A few named problems, so that the manual's examples run wherever the package is installed."""

from collections.abc import Callable

import networkx as nx

from .applications import sudoku
from .errors import InputError
from .problem import Problem

# Each state, its longitude west and latitude north, and its neighbors that come later in the
# alphabet.
_US_STATES = """
AL 86.8 32.8 FL GA MS TN | AR 92.4 34.9 LA MO MS OK TN TX | AZ 111.7 34.3 CA NM NV UT
CA 119.5 37.2 NV OR | CO 105.5 39.0 KS NE NM OK UT WY | CT 71.5 40.6 MA NY RI
DE 73.8 37.8 MD NJ PA | FL 82.4 28.6 GA | GA 83.4 32.6 NC SC TN | IA 93.5 42.1 IL MN MO NE SD WI
ID 114.6 44.4 MT NV OR UT WA WY | IL 89.2 40.0 IN KY MO WI | IN 86.3 39.9 KY MI OH
KS 98.4 38.5 MO NE OK | KY 85.3 37.5 MO OH TN VA WV | LA 92.0 31.1 MS TX
MA 70.6 42.6 NH NY RI VT | MD 77.0 38.6 PA VA WV | ME 67.6 46.2 NH | MI 85.4 44.3 OH WI
MN 94.3 46.3 ND SD WI | MO 92.5 38.4 NE OK TN | MS 89.7 32.7 TN | MT 109.6 47.0 ND SD WY
NC 78.6 34.8 SC TN VA | ND 100.5 47.4 SD | NE 99.8 41.5 SD WY | NH 70.4 44.8 VT
NJ 74.2 40.0 NY PA | NM 106.1 34.4 OK TX | NV 116.6 39.3 OR UT | NY 75.5 42.9 PA VT
OH 82.8 40.6 PA WV | OK 97.5 35.6 TX | OR 120.6 43.9 WA | PA 77.8 40.9 WV | RI 68.4 41.0
SC 80.2 32.6 | SD 100.2 44.4 WY | TN 86.4 35.4 VA | TX 99.3 31.5 | UT 111.7 39.3 WY
VA 79.0 36.8 WV | VT 73.4 45.2 | WA 120.4 47.4 | WI 90.0 44.6 | WV 80.6 38.8 | WY 107.6 43.0
"""
_AUSTRALIA = """
WA -122 -25 NT SA | NT -133 -19 SA QLD | SA -135 -30 QLD NSW VIC | QLD -144 -22 NSW
NSW -147 -32 VIC | VIC -144 -37 | TAS -147 -42
"""


def _map(regions: str, colors: list[str]) -> Problem:
    rows = [entry.split() for line in regions.strip().splitlines() for entry in line.split("|")]
    problem = Problem(nx.Graph({name: neighbors for name, _, _, *neighbors in rows}), colors)
    places = {name: (-float(west), float(north)) for name, west, north, *_ in rows}
    nx.set_node_attributes(problem.graph, places, "pos")
    return problem


def _demo() -> Problem:
    lists = {
        1: [1, 4],
        2: [1, 2, 3],
        3: [1, 4],
        4: [2, 3, 4],
        5: [3, 4],
        6: [1, 3, 4],
        7: [1, 2, 3],
    }
    return Problem(
        nx.Graph({1: [2, 3, 4, 5, 6, 7], 2: [5, 7], 3: [5, 6], 4: [6, 7], 5: [], 6: [7], 7: []}),
        lists,
    )


def _talks() -> Problem:
    """Return the demo in words, with talks for its vertices and rooms for its colors."""
    demo = _demo()
    talks = dict(enumerate("ABCDEFG", 1))
    rooms = dict(enumerate(["hall", "lab", "studio", "loft"], 1))
    lists = {talks[v]: [rooms[color] for color in colors] for v, colors in demo.lists.items()}
    return Problem(nx.relabel_nodes(demo.graph, talks), lists)


def _sudoku() -> Problem:
    rows = [
        "6...7....",
        "..542..3.",
        "...5.36..",
        ".8..49.2.",
        "..37.51..",
        ".9.63..5.",
        "..82.4...",
        ".4..675..",
        "....9...4",
    ]
    return sudoku([[int(cell) for cell in row.replace(".", "0")] for row in rows])


_EXAMPLES: dict[str, Callable[[], Problem]] = {
    "triangle": lambda: Problem([(1, 2), (1, 3), (2, 3)], [1, 2, 3]),
    "talks": _talks,
    "demo": _demo,
    "petersen": lambda: Problem(nx.petersen_graph(), 3),
    "australia": lambda: _map(_AUSTRALIA, ["red", "green", "blue"]),
    "us-states": lambda: _map(_US_STATES, ["tomato", "gold", "mediumseagreen", "skyblue"]),
    "sudoku": _sudoku,
}


def example(name: str) -> Problem:
    """Return a problem that comes with the package.

    ==============  ==========================================================================
    ``triangle``    three vertices and three colors: 6 of the 27 candidates are proper
    ``talks``       seven talks that need rooms, with one solution; presolve cannot touch it
    ``demo``        the same with numbers for the talks and the rooms
    ``petersen``    the Petersen graph with three colors
    ``australia``   its states and the Northern Territory, with three colors
    ``us-states``   the 48 contiguous states, with four colors
    ``sudoku``      a 9x9 puzzle
    ==============  ==========================================================================

    >>> example("australia")
    <Problem: 7 vertices, 9 edges, N = 2,187>
    """
    if not isinstance(name, str) or name.lower() not in _EXAMPLES:
        raise InputError(f"there is no example {name!r}: choose from {', '.join(_EXAMPLES)}")
    return _EXAMPLES[name.lower()]()
