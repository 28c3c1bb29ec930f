"""The limit of the regulators, taken term by term.

Where families of poles collide, single series have poles in the regulator δ and their sum has none.
So the limit is the sum of the coefficients of δ^0, which are the residues at the multiple poles.
In normal form a term's poles are explicit factors, and the rest is the exponential of a power series:

    log Γ(a + y) = log Γ(a) + Σ ψ^(j-1)(a)·y^j/j!

A second regulator ε may follow δ to zero. Then 1/(δ + ε) is expanded in δ/ε.

Reference: DLMF §5.15, for the polygamma functions ψ^(j).
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from math import comb, factorial

import sympy as sp

from mob.algebra.affine import Affine
from mob.algebra.rationals import to_sympy
from mob.errors import Unreachable
from mob.series.basis import REGULATOR
from mob.series.compact.summands import Multiplicities, Summand, counted, normal, normal_parts
from mob.series.compact.weights import by_marks
from mob.watch import checkpoint

_Taylor = Callable[[int, int], sp.Expr]  # the coefficient of δ^i·ε^j


def finite_parts(piece: Summand, last: str) -> Iterator[tuple[int, Summand]]:
    """The coefficient of δ^0, by powers of the regulator `last` up to the power 0.

    Only that regulator may be in the weight.
    """
    checkpoint("taking limits")
    regular, linear = normal_parts(piece)
    poles = {x: k for x, k in linear.items() if not x.without([REGULATOR, last])}
    if Affine() in poles:
        raise Unreachable("a Gamma function of the series is at a pole")
    linear = {x: k for x, k in linear.items() if x not in poles}
    depth = -sum(k for x, k in poles.items() if not x[last])
    if depth < 0:
        return
    ratios = _in_ratio(poles, last, depth)
    degree = sum(k for x, k in poles.items() if x[last])
    front, taylor = _at_zero(regular, linear, last), _taylor(regular, linear, last)
    for power, weight in _laurent(regular.weight, sp.Symbol(last), depth - degree):
        for order in range(power + degree - depth, 1):
            rest = order - power - degree
            terms = (q * taylor(depth - i, rest + i) for i, q in enumerate(ratios) if rest + i >= 0)
            yield order, normal(front.times(weight * sp.Add(*terms)))


def _in_ratio(poles: Multiplicities, last: str, depth: int) -> list[sp.Expr]:
    """The first Taylor coefficients in δ/ε of the factors that vanish, less their powers of δ and ε."""
    series = [sp.S.One] + [sp.S.Zero] * depth
    for form, k in poles.items():
        inner, outer = to_sympy(form[REGULATOR]), to_sympy(form[last])
        own = [inner**k]
        if outer:
            own = [sp.binomial(k, i) * inner**i * outer ** (k - i) for i in range(depth + 1)]
        series = [
            sum(c * series[i - j] for j, c in enumerate(own[: i + 1])) for i in range(depth + 1)
        ]
    return series


def _laurent(weight: sp.Expr, regulator: sp.Symbol, top: int) -> Iterator[tuple[int, sp.Expr]]:
    """The coefficients of a weight that is rational in the regulator, through the power `top`."""
    if not weight.has(regulator):
        yield 0, weight
        return
    for mark, part in by_marks(weight).items():
        lowest = part.powers.get(regulator, 0)
        rest = mark * part.expression / regulator**lowest
        for j in range(top - lowest + 1):
            yield (
                lowest + j,
                rest.diff(regulator, j).xreplace({regulator: sp.S.Zero}) / factorial(j),
            )


def _at_zero(regular: Summand, linear: Multiplicities, last: str) -> Summand:
    names = [REGULATOR, last]
    return Summand(
        sp.Mul(*(form.without(names).expression() ** k for form, k in linear.items())),
        counted((form.without(names), k) for form, k in regular.gammas.items()),
        tuple((base, exponent.without(names)) for base, exponent in regular.powers),
        regular.arguments,
    )


def _taylor(regular: Summand, linear: Multiplicities, last: str) -> _Taylor:
    """The Taylor coefficients of the regular factors, relative to their value."""
    names = [REGULATOR, last]

    @cache
    def logarithm(order: int) -> dict[tuple[int, int], sp.Expr]:
        """The terms of the logarithm that have this total order."""
        parts = [
            (form, k * sp.polygamma(order - 1, form.without(names).expression()) / factorial(order))
            for form, k in regular.gammas.items()
            if form != form.without(names)
        ]
        parts += [
            (form, -k * (-form.without(names).expression()) ** -order / order)
            for form, k in linear.items()
        ]
        parts += [(exponent, _log(base)) for base, exponent in regular.powers if order == 1]
        terms: dict[tuple[int, int], sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for (form, value), i in product(parts, range(order + 1)):
            if rate := comb(order, i) * form[REGULATOR] ** i * form[last] ** (order - i):
                terms[i, order - i] += to_sympy(rate) * value
        return terms

    @cache
    def coefficient(i: int, j: int) -> sp.Expr:
        # From f' = (log f)'·f, along a ray from the origin.
        terms = (
            sp.Rational(order, i + j) * value * coefficient(i - a, j - b)
            for order in range(1, i + j + 1)
            for (a, b), value in logarithm(order).items()
            if a <= i and b <= j
        )
        return sp.Add(*terms) if i + j else sp.S.One

    return coefficient


def _log(base: sp.Expr) -> sp.Expr:
    return sp.log(-base) - sp.I * sp.pi if base.is_negative else sp.log(base)
