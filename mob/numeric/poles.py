"""The matrix M(t) of t·dY/dt = M·Y in partial fractions.

Almost every singular point is a simple pole whose residue has rank 1. Written as
M = constant + Σ u·vᵀ/(t - ρ)^order, a product M·Y costs about 2·rank multiplications for each pole,
where polynomials over one denominator cost rank², and moving to a new centre costs nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import factorial
from typing import Any

from flint import acb, acb_mat, acb_poly, arb_poly, ctx

from mob.numeric.numbers import largest, magnitude, precision, uncertainty
from mob.numeric.product import Block, Pole, blocks
from mob.watch import checkpoint

Polynomial = Any  # an arb_poly or an acb_poly


@dataclass(frozen=True)
class Fractions:
    """M as a sum of poles. Its constant part counts as poles of order 0."""

    poles: tuple[Pole, ...]
    is_real: bool
    accuracy: float  # bits to which the parts are known, less those by which they may cancel
    cancellation: int
    bits: int  # that the parts were computed with

    @cached_property
    def _blocks(self) -> dict[bool, list[Block]]:
        return {}

    def blocks(self, real: bool) -> list[Block]:
        """The poles, laid out for multiplying real or complex series."""
        if real not in self._blocks:
            with precision(2 * self.bits):
                self._blocks[real] = blocks(self.poles, real)
        return self._blocks[real]


def partial_fractions(
    q: Polynomial, rows: Sequence[Sequence[Polynomial]], roots: Sequence[tuple[acb, int]]
) -> Fractions:
    """rows/q, given the roots of q with upper bounds on their multiplicities."""
    size, real = len(rows), isinstance(q, arb_poly)
    length = max(1, *(p.length() for row in rows for p in row))
    # Every part is a linear function of the coefficients, so one product of matrices gives all.
    wanted = [
        (root, *part)
        for root, most in roots
        for part in _principal(acb_poly(q), root, most, length)
    ]
    wanted += [(None, *part) for part in _polynomial(acb_poly(q), length)]
    padded = [[*p.coeffs(), *[0] * (length - p.length())] for row in rows for p in row]
    parts = (acb_mat([weights for _, _, weights in wanted]) * acb_mat(padded).transpose()).tolist()

    poles = []
    sizes, errors = [0.0], [float("-inf")]
    for (root, order, _), entries in zip(wanted, parts, strict=True):
        checkpoint("carrying the value to the point")
        scale = order * magnitude(root) if root is not None and not root.is_zero() else 0
        matrix = acb_mat(size, size, entries)
        if order:
            factors, matrix = _low_rank(matrix)
            poles += [Pole(root, order, column, row) for column, row in factors]
            sizes += [largest(column) - scale for column, _ in factors if root is not None]
        else:
            units = ([acb(int(i == j)) for i in range(size)] for j in range(size))
            poles += [Pole(None, 0, entries[j::size], unit) for j, unit in enumerate(units)]
        errors.append(magnitude(max(x.rad() for x in matrix.entries())) - scale)
    errors += [uncertainty(root) - magnitude(root) for root, _ in roots if not root.is_zero()]
    return Fractions(tuple(poles), real, -max(errors) - max(sizes), int(max(sizes)), ctx.prec)


def _principal(q: acb_poly, root: acb, most: int, length: int) -> Iterator[tuple[int, list[acb]]]:
    """For each order, the coefficient of 1/(t - root)^order in t^k/q, for every k below `length`."""
    derivatives = accumulate(range(2 * most), lambda p, _: p.derivative(), initial=q)
    taylor = [p(root) / factorial(j) for j, p in enumerate(derivatives)]
    order = next((j for j in range(most) if not taylor[j].contains(0)), most)
    inverse: list[acb] = []
    for j in range(order):
        known = sum(taylor[order + j - i] * inverse[i] for i in range(j))
        inverse.append((int(j == 0) - known) / taylor[order])
    # Powers are taken by halves, since a long chain of complex products inflates the radii.
    powers = [acb_poly([1]), acb_poly([root, 1])]
    for k in range(2, length):
        powers.append((powers[k // 2] * powers[k - k // 2]).truncate(order))
    series = [power * acb_poly(inverse) for power in powers[:length]]
    for j in range(order):
        yield order - j, [p[j] for p in series]


def _polynomial(q: acb_poly, length: int) -> Iterator[tuple[int, list[acb]]]:
    """For each power of t, its coefficient in the quotient of t^k by q."""
    degree = q.degree()
    inverse: list[acb] = []
    for j in range(length - degree):
        known = sum(q[degree - j + i] * inverse[i] for i in range(max(0, j - degree), j))
        inverse.append((int(j == 0) - known) / q[degree])
    for power in range(max(len(inverse), 1)):
        yield power, ([acb(0)] * (degree + power) + inverse)[:length]


def _low_rank(matrix: acb_mat) -> tuple[list[tuple[list[acb], list[acb]]], acb_mat]:
    """Columns and rows whose products add up to the matrix, and the remainder, which may be zero."""
    size = matrix.nrows()
    factors: list[tuple[list[acb], list[acb]]] = []
    while len(factors) < size and not matrix.contains(acb_mat(size, size)):
        entries = matrix.entries()
        lower = [x.abs_lower() for x in entries]
        i, j = divmod(lower.index(max(lower)), size)
        column, row = (
            entries[j::size],
            [x / entries[i * size + j] for x in entries[i * size : (i + 1) * size]],
        )
        factors.append((column, row))
        matrix -= acb_mat(size, 1, column) * acb_mat(1, size, row)
    return factors, matrix
