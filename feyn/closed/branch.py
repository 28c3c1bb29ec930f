"""The coordinates of a chart as functions of the real ratios of scales, near one point.

A formula in the coordinates is analytic as long as no argument meets a cut. This module turns that into
signs of polynomials in the ratios. A function q of the coordinates vanishes only where its norm does,
the product over all signs of the square roots. It can cross the real axis only where q - q̄ vanishes,
and the conjugate q̄ is q with the other sign for each imaginary root.
"""

from collections.abc import Iterable, Sequence, Set
from functools import cache
from itertools import product
from math import prod

from flint import acb, fmpq, fmpq_mpoly

from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.roots import RootChart
from mob.algebra.multivariate.products import ring

Signs = frozenset[
    Quotient
]  # irreducible polynomials in the ratios, each of which is to keep its sign
RootParts = dict[
    tuple[int, ...], Quotient
]  # by the roots that multiply it, a function of the ratios


def factors(*functions: Quotient) -> Signs:
    """The irreducible polynomials in their numerators and denominators."""
    parts = (part for x in functions for part in (x.above, x.below) if not part.is_constant())
    return frozenset(Quotient.of(factor) for part in parts for factor, _ in part.factor()[1])


def ball_at(polynomial: fmpq_mpoly, values: Sequence[acb]) -> acb:
    terms = (
        prod((x ** int(k) for x, k in zip(values, monomial, strict=True) if k), start=acb(c))
        for monomial, c in polynomial.terms()
    )
    return sum(terms, acb(0))


