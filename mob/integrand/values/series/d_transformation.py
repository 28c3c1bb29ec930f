"""Sum the slowly converging Dirichlet series that exponentials inside sums give.

Expanding 1/(e^x - 1) or sqrt(1 - e^-x) in y = e^-x leaves terms like c_n·(n + μ)^-s, outside the
Gamma class. Their tails are sums of a few asymptotic series in 1/n, here called families, which the
d-transformation fits without being told the exponents. For a divergent series it gives the analytic
continuation, which is what the common regulator asks for.

Reference: D. Levin and A. Sidi, "Two new classes of nonlinear transformations for accelerating the
convergence of infinite integrals and series", Appl. Math. Comput. 9 (1981) 175.
"""

from collections.abc import Callable
from functools import reduce
from itertools import accumulate, pairwise
from operator import add, mul

import sympy as sp
from flint import acb, acb_mat, acb_series, arb, ctx

from mob.balls.constants import constant
from mob.balls.sizes import largest, magnitude, widened
from mob.errors import Unreachable
from mob.integrand.functions.power_series import series_length
from mob.integrand.functions.reductions import bessel_series
from mob.integrand.rewriting.bracket_terms import DECAY
from mob.integrand.terms import outside
from mob.watch import checkpoint

# Limits on the fit, whose time grows like the cube of its size.
MOST_FAMILIES = 8
MOST_TERMS = 3000
LONG_PERIOD = 40  # of the coefficients; from there on only one family is tried
# The bits that each order of the fit is expected to gain. In `benchmark.py tuning_integrand`,
# 3 and 6 both take 1.4 to 3 times as long at 100 digits.
BITS_PER_ORDER = 4


def coefficients(function: sp.Expr, count: int) -> list[acb]:
    """The first Taylor coefficients in DECAY."""
    try:
        with series_length(count), ctx.workprec(ctx.prec + 2 * count):
            found = _series(function, count).coeffs()
    except ValueError, ZeroDivisionError:
        found = [acb("nan")]
    if not all(c.is_finite() for c in found):
        raise outside(function, "it has no power series in the decaying exponential y")
    return [*found, *[acb(0)] * (count - len(found))]


def _series(function: sp.Expr, count: int) -> acb_series:
    if not function.has(DECAY):
        return acb_series([constant(function)], prec=count)
    if function == DECAY:
        return acb_series([0, 1], prec=count)
    if function.is_Add or function.is_Mul:
        return reduce(
            add if function.is_Add else mul, (_series(part, count) for part in function.args)
        )
    if function.is_Pow:
        base, power = _series(function.base, count), function.exp
        if power.is_Integer:
            return reduce(mul, [base if power > 0 else 1 / base] * abs(int(power)))
        return (base.log() * constant(power)).exp()
    if isinstance(function, sp.besselj):
        return _series(bessel_series(*function.args, sign=-1), count)
    inner = _series(function.args[-1], count)
    if isinstance(function, sp.hyper):
        return acb_series.hypgeom(
            [*map(constant, function.ap)], [*map(constant, function.bq)], inner, n=count
        )
    if not isinstance(function, sp.exp | sp.log | sp.sin | sp.cos):
        raise ValueError(function)
    return getattr(inner, function.func.__name__)()


def _degree(function: sp.Expr) -> int:
    """The degree in DECAY of numerator and denominator together, with any function as its argument."""
    if function == DECAY:
        return 1
    degrees = [_degree(part) for part in function.args]
    if function.is_Pow and function.exp.is_Integer:
        return degrees[0] * abs(int(function.exp))
    return sum(degrees) if function.is_Mul else max(degrees, default=0)


class Accelerator:
    """Sums one series, and remembers how many asymptotic families its tail has."""

    def __init__(self, function: sp.Expr, start: int) -> None:
        # Whatever pattern the coefficients have, it shows within this many of them.
        self._span = _degree(function)
        self._function, self._start = function, start + 2 * self._span
        self._families = 1

    def sum(self, integral: Callable[[int, int], acb], bits: int) -> acb:
        """Σ c_n·integral(n, precision), to 2^-bits. The tail must be asymptotic from `start` on."""
        depth = bits // BITS_PER_ORDER + 8
        working = 2 * bits + 64
        terms: list[acb] = []
        # A long period has more families than can be fitted, and trying them all takes minutes.
        most_families = MOST_FAMILIES if self._span < LONG_PERIOD else 1
        for families in range(self._families, most_families + 1):
            first = self._start + depth // 2
            count = first + families * (depth + 1) + 4
            if count > MOST_TERMS:
                break
            if working < (needed := bits + 64 + 3 * families * depth):
                working, terms = needed + 2 * families * depth, []
            with ctx.workprec(working):
                for n, c in list(enumerate(coefficients(self._function, count)))[len(terms) :]:
                    terms.append(acb(0) if c.contains(0) else c * integral(n, working))
                    last = terms[-12 - self._span :]
                    if n > self._start + 12 and largest(last) < largest(terms) - bits - 16:
                        return widened(sum(terms), largest(terms) - bits)
                # A second fit, to other terms and of lower order, gives the error.
                best = _fit(terms, first, families, depth)
                other = _fit(terms, first - 2 - self._span, families, depth - 2)
                if (
                    best is not None
                    and other is not None
                    and magnitude(best - other) < largest([best, *terms[:first]]) - bits
                ):
                    self._families = families
                    return widened(best, magnitude(best - other) + 4)
        raise Unreachable(
            "the series from the exponentials in a sum cannot be summed to this precision"
        )


def _fit(terms: list[acb], first: int, families: int, depth: int) -> acb | None:
    """Solve partial(n) = S + Σ_k n^(k+1)·Δ^k term(n)·(a polynomial in 1/n) for S."""
    checkpoint("accelerating a series")
    partial = list(accumulate(terms, initial=acb(0)))
    differences = [terms]
    for _ in range(families - 1):
        differences.append([b - a for a, b in pairwise(differences[-1])])
    rows, places = [], range(first, first + families * depth + 1)
    for n in places:
        powers = list(accumulate([arb(first) / n] * (depth - 1), mul, initial=arb(1)))
        rows.append(
            [acb(1), *(d[n] * n ** (k + 1) * p for k, d in enumerate(differences) for p in powers)]
        )
    try:
        solution = (
            acb_mat(rows)
            .mid()
            .solve(acb_mat([[partial[n].mid()] for n in places]), algorithm="approx")
        )
    except ZeroDivisionError:
        return None
    return solution[0, 0].mid() if solution[0, 0].is_finite() else None
