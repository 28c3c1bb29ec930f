"""A rough sum over the integrand as it was given, which can veto a value but never supplies one.

Rewriting an integrand takes many decisions about signs and branches, and both evaluations of its
series would share a wrong one. This sum shares nothing with them, and costs milliseconds.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from math import cosh, pi, sinh
from operator import add, mul

import mpmath
import sympy as sp
from flint import acb, arb

from mob.errors import Unreachable
from mob.integrand.constants import constant
from mob.numeric.numbers import precision
from mob.watch import checkpoint

STEPS = 20  # for each unit of u, where x = exp(π/2·sinh u)
REACH = 4.5
_SAME = "exp log sin cos sinc atan sinh cosh tanh coth sech csch asinh erf erfc erfi".split()  # noqa: SIM905
# Each takes the argument first, and then the orders.
_METHODS = {name: name for name in _SAME} | {
    "besselj": "bessel_j",
    "bessely": "bessel_y",
    "besseli": "bessel_i",
    "besselk": "bessel_k",
    "airyai": "airy_ai",
    "airybi": "airy_bi",
    "expint": "expint",
    "uppergamma": "gamma_upper",
    "lowergamma": "gamma_lower",
    "Si": "si",
    "Ci": "ci",
}
Function = Callable[[acb], acb]


def confirm(integrand: sp.Expr, x: sp.Symbol, value: mpmath.mpf | mpmath.mpc) -> None:
    """Raise Unreachable if the sum settles on another value. Where it does not settle, it is silent."""
    with precision(80):
        try:
            terms = _terms(_compiled(integrand, x))
        except (KeyError, Unreachable):
            return
        if terms:
            fine, coarse = (
                sum((t for k, t in terms.items() if not k % n), acb(0)) * n for n in (1, 2)
            )
            size = sum(map(abs, terms.values()), arb(0))
            if abs(fine - coarse) < size * 1e-7 and abs(fine - acb(value)) > size * 1e-5:
                raise Unreachable(
                    "the series and a rough quadrature disagree, so no value is given"
                )


def _terms(function: Function) -> dict[int, acb] | None:
    """The trapezoid rule's terms, outwards until they are negligible; None if they never are."""
    terms, top = {}, arb(0)
    for side in (1, -1):
        quiet = 0
        for k in range(min(side, 0), int(side * REACH * STEPS), side):
            checkpoint("confirming the value")
            u = (k + 0.3) / STEPS  # off x = 1, where a factor may be 0/0
            x = acb(pi / 2 * sinh(u)).exp().mid()
            weight = x * (pi / 2 * cosh(u) / STEPS)
            term = function(x) * weight
            if term.rel_accuracy_bits() < 35 and not abs(term) < top * 1e-11:
                with precision(500):  # parts of the integrand may cancel
                    term = function(x) * weight
            if not term.is_finite():
                return None
            terms[k], top = term, top.max(abs(term).mid())
            quiet = quiet + 1 if abs(term) < top * 1e-11 else 0
            if quiet == 8:
                break
        else:
            return None
    return terms


def _compiled(expression: sp.Expr, x: sp.Symbol) -> Function:
    """The integrand as a function of balls; KeyError if FLINT lacks one of its functions."""
    if expression == x:
        return lambda z: z
    if not expression.has(x):
        return lambda _: constant(expression)
    if isinstance(expression, sp.hyper):
        upper, lower = (list(map(constant, side)) for side in (expression.ap, expression.bq))
        inner = _compiled(expression.argument, x)
        return lambda z: inner(z).hypgeom(upper, lower)
    *others, last = parts = [_compiled(part, x) for part in expression.args]
    if expression.is_Add or expression.is_Mul:
        return lambda z: reduce(add if expression.is_Add else mul, (part(z) for part in parts))
    if expression.is_Pow:
        return lambda z: others[0](z) ** last(z)
    if isinstance(expression, sp.Ei):
        return lambda z: acb(last(z).ei().real)
    if isinstance(expression, sp.acot):
        return lambda z: (1 / last(z)).atan()
    method = getattr(acb, _METHODS[expression.func.__name__])
    return lambda z: method(last(z), *(order(z) for order in others))
