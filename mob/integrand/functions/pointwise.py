"""An integrand at one point, in Arb's balls, just as it was given.

No identity is used, so that quadrature shares no mistake with the series that it is to confirm.
The "orders" of a function are all its arguments but the last, as ν is in J_ν(z).
"""

from collections.abc import Callable, Sequence
from functools import cache

import mpmath
import sympy as sp
from flint import acb, arb, ctx
from sympy.core.function import AppliedUndef

from mob.balls.constants import constant
from mob.balls.expressions import ELEMENTARY, BallFunction, compiled
from mob.balls.floats import to_mpmath
from mob.errors import Unreachable
from mob.integrand.terms import Variables, outside

Orders = Sequence[acb]


def _hypergeometric(upper: Orders, lower: Orders, z: acb) -> acb:
    if not (len(upper) == len(lower) + 1 > 2 and abs(z) > 0.9):
        return z.hypgeom(list(upper), list(lower))
    if z.rel_accuracy_bits() < ctx.prec // 2:
        return acb("nan")
    # FLINT does not continue 3F2 and above.
    with mpmath.workprec(ctx.prec + 10):
        sides = ([to_mpmath(x) for x in side] for side in (upper, lower))
        try:
            value = acb(mpmath.hyper(*sides, to_mpmath(z)))
        except ValueError, ZeroDivisionError, mpmath.libmp.NoConvergence:
            return acb("nan")
    return value * arb(1, arb(2) ** -min(ctx.prec, z.rel_accuracy_bits()))


# Each takes its arguments in SymPy's order, with z last.
FUNCTIONS: dict[type, Callable[..., acb]] = ELEMENTARY | {
    sp.tan: acb.tan,
    sp.cot: acb.cot,
    sp.sec: acb.sec,
    sp.csc: acb.csc,
    sp.sinc: acb.sinc,
    sp.asin: acb.asin,
    sp.acos: acb.acos,
    sp.atan: acb.atan,
    sp.acot: lambda z: (1 / z).atan(),
    sp.sinh: acb.sinh,
    sp.cosh: acb.cosh,
    sp.tanh: acb.tanh,
    sp.coth: acb.coth,
    sp.sech: acb.sech,
    sp.csch: acb.csch,
    sp.asinh: acb.asinh,
    sp.acosh: acb.acosh,
    sp.atanh: acb.atanh,
    sp.Abs: lambda z: acb(abs(z)),
    sp.sign: acb.sgn,
    sp.besselj: lambda v, z: z.bessel_j(v),
    sp.bessely: lambda v, z: z.bessel_y(v),
    sp.besseli: lambda v, z: z.bessel_i(v),
    sp.besselk: lambda v, z: z.bessel_k(v),
    sp.jn: lambda n, z: (acb.pi() / 2).sqrt() / z.sqrt() * z.bessel_j(n + 0.5),
    sp.airyai: acb.airy_ai,
    sp.airybi: acb.airy_bi,
    sp.airyaiprime: lambda z: z.airy_ai(derivative=1),
    sp.airybiprime: lambda z: z.airy_bi(derivative=1),
    sp.Ei: acb.ei,
    sp.expint: lambda n, z: z.expint(n),
    sp.Si: acb.si,
    sp.Ci: acb.ci,
    sp.erf: acb.erf,
    sp.erfc: acb.erfc,
    sp.erfi: acb.erfi,
    sp.fresnels: acb.fresnel_s,
    sp.fresnelc: acb.fresnel_c,
    sp.uppergamma: lambda a, z: z.gamma_upper(a),
    sp.lowergamma: lambda a, z: z.gamma_lower(a),
    sp.polylog: lambda n, z: z.polylog(n),
    sp.elliptic_k: acb.elliptic_k,
    sp.hyper: _hypergeometric,
}


def orders_of(call: sp.Expr) -> list[acb]:
    """All arguments but the last. For pFq, the upper parameters and then the lower."""
    numbers = (*call.ap, *call.bq) if isinstance(call, sp.hyper) else call.args[:-1]
    return list(map(constant, numbers))


def at(call: sp.Expr, orders: Orders, z: acb) -> acb:
    """The function of `call` with these orders, at z."""
    if isinstance(call, sp.hyper):
        return _hypergeometric(orders[: len(call.ap)], orders[len(call.ap) :], z)
    return FUNCTIONS[call.func](*orders, z)


def on_balls(integrand: sp.Expr, variables: Variables) -> BallFunction:
    """The integrand as a function of balls, at whatever the precision is when it is called."""

    def special(part: sp.Expr) -> BallFunction | None:
        if isinstance(part, AppliedUndef):
            raise Unreachable(f"{part.func} is known only by its transform")
        if not part.has(*variables):
            number = cache(lambda _bits: constant(part))
            return lambda _: number(ctx.prec)
        if part.func not in FUNCTIONS:
            raise outside(part)
        return None

    return compiled(integrand, variables, FUNCTIONS, special)
