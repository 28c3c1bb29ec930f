"""A sparse, block triangular system, exactly and in balls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import acb_poly, fmpq, fmpz_mat, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from mob.algebra.rational_functions import RationalFunctions
from mob.errors import Unreachable

_RING = fmpz_mpoly_ctx.get(("t", "eps"))


class Entry(NamedTuple):
    row: int
    unknown: int
    numerator: acb_poly


class Quotient(NamedTuple):
    """The entries of some rows, over the denominator q, at one eps."""

    q: acb_poly
    entries: list[Entry]


@dataclass(frozen=True, eq=False)
class Rows:
    """Combinations of the unknowns, whose coefficients at `places` (row, unknown) are the `functions`."""

    places: tuple[tuple[int, int], ...]
    functions: RationalFunctions

    @staticmethod
    def unit(unknown: int) -> Rows:
        """One unknown by itself."""
        return Rows(((0, unknown),), RationalFunctions(1, (fmpz_mat([[1, 1]]),)))

    def at(self, eps: fmpq) -> Quotient:
        """At the working precision. Coefficients that vanish are exactly zero."""
        real, *imaginary = self.functions.polynomials(eps)
        parts = list(map(acb_poly, real))
        if imaginary:
            parts = [re + acb_poly(im) * 1j for re, im in zip(parts, *imaginary, strict=True)]
        q, *numerators = (part * 1 for part in parts)  # the product rounds
        if not q.length():
            raise Unreachable(f"the differential system has a pole at eps = {eps}")
        pairs = zip(self.places, numerators, strict=True)
        return Quotient(q, [Entry(*place, p) for place, p in pairs if p.length()])


class BallBlock(NamedTuple):
    """q·Y' = entries·Y for these unknowns, the first of which has row 0."""

    unknowns: range
    q: acb_poly
    entries: list[Entry]


@dataclass(frozen=True, eq=False)
class BlockSystem:
    """Y' = M·Y. Each block gives M for some unknowns, and holds only those and earlier ones."""

    blocks: tuple[tuple[range, Rows], ...]

    @property
    def size(self) -> int:
        return sum(len(unknowns) for unknowns, _ in self.blocks)

    def at(self, eps: fmpq) -> list[BallBlock]:
        return [BallBlock(unknowns, *rows.at(eps)) for unknowns, rows in self.blocks]

    def singular_points(self, eps: fmpq) -> list[complex]:
        """All but 0 and ∞, roughly. A complex system is given their mirror images too."""
        fixed, moving = self._factors
        return fixed + [root for factor in moving for root in _roots(factor, eps)]

    @cached_property
    def _factors(self) -> tuple[list[complex], list[fmpz_mpoly]]:
        """The singular points that do not depend on eps, and the factors that give the others."""
        factors = {
            str(factor): factor
            for _, rows in self.blocks
            for factor, _ in _norm(rows.functions.denominator).factor()[1]
        }
        fixed = [x for f in factors.values() if not f.degrees()[1] for x in _roots(f, fmpq(0))]
        return fixed, [f for f in factors.values() if all(f.degrees())]


def _norm(q: RationalFunctions) -> fmpz_mpoly:
    """A polynomial with whole coefficients that Q divides."""
    real, *imaginary = (
        _RING.from_dict(
            {(n, k): c for k, row in enumerate(part.tolist()) for n, c in enumerate(row)}
        )
        for part in q.parts
    )
    return real**2 + imaginary[0] ** 2 if imaginary else real


def _roots(factor: fmpz_mpoly, eps: fmpq) -> list[complex]:
    degree, top = factor.degrees()
    coefficients = [0] * (degree + 1)
    for (n, k), c in factor.terms():
        coefficients[n] += c * eps.p**k * eps.q ** (top - k)
    roots = [complex(x) for x, _ in fmpz_poly(coefficients).complex_roots() if not x.is_zero()]
    if not all(1e-140 < abs(root) < 1e140 for root in roots):
        raise Unreachable("the scales are too far apart for a path between them")
    return roots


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
                Entry(row, i, p)
                for row, j in enumerate(unknowns)
                for i, p in columns[j].items()
                if p.length()
            ],
        )
        for unknowns, q, _ in reversed(blocks)
    ]
