"""The list-coloring problem: a simple graph and a list of allowed colors for each vertex."""

import json
import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from numbers import Integral
from pathlib import Path
from types import MappingProxyType
from typing import Any, Self

import networkx as nx

from .constraints import AnyConstraint, allowed_choices, checked_constraints, storable
from .encoding.numbering import Numbering
from .encoding.rules import Rule, SumRule, TableRule, binding
from .errors import InputError
from .problem_arguments import fixed_lists, lists_by_vertex, simple_graph, without_tables
from .support.labels import MAX_LIST_LENGTH as MAX_LIST_LENGTH
from .support.labels import Color as Color
from .support.labels import Vertex as Vertex
from .support.labels import color_list as color_list
from .support.labels import palette as palette
from .support.labels import require_present
from .support.text import html_table, in_full, plural
from .tables.sources import dataframe

Coloring = dict[Any, Any]

JSON_FORMAT = "pl-listcolor-problem"
JSON_VERSION = 1
JSON_VERSION_WITH_CONSTRAINTS = 2


class Problem:
    """A graph whose vertices must each take a color from their own list, neighbors differing.

    Directed graphs and multigraphs count as simple graphs, and a color repeated in a list counts
    once. An empty list or a self-loop is accepted, and makes the problem infeasible.

    Args:
        graph: a NetworkX graph or a list of edges; or a DataFrame, a Series or a list of records,
            which is read as :func:`read` reads a table. With no edges at all, the keys of ``lists``
            are the vertices.
        lists: ``{vertex: colors}``, or the same as a table; or the colors of every vertex; or a
            number k for the colors 0 to k-1. Note that :func:`read` counts them from 1, as files
            do.
        fixed: ``{vertex: color}`` for vertices that must take one color of their list.
        constraints: :class:`Constraint` and :class:`AtMost` values. A coloring is proper only if
            they all hold too.

    Raises:
        InputError: a vertex has no list, a list belongs to no vertex, a label is NaN, or a
            constraint names an unknown vertex or color, or has a test that raises.
        LimitError: a constraint is past its limit.

    >>> problem = Problem([("a", "b")], {"a": ["red", "blue"], "b": ["red"]})
    >>> problem.size, problem.is_proper({"a": "blue", "b": "red"})
    (2, True)
    >>> dict(Problem([("a", "b")], ["red", "blue"], fixed={"b": "red"}).lists)
    {'a': ('red', 'blue'), 'b': ('red',)}
    """

    def __init__(
        self,
        graph: nx.Graph | Iterable[Any],
        lists: Mapping[Any, Iterable[Any]] | Iterable[Any] | int,
        *,
        fixed: Mapping[Any, Any] | None = None,
        constraints: Iterable[AnyConstraint] = (),
    ) -> None:
        graph, lists = without_tables(graph, lists)
        simple = simple_graph(graph)
        if isinstance(lists, Mapping) and not isinstance(graph, nx.Graph) and len(simple) == 0:
            simple.add_nodes_from(lists)
        self._lists = lists_by_vertex(simple, lists)
        self._lists |= fixed_lists(self._lists, fixed)
        for v in simple:
            require_present("a vertex", v)
        self._graph = nx.freeze(simple)
        self._constraints = checked_constraints(constraints)
        self._rules = tuple(constraint.rule(self._lists) for constraint in self._constraints)

    @classmethod
    def of_rules(
        cls, graph: nx.Graph, lists: Mapping[Any, Any], rules: Iterable[Rule]
    ) -> "Problem":
        """Make a piece of a problem, whose rules are on these very lists.

        :meta private:
        """
        problem = cls(graph, lists)
        problem._rules = binding(rules)
        problem._constraints = ()
        return problem

    def with_constraints(self, *constraints: AnyConstraint) -> Self:
        """Return the same kind of problem, with these constraints beside any that it has.

        >>> problem = Problem(["ab", "bc"], 2).with_constraints(lc.AtMost(1, 0))
        >>> problem.constraints
        (AtMost(1, 0),)
        """
        more = checked_constraints(constraints)
        twin = object.__new__(type(self))
        vars(twin).update(_graph=self._graph, _lists=self._lists)
        twin._constraints = self.constraints + more
        twin._rules = self._rules + tuple(constraint.rule(self._lists) for constraint in more)
        return twin

    def reordered(self, lists: Mapping[Any, tuple[Any, ...]], edges: Iterable[Any]) -> Self:
        """Return the same kind of problem with no constraints, and with this order of its labels.

        :meta private:
        """
        graph = nx.Graph()
        graph.add_nodes_from((v, self._graph.nodes[v]) for v in lists)
        graph.add_edges_from(edges)
        twin = object.__new__(type(self))
        vars(twin).update(_graph=nx.freeze(graph), _lists=dict(lists), _constraints=(), _rules=())
        return twin

    @property
    def constraints(self) -> tuple[AnyConstraint, ...]:
        """The constraints, as they were given."""
        return self._constraints or tuple(map(storable, self._rules))

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """The constraints that some choice from the lists breaks, as rules.

        :meta private:
        """
        return binding(self._rules)

    @property
    def graph(self) -> nx.Graph:
        """The graph, frozen."""
        return self._graph

    @property
    def lists(self) -> Mapping[Any, tuple[Any, ...]]:
        """Each vertex's colors, in the graph's vertex order."""
        return MappingProxyType(self._lists)

    @property
    def size(self) -> int:
        """The number N of candidates, which is the product of the list lengths."""
        lengths = Counter(map(len, self._lists.values()))
        return math.prod(length**times for length, times in lengths.items())

    def is_proper(self, coloring: Mapping[Any, Any] | None) -> bool:
        """Say whether all colors are from the lists, neighbors differ, and the constraints hold."""
        return (
            coloring is not None
            and all(v in coloring and coloring[v] in colors for v, colors in self._lists.items())
            and all(coloring[u] != coloring[v] for u, v in self._graph.edges)
            and all(rule.holds_for(coloring) for rule in self.rules)
        )

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """Return the problem in the versioned JSON form, and write it to ``path`` if one is given.

        Raises:
            InputError: a label is not a string, a finite number or a tuple of those.
        """
        document: dict[str, Any] = {
            "format": JSON_FORMAT,
            "version": JSON_VERSION_WITH_CONSTRAINTS if self._rules else JSON_VERSION,
            "vertices": [
                {"id": json_label(v), "colors": [json_label(c) for c in colors]}
                for v, colors in self._lists.items()
            ],
            "edges": [[json_label(u), json_label(v)] for u, v in self._graph.edges],
        }
        if self._rules:
            pairs = zip(self._rules, self.constraints, strict=True)
            document["constraints"] = [rule.compiled(_AsJson(given)) for rule, given in pairs]
        text = json.dumps(document) + "\n"
        if path is not None:
            Path(path).write_text(text, encoding="utf-8")
        return text

    def to_dataframe(self) -> Any:
        """Return a DataFrame with the columns vertex, colors and neighbors, for :func:`read`.

        Raises:
            InputError: the problem has constraints, for which a table has no place.
        """
        if self._rules:
            raise InputError("a DataFrame would lose the problem's constraints; to_json keeps them")
        rows = ((v, list(colors), list(self._graph[v])) for v, colors in self._lists.items())
        return dataframe(("vertex", "colors", "neighbors"), rows)

    @cached_property
    def numbering(self) -> Numbering:
        """The vertices and colors as numbers.

        :meta private:
        """
        return Numbering.of(self._lists, self._graph.edges, self.rules)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return False
        mine = self.numbering
        theirs = other.numbering
        return self is other or (
            mine.vertices == theirs.vertices
            and mine.labels == theirs.labels
            and mine.edges == theirs.edges
            and mine.fingerprint == theirs.fingerprint
        )

    def __hash__(self) -> int:
        return int(self.numbering.fingerprint[:15], 16)

    def __reduce__(self) -> tuple[Any, ...]:
        arguments: tuple[Any, ...] = (type(self), nx.Graph(self._graph), self._lists)
        if self._rules:
            arguments += (tuple(map(storable, self._rules, self.constraints)),)
        return _rebuilt, arguments

    def _summary(self) -> str:
        counts = [
            plural(len(self._lists), "vertex", "vertices"),
            plural(self._graph.number_of_edges(), "edge"),
        ]
        if self._rules:
            counts.append(plural(len(self._rules), "constraint"))
        return f"{', '.join(counts)}, N = {in_full(self.size)}"

    def __repr__(self) -> str:
        return f"<Problem: {self._summary()}>"

    def _repr_html_(self) -> str:
        rows = (
            (v, ", ".join(map(str, colors)), ", ".join(map(str, self._graph[v])))
            for v, colors in self._lists.items()
        )
        return html_table(f"Problem: {self._summary()}", ("vertex", "colors", "neighbors"), rows)


