"""The start state as the user asks for it.

This one value travels from an entry point down to the layout.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any
from weakref import WeakKeyDictionary

from ..encoding.numbering import Numbering
from ..errors import InputError
from ..support.advice import spelled
from .distribution import Start
from .order import LOOKAHEAD_RULE, children_to_watch, drawing_order

Parents = int | str | Mapping[Any, Iterable[Any]]
Lookahead = bool | Mapping[Any, Iterable[Any]]


@dataclass(frozen=True)
class StartSpec:
    """The arguments of :class:`Layout` that describe the start.

    With ``parents`` None a search may choose them.
    """

    parents: Parents | None = None
    lookahead: Lookahead | None = False
    coins: bool | None = False

    def __post_init__(self) -> None:
        lookahead = _checked_lookahead(self.lookahead)
        if not isinstance(self.coins, bool | None):
            raise InputError(f"coins must be True or False, not {self.coins!r}")
        if self.parents is not None:
            object.__setattr__(self, "parents", _checked_parents(self.parents))
        elif lookahead:
            object.__setattr__(self, "parents", "all")
        object.__setattr__(self, "lookahead", lookahead)
        object.__setattr__(self, "coins", bool(self.coins))

    @property
    def departures(self) -> list[str]:
        """The arguments that make it another start than the paper's."""
        if isinstance(self.parents, Mapping):
            has_parents = any(self.parents.values())
        else:
            has_parents = bool(self.parents)
        settings = {"parents": has_parents, "lookahead": self.lookahead, "coins": self.coins}
        return [name for name, is_on in settings.items() if is_on]

    @property
    def name(self) -> str:
        """What a table of starts calls this one."""
        if self.lookahead:
            kind = "look-ahead"
        elif "parents" not in self.departures:
            kind = "paper"
        elif isinstance(self.parents, int):
            kind = f"parents={self.parents}"
        else:
            kind = "guided"
        return f"{kind} with coins" if self.coins else kind

    def require_uniform(self, what: str) -> None:
        """Refuse something that takes the start state's success probability to be M/N."""
        if names := self.departures:
            raise InputError(
                f"{what} needs the paper's uniform start, since with {names[0]} the chance of a "
                f"proper coloring is not M/N: leave {' and '.join(map(spelled, names))} out"
            )

    def require_strategy(self, strategy: str | None) -> None:
        """Refuse a strategy that cannot prepare this start."""
        if strategy == "paper" and (names := self.departures):
            raise InputError(
                f"the strategy 'paper' is the paper's circuit, and takes no {names[0]}: use gates "
                "or qubits"
            )

    def require_vertices(self, numbering: Numbering) -> None:
        """Refuse parents that are not earlier neighbors in this problem, and children that are no
        vertices.
        """
        if isinstance(self.parents, Mapping):
            _numbered_parents(numbering, self.parents)
        if isinstance(self.lookahead, Mapping):
            for v, children in self.lookahead.items():
                for vertex in (v, *children):
                    numbering.number_of(vertex)

    def within(self, part: Numbering) -> "StartSpec":
        """Cut the start of a whole problem down to the vertices and edges of one part."""
        spec = self
        if isinstance(self.parents, Mapping):
            spec = replace(spec, parents=_within(self.parents, part))
        if isinstance(self.lookahead, Mapping):
            spec = replace(spec, lookahead=_within(self.lookahead, part))
        return spec

    def chosen(self, numbering: Numbering) -> Start:
        """Work out the start state of one problem."""
        latest = _LATEST.get(numbering)
        is_plain = not isinstance(self.parents, Mapping) and not isinstance(self.lookahead, Mapping)
        if not is_plain:  # Equal mappings may list their vertices in another order.
            return self._worked_out(numbering)
        if latest is None or latest[0] != self:
            latest = _LATEST[numbering] = self, self._worked_out(numbering)
        return latest[1]

    def _worked_out(self, numbering: Numbering) -> Start:
        vertices = range(len(numbering.lists))
        if isinstance(self.parents, Mapping):
            drawing = _numbered_parents(numbering, self.parents)
            if missing := [numbering.vertices[v] for v in vertices if v not in drawing]:
                raise InputError(
                    f"parents has no entry for vertex {missing[0]!r}; give it () if it has no "
                    "parents"
                )
        elif self.parents:
            most = None if self.parents == "all" else int(self.parents)
            drawing = drawing_order(numbering, most, LOOKAHEAD_RULE if self.lookahead else None)
        else:
            drawing = dict.fromkeys(vertices, ())
        if isinstance(self.lookahead, Mapping):
            watched = _numbered_children(numbering, self.lookahead, drawing)
        else:
            watched = children_to_watch(numbering, drawing) if self.lookahead else {}
        parents = tuple(drawing[v] for v in vertices)
        return Start(
            numbering.lists,
            numbering.edges,
            tuple(drawing),
            parents,
            watched,
            bool(self.coins),
            numbering.rules,
        )


