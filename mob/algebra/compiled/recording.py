"""`elimination.solve` in flat arrays.

It writes a recording of its own, whose first nodes are the ones that it is given. The products that make
the coefficient of each unknown are kept as a linked list, until that coefficient is needed.
"""

from typing import Any, NamedTuple

import numpy as np

from mob.algebra.compiled.words import (
    HalfWords,
    Words,
    compiled,
    inner,
    inverse,
    plus,
    pop,
    push,
    times,
    with_room,
)
from mob.algebra.primes import LONGEST_SUM

ONE, MINUS_ONE, NO_NODE = 0, 1, -1
NODES, OPERANDS, ENTRIES = range(3)  # what `counts` counts


class Tape(NamedTuple):
    """Nodes as in a `Recorder`, and sparse vectors of them: an entry is an unknown and its node."""

    values: Words
    depths: HalfWords
    ends: Words
    operands: HalfWords
    entries: HalfWords
    counts: Words


type Arrays = tuple[Any, ...]  # a tape inside the loops, whose signature cannot name a class
_TAPE = "Tuple((i8[::1], i4[::1], i8[::1], i4[::1], i4[:, ::1], i8[::1]))"


@inner
def _node(tape: Arrays, value: int, end: int) -> int:
    """A node whose operands have been written up to `end`."""
    values, depths, ends, operands, _, counts = tape
    node, depth = counts[NODES], 0
    for k in range(counts[OPERANDS], end):
        depth = max(depth, depths[operands[k]])
    values[node], depths[node], ends[node] = value, depth + 1, end
    counts[NODES], counts[OPERANDS] = node + 1, end
    return node


@inner
def _product(tape: Arrays, a: int, b: int) -> int:
    values, _, _, operands, _, counts = tape
    end = counts[OPERANDS]
    operands[end], operands[end + 1] = a, b
    return _node(tape, times(values[a], values[b]), end + 2)


@inner
def _total(tape: Arrays, products: HalfWords, link: int) -> int:
    """The sum of a list of products: two factors, and the place of the next."""
    values, _, _, operands, _, counts = tape
    if not products[link, 2] and ONE in (products[link, 0], products[link, 1]):
        return products[link, 0] + products[link, 1] - ONE
    end, value = counts[OPERANDS], 0
    while link:
        if end - counts[OPERANDS] == 2 * LONGEST_SUM:
            operands[end], operands[end + 1] = _node(tape, value, end), ONE
            end += 2
        a, b, link = products[link, 0], products[link, 1], products[link, 2]
        operands[end], operands[end + 1] = a, b
        end, value = end + 2, plus(value, times(values[a], values[b]))
    return _node(tape, value, end) if value else NO_NODE


@inner
def _put_in(
    tape: Arrays, terms: Words, solved: Words, work: tuple[HalfWords, HalfWords, HalfWords, Words]
) -> int:
    """Add up the terms, each a factor and a range of entries, and put in all that is solved.

    The result follows the last entry. Where it ends.
    """
    entries, (products, lists, unknowns, order) = tape[4], work
    heap, left = unknowns[0], unknowns[1]
    used = waiting = count = taken = 0
    while taken < len(terms) or waiting:
        if taken < len(terms):
            factor, first, last = terms[taken, 0], terms[taken, 1], terms[taken, 2]
            taken += 1
        else:
            unknown = heap[0]
            waiting = pop(heap, waiting, order)
            first, last = solved[unknown, 0], solved[unknown, 1]
            factor = _total(tape, products, lists[unknown])
            lists[unknown] = 0
        for k in range(first, last if factor != NO_NODE else first):
            unknown, used = entries[k, 0], used + 1
            if not lists[unknown] and solved[unknown, 0]:
                waiting = push(heap, waiting, unknown, order)
            elif not lists[unknown]:
                left[count] = unknown
                count += 1
            products[used, 0], products[used, 1] = factor, entries[k, 1]
            products[used, 2], lists[unknown] = lists[unknown], used
    end = tape[5][ENTRIES]
    for unknown in left[:count]:
        entries[end, 0], entries[end, 1] = unknown, _total(tape, products, lists[unknown])
        end += entries[end, 1] != NO_NODE
        lists[unknown] = 0
    return end


