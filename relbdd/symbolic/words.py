"""Tables about numbers of any length.

A *word* lists the level of each bit of a number, lowest bit first. A table of *pairs* has the bits
of two numbers in turn: the first one's at the even levels, and the second one's just below them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd import bridge
from relbdd.bdd.table import FALSE, TRUE, Table
from relbdd.runtime import budget

Word: TypeAlias = NDArray[np.int64]


def variables(word: Word, total: int) -> Iterator[Table]:
    one = Table.of_bits(np.ones((1, 1), np.uint8))
    for level in word.tolist():
        budget.poll()
        yield one.placed([level], total)


def among(word: Word, values: Sequence[int], total: int) -> Table:
    size = len(word) // 8 + 1
    budget.require(24 * size * len(values))
    data = np.frombuffer(b"".join(value.to_bytes(size, "little") for value in values), np.uint8)
    bits = np.unpackbits(data.reshape(-1, size), axis=1, bitorder="little")
    return Table.of_bits(bits[:, np.argsort(word)]).placed(np.sort(word), total)


def below(word: Word, bound: int, total: int) -> Table:
    if bound >> len(word):
        return Table.constant(True, total)
    table = Table.constant(False, total)
    for bit, x in enumerate(variables(word, total)):
        table = ~x | table if bound >> bit & 1 else ~x & table
    return table


def less(first: Word, second: Word, total: int) -> Table:
    table = Table.constant(False, total)
    for x, y in zip(variables(first, total), variables(second, total), strict=True):
        table = (~x & y) | ((~x | y) & table)
    return table


def successor(first: Word, second: Word, total: int) -> Table:
    """The second is the first plus one."""
    table, carry = Table.constant(False, total), Table.constant(True, total)
    for x, y in zip(variables(first, total), variables(second, total), strict=True):
        table = (((x & y) | (~x & ~y)) & table) | (~x & y & carry)
        carry &= x & ~y
    return table


def equal_pairs(bits: int) -> Table:
    children: list[tuple[int, int]] = []
    rest = TRUE
    for _ in range(bits):
        children += [(rest, FALSE), (FALSE, rest), (len(children) + 2, len(children) + 3)]
        rest = len(children) + 1
    levels = [2 * bit + side for bit in reversed(range(bits)) for side in (1, 1, 0)]
    return Table.of_nodes(levels, children, rest, 2 * bits)


def both(table: Table) -> Table:
    """The pairs of numbers that each satisfy a table."""
    even = 2 * np.arange(table.levels)
    return table.placed(even, 2 * table.levels) & table.placed(even + 1, 2 * table.levels)


def transposed(pairs: Table) -> Table:
    """The same pairs, each the other way round."""
    bit, cofactors = _cofactors(pairs)
    count = len(bit)
    lower = np.arange(2 * count).reshape(count, 2) + count + 2
    children = np.concatenate([lower, cofactors.transpose(0, 2, 1).reshape(-1, 2)])
    levels = np.concatenate([2 * bit, np.repeat(2 * bit + 1, 2)])
    return Table.of_nodes(levels, children, pairs.root, pairs.levels)


def reordered(table: Table, given: Word, wanted: Word) -> Table:
    """A table of numbers or of pairs, with the bits in another order."""
    if np.array_equal(given, wanted):
        return table
    ends = range(table.levels // len(given))
    old, new = ([f"x{e}_{bit}" for bit in np.argsort(w) for e in ends] for w in (given, wanted))
    return bridge.within_budget(
        lambda: bridge.from_dd(bridge.to_dd(table, old, bridge.new_manager(old)), new)
    )


def diagonal(pairs: Table) -> Table:
    """The numbers that are paired with themselves."""
    bit, cofactors = _cofactors(pairs)
    return Table.of_nodes(bit, cofactors[:, [0, 1], [0, 1]], pairs.root, pairs.levels // 2)


def partners(pairs: Table, first: Sequence[int]) -> Table:
    """The numbers that are paired with one, whose bits are given from the top level down."""
    bit, cofactors = _cofactors(pairs)
    children = cofactors[np.arange(len(bit)), np.array(first, np.intp)[bit]]
    return Table.of_nodes(bit, children, pairs.root, pairs.levels // 2)


def _cofactors(pairs: Table) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For each node, its pair of levels, and where it leads for each two values of them."""
    level = np.full(len(pairs.nodes), -1)
    for own, run in pairs.runs():
        level[run] = own
    bit, children = level[2:] // 2, pairs.children

    def follow(nodes: NDArray[np.int64], at: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.where((level[nodes] == at)[..., None], children[nodes], nodes[..., None])

    return bit, follow(follow(np.arange(2, len(level)), 2 * bit), 2 * bit[:, None] + 1)


def solutions(table: Table, words: Word, ranks: Sequence[int], run: int) -> list[list[int]]:
    """For each rank, the `run` solutions from that one on, as the value of each row of `words`."""
    count, bits = words.shape
    limbs = 2 * (bits // 64 + 1)
    places = np.empty(words.size, np.int64)
    places[words] = 32 * limbs * np.arange(count)[:, None] + np.arange(bits)
    rows = table.unrank(ranks, run, places, count * limbs, np.zeros(0, np.int32))
    if limbs == 2 and count:
        return rows.view(np.uint64).tolist()  # type: ignore[no-any-return]
    return [
        [int.from_bytes(value.tobytes(), "little") for value in row]
        for row in rows.reshape(len(rows), count, limbs)
    ]