# A start remembers much that is slow to find, and a call mostly asks for the same one again.
_LATEST: WeakKeyDictionary[Numbering, tuple[StartSpec, Start]] = WeakKeyDictionary()


def _within(relatives: Mapping[Any, Iterable[Any]], part: Numbering) -> dict[Any, list[Any]]:
    """Keep the vertices of a part, each with those of its parents or children that it borders."""
    edges = {frozenset((part.vertices[u], part.vertices[v])) for u, v in part.edges}
    return {
        v: [u for u in theirs if frozenset((u, v)) in edges]
        for v, theirs in relatives.items()
        if v in part.index
    }


def _checked_parents(parents: object) -> Parents:
    if isinstance(parents, Integral) and not isinstance(parents, bool) and int(parents) >= 0:
        return int(parents)
    if isinstance(parents, Mapping):
        return _collections("parents", parents)
    if isinstance(parents, str) and parents == "all":
        return parents
    raise InputError(
        f"parents must be a whole number, 'all' or {{vertex: its parents}}, not {parents!r}"
    )


def _numbered_parents(
    numbering: Numbering, parents: Mapping[Any, Iterable[Any]]
) -> dict[int, tuple[int, ...]]:
    """Check that each parent is an earlier neighbor."""
    edges = set(numbering.edges)
    drawing: dict[int, tuple[int, ...]] = {}
    for label, theirs in parents.items():
        v = numbering.number_of(label)
        numbers = tuple(dict.fromkeys(map(numbering.number_of, theirs)))
        for u in numbers:
            claim = f"{numbering.vertices[u]!r} cannot be a parent of {label!r}"
            if (min(u, v), max(u, v)) not in edges:
                raise InputError(f"{claim}: they are not neighbors")
            if u not in drawing:
                raise InputError(f"{claim}: it must come earlier among the keys of parents")
        drawing[v] = numbers
    return drawing


def _checked_lookahead(lookahead: object) -> Lookahead:
    if isinstance(lookahead, Mapping):
        return {
            v: children for v, children in _collections("children", lookahead).items() if children
        }
    if isinstance(lookahead, bool | None):
        return bool(lookahead)
    raise InputError(
        "lookahead must be True, False or {vertex: the children that it watches}, not "
        f"{lookahead!r}"
    )


def _collections(kind: str, given: Mapping[Any, Any]) -> dict[Any, tuple[Any, ...]]:
    for v, theirs in given.items():
        if isinstance(theirs, str | bytes) or not isinstance(theirs, Iterable):
            raise InputError(
                f"the {kind} of {v!r} must be a collection of vertices, such as ({theirs!r},)"
            )
    return {v: tuple(theirs) for v, theirs in given.items()}


def _numbered_children(
    numbering: Numbering,
    lookahead: Mapping[Any, Iterable[Any]],
    drawing: Mapping[int, tuple[int, ...]],
) -> dict[int, tuple[int, ...]]:
    watched = {}
    for label, children in lookahead.items():
        v = numbering.number_of(label)
        watched[v] = tuple(dict.fromkeys(map(numbering.number_of, children)))
        if strangers := [
            numbering.vertices[child] for child in watched[v] if v not in drawing[child]
        ]:
            raise InputError(
                f"{label!r} cannot watch {strangers[0]!r}: it is not among the parents of that "
                "vertex"
            )
    return watched


def require_weights(weights: object) -> None:
    """Refuse weights that are no mapping."""
    if not isinstance(weights, Mapping):
        raise InputError(
            "weights must be {vertex: one number a color} or {color: weight}, not "
            f"{type(weights).__name__}"
        )


def require_no_weights(coins: object, weights: object) -> None:
    """Refuse weights beside coins."""
    if coins and weights:
        raise InputError(
            f"coins are fair, and take no weights: leave {spelled('coins')} or the weights out"
        )
