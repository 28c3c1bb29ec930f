"""A sparse, block triangular system, exactly and in balls."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from typing import NamedTuple

from flint import acb, acb_poly, ctx, fmpq, fmpz_mat, fmpz_poly

from mob.algebra.rational_functions import RationalFunctions
from mob.errors import Unreachable
from mob.ode.blocks.nesting import Nesting, multiplicity, nested

_ANY_EPS = fmpq(2**61 - 1, 2**64)  # at which no polynomial gains a factor


class MatrixEntry(NamedTuple):
    row: int
    unknown: int
    numerator: acb_poly


class RowsAtEps(NamedTuple):
    """The entries of some rows, over the denominator q, at one eps."""

    q: acb_poly
    entries: list[MatrixEntry]


@dataclass(frozen=True, eq=False)
class Rows:
    """Combinations of the unknowns, whose coefficients at `places` (row, unknown) are the `functions`."""

    places: tuple[tuple[int, int], ...]
    functions: RationalFunctions

    @staticmethod
    def unit(unknown: int) -> Rows:
        """One unknown by itself."""
        return Rows(((0, unknown),), RationalFunctions(1, (fmpz_mat([[1, 1]]),)))

    def at(self, eps: fmpq) -> RowsAtEps:
        """At the working precision. Coefficients that vanish are exactly zero."""
        q, *numerators = map(_rounded, zip(*self.functions.polynomials(eps), strict=True))
        if not q.length():
            raise Unreachable(f"the differential system has a pole at eps = {eps}")
        pairs = zip(self.places, numerators, strict=True)
        return RowsAtEps(q, [MatrixEntry(*place, p) for place, p in pairs if p.length()])

    @cached_property
    def real_factors(self) -> list[fmpz_poly]:
        """The irreducible factors of the denominator that hold neither eps nor i."""
        rows = (row for part in self._denominator.parts for row in part.tolist())
        return [factor for factor, _ in reduce(fmpz_poly.gcd, map(fmpz_poly, rows)).factor()[1]]

    def other_factors(self, eps: fmpq) -> list[fmpz_poly]:
        """The rest of it at one eps, times its complex conjugate if it holds i."""
        parts = [q for (q,) in self._denominator.polynomials(eps)]
        rest = parts[0] if len(parts) == 1 else parts[0] ** 2 + parts[1] ** 2
        for factor in self.real_factors:
            rest //= factor ** multiplicity(rest, factor)
        return [factor for factor, _ in rest.factor()[1]]

    @cached_property
    def _denominator(self) -> RationalFunctions:
        return self.functions.denominator


def _rounded(parts: Sequence[fmpz_poly]) -> acb_poly:
    """From the real part and, if there is one, the imaginary part."""
    real, *imaginary = map(acb_poly, parts)
    return real + imaginary[0] * 1j if imaginary else real * 1  # the operations round


class Coupling(NamedTuple):
    """factor·(Σ polynomial·unknown + Σ inner): the terms of one row that hold earlier blocks."""

    factor: acb_poly
    terms: list[tuple[int, acb_poly]]
    inner: list[Coupling]


class BallBlock(NamedTuple):
    """q·Y' = entries·Y for these unknowns, the first of which has row 0."""

    unknowns: range
    q: acb_poly
    entries: list[MatrixEntry]


@dataclass(frozen=True, eq=False)
class BlockSystem:
    """Y' = M·Y. Each block gives M for some unknowns, and holds only those and earlier ones.

    Its steps are taken by compiled loops if it `is_compiled`. That is settled once, since they lose
    other bits than the plain ones, and a caller measures that loss only once.
    """

    blocks: tuple[tuple[range, Rows], ...]
    is_compiled: bool = False

    @property
    def size(self) -> int:
        return sum(len(unknowns) for unknowns, _ in self.blocks)

    def at(self, eps: fmpq) -> list[BallBlock]:
        return [BallBlock(unknowns, *rows.at(eps)) for unknowns, rows in self.blocks]

    def couplings(self, eps: fmpq) -> list[list[Coupling]]:
        """Those of each row of each block, at the working precision."""
        return [
            _couplings(rows, nests, eps)
            for (_, rows), nests in zip(self.blocks, self._nests, strict=True)
        ]

    @cached_property
    def _nests(self) -> list[list[Nesting]]:
        result = []
        for unknowns, rows in self.blocks:
            by_row: list[dict[int, fmpz_poly]] = [{} for _ in unknowns]
            _, *numerators = zip(*rows.functions.polynomials(_ANY_EPS), strict=True)
            for number, (row, j) in enumerate(rows.places):
                if j not in unknowns:
                    by_row[row][number] = reduce(fmpz_poly.gcd, numerators[number])
            result.append([nested(own, rows.real_factors) for own in by_row])
        return result

    def singular_points(self, eps: fmpq) -> list[acb]:
        """All but 0 and ∞, roughly. Those of a complex system come with their mirror images."""
        factors = (
            f for _, rows in self.blocks for f in (*rows.real_factors, *rows.other_factors(eps))
        )
        return [
            root
            for key in dict.fromkeys(tuple(f.coeffs()) for f in factors)
            for root in _roots(key)
        ]


def _couplings(rows: Rows, nests: list[Nesting], eps: fmpq) -> list[Coupling]:
    _, *numerators = zip(*rows.functions.polynomials(eps), strict=True)

    def coupling(nest: Nesting, around: fmpz_poly) -> Coupling:
        around = around * nest.factor
        terms = [
            (rows.places[k][1], _rounded([p / around for p in numerators[k]])) for k in nest.terms
        ]
        return Coupling(_rounded([nest.factor]), terms, [coupling(x, around) for x in nest.inner])

    return [coupling(nest, fmpz_poly(1)) for nest in nests]


@lru_cache(maxsize=1024)
def _roots(coefficients: tuple[int, ...]) -> list[acb]:
    with ctx.workprec(64):
        return [x for x, _ in fmpz_poly(list(coefficients)).complex_roots() if not x.is_zero()]


def adjoint(blocks: Sequence[BallBlock]) -> list[BallBlock]:
    """The system of Z = W/q, where W' = -W·M and q is the denominator of the unknown's own block.

    It runs from the last block to the first. W·Y is constant for any two solutions.
    """
    columns: dict[int, dict[int, acb_poly]] = {}
    for unknowns, q, entries in blocks:
        for j in unknowns:
            columns[j] = {j: -q.derivative()}
        for row, j, numerator in entries:
            columns[j][unknowns[row]] = columns[j].get(unknowns[row], 0) - numerator
    return [
        BallBlock(
            unknowns,
            q,
            [
                MatrixEntry(row, i, p)
                for row, j in enumerate(unknowns)
                for i, p in columns[j].items()
                if p.length()
            ],
        )
        for unknowns, q, _ in reversed(blocks)
    ]
