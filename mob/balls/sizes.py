"""The sizes of balls and of their errors.

Precision is counted in bits, so a size is kept as its logarithm to base 2, called its magnitude:
"below 2^-bits of y" then reads `magnitude(x) < magnitude(y) - bits`, and nothing can overflow.
"""

import math
from collections.abc import Iterable
from random import Random
from typing import Any

from flint import acb, arb, fmpq

from mob.errors import Unreachable

Number = Any  # an arb or an acb


class Indeterminate(Unreachable):
    """A number has no finite midpoint, as after a division by a ball that holds zero.

    More precision usually mends that. Where nothing retries, it is a refusal like any other.
    """

    def __init__(self, reason: str = "a step of the calculation lost all its digits") -> None:
        super().__init__(reason)


def magnitude(number: arb | acb) -> float:
    """log2 of the size of the midpoint, rounded up; -∞ for zero.

    Raises Indeterminate if it is not finite: as ∞, it would make any error look small beside it.

    >>> magnitude(arb(1000)), magnitude(arb(0))
    (10.0, -inf)
    """
    size = abs(number.mid()).mid()
    if not size.is_finite():
        raise Indeterminate
    mantissa, exponent = size.man_exp()
    return float(mantissa.bit_length() + exponent) if mantissa else -math.inf


def largest(numbers: Iterable[arb | acb]) -> float:
    """The greatest magnitude."""
    sizes = [abs(number).mid() for number in numbers]
    # Every comparison with nan is false, so max would pass over one.
    if not all(map(arb.is_finite, sizes)):
        raise Indeterminate
    return magnitude(max(sizes, default=arb(0)))


def uncertainty(number: arb | acb) -> float:
    """The magnitude of the radius."""
    return magnitude(number.rad()) if number.is_finite() else math.inf


def widened(number: arb | acb, error: float) -> acb:
    """The ball with 2^error added to its radius."""
    if error == -math.inf:
        return acb(number)
    radius = arb(0, arb(2) ** math.ceil(error))
    return acb(number) + acb(radius, radius)


def smallness(number: fmpq) -> int:
    """About log2(1/|number|), and at least 0."""
    return max(0, int(number.q.bit_length() - number.p.bit_length()))


def noise(count: int, size: float) -> list[arb]:
    """Errors of about this magnitude, to be made on purpose. They are the same in every run."""
    random = Random(0)
    return [arb(2) ** math.floor(size) * random.uniform(0.5, 1) for _ in range(count)]
