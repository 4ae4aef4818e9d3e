"""A Sudoku as a list-coloring problem, which both the applications and the file readers build."""

import html
import math
from collections.abc import Sequence
from itertools import combinations, product

import networkx as nx

from .errors import InputError
from .problem import Coloring, Problem

SUDOKU_BOXES = {
    4: (2, 2),
    6: (2, 3),
    8: (2, 4),
    9: (3, 3),
    10: (2, 5),
    12: (3, 4),
    14: (2, 7),
    15: (3, 5),
    16: (4, 4),
}
"""For each side of a grid, the rows and columns of its boxes."""


class Sudoku(Problem):
    """A Sudoku. The vertices are (row, column), counted from 1; a given cell has a list of one."""

    def show(self, coloring: Coloring | None = None) -> str:
        """Write out the filled grid, or the puzzle if there is no coloring."""
        side = math.isqrt(len(self.lists))
        tall, wide = SUDOKU_BOXES[side]
        width = len(str(side))
        values = coloring or {
            cell: colors[0] if len(colors) == 1 else "." for cell, colors in self.lists.items()
        }
        lines = []
        for row in range(side):
            cells = [f"{values[row + 1, column + 1]:>{width}}" for column in range(side)]
            boxes = [" ".join(cells[start : start + wide]) for start in range(0, side, wide)]
            if row and row % tall == 0:
                lines.append("-+-".join("-" * len(box) for box in boxes))
            lines.append(" | ".join(boxes))
        return "\n".join(lines)

    def show_html(self, coloring: Coloring | None = None) -> str:
        """Write the grid for a notebook, with the given digits in bold."""
        side = math.isqrt(len(self.lists))
        tall, wide = SUDOKU_BOXES[side]

        def cell(row: int, column: int) -> str:
            style = "width:2em;height:2em;padding:0;text-align:center;border:1px solid #aaa"
            if row % tall == 0:
                style += ";border-top:2px solid #777"
            if column % wide == 0:
                style += ";border-left:2px solid #777"
            vertex = (row + 1, column + 1)
            if len(self.lists[vertex]) == 1:
                [value] = self.lists[vertex]
                style += ";font-weight:bold"
            else:
                value = (coloring or {}).get(vertex, "")
                style += ";color:#2b8cd6"
            return f'<td style="{style}">{html.escape(str(value))}</td>'

        rows = ""
        for row in range(side):
            cells = "".join(cell(row, column) for column in range(side))
            rows += f"<tr>{cells}</tr>"
        style = "border-collapse:collapse;border:2px solid #777;width:auto"
        return f'<table style="{style}">{rows}</table>'

    def _repr_html_(self) -> str:
        givens = sum(len(colors) == 1 for colors in self.lists.values())
        return f"<p>Sudoku with {givens} given cells</p>{self.show_html()}"


def sudoku_from_rows(grid: Sequence[Sequence[int | None]]) -> Sudoku:
    """Build the puzzle from rows of numbers, with 0 or None for a blank."""
    side = len(grid)
    if side not in SUDOKU_BOXES or any(len(row) != side for row in grid):
        sides = ", ".join(map(str, SUDOKU_BOXES))
        raise InputError(f"a Sudoku is a square grid with a side of {sides}")
    tall, wide = SUDOKU_BOXES[side]
    digits = range(1, side + 1)
    lists = {}
    boxes = {}
    for row, column in product(digits, digits):
        value = grid[row - 1][column - 1]
        if value not in (None, 0, *digits):
            raise InputError(
                f"row {row}, column {column} holds {value!r}, not a blank or 1 to {side}"
            )
        lists[row, column] = [int(value)] if value else digits
        boxes[row, column] = (row - 1) // tall, (column - 1) // wide
    graph = nx.Graph()
    graph.add_nodes_from(lists)
    for a, b in combinations(lists, 2):
        in_one_line = a[0] == b[0] or a[1] == b[1]
        if in_one_line or boxes[a] == boxes[b]:
            graph.add_edge(a, b)
    return Sudoku(graph, lists)
