"""Timetables and the paper's three applications.

Each is a problem whose ``show`` words an answer in its field.
"""

import heapq
import math
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import networkx as nx
import numpy as np

from .errors import InputError
from .formats import from_text, reading
from .inputs.draft import Draft
from .inputs.table import Cell, Table
from .problem import Coloring, Problem, color_list
from .sudoku import SUDOKU_BOXES as SUDOKU_BOXES
from .sudoku import Sudoku, sudoku_from_rows
from .support.checks import amount
from .support.labels import palette, require_present
from .support.text import html_table, text_table
from .tables.arguments import is_palette, is_table, lists_from, refuse_foreign
from .tables.groups import add_groups
from .tables.sources import is_pandas


class Timetable(Problem):
    """Courses that clash when a student takes both. The colors are time slots."""

    def show(self, coloring: Coloring) -> str:
        """Write out the courses of each slot."""
        return text_table(("slot", "courses"), self._slots(coloring))

    def show_html(self, coloring: Coloring) -> str:
        """Write the timetable for a notebook."""
        return html_table("Timetable", ("slot", "courses"), self._slots(coloring))

    def _slots(self, coloring: Coloring) -> list[tuple[Any, str]]:
        _require_proper(self, coloring)
        longest_first = sorted(self.lists.values(), key=len, reverse=True)
        held: dict[Any, list[str]] = {slot: [] for slots in longest_first for slot in slots}
        for course in self.lists:
            held[coloring[course]].append(str(course))
        return [(slot, ", ".join(courses) or "-") for slot, courses in held.items()]


class RadioNetwork(Problem):
    """Radios that interfere when in range. Each node of the graph has its position as ``pos``."""

    def show(self, coloring: Coloring) -> str:
        """Write out each radio's channel, and the channels in use around it."""
        _require_proper(self, coloring)
        rows = (
            (v, coloring[v], ", ".join(f"{u} on {coloring[u]}" for u in self.graph[v]))
            for v in self.lists
        )
        return text_table(("radio", "channel", "in range of"), rows)


class RegisterAllocation(Problem):
    """Variables that conflict when live together.

    Each node of the graph has its ranges as ``live``.
    """

    def show(self, coloring: Coloring) -> str:
        """Write out what each register holds, in program order."""
        _require_proper(self, coloring)
        held: dict[Any, list[str]] = {
            register: [] for registers in self.lists.values() for register in registers
        }
        spans = [(span, v) for v, live in self.graph.nodes(data="live") for span in live]
        for (start, end), v in sorted(spans, key=lambda entry: entry[0]):
            held[coloring[v]].append(f"{v} [{start}, {end})")
        return text_table(
            ("register", "holds"), ((r, ", ".join(uses) or "-") for r, uses in held.items())
        )


def sudoku(grid: str | Sequence[Sequence[int | None]]) -> Sudoku:
    """Build a Sudoku from rows of numbers, with 0 or None for a blank.

    Boxes are no taller than wide.

    It may also be text, on one line or as a grid, with ``.``, ``0`` or ``_`` for a blank.

    >>> puzzle = sudoku([[1, 0, 0, 0], [0, 0, 1, 2], [0, 1, 0, 0], [3, 0, 0, 1]])
    >>> print(puzzle.show(lc.solve(puzzle).coloring))
    1 2 | ...
    >>> sudoku("1... ..12 .1.. 3..1") == puzzle
    True
    """
    if isinstance(grid, str):
        puzzle: Sudoku = from_text("the Sudoku", grid, "sudoku").draft.ready
        return puzzle
    if is_pandas(grid):
        grid = np.nan_to_num(np.asarray(grid, dtype=float)).tolist()
    return sudoku_from_rows(grid)


