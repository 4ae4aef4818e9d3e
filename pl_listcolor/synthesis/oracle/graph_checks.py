"""The checks of the strategy ``gates``, whose AND says that a coloring is proper.

The plain way is one flag for each edge. Two things take fewer CNOTs. First, a triangle or a K4
whose vertices share a list of 3 or 4 colors is checked as a whole. For example, three codes out of
00, 01 and 10 all differ exactly if their XOR is 11. Second, the last check that reads a vertex may
overwrite it, since the oracle's second half restores it:

    u  --o-----
    v  --|--o--
    w  --X--X--

Both bits of w are now 1 exactly if the triangle is proper, and no flag was needed.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations

from ..circuit import Block, Item, Step, cnot, count_cnots
from ..primitives.conjunction import Check
from ..primitives.relative_phase import flip_by_product
from .code_choice import oriented
from .edge_flags import conflict_flag

Group = tuple[int, ...]
Registers = Sequence[tuple[int, ...]]

# Only this many common neighbors of an edge are tried, which bounds the work on a dense graph.
_CLIQUE_CANDIDATES = 16


def cover(lists: Sequence[tuple[int, ...]], edges: Sequence[tuple[int, int]]) -> list[Group]:
    """Cover the edges by K4s, triangles and single edges.

    A K4 pays if five of its edges are new, and a triangle if two are.
    """
    alike: list[set[int]] = [set() for _ in lists]
    for u, v in edges:
        if len(lists[u]) in (3, 4) and lists[u] == lists[v]:
            alike[u].add(v)
            alike[v].add(u)
    open_edges = dict.fromkeys(edges)
    groups: list[Group] = []

    def cliques(u: int, v: int, size: int) -> Iterator[Group]:
        if v not in alike[u]:
            return
        common = sorted(alike[u] & alike[v])[:_CLIQUE_CANDIDATES]
        for rest in combinations(common, size - 2):
            if size == 3 or (len(lists[u]) == 4 and rest[1] in alike[rest[0]]):
                yield tuple(sorted((u, v, *rest)))

    for size, new_edges in ((4, 6), (4, 5), (3, 3), (3, 2)):
        for edge in list(open_edges):
            if edge not in open_edges:
                continue
            for group in cliques(*edge, size):
                if sum(pair in open_edges for pair in combinations(group, 2)) >= new_edges:
                    groups.append(group)
                    for pair in combinations(group, 2):
                        open_edges.pop(pair, None)
                    break
    return groups + list(open_edges)


def few_cnot_checks(
    groups: Sequence[Group], orders: Sequence[tuple[int, ...]], registers: Registers
) -> list[Check]:
    """Order the checks so that as many as possible can overwrite a vertex.

    The order is found backwards, by growing a forest: a vertex that no later check reads is spare.
    """
    touching: dict[int, list[Group]] = {}
    for group in groups:
        for v in group:
            touching.setdefault(v, []).append(group)
    read_later: set[int] = set()
    overwriting: dict[Group, tuple[list[Check], list[int]]] = {}
    for seed in groups:
        frontier = deque([seed])
        while frontier:
            group = frontier.popleft()
            spare = [v for v in group if v not in read_later]
            kept = [v for v in group if v in read_later]
            checks = _overwriting(kept, spare, orders, registers) if spare else []
            if checks:
                overwriting[group] = checks, spare
                read_later.update(spare)
                frontier.extend(other for v in spare for other in touching[v])
    # Every other check runs as late as it can, which spreads the overwriting ones over the whole
    # order.
    waiting = dict.fromkeys(group for group in groups if group not in overwriting)
    ordered: list[Check] = []
    for checks, spare in reversed(overwriting.values()):
        for group in (group for v in spare for group in touching[v] if group in waiting):
            del waiting[group]
            ordered += _preserving(group, orders, registers)
        ordered += checks
    first = [check for group in waiting for check in _preserving(group, orders, registers)]
    return first + ordered


def edge_check(u: int, v: int, orders: Sequence[tuple[int, ...]], registers: Registers) -> Check:
    """Make the check that spends one flag on one edge."""
    overlap, swap = oriented(orders[u], orders[v])
    wires = registers[v] + registers[u] if swap else registers[u] + registers[v]
    return Check(
        flag=conflict_flag(overlap), wires=wires[::-1], violations=overlap.conflicts(wires)
    )


def _preserving(
    group: Group, orders: Sequence[tuple[int, ...]], registers: Registers
) -> list[Check]:
    """Make the checks of a group that leave its vertices as they are."""
    if len(group) == 2:
        return [edge_check(group[0], group[1], orders, registers)]
    wires = tuple(wire for v in group for wire in registers[v])
    if len(orders[group[0]]) == 3:
        return [Check(flag=_sum_is(1, 3), wires=wires)]
    triangle = Check(flag=_dependent(0b0101, 0b010001, 6), wires=wires[:6])
    return [triangle] if len(group) == 3 else [triangle, Check(flag=_sum_is(0, 4), wires=wires)]


def _overwriting(
    kept: list[int], spare: list[int], orders: Sequence[tuple[int, ...]], registers: Registers
) -> list[Check]:
    """Make the checks of a group that may overwrite its ``spare`` vertices.

    There are none if that gains nothing.
    """
    group = kept + spare
    *others, last = (registers[v] for v in group)
    colors = len(orders[group[0]])

    def add(source: tuple[int, ...], target: tuple[int, ...]) -> tuple[Item, ...]:
        return tuple(map(cnot, source, target))

    def all_bits(value: int, setup: tuple[Item, ...]) -> list[Check]:
        return [Check(setup if wire == last[0] else (), (wire, value)) for wire in last]

    if len(group) == 2:
        overlap = oriented(orders[group[0]], orders[group[1]])[0]
        if not overlap.aligned or colors == 1:
            return []
        if colors == 2:
            return all_bits(1, add(others[0], last))
        # The two codes are equal exactly if their XOR is zero.
        difference = add(others[0], last)
        is_zero = _all_zero(len(last))
        if count_cnots(difference) + is_zero.cnots >= conflict_flag(overlap).cnots:
            return []
        violation = [(wire, 0) for wire in last]
        return [Check(setup=difference, flag=is_zero, wires=last, violations=[violation])]
    if colors == 3:
        return all_bits(1, add(others[0], last) + add(others[1], last))
    if len(group) == 3:
        u, v = others
        return [Check(add(u, last), flag=_dependent(0b010000, 0b0101, 6), wires=u + v + last)]
    u, v, w = others
    if len(spare) >= 3:
        setup = add(w, last) + add(u, w) + add(u, v) + add(v, last)
        return [*all_bits(0, setup), Check(flag=_dependent(0b0001, 0b0100, 4), wires=v + w)]
    triangle = _preserving(tuple(group[:3]), orders, registers)
    return triangle + all_bits(0, add(u, last) + add(v, last) + add(w, last))


@cache
def _all_zero(bits: int) -> Block:
    return flip_by_product([(1 << wire, 0) for wire in range(bits)], bits)


@cache
def _sum_is(value: int, registers: int) -> Block:
    """Flag unless both bits of the XOR of these two-bit registers equal ``value``.

    Three codes out of 00, 01, 10 all differ exactly if they sum to 11. Three different codes out of
    four and a fourth all differ exactly if they sum to 00.
    """
    high = int("01" * registers, 2)
    return flip_by_product([(high, value), (high << 1, value)], 2 * registers, negate=True)


@cache
def _dependent(first: int, second: int, flag: int) -> Block:
    """Flag unless two differences of two-bit codes are linearly independent.

    Three codes all differ exactly then.

    A difference is given as the mask of the high bits that it sums.
    """
    halves = (
        flip_by_product([(first, 1), (second << 1, 1)], flag),
        flip_by_product([(first << 1, 1), (second, 1)], flag, negate=True),
    )
    return Block(tuple(Step(half, tuple(range(flag + 1))) for half in halves))
