"""O_uv for ``gates``: flip a flag where both ends of an edge have one color, in the fewest CNOTs
that we can find.

    u     --o-------o--      Two lists of 0 and 1: the conflict is 1 ⊕ u ⊕ v, two CNOTs and an X. For longer
    v     --|--o----o--      lists it is such a parity plus a few products of parities, each of which is a
    flag  --X--X---AND-      relative-phase AND. The cheapest sum is found by search.

The flag has to be right only on the codes of the lists. Those, 0 to k-1, are closed under clearing
bits, so a function on them has one algebraic normal form over monomials that are codes, and
candidates are compared by that form.

In this module wire i is bit i of the pair of codes, so the low bit of v is wire 0. The flag follows
the last bit.
"""

import math
from functools import cache, lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ..circuit import Block, Item, around, bit_width, cnot, count_cnots
from ..primitives.multiplexer import gray_walk, mask_wires
from ..primitives.relative_phase import (
    ParityTest,
    Term,
    flip_by,
    flip_where,
    flip_where_both,
    walk_cost,
)
from .overlap import Overlap

MAX_SEARCHED_COLORS = 8
_VARIANTS = 8
_FIRST_TERMS = 4000


class _Recipe(NamedTuple):
    terms: tuple[Term, ...]
    term_cost: int
    affine: int  # what is left to add: bit 0 is the constant, bit i + 1 is wire i

    @property
    def cost(self) -> int:
        return self.term_cost + (self.affine >> 1).bit_count()

    def plus(self, other: "_Recipe") -> "_Recipe":
        return _Recipe(
            self.terms + other.terms, self.term_cost + other.term_cost, self.affine ^ other.affine
        )


def searched_cost(overlap: Overlap) -> int:
    """The CNOTs of the best XOR of terms, for lists of up to ``MAX_SEARCHED_COLORS``."""
    return _recipe(overlap).cost


@lru_cache(maxsize=65_536)
def conflict_flag(overlap: Overlap) -> Block:
    """Flip the flag, up to a phase, on the list states in which both ends have the same color."""
    if max(overlap.colors_u, overlap.colors_v) <= MAX_SEARCHED_COLORS:
        recipe = _recipe(overlap)
        options = [flip_by(recipe.terms, recipe.affine >> 1, recipe.affine & 1, overlap.bits)]
    else:
        cubes = overlap.conflicts(range(overlap.bits)[::-1])
        options = [Block(tuple(flip_where(cube, overlap.bits) for cube in cubes))]
    if len(overlap.pairs) > 3:
        options += [_translate_and_compare(overlap, onto_u) for onto_u in (False, True)]
    return min(options, key=lambda block: block.cnots)


