"""Series in t and log(t), the form of every solution near a regular singular point (DLMF §2.7(i))."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import log2
from typing import Any

from flint import acb, acb_poly, fmpq

from mob.balls.sizes import Number, largest

# Above the multiples of eps in a fit, and below the fractions that powers have. For a larger eps
# no poles cancel, and it does not matter which terms are cut together.
NEARLY_WHOLE = fmpq(1, 97)


@dataclass(frozen=True)
class LogSeries:
    """t^power · Σ_n t^n Σ_k orders[n][k] · log(t)^k/k!, where each orders[n][k] is a vector.

    Every order has the same number of logarithms. The entries are balls, or Gaussians in an exact one.
    """

    power: fmpq
    orders: list[list[list[Any]]]

    def coefficients(self) -> Iterator[Number]:
        return (x for order in self.orders for vector in order for x in vector)

    def largest_term(self, radius: float) -> float:
        """Its magnitude at |t| = radius, logarithms aside."""
        return max(
            largest(x for vector in order for x in vector) + float(self.power + n) * log2(radius)
            for n, order in enumerate(self.orders)
        )

    def without_logs_below(self, bits: int) -> LogSeries:
        """Without the highest logarithms, where their coefficients are below 2^-bits of the largest."""
        sizes = [
            largest(x for order in self.orders for x in order[k])
            for k in range(len(self.orders[0]))
        ]
        logs = max(k for k, size in enumerate(sizes) if size >= max(sizes) - bits) + 1
        return LogSeries(self.power, [order[:logs] for order in self.orders])


def whole_order(power: fmpq) -> int:
    """The floor of a power of t, such that n - eps counts as n.

    Terms whose powers differ by a multiple of eps have poles that cancel, so they are cut together.
    """
    return int((power + NEARLY_WHOLE).floor())


def total(terms: Sequence[LogSeries], t: acb, size: int) -> list[Number]:
    """The sum at t of series whose vectors have this size, on the principal branch."""
    sums = [acb(0)] * size
    for series in terms:
        factor = t ** acb(series.power)
        for k in range(len(series.orders[0]) if series.orders else 0):
            columns = zip(*(order[k] for order in series.orders), strict=True)
            values = [acb_poly(list(column))(t) for column in columns]
            sums = [x + y * factor for x, y in zip(sums, values, strict=True)]
            factor *= t.log() / (k + 1)
    return [x.mid() for x in sums]
