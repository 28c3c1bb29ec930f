"""The series of one block, once those of the blocks before it are known.

About any point the block reads q·x·Y' = R·Y + g with q(0) ≠ 0, where the drive g comes from the
earlier blocks. For Y = x^λ·Σ y[n]·x^n that is Frobenius' recurrence

    (q[0]·(n + λ) - R[0])·y[n] = g[n] + Σ_{d ≥ 1} (R[d] - q[d]·(n - d + λ))·y[n - d].

An order n at which the matrix on the left is singular is a resonance. There y[n] is not given but
chosen, and what the equation then misses by is an obstruction, which must vanish in the end. At an
ordinary point R[0] = 0, and the one resonance is the initial value.

E. A. Coddington and N. Levinson, "Theory of Ordinary Differential Equations", chapter 4.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import ceil, floor

from flint import acb, acb_mat, acb_poly, ctx, fmpq

from mob.balls.matrices import identity
from mob.errors import Unreachable
from mob.ode.blocks.series import Truncated

MOST_EXPONENT = 2000  # a limit on the orders that are searched for resonances

TAPER_GUARD = 40  # bits; a margin for terms that rise before they fall

Choices = Mapping[int, Sequence[acb]]  # y[n] at resonances; zero where it is not given


class BlockRecurrence:
    """That of q·x·Y' = rows·Y + g for one exponent λ."""

    def __init__(self, q: acb_poly, rows: list[list[acb_poly]], exponent: fmpq) -> None:
        size, self._exponent, self._scale = len(rows), exponent, 1 / q[0]
        q = q * self._scale
        rows = [[p * self._scale for p in row] for row in rows]
        self._depth = max(q.degree(), *(p.degree() for row in rows for p in row), 1)
        self._residue = acb_mat([[p[0] for p in row] for row in rows])
        # Two matrices, one above the other, act on y[n - 1], y[n - 2], …; the lower is multiplied by n.
        self._past = acb_mat(2 * size, size * self._depth)
        for d in range(1, self._depth + 1):
            for i, row in enumerate(rows):
                first = size * (d - 1)
                for j, p in enumerate(row):
                    self._past[i, first + j] = p[d] + q[d] * (d - exponent) if i == j else p[d]
                self._past[size + i, first + i] = q[d]
        self.size = size

    @cached_property
    def resonances(self) -> list[int]:
        """A ball that holds zero counts as zero. An order that is listed wrongly does no harm."""
        characteristic = self._residue.charpoly()
        *lower, _ = characteristic.coeffs()
        # Fujiwara's bound on the roots of a polynomial.
        bound = 2 * max(float(abs(c).upper()) ** (1 / (self.size - k)) for k, c in enumerate(lower))
        if not bound < MOST_EXPONENT:
            raise Unreachable("the exponents of the differential system are too large")
        centre = -float(self._exponent)
        orders = range(floor(centre - bound), ceil(centre + bound) + 1)
        return [n for n in orders if characteristic(acb(n + self._exponent)).contains(0)]

    def run(
        self,
        drive: Sequence[Truncated],
        choices: Choices,
        top: int,
        rigorous: bool = False,
        fall: float = 0,
    ) -> tuple[list[Truncated], list[acb]]:
        """The y[n] through the order `top`, and the obstructions, resonance by resonance.

        Unless `rigorous`, only midpoints are kept: radii would grow far faster than the errors do.
        Terms that are known to `fall` by so many bits each need that many fewer.
        """
        size, resonances, full = self.size, self.resonances, ctx.prec
        low = min([*resonances, *(g.low for g in drive if g)], default=top + 1)
        drives = zip(*(g.scaled(self._scale).orders(low, top) for g in drive), strict=True)
        past = self._past if rigorous else self._past.mid()
        length = size * self._depth
        state = [acb(0)] * length
        terms: list[list[acb]] = []
        obstructions: list[acb] = []
        with ctx.workprec(full):
            for n, g in enumerate(drives, low):
                if fall and not n % 8:
                    ctx.prec = min(full, max(int(full - fall * n), 0) + TAPER_GUARD)
                sums = (past * acb_mat(length, 1, state)).entries()
                right = [g[i] + sums[i] - sums[size + i] * n for i in range(size)]
                if n in resonances:
                    y = list(choices.get(n, [acb(0)] * size))
                    left = (self._left(n) * acb_mat(size, 1, y)).entries()
                    obstructions += [a - b for a, b in zip(left, right, strict=True)]
                else:
                    y = self._solved(n, right, rigorous)
                terms.append(y)
                state = y + state[:-size]
        return [Truncated.of(low, [y[i] for y in terms]) for i in range(size)], obstructions

    def _left(self, n: int) -> acb_mat:
        return self._unit * (n + self._exponent) - self._residue

    def _solved(self, n: int, right: list[acb], rigorous: bool) -> list[acb]:
        if self._diagonal:
            y = [x / (shift + n) for x, shift in zip(right, self._diagonal, strict=True)]
        else:
            column = acb_mat(self.size, 1, right)
            algorithm = None if rigorous else "approx"
            y = self._left(n).solve(column, nonstop=True, algorithm=algorithm).entries()
        return y if rigorous else [x.mid() for x in y]

    @cached_property
    def _unit(self) -> acb_mat:
        return identity(self._residue)

    @cached_property
    def _diagonal(self) -> list[acb]:
        """The matrix on the left at n = 0, if it is diagonal, as it mostly is."""
        rows = self._left(0).tolist()
        if all(x.is_zero() for i, row in enumerate(rows) for j, x in enumerate(row) if i != j):
            return [row[i] for i, row in enumerate(rows)]
        return []
