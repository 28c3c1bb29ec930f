"""Sums of products of long floating-point numbers, for use inside compiled loops.

FLINT spends most of a short product on its call, its radius and its rounding. Here a number is a row of
signed 24-bit limbs and an exponent in limbs. Products are added limb by limb in 64 bits, eight at a time,
and carries are taken once for the whole sum. Limbs that would fall below the last one are not computed.

A coefficient is real. A value is complex, with the limbs of its two parts in turn. It has two rows: one for
itself, and one for i times itself, which is what the imaginary part of a coefficient multiplies.
"""

from collections.abc import Sequence

import numpy as np
from flint import acb, arb

from mob.algebra.compiled.lanes import WIDTH, add, load, multiply, spread, store
from mob.algebra.compiled.words import HalfWords, Words, inner
from mob.balls.sizes import Indeterminate

LIMB, HALF = 24, 1 << 23
GROUP = WIDTH // 2  # complex limbs in one product of vectors
PAD = 2 * GROUP  # zeros in front of a value, which its shifted copies begin with
NO_EXPONENT = -(1 << 40)  # that of zero


@inner
def combine(
    target: int,
    products: HalfWords,
    groups: int,
    values: HalfWords,
    exponents: Words,
    coefficients: HalfWords,
    scales: Words,
    sums: Words,
) -> None:
    """Set a value, with so many groups of limbs, to a sum of products: a coefficient and a row each.

    `exponents` are those of the values' rows, and `scales` those of the coefficients.
    """
    top = 2 * NO_EXPONENT
    for k in range(len(products)):
        top = max(top, scales[np.uint32(products[k, 0])] + exponents[np.uint32(products[k, 1])])
    for group in range(groups):
        lanes = spread(0)
        for k in range(len(products)):
            coefficient, row = np.uint32(products[k, 0]), np.uint32(products[k, 1])
            first = GROUP * group - (top - scales[coefficient] - exponents[row])
            place = row * values.shape[1] + PAD + 2 * first
            for limb in range(first + GROUP):
                factor = coefficients[coefficient, np.uint64(limb)]
                lanes = add(lanes, multiply(spread(factor), load(values, place - 2 * limb)))
        store(sums, 4 + 2 * GROUP * group, lanes)
    _rounded(target, top + 2, GROUP * groups, values, exponents, sums)


@inner
def _rounded(
    target: int, top: int, length: int, values: HalfWords, exponents: Words, sums: Words
) -> None:
    """Take the carries of the `sums`, into the two free limbs in front of them, and keep so many limbs."""
    sums[0] = sums[1] = sums[2] = sums[3] = 0
    real = imaginary = first = 0
    for limb in range(length + 1, -1, -1):
        here, there = np.uint64(2 * limb), np.uint64(2 * limb + 1)
        a, b = sums[here] + real, sums[there] + imaginary
        real, imaginary = (a + HALF) >> LIMB, (b + HALF) >> LIMB
        sums[here], sums[there] = a - (real << LIMB), b - (imaginary << LIMB)
        first = limb if sums[here] | sums[there] else first
    is_zero = top < NO_EXPONENT // 2 or not sums[2 * first] | sums[2 * first + 1]
    row, turned = np.uint64(target), np.uint64(target + 1)
    exponents[row] = exponents[turned] = NO_EXPONENT if is_zero else top - first
    for limb in range(length):
        here, there = np.uint64(PAD + 2 * limb), np.uint64(PAD + 2 * limb + 1)
        place, is_known = 2 * (first + limb), first + limb < length + 2
        a, b = (sums[np.uint64(place)], sums[np.uint64(place + 1)]) if is_known else (0, 0)
        values[row, here], values[row, there] = a, b
        values[turned, here], values[turned, there] = -b, a


def to_limbs(numbers: Sequence[arb], length: int) -> tuple[HalfWords, Words]:
    """The midpoints as coefficients with so many limbs, and their exponents.

    >>> limbs, exponents = to_limbs([arb(3), arb(-0.5)], 2)
    >>> limbs.tolist(), exponents.tolist()
    ([[3, 0], [0, -8388608]], [0, 0])
    """
    size = LIMB * length
    bias = HALF * ((1 << size) - 1) // ((1 << LIMB) - 1)  # makes every limb positive
    pieces, exponents = [], []
    for number in numbers:
        if not (middle := number.mid()).is_finite():
            raise Indeterminate
        mantissa, exponent = map(int, middle.man_exp())
        top = (mantissa.bit_length() + exponent + 1) // LIMB
        shift = exponent - LIMB * top + size - LIMB
        whole = mantissa << shift if shift >= 0 else mantissa >> -shift
        pieces.append((whole + bias).to_bytes(size // 8))
        exponents.append(top if mantissa else NO_EXPONENT)
    octets = np.frombuffer(b"".join(pieces), np.uint8).reshape(-1, length, 3).astype(np.int32)
    limbs = (octets[..., 0] << 16 | octets[..., 1] << 8 | octets[..., 2]) - HALF
    return limbs.astype(np.int32), np.array(exponents, np.int64)


def to_balls(values: HalfWords, exponents: Words) -> list[acb]:
    """Rows of values, at the working precision."""

    def part(limbs: list[int], exponent: int) -> arb:
        whole = 0
        for limb in limbs:
            whole = (whole << LIMB) + limb
        return arb((whole, LIMB * (exponent + 1 - len(limbs))) if whole else 0)

    rows = zip(values[:, PAD:].tolist(), exponents.tolist(), strict=True)
    return [acb(part(row[::2], top), part(row[1::2], top)).mid() for row, top in rows]
