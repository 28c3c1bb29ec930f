"""The integrals of one sector as numbers, and many of its equations written out at once.

A larger number means a more complicated integral: first by dots and rank together, then by rank, and
then by the powers from the last line to the first. The numbers fit into a machine word, since the last
part only counts the ways to share out so many dots and numerators (the combinatorial number system:
D. E. Knuth, "The Art of Computer Programming", 7.2.1.3).
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate, pairwise
from math import comb
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from feyn.reduction.identities import NONE, IdentityTerm, RuleTerm
from feyn.reduction.sectors import SectorBits, sector_of
from feyn.reduction.topology import LinePowers
from mob import Unreachable
from mob.algebra.gaussian import ONE
from mob.algebra.programs import ranges

Equation = tuple[LinePowers, int]  # a seed, and the number of an identity
SYMMETRY = -1  # in place of that number: the seed equals its image
Numbers = NDArray[np.int64]

# The lowest bit of each part of a number. Above those of its own sector are the integrals that lack a line.
_RANK, _LEVEL, _PINCHED = 42, 48, 57
_LAST = (1 << _RANK) - 1
_SEED = IdentityTerm(NONE, NONE, ONE, fmpq(0))


@cache
def _ways(size: int) -> list[list[int]]:
    """What line i adds to the count, by the dots and numerators up to it, as far as the count fits."""
    levels = [n for n in range(1 << _PINCHED - _LEVEL) if comb(n + size - 1, size - 1) <= _LAST]
    return [[comb(n + i, i + 1) if i < size - 1 else 0 for n in levels] for i in range(size)]


@cache
def _ways_table(size: int) -> Numbers:
    return np.array(_ways(size), np.int64)


class Numbering:
    """That of one sector, in a topology with so many propagators.

    >>> numbering = Numbering(0b011, 3)
    >>> sorted([(1, 1, -1), (1, 2, 0), (2, 1, 0), (1, 1, 0)], key=numbering.number)
    [(1, 1, 0), (2, 1, 0), (1, 2, 0), (1, 1, -1)]
    >>> numbering.integral(numbering.number((3, 1, -2)))
    (3, 1, -2)
    """

    def __init__(self, sector: SectorBits, size: int) -> None:
        self.sector, self.size, self._ways = sector, size, _ways(size)
        self._corner = [sector >> i & 1 for i in range(size)]

    def number(self, powers: LinePowers) -> int:
        sums = list(accumulate(a - 1 if a > 0 else -a for a in powers))
        rank = -sum(a for a in powers if a < 0)
        self._require(sums[-1], rank)
        count = sum(map(list.__getitem__, self._ways, sums))
        return sums[-1] << _LEVEL | rank << _RANK | _LAST - count

    def integral(self, number: int) -> LinePowers:
        sums, count = [number >> _LEVEL], _LAST - (number & _LAST)
        for ways in reversed(self._ways[:-1]):
            sums.append(bisect_right(ways, count) - 1)
            count -= ways[sums[-1]]
        steps = (b - a for a, b in pairwise([0, *reversed(sums)]))
        return tuple(1 + n if own else -n for own, n in zip(self._corner, steps, strict=True))

    def numbers(self, powers: NDArray[np.int16]) -> Numbers:
        """Of each column. It may lack one line of the sector."""
        corner = np.array(self._corner, np.int16)[:, None]
        below = np.maximum(-powers, 0)
        sums = np.cumsum(np.maximum(powers - 1, below), axis=0, dtype=np.int16)
        rank = below.sum(axis=0, dtype=np.int64)
        self._require(int(sums[-1].max(initial=0)), int(rank.max(initial=0)))
        count = sum(map(np.take, _ways_table(self.size), sums))
        lines = np.arange(1, self.size + 1, dtype=np.int16)[:, None] * corner
        pinched = (lines * (powers == 0)).max(axis=0).astype(np.int64)
        return (
            pinched << _PINCHED
            | sums[-1].astype(np.int64) << _LEVEL
            | rank << _RANK
            | _LAST - count
        )

    def _require(self, level: int, rank: int) -> None:
        if level >= len(self._ways[0]) or rank >> _LEVEL - _RANK:
            raise Unreachable(
                f"a reduction with {level} dots and numerators would not fit in memory"
            )


class WrittenTerms(NamedTuple):
    """The terms of some equations: each is a whole multiple of a summand's coefficient, times an integral."""

    equations: Numbers  # to which each belongs, by their positions
    multiples: Numbers
    summands: Numbers
    places: Numbers  # of their integrals in the next two
    numbers: Numbers  # one integral of a lower sector may have several
    powers: NDArray[np.int16]  # a column for each

    @property
    def is_lower(self) -> NDArray[np.bool_]:
        return (self.numbers >> _PINCHED != 0)[self.places]

    def only(self, chosen: NDArray[np.bool_]) -> WrittenTerms:
        kept = np.flatnonzero(chosen)
        equations, multiples, summands, places = (x[kept] for x in self[:4])
        return WrittenTerms(equations, multiples, summands, places, self.numbers, self.powers)

    def starts(self, count: int) -> Numbers:
        """The first term of each of so many equations, and the end of the last."""
        return np.searchsorted(self.equations, np.arange(count + 1))

    def distinct(self) -> tuple[Numbers, Numbers]:
        """A place for each number that occurs, in their order; and which of those each term has."""
        used, places = _compact(self.places, len(self.numbers))
        _, first, inverse = np.unique(self.numbers[used], return_index=True, return_inverse=True)
        return used[first], inverse[places]

    def integrals(self) -> tuple[list[LinePowers], Numbers]:
        """The same, with the powers at those places."""
        first, places = self.distinct()
        return list(map(tuple, self.powers[:, first].T.tolist())), places


