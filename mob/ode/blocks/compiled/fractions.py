"""The entries of a block in partial fractions.

An entry has poles at only a few of its block's singular points, so this is a far shorter form than a
numerator over the common denominator. The map from a numerator to its fractions is linear, and one
product of matrices takes all entries through it. A coefficient whose ball holds zero counts as zero.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq, fmpz_poly

from mob.balls.reserve import Reserve, fall_short, require
from mob.errors import Unreachable
from mob.ode.blocks.system import Rows

FIRST_LOSS = 96  # bits, a guess; too low costs a rerun of the block

PoleName = tuple[tuple[int, ...], int]  # an irreducible polynomial, and the number of a root
AT_INFINITY: PoleName = ((), 0)


class PoleTerm(NamedTuple):
    """A term of an entry: coefficient/(t - pole)^(order + 1), or at infinity coefficient·t^order."""

    row: int
    pole: PoleName
    order: int
    unknown: int
    coefficient: arb
    is_imaginary: bool  # whether it is to be multiplied by i


def root(pole: PoleName) -> acb:
    """To the working precision at least."""
    return _roots(pole[0], -(-ctx.prec // 128) * 128)[pole[1]]


@lru_cache(maxsize=1024)
def _roots(coefficients: tuple[int, ...], bits: int) -> list[acb]:
    """In the same order at any precision."""
    if bits > 128:
        rough = _roots(coefficients, 128)
    with ctx.workprec(bits):
        found = [x for x, _ in fmpz_poly(list(coefficients)).complex_roots()]
        if bits > 128:
            return [min(found, key=lambda x: abs(x - known).mid()) for known in rough]
        return found


def fractions(rows: Rows, eps: fmpq) -> list[PoleTerm]:
    """With coefficients that are right to the working precision."""
    parts, bits = rows.functions.polynomials(eps), ctx.prec
    if not any(own[0] for own in parts):
        raise Unreachable(f"the differential system has a pole at eps = {eps}")
    factors = dict.fromkeys(
        tuple(map(int, f.coeffs())) for f in (*rows.real_factors, *rows.other_factors(eps))
    )
    poles = [(factor, k) for factor in factors for k in range(len(factor) - 1)]

    def attempt(working: int) -> list[PoleTerm]:
        with ctx.workprec(working):
            found = list(_fractions(rows.places, parts, poles))
        require(bits - min((x.coefficient.rel_accuracy_bits() for x in found), default=bits))
        return found

    return Reserve("the singular points are too close to tell apart", FIRST_LOSS).run(attempt, bits)


def _fractions(
    places: Sequence[tuple[int, int]], parts: list[list[fmpz_poly]], poles: Sequence[PoleName]
) -> Iterator[PoleTerm]:
    length = max(p.length() for own in parts for p in own)
    real, *imaginary = (acb_mat([[p[k] for p in own] for k in range(length)]) for own in parts)
    table = real + imaginary[0] * 1j if imaginary else real
    q = acb_poly([table[k, 0] for k in range(length)])
    maps = {pole: _about(q, root(pole), length) for pole in poles}
    if sum(map(len, maps.values())) != q.degree():
        fall_short()
    maps[AT_INFINITY] = _whole_part(q, length)
    kinds = [(pole, order) for pole, own in maps.items() for order in range(len(own))]
    product = acb_mat([row for own in maps.values() for row in own]) * table
    for kind, (_, *coefficients) in zip(kinds, product.tolist(), strict=True):
        for (row, unknown), x in zip(places, coefficients, strict=True):
            if not x.contains(0):
                own = ((x.real, False), (x.imag, True))
                yield from (PoleTerm(row, *kind, unknown, *y) for y in own if not y[0].contains(0))


def _about(q: acb_poly, pole: acb, length: int) -> list[list[acb]]:
    """For each order of the pole, its coefficient in each t^k/q."""
    shifted = q(acb_poly([pole, 1])).coeffs()
    order = next((k for k, c in zip(count(), shifted, strict=False) if not c.contains(0)), None)
    if order is None:
        fall_short()
    series = _reciprocal(shifted[order:], order)
    columns = []
    for _ in range(length if order else 0):
        columns.append(series[::-1])
        series = [pole * x + before for x, before in zip(series, [0, *series], strict=False)]
    return [list(row) for row in zip(*columns, strict=True)]


def _whole_part(q: acb_poly, length: int) -> list[list[acb]]:
    """For each power of t, its coefficient in the polynomial part of each t^k/q."""
    degree = q.degree()
    series = _reciprocal(q.coeffs()[::-1], length - degree)
    return [[acb(0)] * (degree + d) + series[: length - degree - d] for d in range(length - degree)]


def _reciprocal(coefficients: Sequence[acb], terms: int) -> list[acb]:
    found: list[acb] = []
    for k in range(terms):
        known = sum(a * b for a, b in zip(coefficients[1:], reversed(found), strict=False))
        found.append((int(not k) - known) / coefficients[0])
    return found
