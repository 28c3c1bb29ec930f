"""The number that a formula gives, so that it can be held against the integral's value.

A closed formula is evaluated by SymPy, as its user would do it. An open one, which still holds a
limit, derivative, sum or integral, is beyond SymPy, so those are carried out in balls: a limit by
going very near, a derivative by a difference quotient, a sum term by term and an integral by
Gauss's rule. That is rough, but the test needs only seven digits.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from math import comb

import sympy as sp
from flint import acb, arb, ctx
from mpmath.libmp import NoConvergence

from mob.balls.constants import constant
from mob.balls.expressions import BallFunction, compiled
from mob.errors import Unreachable
from mob.integrand.effort import bounded, numerical_value
from mob.integrand.functions.pointwise import FUNCTIONS
from mob.integrand.terms import Variables
from mob.integrand.values.quadrature.trapezoid import extrapolated
from mob.watch import checkpoint

# Margins for a test to seven digits: 40 bits are twelve, and Gauss's rule is checked to ten.
CLOSE = 40  # bits by which a limit is approached, and to which a sum is taken
NODES = 24
# Limits. A formula that needs more is marked as unconfirmed.
MOST_TERMS = 4000  # in all the sums of one formula
MOST_ORDER = 8  # of a derivative
MOST_STEPS = 30_000  # of SymPy's effort on a closed formula
OPEN = (sp.Limit, sp.Sum, sp.Integral, sp.Derivative, sp.Subs)

# A formula holds more functions than an integrand may.
_FUNCTIONS = {
    **FUNCTIONS,
    sp.gamma: acb.gamma,
    sp.factorial: lambda n: (n + 1).gamma(),
    sp.binomial: lambda a, k: (a - k + 1).rising(k) * (k + 1).rgamma(),
    sp.polygamma: lambda n, z: z.polygamma(n),
    sp.zeta: acb.zeta,
    sp.lerchphi: acb.lerch_phi,
    sp.re: lambda z: acb(z.real),
    # Without mpmath's continuation, which is too slow for every term of a sum.
    sp.hyper: lambda upper, lower, z: z.hypgeom(upper, lower),
}


def formula_value(formula: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> acb:
    """The value at an exact point; nan if it is not finite. Raises Unreachable if it cannot be had."""
    if not formula.has(*OPEN):
        return _closed(formula, point)
    depth = len(formula.atoms(sp.Limit, sp.Derivative))
    with ctx.workprec(100 + 12 * CLOSE * min(depth, 3)):
        function = _OpenFormula().of(formula, list(point), CLOSE)
        value = function([constant(number) for number in point.values()])
    if not value.is_finite() or not value.rad() < 1e-12 * (abs(value.mid()) + 1e-12):
        raise Unreachable("the terms of the formula cancel too much")
    return value


def _closed(formula: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> acb:
    """By SymPy, as a user would evaluate it."""
    try:
        parts = bounded(lambda: numerical_value(formula, point, 20).as_real_imag(), MOST_STEPS)
    except ZeroDivisionError:
        return acb("nan")
    except ArithmeticError, ValueError, TypeError, NoConvergence:
        parts = None
    if parts and sp.Tuple(*parts).has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return acb("nan")
    if not parts or not all(part.is_Number for part in parts):
        raise Unreachable("SymPy cannot evaluate the formula")
    return acb(*(arb(part._to_mpmath(70)) for part in parts))


class _OpenFormula:
    """Makes a function of balls from one formula, and counts the terms of its sums.

    A bound variable is put after the `symbols`. `closeness` is the bits by which the next limit is
    approached; an inner limit is taken first, so it comes much closer.
    """

    def __init__(self) -> None:
        self._terms = 0

    def of(self, formula: sp.Expr, symbols: Variables, closeness: int) -> BallFunction:
        def special(part: sp.Expr) -> BallFunction | None:
            if isinstance(part, sp.Limit):
                return self._limit(part, symbols, closeness)
            if isinstance(part, sp.Derivative):
                return self._derivative(part, symbols, closeness)
            if isinstance(part, sp.Sum):
                return self._sum(part, symbols, closeness)
            if isinstance(part, sp.Integral):
                return self._integral(part, symbols, closeness)
            if part.is_Pow and isinstance(part.base, sp.gamma) and part.exp.is_negative:
                # At a pole of Γ this is zero, and not nan.
                z = self.of(part.base.args[0], symbols, closeness)
                return lambda values: z(values).rgamma() ** constant(-part.exp)
            if part.is_Atom:
                return lambda _: constant(part)
            if part.func not in _FUNCTIONS:
                name = part.func.__name__
                raise Unreachable(f"the formula holds {name}, which cannot be evaluated")
            return None

        return compiled(formula, symbols, _FUNCTIONS, special)

    def _limit(self, part: sp.Limit, symbols: Variables, closeness: int) -> BallFunction:
        inner = self.of(part.args[0], [*symbols, part.args[1]], 3 * closeness)
        return lambda values: inner([*values, acb(2) ** -closeness])

    def _derivative(self, part: sp.Derivative, symbols: Variables, closeness: int) -> BallFunction:
        (x, count), *others = part.variable_count
        rest = sp.Derivative(part.expr, *others) if others else part.expr
        inner = self.of(rest, [*symbols, x], closeness)
        place, order = self.of(x, symbols, closeness), self.of(count, symbols, closeness)

        def quotient(values: Sequence[acb]) -> acb:
            if (k := order(values).unique_fmpz()) is None or not 0 <= k <= MOST_ORDER:
                raise Unreachable("the formula holds a derivative of too high an order")
            k, step = int(k), acb(2) ** -CLOSE
            samples = (inner([*values, place(values) + j * step]) for j in range(k + 1))
            return sum((-1) ** (k - j) * comb(k, j) * f for j, f in enumerate(samples)) / step**k

        return quotient

    def _integral(self, part: sp.Integral, symbols: Variables, closeness: int) -> BallFunction:
        ((w, *limits),) = part.limits
        ends = [self.of(end, symbols, closeness) for end in limits]
        inner = self.of(part.function, [*symbols, w], closeness)

        def gauss(values: Sequence[acb], nodes: int) -> acb:
            low, high = (end(values) for end in ends)
            total = acb(0)
            for k in range(nodes):
                x, weight = arb.legendre_p_root(nodes, k, weight=True)
                total += weight * inner([*values, (low + high + (high - low) * x) / 2])
            return total * (high - low) / 2

        def settled(values: Sequence[acb]) -> acb:
            best = gauss(values, 2 * NODES)
            if not abs(best - gauss(values, NODES)) < 1e-10 * abs(best):
                raise Unreachable("the integral in the formula does not settle")
            return best

        return settled

    def _sum(self, part: sp.Sum, symbols: Variables, closeness: int) -> BallFunction:
        """By shells of equal total order. A single sum that converges like a power is extrapolated."""
        term = self.of(part.function, [*symbols, *part.variables], closeness)
        starts = [int(low) for _, low, _ in part.limits]

        def shell(values: Sequence[acb], order: int) -> acb:
            total = acb(0)
            for steps in _compositions(order, len(starts)):
                self._terms += 1
                indices = (acb(start + k) for start, k in zip(starts, steps, strict=True))
                total += term([*values, *indices])
            if not total.is_finite():
                raise Unreachable("a term of the formula cannot be evaluated")
            return total

        def summed(values: Sequence[acb]) -> acb:
            # Under a limit the poles of sums cancel, and the tails must be below what is left.
            small = arb(2) ** -closeness
            shells: list[acb] = []
            while self._terms < MOST_TERMS:
                checkpoint("testing formulas")
                order = len(shells)
                shells.append(shell(values, order))
                if order > 12 and order % 4 == 0:
                    total = sum(shells, acb(0))
                    if all(abs(x.mid()) <= small * abs(total.mid()) for x in shells[-6:]):
                        return total
                if order == 1024 and closeness == CLOSE:
                    return _slow_sum(shells)
            raise Unreachable("the sums of the formula converge too slowly")

        return summed


def _slow_sum(terms: list[acb]) -> acb:
    """After 4, 8, … 1024 terms, tails that are powers fall geometrically, and can be extrapolated."""
    if not abs(terms[1023]) + abs(terms[1022]) < abs(terms[511]) + abs(terms[510]):
        raise Unreachable("the terms of a sum in the formula do not fall")
    partial = list(accumulate(terms))
    sums = [partial[2**k - 1].mid() for k in range(2, 11)]
    best = extrapolated(sums)
    if not abs(best - extrapolated(sums[2:])) < 1e-8 * abs(best):
        raise Unreachable("the sums of the formula converge too slowly")
    return best


def _compositions(total: int, parts: int) -> Iterator[tuple[int, ...]]:
    """All ways to write `total` as an ordered sum of that many whole numbers."""
    if parts == 1:
        yield (total,)
        return
    for first in range(total + 1):
        yield from ((first, *rest) for rest in _compositions(total - first, parts - 1))