def _compact(values: Numbers, bound: int) -> tuple[Numbers, Numbers]:
    """The different ones of some small numbers, and the place of each among those, without sorting."""
    is_used = np.zeros(bound, np.bool_)
    is_used[values] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[values]


class EquationWriter:
    """Applies the identities of a sector to seeds. `image` gives the integral that equals a seed."""

    def __init__(
        self,
        numbering: Numbering,
        identities: Sequence[Sequence[RuleTerm]],
        image: Callable[[LinePowers], LinePowers],
    ) -> None:
        self.count, self._numbering, self._image = len(identities), numbering, image
        rules = [*identities, [_SEED, _SEED]]  # the last is for a SYMMETRY
        self.summands = [summand for rule in rules for summand in rule]
        self.samples = np.array([summand.sample for summand in self.summands], np.int64)
        self._lengths = np.array(list(map(len, rules)))
        self._ends = np.cumsum(self._lengths)
        self._raised = np.array([summand.raised for summand in self.summands])
        lowered = np.array([x.lowered if x.raised != NONE else NONE for x in self.summands])
        lines = np.arange(numbering.size)[:, None]
        shifts = (lines == self._raised).astype(np.int16) - (lines == lowered)
        # Many summands lead from a seed to the same integral. The last kind leads to its image.
        kinds: dict[tuple[int, ...], int] = {}
        own = [kinds.setdefault(tuple(shift), len(kinds)) for shift in shifts.T[:-1].tolist()]
        self._kinds = np.array([*own, len(kinds)])
        self._shifts = np.array([*kinds, [0] * numbering.size], np.int16).T

    def written(self, equations: Sequence[Equation]) -> WrittenTerms:
        size, kinds = self._shifts.shape
        known: dict[LinePowers, int] = {}
        sources = np.array([known.setdefault(seed, len(known)) for seed, _ in equations], np.int64)
        rules, seeds = np.array([rule for _, rule in equations], np.int64), list(known)
        # The last row holds the multiple of a summand that raises no line.
        table = np.array([(*seed, 1) for seed in seeds], np.int16).reshape(-1, size + 1).T
        summands = ranges(self._ends[rules], self._lengths[rules])
        owners = np.repeat(np.arange(len(rules)), self._lengths[rules])
        multiples = table[self._raised[summands], sources[owners]].astype(np.int64)
        multiples[summands == len(self.summands) - 1] = -1
        kept = np.flatnonzero(multiples)
        owners, summands, multiples = owners[kept], summands[kept], multiples[kept]

        pairs, places = _compact(
            sources[owners] * kinds + self._kinds[summands], len(seeds) * kinds
        )
        source, kind = np.divmod(pairs, kinds)
        powers = table[:size].take(source, axis=1) + self._shifts.take(kind, axis=1)
        mirrored = np.flatnonzero(kind == kinds - 1)
        images = [self._image(seeds[k]) for k in source[mirrored].tolist()]
        powers[:, mirrored] = np.array(images).reshape(-1, size).T
        numbers = self._numbering.numbers(powers)
        elsewhere = mirrored[[sector_of(image) != self._numbering.sector for image in images]]
        numbers[elsewhere] = -1 - elsewhere
        return WrittenTerms(owners, multiples, summands, places, numbers, powers)
