"""The problems that the benchmarks share. The random ones are seeded."""

import random
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from pysat.solvers import Solver
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

import pl_listcolor as lc

_CHECKOUT = Path(__file__).parents[1]
# The public files lie in the checkout's `data`, or in a folder that several checkouts share.
_BESIDE = _CHECKOUT.parent / "shared"
DATA = _BESIDE if _BESIDE.exists() and not (_CHECKOUT / "data").exists() else _CHECKOUT / "data"
INSTANCES = DATA / "instances"
NAMED = {
    "K3": lc.Problem(nx.complete_graph(3), 3),
    "K4": lc.Problem(nx.complete_graph(4), 4),
    "C5": lc.Problem(nx.cycle_graph(5), 3),
    "Petersen": lc.Problem(nx.petersen_graph(), 3),
    "Lists": lc.Problem(
        ["ab", "ac", "bc", "bd", "cd", "de"],
        {"a": [1, 2, 3], "b": [2, 3], "c": [1, 3, 4, 5], "d": [2, 3, 4], "e": [1, 2, 4, 5, 6]},
    ),
}
FOREST = {2: (), 3: (2,), 4: (3,), 5: (), 7: (2,), 9: (4,), 6: (9,), 8: (3,)}
"""One parent a vertex for what presolve leaves of Petersen."""
SMALL_SUDOKU = lc.applications.sudoku([[1, 0, 3, 0], [3, 0, 1, 0], [0, 1, 0, 3], [4, 0, 0, 0]])
_UNITS = (
    lambda cell: cell[0],
    lambda cell: cell[1],
    lambda cell: ((cell[0] - 1) // 3, (cell[1] - 1) // 3),
)
PUBLIC = [
    ("myciel4.col", 5),
    ("myciel4.col", 4),
    ("queen5_5.col", 5),
    ("2-Insertions_3.col", 4),
    ("mug88_1.col", 4),
    ("inkala2012.sudoku", None),
]


def random_lists(
    seed: int, vertices: int, edges: int, shortest: int, longest: int, colors: int
) -> lc.Problem:
    """A uniformly random graph with random lists."""
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(vertices, edges, seed=seed)
    return lc.Problem(
        graph, {v: sorted(rng.sample(range(colors), rng.randint(shortest, longest))) for v in graph}
    )


def planted(seed: int, vertices: int = 24, edges: int = 84) -> lc.Problem:
    """Lists of 3 out of 5 colors, around a hidden coloring."""
    rng = random.Random(seed)
    hidden = [rng.randrange(5) for _ in range(vertices)]
    graph = nx.empty_graph(vertices)
    graph.add_edges_from(
        rng.sample([(u, v) for u in graph for v in range(u) if hidden[u] != hidden[v]], edges)
    )
    others = [[c for c in range(5) if c != color] for color in hidden]
    return lc.Problem(graph, {v: sorted([hidden[v], *rng.sample(others[v], 2)]) for v in graph})


def dug_sudoku(seed: int) -> lc.Problem:
    """A 9x9 puzzle with one solution, from which no clue can be spared."""
    rng = random.Random(seed)
    empty = lc.applications.sudoku([[0] * 9] * 9)
    clues = lc.solve(empty, "listcolor.exact", seed, False, parents="all", shots=20_000).coloring
    number, clauses = formula(empty)
    units = [
        [cell for cell in empty.lists if key(cell) == key(head)]
        for key in _UNITS
        for head in empty.lists
    ]
    clauses += [
        [number[cell, digit] for cell in unit]
        for unit in set(map(tuple, units))
        for digit in range(1, 10)
    ]
    with Solver(name="cadical153", bootstrap_with=clauses) as solver:
        for cell in rng.sample(sorted(clues), 81):
            digit = clues.pop(cell)
            if solver.solve([-number[cell, digit], *map(number.get, clues.items())]):
                clues[cell] = digit
    return lc.applications.sudoku(
        [[clues.get((r, c), 0) for c in range(1, 10)] for r in range(1, 10)]
    )


def backtracking_nodes(problem: lc.Problem) -> int:
    """The size of the whole tree of a search that always branches on a vertex with the fewest
    colors left.
    """

    def nodes(left: dict[Any, set[Any]]) -> int:
        if not left:
            return 1
        v = min(left, key=lambda u: len(left[u]))
        around = problem.graph[v]
        branches = (
            {u: colors - {c} if u in around else colors for u, colors in left.items() if u != v}
            for c in left[v]
        )
        return 1 + sum(map(nodes, branches))

    return nodes({v: set(colors) for v, colors in problem.lists.items()})


def hard_sudokus(first_seed: int = 0, among: int = 200) -> list[lc.Problem]:
    """The tenth of some dug puzzles that a backtracking search finds hardest."""
    puzzles = [*map(dug_sudoku, range(first_seed, first_seed + among))]
    return sorted(puzzles, key=backtracking_nodes)[-among // 10 :]


def formula(problem: lc.Problem) -> tuple[dict[Any, int], list[list[int]]]:
    """A variable for each vertex and color, and the clauses of a proper coloring."""
    number = {
        pair: i
        for i, pair in enumerate(((v, c) for v, colors in problem.lists.items() for c in colors), 1)
    }
    clauses = [[number[v, c] for c in colors] for v, colors in problem.lists.items()]
    shared = (
        (u, v, c) for u, v in problem.graph.edges for c in problem.lists[u] if (v, c) in number
    )
    return number, clauses + [[-number[u, c], -number[v, c]] for u, v, c in shared]


def classically(problem: lc.Problem) -> bool:
    """Decide the problem with the SAT solver CaDiCaL."""
    _, clauses = formula(problem)
    with Solver(name="cadical153", bootstrap_with=clauses) as solver:
        return bool(solver.solve())


def by_place(problem: lc.Problem) -> dict[object, dict[object, int]]:
    """A color costs its place in the list, from 0."""
    return {
        v: {color: place for place, color in enumerate(colors)}
        for v, colors in problem.lists.items()
    }


def us_states() -> lc.Problem:
    """The contiguous states with four colors."""
    _, *lines = (line.split() for line in (INSTANCES / "states48.gal").read_text().splitlines())
    return lc.Problem(
        nx.Graph(
            {head[0]: neighbors for head, neighbors in zip(lines[::2], lines[1::2], strict=True)}
        ),
        4,
    )


def by_highs(problem: lc.Problem, costs: dict[Any, dict[Any, int]]) -> int:
    """The least total, from the integer-programming solver HiGHS. Each maximal clique takes a color
    at most once.
    """
    slots = {
        pair: i
        for i, pair in enumerate((v, c) for v, colors in problem.lists.items() for c in colors)
    }
    rows = [[slots[v, c] for c in colors] for v, colors in problem.lists.items()]
    for clique in nx.find_cliques(problem.graph):
        rows += [
            [slots[v, c] for v in clique if (v, c) in slots]
            for c in {c for v in clique for c in problem.lists[v]}
        ]
    entries = np.array([(row, slot) for row, members in enumerate(rows) for slot in members]).T
    matrix = csr_array((np.ones(entries.shape[1]), tuple(entries)))
    constraint = LinearConstraint(matrix, np.arange(len(rows)) < len(problem.lists), 1)
    prices = [costs.get(v, {}).get(c, 0) for v, c in slots]
    return round(
        milp(
            prices,
            constraints=constraint,
            integrality=np.ones(len(slots)),
            options={"mip_rel_gap": 0},
        ).fun
    )


def blanked_sudoku(seed: int, box: int = 4, blanks: int = 170) -> lc.Problem:
    """A shuffled full grid of ``box`` by ``box`` boxes, with some cells blanked at random."""
    rng = random.Random(seed)
    side = box * box

    def lines() -> list[int]:
        return [
            band * box + line
            for band in rng.sample(range(box), box)
            for line in rng.sample(range(box), box)
        ]

    rows = lines()
    columns = lines()
    digits = rng.sample(range(1, side + 1), side)
    grid = [[digits[(box * (r % box) + r // box + c) % side] for c in columns] for r in rows]
    for cell in rng.sample(range(side * side), blanks):
        grid[cell // side][cell % side] = 0
    return lc.applications.sudoku(grid)


def too_wide_to_count() -> dict[str, lc.Problem]:
    """Problems that are too wide to contract, and have too many colorings to list."""
    named = {"DSJC125.1": 5, "queen8_12": 12, "will199GPIA": 7}
    graphs = {
        f"{name}, {k} colors": lc.read(INSTANCES / f"{name}.col", colors=k)
        for name, k in named.items()
    }
    return graphs | {"16x16 Sudoku, 170 blanks": blanked_sudoku(0)}