def timetable(
    enrolments: Any,
    slots: Any,
    *,
    columns: Sequence[Any] | None = None,
    fixed: Mapping[Any, Any] | None = None,
    format: str | None = None,
) -> Timetable:
    """Build an exam timetable, in which two courses need different slots if a student takes both.

    Args:
        enrolments: ``{student: courses}``, or pairs of a student and a course; or a table of them,
            as a DataFrame or the path of a file.
        slots: the time slots, or a number k for the slots 1 to k, or ``{course: its slots}``, or a
            table of those.
        columns: the names of the table's columns for the student and the course, if its header does
            not tell.
        fixed: courses that must be in one slot.
        format: as in :func:`read`, for a table that holds something else than ``"groups"``.

    >>> enrolments = {"Ada": ["math", "art"], "Bo": ["art", "law"]}
    >>> exams = timetable(enrolments, ["Mon", "Tue"], fixed={"art": "Mon"})
    >>> print(exams.show(lc.solve(exams).coloring))
    slot  courses
    Mon   art
    Tue   math, law
    """
    is_path = isinstance(enrolments, str | os.PathLike)
    if is_path or is_table(enrolments):
        is_toronto = is_path and os.fspath(enrolments).endswith(".stu")
        usual = "toronto" if is_toronto else "groups"
        graph = reading(enrolments, format or usual, columns=columns).draft.graph
    else:
        graph = _clashes(enrolments)
    if is_table(slots) and not is_palette(slots):
        slots = lists_from(slots, graph)
    if isinstance(slots, Mapping):  # A course that nobody takes still gets its slot.
        graph.add_nodes_from(slots)
    elif isinstance(slots, Integral):
        slots = palette(slots, first=1)
    return Timetable(graph, slots, fixed=fixed)


def _clashes(enrolments: Any) -> nx.Graph:
    """Join the courses of each student, from Python's own collections."""
    wanted = "{student: courses}, pairs of a student and a course, or a table"
    if isinstance(enrolments, Mapping):
        pairs = [
            (who, course)
            for who, courses in enrolments.items()
            for course in color_list(f"{who!r}", courses)
        ]
    else:
        refuse_foreign("enrolments", enrolments, wanted)
        pairs = list(enrolments) if isinstance(enrolments, Iterable) else []
    if not pairs or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InputError(f"enrolments must be {wanted}, and not empty")
    courses_of: dict[Any, dict[Any, int]] = {}
    for who, course in pairs:
        require_present("a student", who)
        require_present("a course", course)
        courses_of.setdefault(Cell.of(who).value, {})[Cell.of(course).value] = 0
    draft = Draft(Table("the enrolments", b""))
    add_groups(draft, courses_of.values())
    draft.check_spelling(lenient=True)
    return draft.graph


def radio_channels(
    positions: Mapping[Any, Sequence[float]],
    reach: float,
    channels: Mapping[Any, Iterable[Any]] | Iterable[Any],
) -> RadioNetwork:
    """Build a channel assignment, in which radios at most ``reach`` apart need different channels.

    Args:
        positions: each radio's coordinates, in the unit of ``reach``.
        reach: the range of interference.
        channels: each radio's allowed channels, or one collection for all.

    >>> network = radio_channels({"a": (0, 0), "b": (3, 4), "c": (9, 9)}, 5, [1, 6])
    >>> list(network.graph.edges)
    [('a', 'b')]
    """
    from scipy.spatial import KDTree  # This is slow to import, and only needed here.

    reach = amount("reach", reach)
    radios = list(positions)
    for radio, place in positions.items():
        is_point = np.ndim(place) == 1 and all(
            isinstance(x, Real) and math.isfinite(x) for x in place
        )
        if not is_point or not len(place) or len(place) != len(positions[radios[0]]):
            raise InputError(
                f"radio {radio!r} needs as many finite coordinates as the others, not {place!r}"
            )
    graph = nx.Graph()
    graph.add_nodes_from(radios)
    if radios:
        pairs = KDTree(np.array(list(positions.values()), dtype=float)).query_pairs(reach)
        graph.add_edges_from((radios[i], radios[j]) for i, j in sorted(pairs))
    if not isinstance(channels, Mapping):
        channels = dict.fromkeys(radios, color_list("every radio", channels))
    network = RadioNetwork(graph, channels)
    places = {radio: tuple(place) for radio, place in positions.items()}
    nx.set_node_attributes(network.graph, places, "pos")
    return network


