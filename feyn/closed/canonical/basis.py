"""The simplest of the canonical bases of a system.

They differ by a constant matrix, and by a function of eps for each part of the system that stands alone.
The function is chosen to make each sector's simplest master enter with a polynomial in eps. The matrix
brings the coefficients of the masters to echelon form, lowest powers of eps first. That undoes the
accidents of the way by which the basis was found, and gives each row as high a power of eps as it can have.
"""

from collections.abc import Sequence
from functools import reduce

import networkx as nx
from flint import fmpq, fmpq_mat, fmpq_mpoly

from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.matrices import AnyRows, QuotientMatrix, mapped, times


def simplest(
    change: AnyRows, back: AnyRows, residues: Sequence[fmpq_mat], blocks: Sequence[range]
) -> tuple[QuotientMatrix, QuotientMatrix, list[fmpq_mat]]:
    """The same three for the simplest basis: J = change·Y, Y = back·J, and the matrices of the letters."""
    factors = _factors(change, residues, blocks)
    scaled = [[x * factor for x in row] for row, factor in zip(change, factors, strict=True)]
    mixing = _echelon(scaled, blocks)
    mixing = _whole([mixing * x * mixing.inv() for x in residues], blocks) * mixing
    inverse, one = mixing.inv(), factors[0] ** 0
    unscaled = [[x / factor for x, factor in zip(row, factors, strict=True)] for row in back]
    return (
        times(mapped(one.__mul__, mixing.tolist()), scaled),
        times(unscaled, mapped(one.__mul__, inverse.tolist())),
        [mixing * x * inverse for x in residues],
    )


def _factors(
    change: AnyRows, residues: Sequence[fmpq_mat], blocks: Sequence[range]
) -> list[Quotient]:
    """For each row, the function of eps by which it is multiplied."""
    size, eps = len(change), Quotient.generators(change[0][0].context())[0]
    graph = nx.Graph((block.start, i) for block in blocks for i in block)
    for matrix in residues:
        graph.add_edges_from(divmod(k, size) for k, x in enumerate(matrix.entries()) if x)
    factors = [eps] * size
    for rows in nx.connected_components(graph):
        firsts = [change[i][block.start] for block in blocks if block.start in rows for i in block]
        above = reduce(fmpq_mpoly.gcd, (_in_eps(x.above) for x in firsts if x))
        factor = Quotient.of(reduce(_multiple, (_in_eps(x.below) for x in firsts)), above)
        factor /= eps ** min(eps_order(x * factor) for i in rows for x in change[i] if x)
        factors = [factor if i in rows else x for i, x in enumerate(factors)]
    return factors


def eps_order(function: Quotient) -> int:
    """The power of eps with which its Laurent series begins."""
    return int(
        function.above.term_content().degrees()[0] - function.below.term_content().degrees()[0]
    )


def _in_eps(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    """Its largest factor that holds eps alone."""
    parts: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
    for (degree, *others), c in polynomial.terms():
        parts.setdefault(tuple(others), {})[(degree, *[0] * len(others))] = c
    return reduce(fmpq_mpoly.gcd, map(polynomial.context().from_dict, parts.values()))


def _multiple(one: fmpq_mpoly, other: fmpq_mpoly) -> fmpq_mpoly:
    return one * (other / one.gcd(other))


def _echelon(change: AnyRows, blocks: Sequence[range]) -> fmpq_mat:
    """The constant matrix that brings the coefficients of the rows to reduced echelon form."""
    size, columns = len(change), []
    for block in blocks:
        rows = [row[block.start : block.stop] for row in change]
        common = reduce(_multiple, (x.below for i in block for x in rows[i]))
        # The couplings are expanded as the block is, so their further denominators are left out.
        whole = reduce(_multiple, (x.below for row in rows for x in row), common)
        terms = [
            {
                (m[0], j, m[1:]): c
                for j, x in enumerate(row)
                for m, c in (x.above * (whole / x.below)).terms()
            }
            for row in rows
        ]
        keys = sorted({key for i in block for key in terms[i]})
        reduced, _ = fmpq_mat([[terms[i].get(key, 0) for key in keys] for i in block]).rref()
        pivots = (next(k for k, c in zip(keys, row, strict=True) if c) for row in reduced.tolist())
        # The matrices stay triangular, even if earlier rows hold these masters.
        later = [own if i >= block.start else {} for i, own in enumerate(terms)]
        columns += [[own.get(key, 0) for own in later] for key in pivots]
    return fmpq_mat(size, size, [x for column in columns for x in column]).transpose().inv()


def _whole(residues: Sequence[fmpq_mat], blocks: Sequence[range]) -> fmpq_mat:
    """The diagonal matrix that makes the couplings of each row to earlier ones coprime whole numbers."""
    size, tables = blocks[-1].stop, [x.tolist() for x in residues]
    scales: list[fmpq] = []
    for i in range(size):
        common = reduce(fmpq.gcd, (x[i][j] / scales[j] for x in tables for j in range(i)), fmpq(0))
        scales.append(1 / common if common else fmpq(1))
    return fmpq_mat([[scale * (i == j) for j in range(size)] for i, scale in enumerate(scales)])
