"""How fast the terms of a series fall, from Stirling's formula (DLMF §5.11).

For a balanced series this is Horn's test, which gives the domains of Appell's series (DLMF §16.13).
The worst direction is found by climbing, so the result is an estimate: it chooses the method and the
number of terms, and the shells are checked afterwards.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import log
from operator import mul

from flint import fmpq

from mob.algebra.affine import Affine
from mob.series.basis import Series

Floats = tuple[float, ...]


def growth(series: Series, weights: Sequence[float], sizes: Sequence[float], order: float) -> float:
    """log|largest term of this order| / order. `sizes` are log|base| for the series' powers."""
    if not series.indices:
        return float("-inf")
    scale = [order / weight for weight in weights]
    # With slopes negated below, Stirling's x·log|x| - x has one sign for every Gamma.
    slopes = [tuple(s * float(x) * k for x, k in zip(series.slope(form), scale, strict=True))
              for form, s in series.gammas]  # fmt: skip
    slopes += [tuple(-k if i == j else 0.0 for j in range(len(scale))) for i, k in enumerate(scale)]
    logs = tuple(
        k
        * sum(
            float(exponent[n]) * size
            for (_, exponent), size in zip(series.powers, sizes, strict=True)
        )
        for n, k in zip(series.indices, scale, strict=True)
    )
    return _peak(tuple(sorted(slope for slope in slopes if any(slope))), logs) / order


def decay(series: Series) -> Affine:
    """The power of its index that is left in the terms of a single sum, beside the geometric factor."""
    moving = ((form, sign) for form, sign in series.gammas if any(series.slope(form)))
    half = fmpq(1, 2)  # the last one is that of the factorial
    return sum(
        ((form.without(series.indices) - half) * sign for form, sign in moving), Affine(-half)
    )


@lru_cache(maxsize=1024)
def _peak(slopes: tuple[Floats, ...], logs: Floats) -> float:
    def height(shares: Sequence[float]) -> float:
        total = sum(shares)
        arguments = (sum(map(mul, slope, shares)) / total for slope in slopes)
        return (
            sum(x * (log(abs(x)) - 1) for x in arguments if x) + sum(map(mul, logs, shares)) / total
        )

    size = len(logs)
    corners = [[float(i == j) for j in range(size)] for i in range(size)]
    peak = max(map(height, corners))
    if size == 1 or peak >= 0:
        return peak
    for shares in ([1.0] * size, [x + 0.05 for x in max(corners, key=height)]):
        best = height(shares)
        for factor in (4, 4, 2, 2, 1.4, 1.2):
            for i in range(size):
                for change in (factor, 1 / factor):
                    trial = [x * change if j == i else x for j, x in enumerate(shares)]
                    if (value := height(trial)) > best:
                        best, shares = value, trial
                        break
        peak = max(peak, best)
    return peak
