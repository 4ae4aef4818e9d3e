"""Classical reductions that keep a problem feasible or infeasible, and their undoing."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import compress

import networkx as nx

from .encoding.cliques import large_clique
from .encoding.rules import Rule, binding, read_by
from .errors import InputError
from .problem import Color, Coloring, Problem, Vertex, obstruction
from .support.advice import given, offer
from .support.text import plural

RULES = ("singletons", "disjoint", "peel", "components", "clique")
COUNT_KEEPING_RULES = ("singletons", "disjoint", "components")

_WORDING = {
    "singletons": ("fixed {} with one color left", "vertex", "vertices"),
    "disjoint": ("dropped {} with no color shared", "edge", None),
    "peel": ("left {} for last, with colors to spare", "vertex", "vertices"),
    "components": ("split the rest into {}", "part", None),
    "clique": ("fixed {} of a clique, since colors are interchangeable", "vertex", "vertices"),
}

Preference = Mapping[Vertex, Mapping[Color, float]]


def chosen_rules(
    presolve: bool | str | Iterable[str] | None, everything: tuple[str, ...] = RULES
) -> tuple[str, ...]:
    """Turn a ``presolve`` argument into rule names; ``True`` and ``"all"`` stand for
    ``everything``.
    """
    if presolve is None or isinstance(presolve, bool):
        return everything if presolve else ()
    if not isinstance(presolve, Iterable):
        raise InputError(f"presolve must be True, False or rule names, not {presolve!r}")
    written = presolve.split(",") if isinstance(presolve, str) else presolve
    names = [str(name).strip().lower() for name in written]
    if names == ["all"]:
        return everything
    if names == ["none"]:
        return ()
    for name in names:
        if name not in RULES:
            raise InputError(
                f"unknown presolve rule {name!r}: choose from {', '.join(RULES)}, or all or none"
            )
    return tuple(rule for rule in RULES if rule in names)


def keeping_rules(presolve: bool | str | Iterable[str] | None, kept: str) -> tuple[str, ...]:
    """Choose the rules for a run that must lose no coloring. ``kept`` names what it is after."""
    rules = chosen_rules(presolve, COUNT_KEEPING_RULES)
    if changing := [rule for rule in rules if rule not in COUNT_KEEPING_RULES]:
        raise InputError(
            f"the rule {changing[0]} changes the {kept}: choose from "
            f"{', '.join(COUNT_KEEPING_RULES)}"
        )
    return rules


def offer_presolve() -> str | None:
    """Advise presolve, if the call has it and it is not fully on.

    Not if it would leave no circuit to run: whoever turned it off wants one, and would be sent back
    here.
    """
    if chosen_rules(given("presolve")) == RULES:
        return None
    advice = offer("presolve", True)
    problem = given("problem")
    if advice is None or not isinstance(problem, Problem):
        return advice
    # Only minimize has costs, and only count has rel_error. Both must keep every coloring.
    keeps_count = given("costs") is not None or given("rel_error") is not None
    parts = presolve(problem, COUNT_KEEPING_RULES if keeps_count else RULES).parts
    return advice if any(len(part.lists) > 1 for part in parts) else None


def is_lone_vertex(part: Problem) -> bool:
    """Say whether a part is one vertex that may take any color of its list."""
    return len(part.lists) == 1 and not part.rules


@dataclass(frozen=True)
class Reduction:
    """What presolve did, and what it left to search.

    Attributes:
        rules: the rules that were on.
        effects: for each rule that did something, how many vertices, edges or parts it handled.
        parts: the problems left, to be searched one by one.
        infeasible: why no coloring exists, if presolve proved that.
    """

    problem: Problem
    rules: tuple[str, ...]
    effects: Mapping[str, int]
    parts: tuple[Problem, ...]
    infeasible: str | None
    fixed: Coloring
    peeled: tuple[tuple[Vertex, tuple[Color, ...]], ...]

    def restore(self, colorings: Iterable[Coloring]) -> Coloring:
        """Extend one proper coloring of each part to the whole problem."""
        whole = dict(self.fixed)
        for coloring in colorings:
            whole.update(coloring)
        for v, colors in reversed(self.peeled):
            taken = {whole[u] for u in self.problem.graph[v] if u in whole}
            whole[v] = next(color for color in colors if color not in taken)
        return {v: whole[v] for v in self.problem.lists}

    def to_dict(self) -> dict[str, object]:
        """Return the report as plain data."""
        return {"rules": list(self.rules), "effects": dict(self.effects), "summary": str(self)}

    def __str__(self) -> str:
        if not self.rules:
            return "off"
        done = []
        for rule, number in self.effects.items():
            phrase, noun, many = _WORDING[rule]
            done.append(f"{phrase.format(plural(number, noun, many))} ({rule})")
        if self.infeasible is None:
            left = sum(len(part.lists) for part in self.parts)
            done = done or ["no rule applies"]
            done.append(f"{plural(left, 'vertex', 'vertices')} left to search")
        return "; ".join(done) or "found a contradiction"

    def __repr__(self) -> str:
        return f"<Reduction: {self}>"


def presolve(
    problem: Problem, rules: tuple[str, ...] = RULES, prefer: Preference | None = None
) -> Reduction:
    """Apply ``rules`` until none changes anything.

    ``prefer`` rates colors by vertex. The clique rule follows it, so that fixing a clique does not
    contradict trained weights that have already broken the symmetry another way.
    """
    state = _State(problem, prefer or {})
    reason = obstruction(problem)
    parts: list[Problem] = []
    if reason is None:
        try:
            state.run(rules)
            parts = state.parts("components" in rules)
        except _Contradiction as contradiction:
            reason = str(contradiction)
    effects = {rule: state.effects[rule] for rule in RULES if state.effects[rule]}
    return Reduction(
        problem, rules, effects, tuple(parts), reason, state.fixed, tuple(state.peeled)
    )


class _Contradiction(Exception):
    """The problem has no coloring."""


class _State:
    """The shrinking problem. Dictionaries stand in for sets, so that the order never varies."""

    def __init__(self, problem: Problem, prefer: Preference) -> None:
        self.lists = dict(problem.lists)
        self.neighbors = {v: dict.fromkeys(problem.graph[v]) for v in self.lists}
        self.rules = problem.rules
        self.prefer = prefer
        self.effects = dict.fromkeys(RULES, 0)
        self.fixed: Coloring = {}
        self._sets: dict[int, tuple[tuple[Color, ...], frozenset[Color]]] = {}
        self.peeled: list[tuple[Vertex, tuple[Color, ...]]] = []

    def run(self, rules: tuple[str, ...]) -> None:
        local = {"singletons": self.singletons, "disjoint": self.disjoint, "peel": self.peel}
        while True:
            before = dict(self.effects)
            for name, rule in local.items():
                if name in rules:
                    rule()
            # A clique is fixed last: peeling first may leave a better one, or none to fix.
            if self.effects == before and "clique" in rules:
                self.clique()
            if self.effects == before:
                return

    def members(self, v: Vertex) -> frozenset[Color]:
        """Return a list as a set, which is made once however many vertices share the list."""
        colors = self.lists[v]
        if id(colors) not in self._sets:
            # Holding on to the list keeps its id from going to another.
            self._sets[id(colors)] = colors, frozenset(colors)
        _, members = self._sets[id(colors)]
        return members

    def remove(self, v: Vertex) -> list[Vertex]:
        del self.lists[v]
        around = list(self.neighbors.pop(v))
        for u in around:
            del self.neighbors[u][v]
        return around

    def singletons(self) -> None:
        """Fix each vertex that has one color left, and strike the colors that this rules out."""
        self.fix_singletons()
        while self.narrow_by_constraints():
            self.fix_singletons()

    def narrow_by_constraints(self) -> bool:
        """Strike the colors that a constraint can no longer allow, and say if there were any."""
        struck: dict[Vertex, set[Color]] = defaultdict(set)
        self.rules = binding(rule.given(self.fixed, self.lists) for rule in self.rules)
        for rule in self.rules:
            if rule.never:
                raise _Contradiction(f"the {rule.name} cannot hold with the colors that are left")
            for v, viable in zip(rule.vertices, rule.viable(), strict=True):
                struck[v].update(compress(self.lists[v], ~viable))
                if len(struck[v]) == len(self.lists[v]):
                    raise _Contradiction(f"the {rule.name} leaves vertex {v!r} no color")
        self.strike(struck)
        return any(struck.values())

    def fix_singletons(self) -> None:
        """Fix each vertex that has one color left, and strike that color from its neighbors.

        The struck colors are kept in sets, and each list is rebuilt once at the end.
        """
        queue = deque(v for v, colors in self.lists.items() if len(colors) == 1)
        struck: dict[Vertex, set[Color]] = defaultdict(set)
        while queue:
            v = queue.popleft()
            color = next(c for c in self.lists[v] if c not in struck[v])
            self.fixed[v] = color
            self.effects["singletons"] += 1
            for u in self.remove(v):
                if color not in self.members(u) or color in struck[u]:
                    continue
                struck[u].add(color)
                colors_left = len(self.lists[u]) - len(struck[u])
                if colors_left == 0:
                    raise _Contradiction(
                        f"vertex {u!r} has no color left once {v!r} takes {color!r}"
                    )
                if colors_left == 1:
                    queue.append(u)
        self.strike(struck)

    def strike(self, struck: Mapping[Vertex, set[Color]]) -> None:
        """Shorten the lists.

        Vertices that shared a list and lose the same colors still share one.
        """
        rebuilt: dict[tuple[int, frozenset[Color]], tuple[Color, ...]] = {}
        for u, colors in list(self.lists.items()):
            if struck.get(u):
                key = id(colors), frozenset(struck[u])
                if key not in rebuilt:
                    rebuilt[key] = tuple(c for c in colors if c not in struck[u])
                self.lists[u] = rebuilt[key]

    def disjoint(self) -> None:
        """Drop each edge whose ends share no color."""
        for v, around in self.neighbors.items():
            differing = [u for u in around if self.lists[u] is not self.lists[v]]
            for u in differing:
                if self.members(v).isdisjoint(self.members(u)):
                    del around[u], self.neighbors[u][v]
                    self.effects["disjoint"] += 1

    def peel(self) -> None:
        """Set aside each vertex with more colors than neighbors, since it can always be colored
        last.

        That does not hold for a vertex that a constraint reads.
        """
        constrained = read_by(self.rules)
        queue = deque(self.lists)
        while queue:
            v = queue.popleft()
            if v not in self.lists or v in constrained:
                continue
            if len(self.lists[v]) > len(self.neighbors[v]):
                self.peeled.append((v, self.lists[v]))
                self.effects["peel"] += 1
                queue.extend(self.remove(v))

    def clique(self) -> None:
        """Fix a clique in each component whose colors are interchangeable.

        They are where all lists are alike and no constraint reads a vertex.
        """
        constrained = read_by(self.rules)
        for component in self.components():
            colors = self.lists[component[0]]
            same = set(colors)
            all_alike = all(
                self.lists[v] is colors or set(self.lists[v]) == same for v in component
            )
            if len(colors) == 1 or not all_alike or not constrained.isdisjoint(component):
                continue
            clique = large_clique(self.neighbors, component)
            if len(clique) > len(colors):
                raise _Contradiction(
                    f"the vertices {', '.join(map(repr, clique))} are all adjacent and share "
                    f"{len(colors)} colors"
                )
            unused = list(colors)
            for v in clique:
                rating = self.prefer.get(v, {})
                color = max(unused, key=lambda c: rating.get(c, 0.0))
                unused.remove(color)
                self.lists[v] = (color,)
            self.effects["clique"] += len(clique)

    def graph(self, vertices: Iterable[Vertex]) -> nx.Graph:
        return nx.from_dict_of_lists({v: self.neighbors[v] for v in vertices})

    def components(self) -> list[list[Vertex]]:
        """Return the groups of vertices that no edge and no constraint joins to each other."""
        position = {v: i for i, v in enumerate(self.lists)}
        joined = self.graph(self.lists)
        for rule in self.rules:
            nx.add_path(joined, rule.vertices)
        return [
            sorted(group, key=position.__getitem__) for group in nx.connected_components(joined)
        ]

    def parts(self, split: bool) -> list[Problem]:
        if not self.lists:
            return []
        groups = self.components() if split else [list(self.lists)]
        if len(groups) > 1:
            self.effects["components"] = len(groups)
        place = {v: number for number, group in enumerate(groups) for v in group}
        rules: list[list[Rule]] = [[] for _ in groups]
        for rule in self.rules:
            rules[place[rule.vertices[0]]].append(rule)
        return [
            Problem.of_rules(self.graph(group), {v: self.lists[v] for v in group}, own)
            for group, own in zip(groups, rules, strict=True)
        ]
