"""One Taylor step of a block triangular system.

It goes from x = 0 to x = 1, where t = (t0 + g·x)/(1 - c·x) as in `steps/taylor`. The blocks are done
one after the other, each to its last term. So the couplings between them, which are most of the
system, cost one product of polynomials each, and the entries that vanish cost nothing.
"""

from collections.abc import Sequence
from functools import cache

from flint import acb, acb_mat, acb_poly, fmpq

from mob.ode.blocks.recurrence import Recurrence
from mob.ode.blocks.series import Truncated
from mob.ode.blocks.system import BallBlock
from mob.watch import checkpoint


def advance(
    blocks: Sequence[BallBlock], y: Sequence[acb], start: acb, end: acb, bend: acb, terms: int
) -> list[acb]:
    """Y at `end`, from its values at `start`."""
    slope = (end - start) * (1 - bend)  # of t at x = 0
    above, below = acb_poly([start, slope - bend * start]), acb_poly([1, -bend])

    @cache
    def substitution(degree: int) -> acb_mat:
        """Takes a row of coefficients of p(t) to those of p(t(x))·(1 - c·x)^degree."""
        rows = (above**k * below ** (degree - k) for k in range(degree + 1))
        return acb_mat([[row[n] for n in range(degree + 1)] for row in rows]).mid()

    def in_x(polynomials: list[acb_poly], degree: int) -> list[acb_poly]:
        table = acb_mat([[p[k] for k in range(degree + 1)] for p in polynomials])
        return [acb_poly(row) for row in (table * substitution(degree)).mid().tolist()]

    series: dict[int, acb_poly] = {}
    for unknowns, q, entries in blocks:
        checkpoint("flowing towards zero mass")
        if not entries:
            series |= {j: acb_poly([y[j]]) for j in unknowns}
            continue
        degree = max(q.degree() - 2, *(entry.numerator.degree() for entry in entries))
        own = [[acb_poly([])] * len(unknowns) for _ in unknowns]
        drive = [acb_poly([])] * len(unknowns)
        numerators = in_x([entry.numerator for entry in entries], degree)
        for (row, j, _), p in zip(entries, numerators, strict=True):
            if j in unknowns:
                own[row][j - unknowns[0]] = p.left_shift(1)
            else:
                drive[row] += p * series[j]
        # dt/dx is slope/(1 - c·x)², which is why q has two more factors.
        recurrence = Recurrence(in_x([q], degree + 2)[0] * (1 / slope), own, fmpq(0))
        found, _ = recurrence.run(
            [Truncated(1, g) for g in drive], {0: [y[j] for j in unknowns]}, terms
        )
        series |= {j: x.polynomial.left_shift(x.low) for j, x in zip(unknowns, found, strict=True)}
    return [series[j](acb(1)).mid() for j in range(len(y))]
