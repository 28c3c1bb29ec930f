"""A system in Okubo's form, and its solution at large t.

There Y = Σ c[n]·t^(λ - n), and (λ - n - A + eps)·c[n] = -(λ - n + 1)·T·c[n - 1]. Each unknown is
given its leading term. Where the factor on the left vanishes, that term is needed. Elsewhere the
recurrence predicts it, which is a spare condition.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import acb, acb_mat, fmpq

from mob.algebra.gaussian import Gaussian
from mob.balls.matrices import diagonal
from mob.ode.blocks.pivots import Misses


class OkuboRow(NamedTuple):
    """(t + shift)·y' = (exponent - eps)·y + Σ weight·y_j', over the `links` to earlier unknowns j."""

    shift: Gaussian
    exponent: fmpq
    links: tuple[tuple[int, Gaussian], ...]


class FarTerm(NamedTuple):
    """An unknown begins with value·t^(λ - order)."""

    order: int
    value: acb


@dataclass(frozen=True, eq=False)
class OkuboSystem:
    rows: tuple[OkuboRow, ...]

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def is_singular(self) -> bool:
        """At t = 0."""
        return not all(row.shift for row in self.rows)

    def matrix(self) -> acb_mat:
        """T, at the working precision."""
        result = diagonal([row.shift.ball() for row in self.rows])
        for i, row in enumerate(self.rows):
            for j, weight in row.links:
                result[i, j] = -weight.ball()
        return result

    def far(
        self, eps: fmpq, power: fmpq, leading: Sequence[FarTerm], t: acb, terms: int
    ) -> tuple[acb_mat, Misses]:
        """Y at a large t from so many terms, where λ is `power`; and the misses of the spare conditions."""
        over_t, latest = self.matrix() * (1 / t), max(x.order for x in leading)
        exponents = list(dict.fromkeys(row.exponent for row in self.rows))
        kinds = [exponents.index(row.exponent) for row in self.rows]
        gaps = [power - exponent + eps for exponent in exponents]
        term = total = acb_mat(self.size, 1)
        misses: Misses = {}
        for n in range(latest + terms):
            factors = [acb((n - 1 - power) / (gap - n) if gap != n else 0) for gap in gaps]
            term = diagonal([factors[kind] for kind in kinds]) * (over_t * term)
            for i, (order, value) in enumerate(leading if n <= latest else ()):
                if n == order and gaps[kinds[i]] != n:
                    misses[i] = (term[i, 0] * t**n - value).mid()
                if n <= order:
                    term[i, 0] = value / t**n if n == order else 0
            total = total + term
        return (total * t ** acb(power)).mid(), misses
