"""A real number as a rational combination of others, found by lattice reduction.

Integers of size H for n numbers can imitate about n·log10(2H) digits of anything. So a relation is
believed only if the ball confirms it to `SPARE_DIGITS` more than that.

Reference: A. K. Lenstra, H. W. Lenstra and L. Lovász, Mathematische Annalen 261 (1982) 515.
"""

from collections.abc import Sequence
from math import log2

from flint import arb, ctx, fmpq, fmpz, fmpz_mat

from mob.balls.sizes import magnitude, uncertainty
from mob.watch import checkpoint

SPARE_DIGITS = 25  # a margin: one number in 10^25 has such a relation by chance
SPARE_BITS = SPARE_DIGITS * log2(10)
GUARD_BITS = 64  # by which the basis should be more accurate than the number


def accuracy(number: arb) -> int:
    """The bits after the binary point that an inexact, finite ball fixes."""
    return -int(uncertainty(number))


def bits_needed(count: int) -> float:
    """The fewest with which a basis of this size is worth a try.

    A limit: values of random words need about twice as many, with 11 bits for each of 8 constants and
    22 for each of 32.
    """
    return SPARE_BITS + count * (4 + count / 4)


def combination(number: arb, basis: Sequence[arb]) -> list[fmpq] | None:
    """The coefficients of the number in a basis that is independent over the rationals, or None.

    >>> with ctx.workprec(200):
    ...     combination(arb.pi() / 3 - 2, [arb(1), arb.pi()])
    [-2, 1/3]
    """
    checkpoint("recognising constants")
    bits, numbers = accuracy(number), [number, *basis]
    count = len(numbers)
    lattice = fmpz_mat(count, count + 1)
    for i, x in enumerate(numbers):
        lattice[i, i], lattice[i, count] = 1, _fixed_point(x, bits)
    reduced = lattice.lll()
    integers = [reduced[0, i] for i in range(count)]
    used = count * log2(2 * int(max(map(abs, integers))) + 1)
    if integers[0] == 0 or used + SPARE_BITS > bits:
        return None
    with ctx.workprec(bits + GUARD_BITS + int(max(magnitude(number), 0))):
        if not sum((n * x for n, x in zip(integers, numbers, strict=True)), arb(0)).contains(0):
            return None
    return [fmpq(-n, integers[0]) for n in integers[1:]]


def _fixed_point(number: arb, bits: int) -> fmpz:
    mantissa, exponent = number.mid().man_exp()
    shift = int(exponent) + bits
    return mantissa << shift if shift >= 0 else mantissa >> -shift
