"""Lists of constants in which a real number is sought, from the cheapest to the dearest.

A value of polylogarithms is a polynomial in real generators and i times others. So its real part
holds the products with an even number of the latter, and its imaginary part the rest. Where the
coefficients lie in the field of the roots, each part also holds the other's products, times √3 for
cube and sixth roots: that is how √3·π arises.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import groupby
from math import factorial, prod

import sympy as sp
from flint import arb, ctx, fmpq

from feyn.closed.polylogs.generators import PI, Primitive, Roots, formula, primitives, value_of
from feyn.closed.polylogs.relations import GUARD_BITS
from mob.algebra.rationals import to_sympy


@dataclass(frozen=True, order=True)
class Period:
    """A product of generators, in order, times the square root of `surd`."""

    factors: tuple[Primitive, ...]
    surd: int = 1

    @property
    def weight(self) -> int:
        return sum(factor.weight for factor in self.factors)

    @property
    def kind(self) -> PeriodKind:
        return self.surd, sum(factor.is_imaginary for factor in self.factors) % 2 == 1


PeriodKind = tuple[int, bool]  # the surd, and whether the product comes with a factor i
PeriodRing = frozenset[Roots]  # the products of the values at all these roots

ZETAS, ALTERNATING = frozenset({Roots.ONE}), frozenset({Roots.SQUARE})
RINGS = (
    *(frozenset({roots}) for roots in Roots),
    frozenset({Roots.SQUARE, Roots.DELIGNE}),
    frozenset({Roots.SQUARE, Roots.CUBE}),
)
# Limits. Through these weights the generators were found to be independent, and to span.
MOST_WEIGHT = {
    Roots.ONE: 12,
    Roots.SQUARE: 7,
    Roots.DELIGNE: 7,
    Roots.CUBE: 6,
    Roots.FOURTH: 6,
    Roots.SIXTH: 5,
}


def kinds(ring: PeriodRing, is_imaginary: bool) -> tuple[PeriodKind, PeriodKind]:
    """Those in a real or an imaginary part: its own, and the one that the other part lends it."""
    surd = 3 if ring & {Roots.DELIGNE, Roots.CUBE, Roots.SIXTH} else 1
    return (1, is_imaginary), (surd, not is_imaginary)


@cache
def periods(ring: PeriodRing, weight: int, kind: PeriodKind) -> tuple[Period, ...]:
    """All of one weight and kind; none beyond the ring's limit."""
    if any(weight > MOST_WEIGHT[roots] for roots in ring):
        return ()
    generators = {x for roots in ring for w in range(1, weight + 1) for x in primitives(roots, w)}
    found = (Period(factors, kind[0]) for factors in _products(sorted({PI, *generators}), weight))
    return tuple(x for x in found if x.kind == kind)


def _products(generators: Sequence[Primitive], weight: int) -> Iterator[tuple[Primitive, ...]]:
    if weight == 0:
        yield ()
    for i, first in enumerate(generators):
        if first.weight <= weight:
            yield from ((first, *rest) for rest in _products(generators[i:], weight - first.weight))


@cache
def bases(weight: int, is_imaginary: bool) -> tuple[tuple[Period, ...], ...]:
    """For one part of a number of at most this weight: single weights, and all of them mixed."""
    spans = [*([w] for w in range(weight, -1, -1)), range(weight + 1)]

    def of(ring: PeriodRing, *own: PeriodKind) -> list[tuple[Period, ...]]:
        found = (tuple(x for w in span for k in own for x in periods(ring, w, k)) for span in spans)
        return sorted(filter(None, found), key=len)

    usual = [basis for ring in (ZETAS, ALTERNATING) for basis in of(ring, (1, is_imaginary))]
    others = []
    for ring in RINGS:
        own, lent = kinds(ring, is_imaginary)
        others += of(ring, own) + of(ring, lent) + of(ring, own, lent)
    return tuple(dict.fromkeys(usual + sorted(others, key=len)))


@cache
def _scale(period: Period) -> fmpq:
    """A rational factor with which it usually comes, so that the integers of a fit stay small."""
    scale = fmpq(1)
    for factor, equal in groupby(period.factors):
        power = len(list(equal))
        if factor == PI:  # as ζ(2k), or π·ζ(2k)
            even = power - power % 2
            scale *= abs(fmpq.bernoulli(even)) * 2**even / (2 * factorial(even)) if even else 1
        else:
            scale /= factorial(power)
    return scale


@cache
def expression(period: Period) -> sp.Expr:
    """The constant whose value `values` gives."""
    return sp.Mul(to_sympy(_scale(period)), sp.sqrt(period.surd), *map(formula, period.factors))


def values(basis: Iterable[Period], bits: int) -> list[arb]:
    """Accurate enough for a number of that many bits. Few precisions are used, and kept."""
    precision = 512
    while precision < bits + 2 * GUARD_BITS:
        precision += precision // 2
    return [_value(period, precision) for period in basis]


@lru_cache(maxsize=8192)
def _value(period: Period, bits: int) -> arb:
    with ctx.workprec(bits):
        factors = (_generator_value(factor, bits) for factor in period.factors)
        return prod(factors, start=arb(period.surd).sqrt() * _scale(period))


@lru_cache(maxsize=1024)
def _generator_value(primitive: Primitive, bits: int) -> arb:
    with ctx.workprec(bits):
        return value_of(primitive)