class _Pool:
    """Every short term for two list lengths, indexed by the non-linear part of what it computes."""

    def __init__(self, colors_u: int, colors_v: int) -> None:
        self.shape = shape = Overlap(colors_u, colors_v, ())
        self.monomials = sum(
            1 << shape.state(i, j) for i in range(colors_u) for j in range(colors_v)
        )
        self.outers, self.inners = _factor_lists(bit_width(colors_u), bit_width(colors_v))
        outer_tables, inner_tables = (
            np.array([self.truth_table(factors) for factors in side], dtype=np.uint64)
            for side in (self.outers, self.inners)
        )
        left_over = np.array(
            [self.truth_table([(f[-1][0], 1)]) for f in self.inners], dtype=np.uint64
        )
        keys, affine = self.split((outer_tables[:, None] & inner_tables ^ left_over).ravel())
        outer_costs, inner_costs = (
            np.array([*map(walk_cost, side)], int) for side in (self.outers, self.inners)
        )
        costs = (2 * outer_costs[:, None] + inner_costs).ravel()

        # For each key keep the best few terms that differ in their linear part; key 0 needs no
        # term.
        order = np.lexsort((costs, affine >> 1, keys))
        order = order[keys[order] != 0]
        distinct = np.ones(len(order), dtype=bool)
        distinct[1:] = (np.diff(keys[order]) != 0) | (np.diff(affine[order] >> 1) != 0)
        order = order[distinct]
        order = order[np.lexsort((np.bitwise_count(affine[order] >> 1), costs[order], keys[order]))]
        unique, first, counts = np.unique(keys[order], return_index=True, return_counts=True)
        best = order[first[:, None] + np.minimum(np.arange(_VARIANTS), counts[:, None] - 1)]
        self.keys = np.concatenate([np.zeros(1, np.uint64), unique])
        self.index, self.costs, self.affine = (
            np.vstack([np.full((1, _VARIANTS), none), values])
            for none, values in ((-1, best), (0, costs[best]), (0, affine[best]))
        )
        self.cheap = np.sort(np.argsort(self.costs[:, 0], kind="stable")[:_FIRST_TERMS])

    def truth_table(self, factors: "tuple[ParityTest, ...] | list[ParityTest]") -> int:
        table = 2**64 - 1
        for mask, value in factors:
            table &= _parity_table(mask, value)
        return table

    def split(self, tables: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Turn truth tables into the non-linear and the affine part of their normal forms."""
        forms = tables.copy()
        for bit in range(self.shape.bits):
            forms ^= (forms & np.uint64(_parity_table(1 << bit, 0))) << np.uint64(1 << bit)
        places = [0, *(1 << bit for bit in range(self.shape.bits))]
        affine = sum(
            (forms >> np.uint64(place) & np.uint64(1)).astype(int) << i
            for i, place in enumerate(places)
        )
        return forms & np.uint64(self.monomials - sum(1 << place for place in places)), np.asarray(
            affine
        )

    def best(self, pairs: tuple[tuple[int, int], ...]) -> _Recipe | None:
        """The cheapest recipe of at most two terms."""
        table = sum(1 << self.shape.state(i, j) for i, j in pairs)
        (key,), (affine,) = self.split(np.array([table], dtype=np.uint64))
        rest = self.keys[self.cheap] ^ key
        place = np.searchsorted(self.keys, rest) % len(self.keys)
        hit = self.keys[place] == rest
        first = self.cheap[hit]
        second = place[hit]
        if not len(first):
            return None
        costs = self.costs[first][:, :, None] + self.costs[second][:, None, :]
        left = self.affine[first][:, :, None] ^ self.affine[second][:, None, :] ^ affine
        row, a, b = np.unravel_index(np.argmin(costs + np.bitwise_count(left >> 1)), costs.shape)
        chosen = (
            divmod(i, len(self.inners))
            for i in (self.index[first[row], a], self.index[second[row], b])
            if i >= 0
        )
        terms = tuple(Term(self.outers[outer], self.inners[inner]) for outer, inner in chosen)
        return _Recipe(terms, int(costs[row, a, b]), int(left[row, a, b]))


_pool = cache(_Pool)


@cache
def _parity_table(mask: int, value: int) -> int:
    return sum(1 << state for state in range(64) if (state & mask).bit_count() & 1 == value)


def _factor_lists(
    bits_u: int, bits_v: int
) -> tuple[list[tuple[ParityTest, ...]], list[tuple[ParityTest, ...]]]:
    """The products worth trying on the outside of a term, where they are paid twice, and on the
    inside.
    """
    v = 2**bits_v - 1
    u = 2 ** (bits_u + bits_v) - 1 - v

    def local(*masks: int) -> bool:
        return any(all(mask & side == mask for mask in masks) for side in (u, v))

    def with_values(groups: list[tuple[int, ...]]) -> list[tuple[ParityTest, ...]]:
        return [
            tuple(zip(g, values, strict=True))
            for g in groups
            for values in product((0, 1), repeat=len(g))
        ]

    masks = sorted(
        (m for m in range(1, u + v + 1) if m.bit_count() <= 2 or local(m)), key=int.bit_count
    )
    ones: list[tuple[int, ...]] = [(m,) for m in masks]
    twos = [(a, b) for a in masks for b in masks if a != b and a.bit_count() <= b.bit_count()]
    threes = list(combinations([m for m in masks if m.bit_count() == 1], 3))
    outer_twos = [
        (a, b)
        for a, b in twos
        if a < b and a.bit_count() == 1 and (b.bit_count() == 1 or local(a, b))
    ]
    return with_values([*ones, *outer_twos, *(t for t in threes if local(*t))]), with_values(
        [*ones, *twos, *threes]
    )


@lru_cache(maxsize=262_144)
def _recipe(overlap: Overlap) -> _Recipe:
    """The better of two terms for the whole conflict and the best split into groups of colors."""
    pairs = overlap.pairs
    whole = _pool(overlap.colors_u, overlap.colors_v).best(pairs)
    options = [] if whole is None else [whole]
    if len(pairs) > 1:
        for partner in pairs:
            group = tuple(dict.fromkeys((pairs[0], partner)))
            rest = tuple(pair for pair in pairs if pair not in group)
            if rest:
                options.append(
                    _recipe(overlap._replace(pairs=group)).plus(
                        _recipe(overlap._replace(pairs=rest))
                    )
                )
    return min(options, key=lambda recipe: recipe.cost)


def _translate_and_compare(overlap: Overlap, onto_u: bool) -> Block:
    """XOR one end with the code that the other's color has there, test for zero, and XOR back."""
    flag = overlap.bits
    cut = bit_width(overlap.colors_v)
    source = range(cut, flag)
    changed = range(cut)
    colors = overlap.colors_u
    pairs = dict(overlap.pairs)
    if onto_u:
        source, changed, colors, pairs = (
            changed,
            source,
            overlap.colors_v,
            {j: i for i, j in overlap.pairs},
        )
    translate = [
        gate
        for bit, wire in enumerate(changed)
        for gate in _flip_by_table(
            {code: other >> bit & 1 for code, other in pairs.items()}, source, wire
        )
    ]
    zero = [(wire, 0) for wire in changed]
    compare: list[Item] = [flip_where(zero, flag)]
    if len(pairs) < colors:
        shared = _flip_by_table({code: int(code in pairs) for code in range(colors)}, source, flag)
        compare = min(
            flip_where_both(shared, compare, flag),
            flip_where_both(compare, shared, flag),
            key=count_cnots,
        )
    return Block(tuple(around(translate, compare)))


def _flip_by_table(table: dict[int, int], source: range, target: int) -> list[Item]:
    """Flip ``target`` by a function of the ``source`` wires that is free at codes not in
    ``table``.
    """
    monomials: list[int] = []
    for code in sorted(table):
        if sum(code & m == m for m in monomials) % 2 != table[code]:
            monomials.append(code)
    by_monomials: list[Item] = [
        flip_where([(source[i], 1) for i in mask_wires(m)], target) for m in monomials
    ]
    if count_cnots(by_monomials) <= 2 ** len(source):
        return by_monomials
    turns = math.pi * np.array([table.get(code, 0) for code in range(2 ** len(source))])
    masks = [1 << wire for wire in source]
    return [*gray_walk("RY", masks, turns, target), cnot(source[-1], target)]
