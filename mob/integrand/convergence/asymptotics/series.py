"""Asymptotic series as X → ∞, and their sums, products, powers, exponentials and logarithms.

A term is a coefficient times a shape (see `shapes`). Terms that differ by whole powers of X are
kept together, as a polynomial in 1/X, which is called a run. A series is some runs and the size of
what is left out, which is None if nothing is. The `depth` of an operation is the number of terms
that it takes of a Taylor series.

Coefficients are balls, so that a cancellation is seen at once, where SymPy's `series` would have to
prove it. The arithmetic is the usual one of asymptotic expansions (DLMF §2.1(iii)).
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from math import factorial
from typing import NamedTuple

from flint import acb, acb_poly, arb, fmpq

from mob.algebra.rationals import ZERO
from mob.errors import Unreachable
from mob.integrand.convergence.asymptotics.shapes import (
    BY_SIZE,
    ONE,
    TermShape,
    compare,
    fraction,
    run_key,
)
from mob.watch import checkpoint

MOST_RUNS = 60  # a limit: smaller ones go into the error
# A rate of decay that stands for those too fast to be written as a TermShape; any large one will do.
STEEP = fmpq(10**6)


class Run(NamedTuple):
    """shape · series(1/X)."""

    shape: TermShape
    series: acb_poly

    def plus(self, other: Run) -> Run:
        high, low = (self, other) if self.shape.power > other.shape.power else (other, self)
        gap = int((high.shape.power - low.shape.power).round())
        return Run(high.shape, high.series + low.series.left_shift(gap))

    def above(self, error: TermShape | None) -> Run | None:
        """The terms that are larger than `error`, from the first that is not zero."""
        series = self.series
        if error is not None:
            ratio = self.shape.over(error)
            if ratio.growth <= 0:
                return None
            if not ratio.rate:
                count = ratio.power.floor() + 1 if ratio.logs > 0 else ratio.power.ceil()
                series = series.truncate(int(min(count, series.length())))
        first = next((k for k in range(series.length()) if not series[k].contains(0)), None)
        if first is None:
            return None
        return Run(self.shape._replace(power=self.shape.power - first), series.right_shift(first))


@dataclass(frozen=True)
class AsymptoticSeries:
    """The sum of the runs, plus something of the size of `error`."""

    runs: Sequence[Run]  # largest first
    error: TermShape | None = None

    @staticmethod
    def of(runs: Iterable[Run], errors: Iterable[TermShape | None] = ()) -> AsymptoticSeries:
        merged: dict[object, Run] = {}
        for run in runs:
            kind = run_key(run.shape)
            merged[kind] = merged[kind].plus(run) if kind in merged else run
        error = max((e for e in errors if e is not None), key=BY_SIZE, default=None)
        kept = [part for run in merged.values() if (part := run.above(error))]
        kept.sort(key=lambda run: BY_SIZE(run.shape), reverse=True)
        if len(kept) > MOST_RUNS:
            return AsymptoticSeries.of(kept[:MOST_RUNS], [kept[MOST_RUNS].shape])
        if not all(run.series[0].is_finite() for run in kept):
            raise Unreachable("a coefficient has no finite value")
        return AsymptoticSeries(kept, error)

    @staticmethod
    def term(c: acb | arb | int, shape: TermShape = ONE) -> AsymptoticSeries:
        return AsymptoticSeries.of([Run(shape, acb_poly([c]))])

    @property
    def size(self) -> TermShape | None:
        return self.runs[0].shape if self.runs else self.error

    def __add__(self, other: AsymptoticSeries) -> AsymptoticSeries:
        return AsymptoticSeries.of([*self.runs, *other.runs], [self.error, other.error])

    def __mul__(self, other: AsymptoticSeries) -> AsymptoticSeries:
        pairs = ((self.error, other.size), (other.error, self.size))
        return AsymptoticSeries.of(
            (Run(s.times(t), p * q) for s, p in self.runs for t, q in other.runs),
            (a.times(b) for a, b in pairs if a is not None and b is not None),
        )

    def scaled(self, c: acb | arb | int, shape: TermShape = ONE) -> AsymptoticSeries:
        return self * AsymptoticSeries.term(c, shape)

    def at(self, x: arb) -> acb:
        """The sum of the terms."""
        return sum((shape.at(x) * series(acb(1 / x)) for shape, series in self.runs), acb(0))

    def _top(self) -> list[acb]:
        """The coefficients of the terms of the largest size, which differ in how they oscillate."""
        return [series[0] for shape, series in self.runs if not compare(shape, self.runs[0].shape)]

    def _keeps_off_zero(self) -> bool:
        """Whether its size bounds it from below too, as for 2 + cos X."""
        sizes = [abs(c) for c in self._top()]
        return any(2 * size > sum(sizes) for size in sizes)

    def leading(self) -> tuple[TermShape, acb, AsymptoticSeries]:
        """The dominant term, and the rest divided by it."""
        if len(self._top()) != 1:
            raise Unreachable("no single term dominates")
        (shape, series), *others = self.runs
        later = Run(shape._replace(power=shape.power - 1), series.right_shift(1))
        rest = AsymptoticSeries.of([later, *others], [self.error])
        return shape, series[0], rest.scaled(1 / series[0], shape.raised(-1))

    def taylor(self, coefficients: Callable[[int], Sequence[acb]], depth: int) -> AsymptoticSeries:
        """A power series at this small argument. `coefficients(n)` gives its first n."""
        if self.size is None:
            return AsymptoticSeries.term(coefficients(1)[0])
        if self.size.growth >= 0:
            raise Unreachable("an expansion is too short")
        # Powers of an exponential need no depth: each is smaller than all powers of X.
        count = min(depth, 3 + depth // 8) if self.size.rate else depth
        total = AsymptoticSeries([], ONE)
        for c in reversed(coefficients(count)):
            checkpoint("expanding the integrand at an end")
            total = total * self + AsymptoticSeries.term(c)
        return total

    def power(self, k: fmpq, depth: int) -> AsymptoticSeries:
        """The principal value of the power."""
        if self.size is None:
            if k <= 0:
                raise Unreachable("a denominator is zero")
            return self
        if k.q == 1 and 0 < k <= 40:
            return reduce(AsymptoticSeries.__mul__, [self] * int(k.p))
        if len(self._top()) != 1 or (k.q != 1 and self.size.oscillates):
            if k < 0 and not self._keeps_off_zero():
                raise Unreachable("a denominator may vanish again and again")
            return AsymptoticSeries([], self.size.raised(k))
        shape, c, rest = self.leading()
        front = c ** int(k.p) if k.q == 1 else (self._log_of_lead(c, rest) * k).exp()
        series = rest.taylor(lambda n: [acb(arb(k).bin(j)) for j in range(n)], depth)
        return series.scaled(front, shape.raised(k))

    def exp(self, depth: int) -> AsymptoticSeries:
        """The exponential, with `depth` terms in the series of its small part."""
        if self.runs and (bound := _steep_decay(self.runs[0].shape, self._top())):
            return AsymptoticSeries([], bound)
        shape, front, small, error = ONE, acb(1), [], self.error
        run: Run | None
        for run in self.runs:
            # Terms that do not fall are taken off one by one, and go in front of the series.
            while run and run.shape.growth >= 0:
                if run.shape == ONE:
                    front = run.series[0].exp()
                elif run.shape.growth == 0:
                    error = ONE
                else:
                    shape = shape.times(_exponential(run.shape, run.series[0]))
                later = run.shape._replace(power=run.shape.power - 1)
                run = Run(later, run.series.right_shift(1)).above(None)
            if run:
                small.append(run)
        if error is not None and error.growth == 0:
            return AsymptoticSeries([], shape)
        series = AsymptoticSeries.of(small, [error]).taylor(
            lambda n: [1 / acb(factorial(j)) for j in range(n)], depth
        )
        return series.scaled(front, shape)

    def log(self, depth: int) -> AsymptoticSeries:
        """The principal value of the logarithm."""
        if not self._keeps_off_zero() or self.size is None:
            raise Unreachable("the argument of a logarithm may vanish again and again")
        size = self.size
        parts = [AsymptoticSeries.term(acb(size.power), TermShape(logs=fmpq(1)))]
        parts += [AsymptoticSeries.term(acb(re), TermShape(power=r)) for r, re, _ in size.phase]
        if size.logs:  # log log X is not a TermShape, but any power of log X bounds it
            parts.append(AsymptoticSeries([], TermShape(logs=fmpq(1, 100))))
        elif len(self._top()) != 1 or size.oscillates:
            parts.append(AsymptoticSeries([], ONE))
        else:
            _, c, rest = self.leading()
            parts.append(AsymptoticSeries.term(self._log_of_lead(c, rest)))
            parts.append(
                rest.taylor(
                    lambda n: [acb(0), *(acb((-1) ** j) / (j + 1) for j in range(n))], depth
                )
            )
        return reduce(AsymptoticSeries.__add__, parts)

    @staticmethod
    def _log_of_lead(c: acb, rest: AsymptoticSeries) -> acb:
        """log c, on that side of the cut from which c·(1 + rest) comes to it."""
        if not c.imag.contains(0):
            return c.log()
        log = acb(c.real).log()
        if c.real < 0:
            for shape, series in rest.runs:
                first = next((x.imag for x in series.coeffs() if not x.imag.contains(0)), None)
                if first is not None and not shape.oscillates:
                    return log.conjugate() if first > 0 else log
        return log


def _exponential(shape: TermShape, c: acb) -> TermShape:
    """The exponential of a term that grows."""
    re, im = fraction(c.real), fraction(c.imag)
    if shape == TermShape(power=shape.power):
        return TermShape(((shape.power, re, im),))
    if shape == TermShape(logs=fmpq(1)):
        return TermShape(power=re, twist=im)
    raise Unreachable("an exponent grows too fast")


def _steep_decay(shape: TermShape, top: Sequence[acb]) -> TermShape | None:
    """A bound on exp(-e^X), X^-X and their like, from the leading term of the exponent."""
    if shape.growth <= 0 or shape.oscillates or len(top) > 1 or not top[0].real < 0:
        return None
    if shape.rate:
        return TermShape(((STEEP, -STEEP, ZERO),))
    if shape.power and shape.logs:
        return TermShape(((shape.power * (1 if shape.logs > 0 else fmpq(99, 100)), -STEEP, ZERO),))
    return TermShape(power=-STEEP) if shape.logs > 1 else None
