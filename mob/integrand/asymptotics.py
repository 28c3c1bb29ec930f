"""Asymptotic expansions as X → ∞, with ball coefficients so that cancellations are seen.

A term is c · exp(Σ p·X^r) · X^a · log(X)^k. An expansion is some terms and the size of what is
left out, which is None if nothing is.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key, reduce
from math import factorial
from typing import NamedTuple

from flint import acb, arb, fmpq

from mob.errors import Unreachable

Phase = tuple[tuple[Fraction, Fraction, Fraction], ...]  # r, Re p and Im p, by falling r
MOST_TERMS = 80
_NEGLIGIBLE = Fraction(1, 10**40)


class Shape(NamedTuple):
    phase: Phase = ()
    power: Fraction = Fraction(0)
    logs: Fraction = Fraction(0)

    def times(self, other: Shape) -> Shape:
        merged: dict[Fraction, tuple[Fraction, Fraction]] = {}
        for r, re, im in self.phase + other.phase:
            before = merged.get(r, (Fraction(0), Fraction(0)))
            merged[r] = _snapped(before[0] + re), _snapped(before[1] + im)
        phase = tuple((r, *p) for r, p in sorted(merged.items(), reverse=True) if any(p))
        return Shape(phase, _snapped(self.power + other.power), self.logs + other.logs)

    def raised(self, k: Fraction | int) -> Shape:
        return Shape(
            tuple((r, re * k, im * k) for r, re, im in self.phase), self.power * k, self.logs * k
        )

    @property
    def growth(self) -> int:
        """1, 0 or -1 as the size of the term grows, stays or falls."""
        rate = next((re for _, re, _ in self.phase if re), 0) or self.power or self.logs
        return (rate > 0) - (rate < 0)


def _snapped(x: Fraction) -> Fraction:
    """Sums of rounded irrationals can miss a whole number by a hair."""
    return Fraction(round(x)) if x.denominator > 1 and abs(x - round(x)) < _NEGLIGIBLE else x


def compare(left: Shape, right: Shape) -> int:
    if not left.phase and not right.phase:
        return (left[1:] > right[1:]) - (left[1:] < right[1:])
    return left.times(right.raised(-1)).growth


BY_SIZE = cmp_to_key(compare)
ONE = Shape()


def fraction(x: arb) -> Fraction:
    """The rational that a ball stands for, or one very near it."""
    if x.contains(0):
        return Fraction(0)
    mantissa, exponent = x.mid().man_exp()
    exact = int(mantissa) * Fraction(2) ** int(exponent)
    near = exact.limit_denominator(10**30)
    return near if near else exact


def ball(x: Fraction) -> arb:
    return arb(fmpq(x.numerator, x.denominator))


@dataclass(frozen=True)
class Expansion:
    terms: Sequence[tuple[Shape, acb]]  # largest first
    error: Shape | None = None

    @staticmethod
    def of(terms: Iterable[tuple[Shape, acb]], errors: Iterable[Shape | None] = ()) -> Expansion:
        merged: dict[Shape, acb] = {}
        for shape, c in terms:
            merged[shape] = merged.get(shape, 0) + c
        error = max((e for e in errors if e), key=BY_SIZE, default=None)
        shapes = [
            s
            for s, c in merged.items()
            if not c.contains(0) and not (error and compare(s, error) <= 0)
        ]
        shapes.sort(key=BY_SIZE, reverse=True)
        if len(shapes) > MOST_TERMS:
            error = shapes[MOST_TERMS]
        return Expansion([(shape, merged[shape]) for shape in shapes[:MOST_TERMS]], error)

    @staticmethod
    def constant(c: acb | arb | int) -> Expansion:
        return Expansion.of([(ONE, acb(c))])

    @property
    def size(self) -> Shape | None:
        return self.terms[0][0] if self.terms else self.error

    def __add__(self, other: Expansion) -> Expansion:
        return Expansion.of([*self.terms, *other.terms], [self.error, other.error])

    def __mul__(self, other: Expansion) -> Expansion:
        errors = (
            a.times(b) for a, b in ((self.error, other.size), (other.error, self.size)) if a and b
        )
        return Expansion.of(
            ((s.times(t), c * d) for s, c in self.terms for t, d in other.terms), errors
        )

    def leading(self) -> tuple[Shape, acb, Expansion]:
        """The dominant term, and the rest divided by it."""
        if not self.terms or (
            len(self.terms) > 1 and not compare(self.terms[0][0], self.terms[1][0])
        ):
            raise Unreachable("no single term dominates")
        shape, c = self.terms[0]
        return (
            shape,
            c,
            Expansion(self.terms[1:], self.error) * Expansion([(shape.raised(-1), 1 / c)]),
        )

    def taylor(self, coefficients: Sequence[acb]) -> Expansion:
        """The power series with these first coefficients, at this small argument."""
        if self.size is None:
            return Expansion.constant(coefficients[0])
        if self.size.growth >= 0:
            raise Unreachable("an expansion is too short")
        total = Expansion([], ONE)
        for c in reversed(coefficients):
            total = total * self + Expansion.constant(c)
        return total

    def power(self, k: Fraction, depth: int) -> Expansion:
        if k.denominator == 1 and 0 < k <= 40:
            return reduce(Expansion.__mul__, [self] * int(k))
        shape, c, rest = self.leading()
        binomials = [acb(ball(k).bin(j)) for j in range(depth)]
        front = c ** int(k) if k.denominator == 1 else _off_the_cut(c) ** acb(ball(k))
        return Expansion([(shape.raised(k), front)]) * rest.taylor(binomials)

    def exp(self, depth: int) -> Expansion:
        shape, front, small = ONE, acb(1), []
        for term, c in self.terms:
            if term.growth < 0:
                small.append((term, c))
            elif term == ONE:
                front = c.exp()
            elif not term.phase and not term.logs:
                shape = shape.times(Shape(((term.power, fraction(c.real), fraction(c.imag)),)))
            elif term == Shape(logs=Fraction(1)) and c.imag.contains(0):
                shape = shape.times(Shape(power=fraction(c.real)))
            else:
                raise Unreachable("an exponent grows too fast")
        series = Expansion(small, self.error).taylor([1 / acb(factorial(j)) for j in range(depth)])
        return Expansion([(shape, front)]) * series

    def log(self, depth: int) -> Expansion:
        shape, c, rest = self.leading()
        if shape.logs:
            raise Unreachable("a logarithm of a logarithm")
        terms = [(ONE, _off_the_cut(c).log()), (Shape(logs=Fraction(1)), acb(ball(shape.power)))]
        terms += [(Shape(power=r), acb(ball(re), ball(im))) for r, re, im in shape.phase]
        return Expansion.of(terms) + rest.taylor(
            [acb(0), *(acb((-1) ** j) / (j + 1) for j in range(depth))]
        )


def _off_the_cut(c: acb) -> acb:
    return acb(c.real) if c.imag.contains(0) else c