@compiled(f"i8({_TAPE}, i8[::1], i8[:, ::1], i8[::1], i8[:, ::1], i4[:, ::1])")
def _take(
    tape: Arrays, starts: Words, terms: Words, owners: Words, solved: Words, products: HalfWords
) -> int:
    """Solve sums of terms that are zero, or else equal their `owners`, while there is room. How many.

    A row of `solved` is the range of an unknown's entries. Entry 0 belongs to none.
    """
    values, _, _, operands, entries, counts = tape
    size = len(solved)
    work = products, np.zeros(size, np.int32), np.empty((2, size), np.int32), np.arange(size)
    for row in range(len(starts) - 1):
        own, first = terms[starts[row] : starts[row + 1]], counts[ENTRIES]
        # Each solved unknown is put in at most once.
        most = first + size + 2
        for k in range(len(own)):
            most += own[k, 2] - own[k, 1]
        if most > min(len(products), len(entries), len(values) - counts[NODES] - size) or counts[
            OPERANDS
        ] + 3 * most > len(operands):
            return row
        end, owner = _put_in(tape, own, solved, work), owners[row]
        if owner < 0 and end > first:
            top = first
            for k in range(first, end):
                if entries[k, 0] > entries[top, 0]:
                    top = k
            owner, pivot, end = entries[top, 0], _product(tape, entries[top, 1], MINUS_ONE), end - 1
            operands[counts[OPERANDS]] = pivot
            scale = _node(tape, inverse(values[pivot]), counts[OPERANDS] + 1)
            entries[top, 0], entries[top, 1] = entries[end, 0], entries[end, 1]
            for k in range(first, end):
                entries[k, 1] = _product(tape, entries[k, 1], scale)
        if owner >= 0:
            solved[owner, 0], solved[owner, 1], counts[ENTRIES] = first, end, end
    return len(starts) - 1


@compiled("b1[::1](i8[::1], i8[:, ::1], i4[:, ::1])")
def _unfinished(wanted: Words, solved: Words, entries: HalfWords) -> np.ndarray:
    """Which unknowns are needed for these, and still hold one that is solved."""
    is_needed, result = np.zeros(len(solved), np.bool_), np.zeros(len(solved), np.bool_)
    for unknown in wanted:
        is_needed[unknown] = True
    for unknown in range(len(solved) - 1, -1, -1):
        for k in range(solved[unknown, 0], solved[unknown, 1] if is_needed[unknown] else 0):
            if solved[entries[k, 0], 0]:
                is_needed[entries[k, 0]] = result[unknown] = True
    return result


class CompiledSolver:
    """For so many unknowns. The `values` and `depths` of its first nodes begin with 1 and -1."""

    def __init__(self, values: Words, depths: HalfWords, entries: HalfWords, size: int) -> None:
        counts = np.array([len(values), 0, len(entries)])
        ends, operands = np.zeros(len(values), np.int64), np.zeros(0, np.int32)
        self.tape = Tape(values, depths, ends, operands, entries, counts)
        self._solved, self._products = np.zeros((size, 2), np.int64), np.zeros((0, 3), np.int32)

    def add(self, starts: Words, terms: Words, owners: Words | None = None) -> None:
        """Equations. The terms of each, from its start to the next, are as for `_put_in`."""
        owners, done = np.full(len(starts) - 1, -1) if owners is None else owners, 0
        while done < len(owners):
            own = terms[starts[done] : starts[done + 1]]
            self._make_room(int((own[:, 2] - own[:, 1]).sum()))
            state = self._solved, self._products
            done += _take(tuple(self.tape), starts[done:], terms, owners[done:], *state)

    def solutions(self, wanted: Words) -> list[HalfWords | None]:
        """The entries of each in the unknowns that no equation gives; None if it is one of those."""
        owners = np.flatnonzero(_unfinished(wanted, self._solved, self.tape.entries))
        terms = np.hstack([np.full((len(owners), 1), ONE), self._solved[owners]])
        self.add(np.arange(len(owners) + 1), terms, owners)
        return [self.tape.entries[a:b] if a else None for a, b in self._solved[wanted].tolist()]

    def _make_room(self, given: int) -> None:
        values, depths, ends, operands, entries, counts = self.tape
        most = 2 * (int(counts[ENTRIES]) + len(self._solved) + given + 2)
        nodes = counts[NODES] + most
        self.tape = Tape(
            with_room(values, nodes),
            with_room(depths, nodes),
            with_room(ends, nodes),
            with_room(operands, counts[OPERANDS] + 3 * most),
            with_room(entries, most),
            counts,
        )
        self._products = np.empty((most, 3), np.int32)
