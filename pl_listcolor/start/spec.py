"""The start state as the user asks for it. This one value travels from an entry point down to the layout."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

from ..encoding.numbering import Numbering
from ..errors import InputError
from ..support.advice import spelled
from .distribution import Start
from .order import drawing_order

Parents = int | str | Mapping[Any, Iterable[Any]]


@dataclass(frozen=True)
class StartSpec:
    """The arguments of :class:`Layout` that describe the start. With ``parents`` None a search may choose them."""

    parents: Parents | None = None

    def __post_init__(self) -> None:
        if self.parents is not None:
            object.__setattr__(self, "parents", _checked_parents(self.parents))

    @property
    def uniform(self) -> bool:
        """Whether this is the paper's start, in which all candidates are equally likely."""
        return not (any(self.parents.values()) if isinstance(self.parents, Mapping) else self.parents)

    def require_uniform(self, what: str) -> None:
        """Refuse something that takes the start state's success probability to be M/N."""
        if not self.uniform:
            raise InputError(
                f"{what} needs the paper's uniform start, since with parents the chance of a proper coloring is not "
                f"M/N: leave {spelled('parents')} out"
            )

    def require_strategy(self, strategy: str | None) -> None:
        """Refuse a strategy that cannot prepare this start."""
        if strategy == "paper" and not self.uniform:
            raise InputError("the strategy 'paper' is the paper's circuit, and takes no parents: use gates or qubits")

    def require_vertices(self, numbering: Numbering) -> None:
        """Refuse parents that are not earlier neighbors in this problem."""
        if isinstance(self.parents, Mapping):
            _numbered_parents(numbering, self.parents)

    def within(self, part: Numbering) -> "StartSpec":
        """The start of a whole problem, cut down to the vertices and edges of one part."""
        if not isinstance(self.parents, Mapping):
            return self
        edges = {frozenset(part.vertices[v] for v in edge) for edge in part.edges}
        kept = {
            v: [u for u in theirs if frozenset((u, v)) in edges]
            for v, theirs in self.parents.items()
            if v in part.index
        }
        return replace(self, parents=kept)

    def chosen(self, numbering: Numbering) -> Start:
        """The start state of one problem."""
        vertices = range(len(numbering.lists))
        if isinstance(self.parents, Mapping):
            drawing = _numbered_parents(numbering, self.parents)
            if missing := [numbering.vertices[v] for v in vertices if v not in drawing]:
                raise InputError(f"parents has no entry for vertex {missing[0]!r}; give it () if it has no parents")
        elif self.parents:
            drawing = drawing_order(numbering, None if self.parents == "all" else int(self.parents))
        else:
            drawing = dict.fromkeys(vertices, ())
        return Start(numbering.lists, numbering.edges, tuple(drawing), tuple(drawing[v] for v in vertices))


def _checked_parents(parents: object) -> Parents:
    if isinstance(parents, Integral) and not isinstance(parents, bool) and int(parents) >= 0:
        return int(parents)
    if isinstance(parents, Mapping):
        for v, theirs in parents.items():
            if isinstance(theirs, str | bytes) or not isinstance(theirs, Iterable):
                raise InputError(f"the parents of {v!r} must be a collection of vertices, such as ({theirs!r},)")
        return {v: tuple(theirs) for v, theirs in parents.items()}
    if isinstance(parents, str) and parents == "all":
        return parents
    raise InputError(f"parents must be a whole number, 'all' or {{vertex: its parents}}, not {parents!r}")


def _numbered_parents(numbering: Numbering, parents: Mapping[Any, Iterable[Any]]) -> dict[int, tuple[int, ...]]:
    """Check that each parent is an earlier neighbor."""
    edges = set(numbering.edges)
    drawing: dict[int, tuple[int, ...]] = {}
    for label, theirs in parents.items():
        v, numbers = numbering.number_of(label), tuple(dict.fromkeys(map(numbering.number_of, theirs)))
        for u in numbers:
            claim = f"{numbering.vertices[u]!r} cannot be a parent of {label!r}"
            if (min(u, v), max(u, v)) not in edges:
                raise InputError(f"{claim}: they are not neighbors")
            if u not in drawing:
                raise InputError(f"{claim}: it must come earlier among the keys of parents")
        drawing[v] = numbers
    return drawing
