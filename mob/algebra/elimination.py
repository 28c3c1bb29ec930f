"""Gaussian elimination for large sparse systems whose unknowns are ordered from simple to complicated.

Each equation is solved for its most complicated unknown, after all that are solved already have been
put in (S. Laporta, arXiv:hep-ph/0102033). An unknown is a number, and a larger one is more complicated.

It is done twice. `Echelon` takes a great many equations modulo one prime, and finds the few that
matter. `solve` then takes only those, and records its arithmetic, for `programs` to replay. Both have
twins in `compiled`, for large systems.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from mob.algebra import compiled
from mob.algebra.primes import PRIME
from mob.algebra.programs import ZERO, Indices, Node, Recorder
from mob.watch import checkpoint
lazy from mob.algebra.compiled.recording import CompiledSolver

Row = dict[int, int]  # the coefficient of each unknown
AT_ONCE = 2048  # equations; few enough that a time limit is noticed within a second


class Echelon:
    """Equations Σ row[k]·x_k = 0 modulo a prime, solved as they come.

    >>> echelon = Echelon()
    >>> echelon.add({2: 1, 1: -2}), echelon.add({1: 1, 0: -3}), echelon.add({2: 1, 0: -6})
    (True, True, False)
    >>> echelon.reduce({2: 1})
    {0: 6}
    """

    def __init__(self) -> None:
        self.size = 0  # the numbers that it holds
        self._solved: dict[int, Row] = {}  # x_k = Σ row[j]·x_j
        # For each equation that was kept: its unknown, its scale, and what had been put into it.
        self._history: list[tuple[int, int, Row]] = []

    def add(self, row: Row) -> bool:
        """Take an equation, and say whether it was new. The row is used up."""
        used: Row = {}
        if not (rest := self._reduce(row, used)):
            return False
        unknown = max(rest)
        scale = -pow(rest.pop(unknown), -1, PRIME)
        self._solved[unknown] = {k: c * scale % PRIME for k, c in rest.items()}
        self._history.append((unknown, scale, used))
        self.size += len(rest) + len(used)
        return True

    def add_all(
        self,
        unknowns: Indices,
        starts: Indices,
        places: Indices,
        multiples: Indices,
        residues: Indices,
    ) -> list[int]:
        """Take many equations, and say which were new, by their positions.

        The terms of each run from its start to the next. A term is a whole multiple of a residue,
        times the one of the `unknowns` at its place.
        """
        parts = unknowns[places], multiples, residues
        terms = list(zip(*(part.tolist() for part in parts), strict=True))
        new = []
        with compiled.interpreted():
            for position, (first, last) in enumerate(pairwise(starts.tolist())):
                row: Row = {}
                for unknown, multiple, residue in terms[first:last]:
                    row[unknown] = row.get(unknown, 0) + multiple * residue
                if self.add(row):
                    new.append(position)
        return new

    def reduce(self, row: Row) -> Row:
        """A sum of unknowns, in those that no equation gives."""
        return self._reduce(dict(row), {})

    def multipliers(self, row: Row) -> dict[int, int]:
        """The multiples of the kept equations, by their positions, that `reduce` adds to this sum."""
        used: Row = {}
        self._reduce(dict(row), used)
        found = {}
        for position in reversed(range(len(self._history))):
            unknown, scale, inner = self._history[position]
            if factor := used.pop(unknown, 0) * scale % PRIME:
                found[position] = factor
                for k, c in inner.items():
                    used[k] = used.get(k, 0) + factor * c
        return found

    def _reduce(self, row: Row, used: Row) -> Row:
        solved = self._solved
        waiting = [-k for k in row if k in solved]
        heapify(waiting)
        while waiting:
            unknown = -heappop(waiting)
            if factor := row.pop(unknown) % PRIME:
                used[unknown] = factor
                for k, c in solved[unknown].items():
                    if k in row:
                        row[k] += factor * c
                    else:
                        row[k] = factor * c
                        if k in solved:
                            heappush(waiting, -k)
        return {k: c for k, total in row.items() if (c := total % PRIME)}


Sums = dict[
    int, list[Node]
]  # for each unknown, the factors of the products that make its coefficient
Solution = dict[int, Node]  # the coefficient of each unknown that is left


def solve(recorder: Recorder, equations: Iterable[Sums], wanted: Iterable[int]) -> list[Solution]:
    """Each `wanted` unknown, in those that no equation gives. The equations are used up."""
    solved: dict[int, Solution] = {}
    minus = recorder.constant(-1)
    for equation in equations:
        checkpoint("recording the elimination")
        if rest := _put_in(recorder, equation, solved):
            unknown = max(rest)
            scale = recorder.inverse(recorder.dot((rest.pop(unknown), minus)))
            solved[unknown] = {k: recorder.dot((c, scale)) for k, c in rest.items()}
    targets = list(wanted)
    needed, waiting = set(), list(targets)
    while waiting:
        if (unknown := waiting.pop()) in solved and unknown not in needed:
            needed.add(unknown)
            waiting += solved[unknown]
    one = recorder.constant(1)
    for unknown in sorted(needed):
        if not solved.keys().isdisjoint(row := solved[unknown]):
            solved[unknown] = _put_in(recorder, {k: [c, one] for k, c in row.items()}, solved)
    return [solved.get(unknown, {unknown: one}) for unknown in targets]


class Combinations(NamedTuple):
    """Equations Σ factor·vector = 0. The terms of each run from its start to the next."""

    starts: Indices
    factors: Indices  # nodes
    places: Indices  # in the list of vectors
    vectors: Sequence[Solution]

    def sums(self) -> Iterator[Sums]:
        terms = list(zip(self.factors.tolist(), self.places.tolist(), strict=True))
        for first, last in pairwise(self.starts.tolist()):
            row: Sums = {}
            for factor, place in terms[first:last]:
                for unknown, c in self.vectors[place].items():
                    row.setdefault(unknown, []).extend((factor, c))
            yield row


def solve_all(recorder: Recorder, equations: Combinations, wanted: Sequence[int]) -> list[Solution]:
    """The same as `solve`, by the compiled loops if they are due. Unknowns must be small numbers."""
    if not compiled.is_due():
        with compiled.interpreted():
            return solve(recorder, equations.sums(), wanted)
    starts, factors, places, vectors = equations
    one, minus = recorder.constant(1), recorder.constant(-1)
    # Entry 0 belongs to no vector.
    unknowns = np.fromiter(chain([0], *vectors), np.int32)
    nodes = np.fromiter(chain([one], *(x.values() for x in vectors)), np.intp)
    others, inside = np.unique(np.concatenate([nodes, factors]), return_inverse=True)
    given = np.concatenate([[one, minus], others])
    inside = np.where(others[inside] == one, 0, inside + 2)
    entries = np.column_stack([unknowns, inside[: len(nodes)]]).astype(np.int32)
    bounds = np.cumsum([1, *map(len, vectors)])
    terms = np.column_stack([inside[len(nodes) :], bounds[places], bounds[places + 1]])
    size = 1 + max([int(unknowns.max()), *wanted])
    solver = CompiledSolver(*recorder.known(given), entries, size)
    for first in range(0, len(starts) - 1, AT_ONCE):
        own = starts[first : first + AT_ONCE + 1]
        for _ in own[1:]:  # as many as `solve` has, since some callers count them
            checkpoint("recording the elimination")
        solver.add(own, terms)
    found = solver.solutions(np.array(wanted, np.int64))
    here = recorder.append(solver.tape, given)
    return [
        {unknown: one}
        if x is None
        else dict(zip(x[:, 0].tolist(), here[x[:, 1]].tolist(), strict=True))
        for unknown, x in zip(wanted, found, strict=True)
    ]


def _put_in(recorder: Recorder, sums: Sums, solved: Mapping[int, Solution]) -> Solution:
    one, dot = recorder.constant(1), recorder.dot

    def total(factors: list[Node]) -> Node:
        return factors[0] if len(factors) == 2 and factors[1] == one else dot(factors)

    waiting = [-k for k in sums if k in solved]
    heapify(waiting)
    while waiting:
        unknown = -heappop(waiting)
        if (factor := total(sums.pop(unknown))) != ZERO:
            for k, c in solved[unknown].items():
                if k in sums:
                    sums[k] += factor, c
                else:
                    sums[k] = [factor, c]
                    if k in solved:
                        heappush(waiting, -k)
    return {k: c for k, factors in sums.items() if (c := total(factors)) != ZERO}
