"""Take eps out of a normal system, by a change of basis S that depends on eps alone.

If S·R(eps)/eps·S⁻¹ is free of eps for all residues R, then it may as well be R(mu)/mu, at any number mu
that is not special. So S·R(eps)/eps = R(mu)/mu·S, which is a sparse linear system for the entries of S.
Most of its equations are redundant, and are sorted out modulo a prime.

R. N. Lee, arXiv:1411.0911, section 6.
"""

from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import product

import networkx as nx
from flint import fmpq, fmpq_mat

from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.matrices import (
    AnyRows,
    QuotientMatrix,
    inverted,
    mapped,
)
from mob import checkpoint
from mob.algebra.couplings import dependence
from mob.algebra.elimination import Echelon
from mob.algebra.primes import PRIME, SAMPLE_EPS

# The values of mu, in the order in which they are tried. Special ones are fractions of small numbers.
TRIED_EPS = (-7, 101)
KNOWN = -1  # in place of the number of an unknown: the term without one

_ExactEquation = dict[int, Quotient]


def without_eps(
    residues: Sequence[AnyRows], unit: AnyRows
) -> tuple[QuotientMatrix, QuotientMatrix, list[fmpq_mat]] | None:
    """S, its inverse, and the new residues over eps; None if there is no such S. `unit` is the identity."""
    context, size = unit[0][0].context(), len(unit)
    eps = Quotient.generators(context)[0]
    divided = [mapped(lambda x: x / eps if x else x, matrix) for matrix in residues]
    graph = nx.transitive_closure(dependence(residues, size), reflexive=True)
    # An entry is given by those nearer to the diagonal.
    coupled = sorted(((i, j) for j, i in graph.edges), key=lambda x: (abs(x[0] - x[1]), x))
    # Masters with the same equation, such as constants, may have to be mixed though they are not
    # coupled. Those entries come first, so that they stay 0 where they can.
    others = sorted(
        set(product(range(size), repeat=2)) - set(coupled), key=lambda x: (x[0] - x[1], x)
    )
    for mu in TRIED_EPS:
        try:
            point = [fmpq(mu)] * context.nvars()
            numbers = [fmpq_mat([[x(point) for x in row] for row in matrix]) for matrix in divided]
        except ZeroDivisionError:
            continue
        for entries in (coupled, [*others, *coupled]):
            equations = list(_equations(divided, numbers, entries))
            if found := _solution(equations, [unit[i][j] for i, j in entries], point):
                change = list(map(list, unit))
                for (i, j), value in zip(entries, found, strict=True):
                    change[i][j] = value
                return change, inverted(change), numbers
    return None


def _equations(
    divided: Sequence[AnyRows], numbers: Sequence[fmpq_mat], entries: list[tuple[int, int]]
) -> Iterator[_ExactEquation]:
    unknowns = {entry: number for number, entry in enumerate(entries)}
    tables = [matrix.tolist() for matrix in numbers]
    for i, j in entries:
        checkpoint("taking eps out of the differential equations")
        for right, left in zip(divided, tables, strict=True):
            row = {unknowns[i, k]: x[j] for k, x in enumerate(right) if x[j] and (i, k) in unknowns}
            for k, c in enumerate(left[i]):
                if c and (k, j) in unknowns:
                    row[unknowns[k, j]] = row.get(unknowns[k, j], right[0][0] * 0) - c
            yield {k: c for k, c in row.items() if c}


def _solution(
    equations: list[_ExactEquation], start: list[Quotient], point: list[fmpq]
) -> list[Quotient] | None:
    """One that is `start` at the point; None if the equations have more solutions there than elsewhere."""
    echelon, kept = _independent(equations, point)
    if len(_independent(equations, [fmpq(SAMPLE_EPS)] * len(point))[1]) > len(kept):
        return None
    free = (k for k in range(len(start)) if k in echelon.reduce({k: 1}))
    solved = {k: {KNOWN: start[k]} for k in free}
    for equation in kept:
        checkpoint("taking eps out of the differential equations")
        row = _reduced(equation, solved)
        scale = -1 / row.pop(unknown := max(row))
        solved[unknown] = {k: c * scale for k, c in row.items()}
    for unknown in range(len(start)):
        solved[unknown] = _reduced(solved[unknown], solved)
    return [solved[k].get(KNOWN, x * 0) for k, x in enumerate(start)]


def _independent(
    equations: list[_ExactEquation], point: list[fmpq]
) -> tuple[Echelon, list[_ExactEquation]]:
    echelon = Echelon()
    return echelon, [
        x for x in equations if echelon.add({k: _residue(c(point)) for k, c in x.items()})
    ]


def _reduced(equation: _ExactEquation, solved: dict[int, _ExactEquation]) -> _ExactEquation:
    """With the unknowns put in that are solved, the last first."""
    row, waiting = dict(equation), [-k for k in equation if k in solved]
    heapify(waiting)
    while waiting:
        if factor := row.pop(unknown := -heappop(waiting)):
            for k, c in solved[unknown].items():
                if k not in row and k in solved:
                    heappush(waiting, -k)
                row[k] = row[k] + factor * c if k in row else factor * c
    return {k: c for k, c in row.items() if c}


def _residue(number: fmpq) -> int:
    return int(number.p) * pow(int(number.q), -1, PRIME) % PRIME
