"""Sums of products of long floating-point numbers, for use inside compiled loops.

FLINT spends most of a short product on its call, its radius and its rounding. Here a number is a row of
signed 24-bit limbs and an exponent in limbs. Products are added limb by limb in 64 bits, eight at a time,
and carries are taken once for the whole sum. Limbs that would fall below the last one are not computed.

A coefficient is real. A value is complex, with the limbs of its two parts in turn. It has two rows: one for
itself, and one for i times itself, which is what the imaginary part of a coefficient multiplies.
"""

from collections.abc import Sequence
from typing import Any

import numba
import numpy as np
from flint import acb, arb
from llvmlite import ir
from numba.extending import intrinsic, models, register_model

from mob.algebra.compiled.words import HalfWords, Words, inner
from mob.balls.sizes import Indeterminate

LIMB, HALF = 24, 1 << 23
GROUP = 4  # complex limbs in one product of vectors
PAD = 2 * GROUP  # zeros in front of a value, which its shifted copies begin with
NO_EXPONENT = -(1 << 40)  # that of zero

_WIDE, _NARROW = (ir.VectorType(ir.IntType(bits), 2 * GROUP) for bits in (64, 32))


class _Lanes(numba.types.Type):
    """Eight sums in vector registers. Numba does not put a loop as short as this into them by itself."""

    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WIDE)


def _pointer(context: Any, builder: Any, kind: Any, array: Any, place: Any, vector: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [place]), vector.as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def _no_sums(_: Any) -> Any:
    return _Lanes()(), lambda *_: _WIDE(None)


@intrinsic  # type: ignore[untyped-decorator]
def _added(_: Any, sums: Any, factor: Any, array: Any, place: Any) -> Any:
    """sums + factor·array[place : place + 8]"""

    def write(context: Any, builder: Any, _: Any, given: Any) -> Any:
        limbs = builder.load(
            _pointer(context, builder, array, given[2], given[3], _NARROW), align=4
        )
        first = builder.insert_element(_NARROW(None), given[1], ir.IntType(32)(0))
        factors = builder.shuffle_vector(first, first, _NARROW(None))
        return builder.add(
            given[0], builder.mul(*(builder.sext(x, _WIDE) for x in (limbs, factors)))
        )

    return sums(sums, numba.int32, array, numba.int64), write


@intrinsic  # type: ignore[untyped-decorator]
def _store(_: Any, sums: Any, array: Any, place: Any) -> Any:
    def write(context: Any, builder: Any, _: Any, given: Any) -> Any:
        builder.store(
            given[0], _pointer(context, builder, array, given[1], given[2], _WIDE), align=8
        )
        return context.get_dummy_value()

    return numba.void(sums, array, numba.int64), write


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
        lanes = _no_sums()
        for k in range(len(products)):
            coefficient, row = np.uint32(products[k, 0]), np.uint32(products[k, 1])
            first = GROUP * group - (top - scales[coefficient] - exponents[row])
            place = row * values.shape[1] + PAD + 2 * first
            for limb in range(first + GROUP):
                factor = coefficients[coefficient, np.uint64(limb)]
                lanes = _added(lanes, factor, values, place - 2 * limb)
        _store(lanes, sums, 4 + 2 * GROUP * group)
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
