"""An integrand in "primitive" functions: the few whose Taylor series `power_series` knows.

The identities here need no hypothesis. The normal form, in contrast, must know the sign of each
argument, and so holds on a half-line only. Here too is where each primitive function is singular.
"""

from collections.abc import Callable, Iterator

import sympy as sp
from sympy import cos, log, pi, sin, sqrt

from mob.integrand.functions.reductions import RULES
from mob.integrand.functions.transforms import HALF
from mob.integrand.terms import Variables, outside

# Analytic for every finite argument.
ENTIRE = (
    *(sp.exp, sin, cos, sp.erf, sp.erfc, sp.erfi, sp.Si, sp.fresnels, sp.fresnelc),
    *(sp.airyai, sp.airybi, sp.airyaiprime, sp.airybiprime),
)
WAVES = (sin, cos, sp.sinc, sp.besselj, sp.bessely, sp.jn)
# On the real axis these have no zero but where their argument has one.
VANISH_WITH_ARGUMENT = (sp.Abs, sp.atan, sp.asinh, sp.erf, sp.erfi, sp.Si, sp.besseli)


def _arcsine(z: sp.Expr) -> sp.Expr:
    return 2 * sp.atan(z / (1 + sqrt(1 - z**2)))


def _spherical_bessel(n: sp.Expr, z: sp.Expr) -> sp.Expr:
    if n.is_Integer and abs(n) < 10:  # whose series are far cheaper
        return sp.expand_func(sp.jn(n, z))
    series = sp.hyper([], [n + 3 * HALF], -(z**2) / 4)
    return sqrt(pi) / 2 * (z / 2) ** n / sp.gamma(n + 3 * HALF) * series


_AS_IN_THE_NORMAL_FORM = (
    *(sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch, sp.atanh, sp.sinc),
    *(sp.laguerre, sp.assoc_laguerre, sp.hyper),
)
IDENTITIES: dict[Callable[..., sp.Expr], Callable[..., sp.Expr | None]] = {
    **{function: RULES[function] for function in _AS_IN_THE_NORMAL_FORM},
    sp.tan: lambda z: sin(z) / cos(z),
    sp.cot: lambda z: cos(z) / sin(z),
    sp.sec: lambda z: 1 / cos(z),
    sp.csc: lambda z: 1 / sin(z),
    sp.asin: _arcsine,
    sp.acos: lambda z: pi / 2 - _arcsine(z),
    sp.acot: lambda z: sp.atan(1 / z),
    sp.acosh: lambda z: log(z + sqrt(z + 1) * sqrt(z - 1)),
    sp.sign: lambda z: z / sp.Abs(z, evaluate=False),
    sp.jn: _spherical_bessel,
    sp.expint: lambda n, z: z ** (n - 1) * sp.uppergamma(1 - n, z, evaluate=False),
}


def primitive(expression: sp.Expr, variables: Variables) -> sp.Expr:
    """The same function, on principal branches, with none of the functions in IDENTITIES."""
    if expression.is_Atom or isinstance(expression, sp.Tuple) or not expression.has(*variables):
        return expression
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function):
        raise outside(expression)
    parts = [primitive(part, variables) for part in expression.args]
    if expression.is_Pow and parts[1].has(*variables):
        return sp.exp(parts[1] * log(parts[0]))
    if expression.is_Function and any(part.has(*variables) for part in parts[:-1]):
        raise outside(expression, "its order holds a variable")
    if expression.func in IDENTITIES and (same := IDENTITIES[expression.func](*parts)) is not None:
        return same
    if expression.is_Function:
        return expression.func(*parts, evaluate=False)
    return expression.func(*parts)


def singular_argument(call: sp.Expr) -> int | None:
    """The finite real argument at which a primitive function is not analytic, if there is one."""
    if isinstance(call, sp.hyper):
        return 1 if len(call.ap) > len(call.bq) else None
    if isinstance(call, sp.polylog | sp.elliptic_k):
        return 1
    if isinstance(call, sp.besselj | sp.besseli) and call.order.is_Integer:
        return None
    return None if isinstance(call, (*ENTIRE, sp.atan, sp.asinh)) else 0


def exponent_at_one(call: sp.Expr) -> sp.Expr:
    """The k of the part (1 - z)^k that a function has if it is singular at 1."""
    if isinstance(call, sp.hyper):
        return sp.Add(*call.bq) - sp.Add(*call.ap)
    if isinstance(call, sp.polylog):
        return call.args[0] - 1
    return sp.S.Zero


def bases(expression: sp.Expr, variables: Variables) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """What makes a singular point by vanishing, in primitive functions, with the factor that has it."""
    for part in sp.preorder_traversal(expression):
        if not isinstance(part, sp.Expr) or not part.has(*variables):
            continue
        if part.is_Pow and not (part.exp.is_Integer and part.exp > 0):
            yield primitive(part.base, variables), part
        elif part.func in IDENTITIES and not isinstance(part, sp.hyper):
            yield from ((base, part) for base, _ in bases(primitive(part, variables), variables))
        elif part.is_Function and (point := singular_argument(part)) is not None:
            yield primitive(part.args[-1], variables) - point, part
