"""The edge flags of the strategy ``gates``, in the fewest CNOTs that a search finds.

O_uv flips a flag where both ends of an edge have one color. For two lists of the colors 0 and 1,
that conflict is 1 ⊕ u ⊕ v, which takes two CNOTs and an X. For longer lists it is such a parity
plus a few *terms*. A term is a product of parities, and its circuit is a relative-phase AND:

    u     --o-------o--
    v     --|--o----o--
    flag  --X--X---AND-

The flag has to be right only on the codes of the lists. Those, 0 to k-1, are closed under clearing
bits, so a function on them has one algebraic normal form over monomials that are codes, and
candidates are compared by that form.

In this module wire i is bit i of the pair of codes, so the low bit of v is wire 0. The flag follows
the last bit.
"""

import math
from collections.abc import Iterable, Sequence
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

# Two lists of eight have 64 pairs of codes, so a truth table fits one 64-bit word.
MAX_SEARCHED_COLORS = 8
# The pool keeps this many terms for each non-linear part. The number comes from trial.
_VARIANTS = 8
# The first of two terms is taken from this many of the cheapest, to bound the time.
_FIRST_TERMS = 4000


class _Recipe(NamedTuple):
    """A function as an XOR of terms and an affine part.

    In ``affine``, bit 0 is the constant and bit i + 1 stands for wire i.
    """

    terms: tuple[Term, ...]
    term_cost: int
    affine: int

    @property
    def cost(self) -> int:
        return self.term_cost + (self.affine >> 1).bit_count()

    def plus(self, other: "_Recipe") -> "_Recipe":
        return _Recipe(
            self.terms + other.terms, self.term_cost + other.term_cost, self.affine ^ other.affine
        )


def searched_cost(overlap: Overlap) -> int:
    """Count the CNOTs of the best recipe, for lists of up to ``MAX_SEARCHED_COLORS``."""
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


def cell_flag(cells: Overlap) -> Block | None:
    """Flip the flag, up to a phase, on any pairs of codes, if the search can take them."""
    if max(cells.colors_u, cells.colors_v) > MAX_SEARCHED_COLORS:
        return None
    # The search through all splits is exponential in the pairs, and an edge has at most this many.
    if len(cells.pairs) <= MAX_SEARCHED_COLORS:
        recipe: _Recipe | None = _recipe(cells)
    else:
        recipe = _pool(cells.colors_u, cells.colors_v).best(cells.pairs)
    if recipe is None:
        return None
    return flip_by(recipe.terms, recipe.affine >> 1, recipe.affine & 1, cells.bits)


