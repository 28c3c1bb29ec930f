"""The orders of a Laurent series recognised in turn, each with the help of those before.

A diagram is a sum of a few series of uniform weight, each times a rational function of eps. So the top
weight rises by one with each order, the ring seldom changes, and the part of a lower weight is usually
a combination of the parts of that weight in earlier orders. Only the top weight then needs a whole
basis, which saves half the constants and more than half the digits.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from flint import arb, ctx, fmpq, fmpq_mat

from feyn.closed.polylogs.bases import (
    RINGS,
    ZETAS,
    Period,
    PeriodKind,
    PeriodRing,
    kinds,
    periods,
    values,
)
from feyn.closed.polylogs.constants import fit
from feyn.closed.polylogs.relations import GUARD_BITS, accuracy, bits_needed, combination

PeriodSum = Mapping[Period, fmpq]
_UniformPart = tuple[tuple[Period, fmpq], ...]  # a sum of one weight and kind


def next_order(
    number: arb,
    is_imaginary: bool,
    earlier: Sequence[PeriodSum],
    weight: int,
    rings: Sequence[PeriodRing] = RINGS,
) -> PeriodSum | None:
    """A real or imaginary part of at most this weight, given that of each earlier order in turn."""
    if number.is_exact() or not number.is_finite() or number.contains(0):
        return fit(number, [])
    bits = accuracy(number)
    for basis in sorted(dict.fromkeys(_bases(is_imaginary, earlier, weight, rings)), key=len):
        if bits_needed(len(basis)) > bits:
            break
        if (found := combination(number, [_value(piece, bits) for piece in basis])) is not None:
            total: dict[Period, fmpq] = {}
            for factor, piece in zip(found, basis, strict=True):
                for period, c in piece:
                    total[period] = total.get(period, 0) + factor * c
            return {period: c for period, c in total.items() if c != 0}
    return None


def _value(piece: _UniformPart, bits: int) -> arb:
    bits += max(c.height_bits() for _, c in piece)
    own = values((period for period, _ in piece), bits)
    with ctx.workprec(bits + 2 * GUARD_BITS):
        return sum((c * x for (_, c), x in zip(piece, own, strict=True)), arb(0))


def _bases(
    is_imaginary: bool, earlier: Sequence[PeriodSum], weight: int, rings: Sequence[PeriodRing]
) -> Iterator[tuple[_UniformPart, ...]]:
    """Each has all constants from some weight up to another, and the earlier pieces below."""
    pieces = _pieces(earlier)
    expected = max(
        (x.weight + len(earlier) - k for k, c in enumerate(earlier) for x in c), default=0
    )
    spans = {
        range(max(low, 0), top + 1)
        for top in range(min(expected, weight), max(weight, 0) + 1)
        for low in (top, min(expected, top), min(expected, top) - 1, 0)
    }
    for choice in _ring_choices(is_imaginary, earlier, rings):
        for span in sorted(spans, key=lambda x: (x.stop, -x.start)):
            whole = [
                x for kind, ring in choice.items() for w in span for x in periods(ring, w, kind)
            ]
            # Beyond a ring's limit there are no constants, and then the earlier pieces may still do.
            covered = {(x.weight, x.kind) for x in whole}
            known = [piece for key, own in pieces.items() if key not in covered for piece in own]
            if basis := (*known, *(((x, fmpq(1)),) for x in whole)):
                yield basis


def _ring_choices(
    is_imaginary: bool, earlier: Sequence[PeriodSum], rings: Sequence[PeriodRing]
) -> Iterator[dict[PeriodKind, PeriodRing]]:
    """A ring for each kind of constant: the one seen so far, with one or two kinds enlarged."""
    seen: dict[PeriodKind, PeriodRing] = {}
    for period in (x for c in earlier for x in c):
        seen[period.kind] = seen.get(period.kind, ZETAS) | {x.roots for x in period.factors}
    for ring in rings:
        own = list(dict.fromkeys([*kinds(ring, is_imaginary), *seen]))
        for enlarged in (*combinations(own, 1), *combinations(own, 2)):
            yield seen | {kind: ring | seen.get(kind, ZETAS) for kind in enlarged}


def _pieces(earlier: Sequence[PeriodSum]) -> dict[tuple[int, PeriodKind], list[_UniformPart]]:
    """For each weight and kind, independent parts of the earlier orders."""
    found: dict[tuple[int, PeriodKind], list[_UniformPart]] = {}
    for total in earlier:
        for key in sorted({(x.weight, x.kind) for x in total}):
            piece = tuple((x, c) for x, c in total.items() if (x.weight, x.kind) == key)
            rows = [dict(row) for row in (*found.setdefault(key, []), piece)]
            columns = {x for row in rows for x in row}
            if fmpq_mat([[row.get(x, 0) for x in columns] for row in rows]).rank() == len(rows):
                found[key].append(piece)
    return found
