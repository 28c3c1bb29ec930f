"""`elimination.Echelon` in flat arrays.

Unknowns are numbered as they are met, and compared by their `keys`. The solved equations lie one after
the other in a pool: first the positions of the equations that were put in, with their factors, and then
the unknowns that are left, with theirs.
"""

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
from mob.algebra.primes import PRIME

# The columns of the history. Its row 0 is empty, so that position 0 can mean "not solved".
USED, REST, END, SCALE = range(4)


@inner
def _reduce(
    unknowns: HalfWords,
    coefficients: Words,
    keys: Words,
    positions: HalfWords,
    history: Words,
    pool: HalfWords,
    factors: Words,
    work: tuple[Words, HalfWords, HalfWords],
    free: int,
) -> tuple[int, int]:
    """Put all that is solved into a sum, at the `free` end of the pool. Where the rest begins and ends."""
    sums, heap, left = work  # a sum is -1 until its unknown is met
    waiting = count = 0
    scale = 1
    while True:
        for k in range(len(unknowns)):
            unknown, term = unknowns[k], times(scale, coefficients[k])
            if sums[unknown] >= 0:
                term = plus(term, sums[unknown])
            elif positions[unknown]:
                waiting = push(heap, waiting, unknown, keys)
            else:
                left[count] = unknown
                count += 1
            sums[unknown] = term
        scale = 0
        while waiting and not scale:
            unknown = heap[0]
            waiting = pop(heap, waiting, keys)
            position, scale = positions[unknown], sums[unknown]
            sums[unknown] = -1
        if not scale:
            break
        pool[free], factors[free] = position, scale
        free += 1
        first, last = history[position, REST], history[position, END]
        unknowns, coefficients = pool[first:last], factors[first:last]
    end = free
    for unknown in left[:count]:
        if sums[unknown]:
            pool[end], factors[end] = unknown, sums[unknown]
            end += 1
        sums[unknown] = -1
    return free, end


@inner
def _workspace(size: int) -> tuple[Words, HalfWords, HalfWords]:
    return np.full(size, -1, np.int64), np.empty(size, np.int32), np.empty(size, np.int32)


_STATE = "i8[::1], i4[::1], i8[:, ::1], i4[::1], i8[::1], i8"


@compiled(f"i8(i8[::1], i4[::1], i8[::1], i8[::1], b1[::1], {_STATE})")
def _add(
    starts: Words,
    unknowns: HalfWords,
    multiples: Words,
    residues: Words,
    is_new: np.ndarray,
    keys: Words,
    positions: HalfWords,
    history: Words,
    pool: HalfWords,
    factors: Words,
    count: int,
) -> int:
    """Take equations for as long as the pool has room. How many that was."""
    work, coefficients = _workspace(len(keys)), np.empty(len(residues), np.int64)
    for row in range(len(starts) - 1):
        first, last, free = starts[row], starts[row + 1], history[count, END]
        if free + len(keys) > len(pool):
            return row
        for k in range(first, last):
            coefficients[k] = times(multiples[k] + PRIME * (multiples[k] < 0), residues[k])
        own = unknowns[first:last], coefficients[first:last]
        rest, end = _reduce(*own, keys, positions, history, pool, factors, work, free)
        if rest == end:
            continue
        top = rest
        for k in range(rest, end):
            if keys[pool[k]] > keys[pool[top]]:
                top = k
        count, end, scale = count + 1, end - 1, PRIME - inverse(factors[top])
        positions[pool[top]] = count
        pool[top], factors[top] = pool[end], factors[end]
        for k in range(rest, end):
            factors[k] = times(factors[k], scale)
        history[count, USED], history[count, REST] = free, rest
        history[count, END], history[count, SCALE] = end, scale
        is_new[row] = True
    return len(starts) - 1


@compiled(f"UniTuple(i8, 2)(i4[::1], i8[::1], {_STATE})")
def _reduced(
    unknowns: HalfWords,
    coefficients: Words,
    keys: Words,
    positions: HalfWords,
    history: Words,
    pool: HalfWords,
    factors: Words,
    count: int,
) -> tuple[int, int]:
    work, free = _workspace(len(keys)), history[count, END]
    return _reduce(unknowns, coefficients, keys, positions, history, pool, factors, work, free)


@compiled("void(i8[::1], i8[:, ::1], i4[::1], i8[::1])")
def _trace_back(multipliers: Words, history: Words, pool: HalfWords, factors: Words) -> None:
    """From the multiples of the solved equations to those of the equations as they were given."""
    for position in range(len(multipliers) - 1, 0, -1):
        factor = times(multipliers[position], history[position, SCALE])
        if factor:
            multipliers[position] = factor
            for k in range(history[position, USED], history[position, REST]):
                multipliers[pool[k]] = plus(multipliers[pool[k]], times(factor, factors[k]))


class CompiledEchelon:
    """Its unknowns must be below 2^63."""

    def __init__(self) -> None:
        self._numbers: dict[int, int] = {}
        self._keys, self._positions = np.zeros(0, np.int64), np.zeros(0, np.int32)
        self._history, self._count = np.zeros((1, 4), np.int64), 0
        self._pool, self._factors = np.zeros(0, np.int32), np.zeros(0, np.int64)

    @property
    def size(self) -> int:
        return int(self._history[self._count, END])

    def add_all(
        self, unknowns: Words, starts: Words, places: Words, multiples: Words, residues: Words
    ) -> list[int]:
        numbers, is_new = self._numbered(unknowns)[places], np.zeros(len(starts) - 1, np.bool_)
        self._history = with_room(self._history, self._count + len(starts))
        done, before = 0, self._count
        while done < len(is_new):
            done += _add(starts[done:], numbers, multiples, residues, is_new[done:], *self._state())
            self._count = before + int(is_new.sum())
        return np.flatnonzero(is_new).tolist()

    def reduce(self, row: dict[int, int]) -> dict[int, int]:
        rest = slice(*self._put_in(row))
        keys, factors = self._keys[self._pool[rest]], self._factors[rest]
        return dict(zip(keys.tolist(), factors.tolist(), strict=True))

    def multipliers(self, row: dict[int, int]) -> dict[int, int]:
        used, found = slice(self.size, self._put_in(row)[0]), np.zeros(self._count + 1, np.int64)
        found[self._pool[used]] = self._factors[used]
        _trace_back(found, self._history, self._pool, self._factors)
        places = np.flatnonzero(found)
        return dict(zip((places - 1).tolist(), found[places].tolist(), strict=True))

    def _put_in(self, row: dict[int, int]) -> tuple[int, int]:
        numbers = self._numbered(np.array(list(row), np.int64))
        coefficients = np.array([c % PRIME for c in row.values()], np.int64)
        return _reduced(numbers, coefficients, *self._state())

    def _numbered(self, keys: Words) -> HalfWords:
        known = self._numbers
        numbers = np.array([known.setdefault(key, len(known)) for key in keys.tolist()], np.int32)
        self._keys = with_room(self._keys, len(known))
        self._positions = with_room(self._positions, len(known))
        self._keys[numbers] = keys
        return numbers

    def _state(self) -> tuple[Words, HalfWords, Words, HalfWords, Words, int]:
        """With room for one more equation, however long."""
        keys = self._keys[: len(self._numbers)]
        self._pool = with_room(self._pool, self.size + len(keys))
        self._factors = with_room(self._factors, self.size + len(keys))
        return keys, self._positions, self._history, self._pool, self._factors, self._count