def require_problem(problem: object) -> Problem:
    """Refuse anything but a :class:`Problem`, such as a bare graph."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"expected a Problem, not {type(problem).__name__}: make one with lc.Problem(graph, "
            "lists), where lists may be a number of colors"
        )
    return problem


def obstruction(problem: Problem) -> str | None:
    """Name an empty list, a self-loop or a constraint that nothing satisfies, if there is one."""
    for v, colors in problem.lists.items():
        if not colors:
            return f"vertex {v!r} has an empty list"
        if problem.graph.has_edge(v, v):
            return f"vertex {v!r} has a self-loop"
    for rule in problem.rules:
        if rule.never:
            return f"no choice from the lists satisfies the {rule.name}"
    return None


def _rebuilt(
    kind: type[Problem],
    graph: nx.Graph,
    lists: Mapping[Any, Iterable[Any]],
    constraints: Iterable[AnyConstraint] = (),
) -> Problem:
    problem = kind(graph, lists)
    nx.set_node_attributes(problem.graph, dict(graph.nodes(data=True)))
    return problem.with_constraints(*constraints) if constraints else problem


class _AsJson:
    """Writes the rule that a constraint has made as JSON."""

    def __init__(self, given: Any) -> None:
        self.given = given

    def table(self, rule: TableRule) -> dict[str, Any]:
        return {
            "vertices": json_label(rule.vertices),
            "allowed": [json_label(choice) for choice in allowed_choices(rule)],
        }

    def bounded_sum(self, rule: SumRule) -> dict[str, Any]:
        entry = {"at_most": self.given.limit, "color": json_label(self.given.color)}
        if self.given.sizes is not None:
            entry["sizes"] = json_label(tuple(self.given.sizes.items()))
        return entry


def json_label(label: object) -> object:
    """Convert a vertex or color to what JSON can hold."""
    if isinstance(label, tuple):
        return [json_label(part) for part in label]
    if isinstance(label, str | bool) or (isinstance(label, float) and math.isfinite(label)):
        return label
    if isinstance(label, Integral):
        return int(label)
    raise InputError(
        f"the label {label!r} has no JSON form: use strings, numbers or tuples of them"
    )


def json_keys(vertices: Iterable[Any]) -> dict[Any, str]:
    """Choose the string that stands for each vertex as the key of a JSON object."""
    keys = {v: str(v) for v in vertices}
    return keys if len(set(keys.values())) == len(keys) else {v: repr(v) for v in keys}


def plain_label(color: object) -> object:
    """Convert a color to what JSON can hold, or to text if JSON cannot hold it."""
    try:
        return json_label(color)
    except ValueError:
        return str(color)