class _Pool:
    """Every short term for two list lengths, indexed by the non-linear part of what it computes."""

    def __init__(self, colors_u: int, colors_v: int) -> None:
        self.shape = Overlap(colors_u, colors_v, ())
        code_pairs = product(range(colors_u), range(colors_v))
        self.monomials = sum(1 << self.shape.state(i, j) for i, j in code_pairs)
        self.outers, self.inners = _factor_lists(bit_width(colors_u), bit_width(colors_v))

        # A term is an outer product times an inner one. Its circuit also adds the last inner
        # parity.
        outer_tables = _truth_tables(self.outers)
        inner_tables = _truth_tables(self.inners)
        last_parities = _truth_tables([(factors[-1][0], 1)] for factors in self.inners)
        term_tables = (outer_tables[:, None] & inner_tables) ^ last_parities
        keys, affine = self.split(term_tables.ravel())
        outer_costs = np.array([walk_cost(factors) for factors in self.outers], int)
        inner_costs = np.array([walk_cost(factors) for factors in self.inners], int)
        costs = (2 * outer_costs[:, None] + inner_costs).ravel()

        # Row 0 is for the key 0, which needs no term.
        distinct_keys, best = _best_variants(keys, costs, affine >> 1)
        self.keys = np.concatenate([np.zeros(1, np.uint64), distinct_keys])
        self.index = np.vstack([np.full(_VARIANTS, -1), best])
        self.costs = np.vstack([np.zeros(_VARIANTS, int), costs[best]])
        self.affine = np.vstack([np.zeros(_VARIANTS, int), affine[best]])
        by_cost = np.argsort(self.costs[:, 0], kind="stable")
        self.cheap = np.sort(by_cost[:_FIRST_TERMS])

    def split(self, tables: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Turn truth tables into the non-linear and the affine part of their normal forms."""
        forms = tables.copy()
        for bit in range(self.shape.bits):
            # This is one step of the Möbius transform.
            where_clear = np.uint64(_parity_table(1 << bit, 0))
            forms ^= (forms & where_clear) << np.uint64(1 << bit)
        affine_monomials = [0, *(1 << bit for bit in range(self.shape.bits))]
        affine = np.zeros(len(forms), int)
        for place, monomial in enumerate(affine_monomials):
            present = (forms >> np.uint64(monomial)) & np.uint64(1)
            affine += present.astype(int) << place
        non_linear = self.monomials - sum(1 << monomial for monomial in affine_monomials)
        return forms & np.uint64(non_linear), affine

    def best(self, pairs: tuple[tuple[int, int], ...]) -> _Recipe | None:
        """Return the cheapest recipe of at most two terms, if there is one."""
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
        totals = costs + np.bitwise_count(left >> 1)
        row, a, b = np.unravel_index(np.argmin(totals), costs.shape)
        indices = (self.index[first[row], a], self.index[second[row], b])
        chosen = [divmod(index, len(self.inners)) for index in indices if index >= 0]
        terms = tuple(Term(self.outers[outer], self.inners[inner]) for outer, inner in chosen)
        return _Recipe(terms, int(costs[row, a, b]), int(left[row, a, b]))


_pool = cache(_Pool)


def _best_variants(
    keys: np.ndarray, costs: np.ndarray, linear: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the keys but 0, and for each the best few terms that differ in their linear part."""
    order = np.lexsort((costs, linear, keys))
    order = order[keys[order] != 0]
    distinct = np.ones(len(order), dtype=bool)
    distinct[1:] = (np.diff(keys[order]) != 0) | (np.diff(linear[order]) != 0)
    order = order[distinct]
    order = order[np.lexsort((np.bitwise_count(linear[order]), costs[order], keys[order]))]
    unique, first, counts = np.unique(keys[order], return_index=True, return_counts=True)
    # A key with too few terms repeats its last one.
    offsets = np.minimum(np.arange(_VARIANTS), counts[:, None] - 1)
    return unique, order[first[:, None] + offsets]


def _truth_tables(products: Iterable[Sequence[ParityTest]]) -> np.ndarray:
    tables = []
    for factors in products:
        table = 2**64 - 1
        for mask, value in factors:
            table &= _parity_table(mask, value)
        tables.append(table)
    return np.array(tables, dtype=np.uint64)


@cache
def _parity_table(mask: int, value: int) -> int:
    return sum(1 << state for state in range(64) if (state & mask).bit_count() & 1 == value)


def _factor_lists(
    bits_u: int, bits_v: int
) -> tuple[list[tuple[ParityTest, ...]], list[tuple[ParityTest, ...]]]:
    """List the products that are worth trying on the outside and on the inside of a term.

    Those on the outside are paid for twice, so they are fewer.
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
    outer_threes = [three for three in threes if local(*three)]
    outers = with_values([*ones, *outer_twos, *outer_threes])
    inners = with_values([*ones, *twos, *threes])
    return outers, inners


@lru_cache(maxsize=262_144)
def _recipe(overlap: Overlap) -> _Recipe:
    """Return the better of two terms for the whole conflict and a split into groups of colors."""
    pairs = overlap.pairs
    whole = _pool(overlap.colors_u, overlap.colors_v).best(pairs)
    options = [] if whole is None else [whole]
    if len(pairs) > 1:
        for partner in pairs:
            group = tuple(dict.fromkeys((pairs[0], partner)))
            rest = tuple(pair for pair in pairs if pair not in group)
            if rest:
                for_group = _recipe(overlap._replace(pairs=group))
                for_rest = _recipe(overlap._replace(pairs=rest))
                options.append(for_group.plus(for_rest))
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
        source, changed = changed, source
        colors = overlap.colors_v
        pairs = {j: i for i, j in overlap.pairs}
    translate: list[Item] = []
    for bit, wire in enumerate(changed):
        bit_of_partner = {code: partner >> bit & 1 for code, partner in pairs.items()}
        translate += flip_by_table(bit_of_partner, source, wire)
    zero = [(wire, 0) for wire in changed]
    compare: list[Item] = [flip_where(zero, flag)]
    if len(pairs) < colors:
        shared = flip_by_table({code: int(code in pairs) for code in range(colors)}, source, flag)
        compare = min(
            flip_where_both(shared, compare, flag),
            flip_where_both(compare, shared, flag),
            key=count_cnots,
        )
    return Block(tuple(around(translate, compare)))


def flip_by_table(table: dict[int, int], source: range, target: int) -> list[Item]:
    """Flip ``target`` by a function of the ``source`` wires.

    The function may have any value at a code that is not in ``table``.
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