class Branch:
    """The `point` has a value for each ratio, after one for eps that is not used.

    Of the signs of the roots, those are taken that make the coordinates smallest. ZeroDivisionError if
    a coordinate is infinite there.
    """

    def __init__(self, chart: RootChart, point: Sequence[fmpq]) -> None:
        self.chart, self.point = chart, tuple(point)
        count, self._plain = len(chart.radicands), ring(len(point))
        # With the roots first, a remainder by root² - radicand has each of them at most once.
        self._wide = ring(count + len(point))
        self._roots, self._ratios = self._wide.gens()[:count], self._wide.gens()[count:]
        self._squares = [
            root**2 - radicand.compose(*self._ratios, ctx=self._wide)
            for root, radicand in zip(self._roots, chart.radicands, strict=True)
        ]
        order = [Quotient.of(x) for x in (*self._ratios, *self._roots)]
        self._inverse = [order[0], *(x.compose(order) for x in chart.inverse)]
        self.parts, self._zeros = cache(self._parts), cache(self._zeros_of)
        self._poles = [self._norm(x.below) for x in self._inverse]
        if self.vanishing(factors(*map(Quotient.of, chart.radicands)).union(*self._poles)):
            raise ZeroDivisionError
        self.signs = min(product((1, -1), repeat=count), key=self._size)
        self._eps = Quotient.generators(self._plain)[0]
        self._imaginary = frozenset(j for j, x in enumerate(chart.radicands) if x(*point) < 0)
        self._mirrored = cache(self._mirrored_coordinates)

    def _root_values(self, signs: Sequence[int]) -> list[acb]:
        radicands = zip(signs, self.chart.radicands, strict=True)
        return [sign * acb(radicand(*self.point)).sqrt() for sign, radicand in radicands]

    def _coordinates(self, signs: Sequence[int]) -> list[acb]:
        values = [*self._root_values(signs), *map(acb, self.point)]
        return [ball_at(x.above, values) / ball_at(x.below, values) for x in self._inverse]

    def _size(self, signs: Sequence[int]) -> tuple[float, list[float]]:
        values = list(map(complex, self._coordinates(signs)))
        return round(sum(map(abs, values)), 9), [-x.imag - x.real / 2 for x in values]

    def coordinates(self) -> list[acb]:
        """A value for each generator, at the working precision."""
        return self._coordinates(self.signs)

    def value(self, function: Quotient) -> acb:
        """Its imaginary part is exactly zero if it is real."""
        roots, point = self._root_values(self.signs), self.point
        terms = (
            prod((roots[j] for j in own), start=acb(x.above(*point) / x.below(*point)))
            for own, x in self.parts(function).items()
        )
        return sum(terms, acb(0))

    def conjugate(self, function: Quotient) -> Quotient:
        return self.flipped(function, self._imaginary)

    def flipped(self, function: Quotient, roots: Set[int]) -> Quotient:
        """With the other sign for these roots."""
        return function.compose(self._mirrored(frozenset(roots))) if roots else function

    def _mirrored_coordinates(self, flipped: Set[int]) -> list[Quotient]:
        roots = (-x if j in flipped else x for j, x in enumerate(self.chart.roots))
        values = [self._eps, *self.chart.variables, *roots]
        return [self._eps, *(x.compose(values) for x in self.chart.inverse)]

    def in_ratios(self, function: Quotient) -> Quotient | None:
        """None if it needs a root."""
        parts = self.parts(function)
        return parts[()] if parts.keys() == {()} else None

    def in_coordinates(self, function: Quotient) -> Quotient:
        return function.compose([self._eps, *self.chart.variables])

    def _parts(self, function: Quotient) -> RootParts:
        own = function.compose(self._inverse)
        if not self._roots:
            return {(): own} if own else {}
        above, below = self._reduced(own.above), self._reduced(own.below)
        for j in range(len(self._roots)):
            if below.degrees()[j]:
                other = self._negated(below, j)
                above, below = self._reduced(above * other), self._reduced(below * other)
        (denominator,) = self._by_roots(below).values()
        return {key: Quotient.of(x, denominator) for key, x in self._by_roots(above).items()}

    def _reduced(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        for square in self._squares:
            polynomial %= square
        return polynomial

    def _negated(self, polynomial: fmpq_mpoly, root: int) -> fmpq_mpoly:
        return polynomial.compose(
            *(-x if j == root else x for j, x in enumerate(self._wide.gens()))
        )

    def _by_roots(self, polynomial: fmpq_mpoly) -> dict[tuple[int, ...], fmpq_mpoly]:
        count = len(self._roots)
        terms: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
        for monomial, c in polynomial.terms():
            terms.setdefault(tuple(j for j in range(count) if monomial[j]), {})[
                monomial[count:]
            ] = c
        return {key: self._plain.from_dict(own) for key, own in terms.items()}

    def _norm(self, polynomial: fmpq_mpoly) -> Signs:
        polynomial = self._reduced(polynomial)
        for j in range(len(self._roots)):
            if polynomial.degrees()[j] > 0:
                polynomial = self._reduced(polynomial * self._negated(polynomial, j))
        return factors(*map(Quotient.of, self._by_roots(polynomial).values()))

    def _zeros_of(self, polynomial: Quotient) -> Signs:
        return self._norm(polynomial.compose(self._inverse).above)

    def defined(self, function: Quotient) -> Signs:
        """What keeps the coordinates in a function analytic."""
        used = [i for i in range(1, len(self.point)) if function.has(i)]
        roots = {j for i in used for j in range(len(self._roots)) if self._inverse[i].has(j)}
        return self.of_roots(roots).union(*(self._poles[i] for i in used))

    def of_roots(self, roots: Iterable[int]) -> Signs:
        return factors(*(Quotient.of(self.chart.radicands[j]) for j in roots))

    def nonzero(self, function: Quotient) -> Signs:
        """What keeps a function analytic and away from zero."""
        if (plain := self.in_ratios(function)) is not None:
            return factors(plain)
        return self.defined(function).union(*map(self._zeros, factors(function)))

    def vanishing(self, signs: Signs) -> Signs:
        return frozenset(x for x in signs if x.above(*self.point) == 0)

    def for_logarithm(self, argument: Quotient) -> Signs | None:
        """What keeps an argument off the cut of the logarithm; None if that cannot be had here."""
        signs = self.nonzero(argument)
        if imaginary := argument - self.conjugate(argument):
            signs |= self.nonzero(imaginary)
        if self.vanishing(signs) or not (imaginary or self.value(argument).real > 0):
            return None
        return signs

    def for_polylogarithm(self, argument: Quotient) -> Signs | None:
        """Likewise for the cut from 1 to ∞, which the unit circle meets only at its end."""
        other = self.conjugate(argument)
        if other == argument or other * argument != 1:
            return self.for_logarithm(1 - argument)
        signs = self.nonzero(1 - argument)
        return None if self.vanishing(signs) else signs