def register_allocation(
    live_ranges: Mapping[Any, Sequence[Any]],
    registers: Mapping[Any, Iterable[Any]] | Iterable[Any],
    classes: Mapping[Any, Any] | None = None,
    fixed: Mapping[Any, Any] | None = None,
) -> RegisterAllocation:
    """Build a register allocation, in which variables that are live together need different
    registers.

    Args:
        live_ranges: for each variable (start, end), or several of those. The end is excluded, so a
            register is free for the result of the instruction that last reads it.
        registers: the registers, or ``{class: registers}``; classes may overlap.
        classes: each variable's class. A variable left out may take any register.
        fixed: variables that must be in one register, as a calling convention may demand.

    >>> live_ranges = {"x": (0, 2), "y": (1, 3)}
    >>> allocation = register_allocation(live_ranges, ["r0", "r1"], fixed={"y": "r0"})
    >>> print(allocation.show(lc.solve(allocation).coloring))
    register  holds
    r0        y [1, 3)
    r1        x [0, 2)
    """
    lists = _register_lists(live_ranges, registers, classes or {}, fixed or {})
    live = {v: _spans(v, ranges) for v, ranges in live_ranges.items()}
    allocation = RegisterAllocation(_interference_graph(live), lists)
    nx.set_node_attributes(allocation.graph, live, "live")
    return allocation


def _register_lists(
    variables: Collection[Any],
    registers: Mapping[Any, Iterable[Any]] | Iterable[Any],
    classes: Mapping[Any, Any],
    fixed: Mapping[Any, Any],
) -> dict[Any, tuple[Any, ...]]:
    """Return the registers that each variable may take."""
    banks = registers if isinstance(registers, Mapping) else {None: registers}
    members = {
        name: color_list(f"the register class {name!r}", bank) for name, bank in banks.items()
    }
    everything = tuple(dict.fromkeys(register for bank in members.values() for register in bank))
    for v in (*classes, *fixed):
        if v not in variables:
            raise InputError(
                f"the variable {v!r} has a class or a fixed register, but no live range"
            )
    lists = {}
    for v in variables:
        if v in classes and classes[v] not in members:
            raise InputError(f"the variable {v!r} has the unknown register class {classes[v]!r}")
        allowed = members[classes[v]] if v in classes else everything
        if v in fixed and fixed[v] not in allowed:
            raise InputError(
                f"the variable {v!r} is fixed to {fixed[v]!r}, which is not among its registers"
            )
        lists[v] = (fixed[v],) if v in fixed else allowed
    return lists


def _interference_graph(live: Mapping[Any, list[tuple[Any, Any]]]) -> nx.Graph:
    """Join the variables whose spans overlap, in one sweep through the program."""
    variables = list(live)
    graph = nx.Graph()
    graph.add_nodes_from(variables)
    spans = sorted((start, end, i) for i, v in enumerate(variables) for start, end in live[v])
    active: list[tuple[float, int]] = []  # This heap has the earliest end first.
    for start, end, i in spans:
        while active and active[0][0] <= start:
            heapq.heappop(active)
        graph.add_edges_from((variables[other], variables[i]) for _, other in active if other != i)
        heapq.heappush(active, (end, i))
    return graph


def _spans(variable: Any, ranges: Any) -> list[tuple[Any, Any]]:
    try:
        spans = [
            (start, end) for start, end in ([ranges] if isinstance(ranges[0], Real) else ranges)
        ]
        if all(isinstance(start, Real) and start < end for start, end in spans):
            return spans
    except (TypeError, ValueError, LookupError):
        pass
    raise InputError(
        f"the live range of {variable!r} must be (start, end) with start < end, not {ranges!r}"
    )


def _require_proper(problem: Problem, coloring: Coloring | None) -> None:
    if not problem.is_proper(coloring):
        raise InputError("there is no proper coloring to show; check the result's status")
