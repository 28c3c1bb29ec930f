"""Change the unknowns of a system until it is Fuchsian at t = 0, so that t·Y' = A·Y has no pole there.

A system may have a pole of high order at a point where its solutions only grow like powers, merely
because its unknowns were badly chosen. Frobenius' recurrence then fails. While a row of A has a
pole, its leading part over t replaces one unknown; that change is called a shear. Every new unknown
is made of derivatives of the old ones, and at a regular singular point these have poles of bounded
order, so the shears come to an end. If they do not, the point is irregular.

This is the saturation of R. Gérard and A. H. M. Levelt, Ann. Inst. Fourier 23 (1973). Unlike Moser's
reduction (see R. N. Lee, arXiv:1411.0911) it needs no eigenvectors, and so it works on exact
polynomials and on polynomials of balls alike. A ball that holds zero counts as zero.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from flint import acb_poly, fmpq

from mob.balls.sizes import magnitude
from mob.ode.local.log_series import LogSeries

AnyPolynomial = Any  # an fmpq_poly, an arb_poly or an acb_poly
_NO_TERM = 10**9  # the valuation of zero


class Shear(NamedTuple):
    """Y[replaced] becomes (row·Y)/t, where row[replaced] = 1."""

    replaced: int
    row: list[Any]


@dataclass(frozen=True)
class Sheared:
    """q·t·Y' = rows·Y after the shears. The first unknown is the old one, over a power of t."""

    q: AnyPolynomial
    rows: list[list[AnyPolynomial]]
    shears: list[Shear]

    @property
    def pole(self) -> int:
        """The order of q's zero at t = 0; it is 0 unless that point is irregular."""
        return _valuation(self.q)

    @property
    def depth(self) -> int:
        """The highest power of 1/t in the new unknowns."""
        depths = [0] * len(self.rows)
        for replaced, row in self.shears:
            used = (depth for depth, x in zip(depths, row, strict=True) if not _vanishes(x))
            depths[replaced] = 1 + max(used)
        return max(depths)

    def apply(self, series: LogSeries) -> LogSeries:
        """A series of balls in the new unknowns. It begins and ends `depth` orders sooner."""
        if not self.shears:
            return series
        depth, size, logs = self.depth, len(self.rows), len(series.orders[0])
        by_log = [
            [
                acb_poly([order[k][i] for order in series.orders]).left_shift(depth)
                for i in range(size)
            ]
            for k in range(logs)
        ]
        for replaced, row in self.shears:
            for vector in by_log:
                mixed = sum((p * x for p, x in zip(vector, row, strict=True)), acb_poly([]))
                vector[replaced] = mixed.right_shift(1)
        orders = [[[p[n] for p in vector] for vector in by_log] for n in range(len(series.orders))]
        return LogSeries(series.power - depth, orders)


def sheared(q: AnyPolynomial, rows: list[list[AnyPolynomial]]) -> Sheared:
    """The system q·t·Y' = rows·Y without a pole at t = 0; as it was if that point is irregular.

    >>> from flint import fmpq_poly
    >>> zero, one, t = fmpq_poly([]), fmpq_poly([1]), fmpq_poly([0, 1])
    >>> sheared(t, [[zero, one], [zero, zero]]).pole  # Y = (1/t, -1)
    0
    >>> sheared(t, [[one]]).pole  # Y = exp(-1/t)
    1
    """
    system = original = _in_lowest_terms(q, rows, [])
    # At a regular point each further derivative costs at most `pole` shears, in one direction fewer.
    size = len(rows)
    for _ in range(original.pole * size * (size - 1) // 2):
        if not system.pole:
            break
        system = _sheared_once(system)
    return original if system.pole else system


def _in_lowest_terms(
    q: AnyPolynomial, rows: list[list[AnyPolynomial]], shears: list[Shear]
) -> Sheared:
    shared = min(_valuation(q), *(_valuation(p) for row in rows for p in row))
    return Sheared(
        q.right_shift(shared), [[p.right_shift(shared) for p in row] for row in rows], shears
    )


def _sheared_once(system: Sheared) -> Sheared:
    q, rows = system.q, [list(row) for row in system.rows]
    shear = _next_shear(rows)
    j, lead = shear
    used = [k for k, x in enumerate(lead) if k != j and not _vanishes(x)]
    # First Y[j] becomes lead·Y: that adds rows to row j, and subtracts column j from others.
    for k in used:
        rows[j] = [a + b * lead[k] for a, b in zip(rows[j], rows[k], strict=True)]
    for row in rows:
        for k in used:
            row[k] = row[k] - row[j] * lead[k]
    # Then it is divided by t, which lowers its exponent by 1, divides its row by t and multiplies
    # its column. Both sides are multiplied by t to keep them polynomials.
    rows[j][j] = rows[j][j] - q
    rows = [
        [p.left_shift(1 + int(k == j) - int(i == j)) for k, p in enumerate(row)]
        for i, row in enumerate(rows)
    ]
    return _in_lowest_terms(q.left_shift(1), rows, [*system.shears, shear])


def _next_shear(rows: list[list[AnyPolynomial]]) -> Shear:
    """The leading part of a row with the highest pole, and the unknown that it replaces."""
    lead = next([p[0] for p in row] for row in rows if not all(_vanishes(p[0]) for p in row))
    # The first unknown is the one asked for, so it is replaced only if it stands alone.
    others = [k for k in range(1, len(lead)) if not _vanishes(lead[k])]
    j = max(others, key=lambda k: _as_pivot(lead[k]), default=0)
    row = (x / lead[j] for x in lead)
    return Shear(j, [type(x)(0) if _vanishes(x) else x for x in row])


def _as_pivot(x: Any) -> float:
    """How good a divisor it is: among balls the largest, and among rationals the shortest."""
    return -x.height_bits() if isinstance(x, fmpq) else magnitude(x)


def _vanishes(x: Any) -> bool:
    return x == 0 if isinstance(x, fmpq) else x.contains(0)


def _valuation(polynomial: AnyPolynomial) -> int:
    """The lowest power whose coefficient can be told from zero."""
    return next((k for k in range(polynomial.length()) if not _vanishes(polynomial[k])), _NO_TERM)
