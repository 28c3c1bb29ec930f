"""Test a formula against the integral's value, at seeded points inside its condition.

A derivation takes many decisions on signs and branches, and a wrong one gives a formula that looks
as good as any. The value is found by other code, so a few points expose that. They are seeded, so
that the same formulas are given on every run.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum, auto
from itertools import count, islice
from random import Random

import sympy as sp
from flint import acb, ctx

from mob.errors import Divergent, Unreachable
from mob.integrand.formulas.assumptions import Assumptions, Substitution
from mob.integrand.formulas.formula_values import OPEN, formula_value
from mob.integrand.ranges import Range
from mob.integrand.reading import substituted
from mob.integrand.values.value import require_value, value
from mob.watch import checkpoint, watching

DIGITS = 9  # of the value: the seven that are compared, and a margin
# Limits on the search for a point. Of each kind DRAWS are drawn, and of those that meet the
# condition at most TRIES are evaluated.
DRAWS = 200
TRIES = 12
MOST_CHECKPOINTS = 2500  # a limit on the work for one value, counted so that no verdict is timed


class Verdict(Enum):
    """Of several points, the verdict that comes first here counts."""

    WRONG = auto()
    RIGHT = auto()
    UNTESTED = auto()  # the integral has a value, but the formula could not be evaluated
    DIVERGENT = auto()
    NO_VALUE = auto()  # none could be had


class _OutOfCheckpoints(Exception):
    """Not an Unreachable, which would make the engine try another way."""


def holds(condition: sp.Basic, point: Substitution) -> bool:
    try:
        return condition.xreplace(point) == sp.true
    except TypeError, ValueError, ZeroDivisionError:  # an inequality between what is not real
        return False


class Trials:
    """Tests for the formulas of one integral, whose parameters are real symbols."""

    def __init__(self, integrand: sp.Expr, ranges: Sequence[Range]) -> None:
        self.integrand, self.ranges = integrand, ranges
        self._values: dict[frozenset[object], acb | Verdict] = {}

    def verdict(
        self,
        formula: sp.Expr,
        condition: sp.Basic,
        assumed: Assumptions,
        tie: Substitution | None = None,
    ) -> Verdict:
        """From points with scales alike, with scales apart, and with whole numbers.

        On a boundary, `tie` gives one symbol of the derivation by the others.
        """
        found: list[Verdict] = []
        # Without parameters there is only one point.
        draws = (_alike, _apart, _whole) if assumed.outward else (_alike,)
        for draw in draws:
            points = (p for p in _points(assumed, draw, tie or {}) if holds(condition, p))
            for point in islice(points, TRIES):
                found.append(self.at(formula, point))
                if found[-1] is not Verdict.DIVERGENT:
                    break
            if Verdict.WRONG in found:
                break
        return min(found, key=list(Verdict).index, default=Verdict.DIVERGENT)

    def at(self, formula: sp.Expr, point: Substitution) -> Verdict:
        if isinstance(want := self._value(point), Verdict):
            return want
        try:
            got = formula_value(formula, point)
        except Unreachable:
            return Verdict.UNTESTED
        with ctx.workprec(64):
            allowed = 1e-12 if want.is_zero() else abs(want) * 100 / 10**DIGITS
            if abs(got.mid() - want) <= allowed:
                return Verdict.RIGHT
        # A limit is taken only roughly, and a zero gives no scale to judge that by.
        is_rough = want.is_zero() and formula.has(*OPEN) and abs(got) < 1e-5
        return Verdict.UNTESTED if is_rough else Verdict.WRONG

    def may_converge(self, assumed: Assumptions) -> bool:
        """Whether some point that meets the assumptions is not known to diverge."""
        points = islice(_points(assumed, _alike, {}), TRIES // 2)
        return any(self._tried(require_value, p) is not Verdict.DIVERGENT for p in points)

    def _value(self, point: Substitution) -> acb | Verdict:
        def work(integrand: sp.Expr, ranges: Sequence[Range]) -> acb:
            return acb(value(integrand, ranges, DIGITS, confirm=False)[0])

        if (key := frozenset(point.items())) not in self._values:
            self._values[key] = self._tried(work, point)
        return self._values[key]

    def _tried[T](
        self, work: Callable[[sp.Expr, Sequence[Range]], T], point: Substitution
    ) -> T | Verdict:
        """The result of `work` on the integral at a point, or why there is none."""
        calls = count()

        def watch(_: str) -> None:
            if next(calls) > MOST_CHECKPOINTS:
                raise _OutOfCheckpoints

        try:
            integrand = substituted(self.integrand, point)
            if integrand.has(sp.zoo, sp.nan, sp.oo):
                return Verdict.DIVERGENT
            if integrand == 0:  # which shows nothing of the points around
                return Verdict.NO_VALUE
            with watching(watch):
                return work(integrand, [span.replaced(point) for span in self.ranges])
        except Divergent, ValueError:
            return Verdict.DIVERGENT
        except Unreachable, _OutOfCheckpoints:
            return Verdict.NO_VALUE


# Each draws a symbol, more widely as `spread` goes from 0 to 1.
Draw = Callable[[Random, sp.Symbol, float], sp.Rational]


def _alike(random: Random, symbol: sp.Symbol, spread: float) -> sp.Rational:
    if symbol.is_positive:
        return _generic(random, 2 ** (random.uniform(-1, 1) * (1.5 + 7 * spread)))
    return _generic(random, random.uniform(-4 * spread, 2 + 8 * spread))


def _apart(random: Random, symbol: sp.Symbol, spread: float) -> sp.Rational:
    if symbol.is_positive:
        return _generic(random, 2 ** (random.choice((-1, 1)) * random.uniform(1, 2.5 + 5 * spread)))
    return _generic(random, random.uniform(-2 - 2 * spread, 3 + 7 * spread))


def _whole(random: Random, symbol: sp.Symbol, spread: float) -> sp.Rational:
    return sp.Integer(random.randint(1 if symbol.is_positive else 0, 3 + int(12 * spread)))


def _generic(random: Random, size: float) -> sp.Rational:
    """A fraction of about this size that is not whole. In an exponent, a long one would be slow."""
    denominator = random.choice((3, 4, 5, 7)) * (1 if abs(size) > 0.2 else 32)
    numerator = round(size * denominator)
    if numerator % denominator == 0:
        numerator += 1
    return sp.Rational(numerator, denominator)


def _points(
    assumed: Assumptions, draw: Draw, tie: Substitution
) -> Iterator[Mapping[sp.Symbol, sp.Expr]]:
    random = Random(0)
    for k in range(DRAWS if assumed.outward else 1):
        checkpoint("testing formulas")
        own = {symbol: draw(random, symbol, k / DRAWS) for symbol in assumed.outward}
        own |= {symbol: place.xreplace(own) for symbol, place in tie.items()}
        yield {symbol: x.xreplace(own) for symbol, x in assumed.inward.items()}
