"""Each function of an integrand, written with those that have Mellin transforms.

Most become a pFq, whose transform is known for any parameters. Some of these identities depend on
the sign of the argument, so they serve the normal form on a half-line; `primitives` has those that
hold everywhere. The last functions here give equal forms whose series are cheaper or reach further.
"""

from collections.abc import Callable

import sympy as sp
from sympy import S, exp, gamma, hyper, pi, sqrt

from mob.integrand.functions.transforms import (
    HALF,
    ProductJ,
    ProductK,
    ScaledEi,
    ScaledGamma,
    ScaledI,
    ScaledK,
    UpperGamma,
)

THIRD = S.One / 3


def points_left(z: sp.Expr) -> bool:
    """Whether an argument is negative; if parameters leave that open, whether it is written so."""
    known = z.is_negative
    return bool(z.could_extract_minus_sign() if known is None else known)


def bessel_series(v: sp.Expr, z: sp.Expr, *, sign: int = 1) -> sp.Expr:
    """I_v(z), or J_v(z) if `sign` is -1."""
    return (z / 2) ** v / gamma(v + 1) * hyper([], [v + 1], sign * z**2 / 4)


def _airy(z: sp.Expr, prime: bool, second: bool) -> sp.Expr:
    """Ai and Bi, or their derivatives, by Bessel functions of order 1/3 or 2/3."""
    negative = points_left(z)
    size = -z if negative else z
    zeta = 2 * size ** (3 * HALF) / 3
    v, front = (2 * THIRD, size) if prime else (THIRD, sqrt(size))
    if negative:
        plus, minus = sp.besselj(v, zeta), sp.besselj(-v, zeta)
        if second:
            return front / sqrt(3) * (minus + plus if prime else minus - plus)
        return front / 3 * (plus - minus if prime else plus + minus)
    if second:
        return front / sqrt(3) * (bessel_series(-v, zeta) + bessel_series(v, zeta))
    sign = -1 if prime else 1
    return sign * front / (pi * sqrt(3)) * sp.besselk(v, zeta)


def _laguerre(n: sp.Expr, a: sp.Expr, z: sp.Expr) -> sp.Expr:
    return gamma(n + a + 1) / (gamma(n + 1) * gamma(a + 1)) * hyper([-n], [a + 1], z)


def _erf(z: sp.Expr, sign: int) -> sp.Expr:
    """erf(z) if `sign` is -1, and erfi(z) if it is 1."""
    return 2 * z / sqrt(pi) * hyper([HALF], [3 * HALF], sign * z**2)


def _erfc(z: sp.Expr) -> sp.Expr:
    if z.is_positive:
        return UpperGamma(HALF, z**2) / sqrt(pi)
    return 2 - _erfc(-z) if z.is_negative else 1 - _erf(z, -1)


def _fresnel(z: sp.Expr, k: int) -> sp.Expr:
    """C(z) for k = 0, and S(z) for k = 1."""
    a = S(2 * k + 1) / 4
    return (pi * z**2 / 6) ** k * z * hyper([a], [HALF + k, a + 1], -(pi**2) * z**4 / 16)


def _half_integer_k(v: sp.Expr, z: sp.Expr) -> sp.Expr | None:
    if not (v - HALF).is_Integer:
        return None
    n = int(abs(v) - HALF)
    terms = (
        sp.factorial(n + k) / (sp.factorial(k) * sp.factorial(n - k) * (2 * z) ** k)
        for k in range(n + 1)
    )
    return sqrt(pi / 2) / sqrt(z) * exp(-z) * sp.Add(*terms)


def _terminating(upper: sp.Tuple, lower: sp.Tuple, z: sp.Expr) -> sp.Expr | None:
    """Pochhammer symbols of a negative integer end the series."""
    ends = [-a for a in upper if a.is_Integer and a <= 0]
    if not ends:
        return None
    ratios = (
        sp.prod(sp.rf(a, k) for a in upper) / sp.prod(sp.rf(b, k) for b in lower)
        for k in range(min(ends) + 1)
    )
    return sp.Add(*(c * z**k / sp.factorial(k) for k, c in enumerate(ratios)))


def _ei(z: sp.Expr) -> sp.Expr:
    return -UpperGamma(0, -z) if points_left(z) else exp(z) * ScaledEi(z)


# Each rule gives the function in simpler ones, or None to leave it.
RULES: dict[Callable[..., sp.Expr], Callable[..., sp.Expr | None]] = {
    sp.sinh: lambda z: (exp(z) - exp(-z)) / 2,
    sp.cosh: lambda z: (exp(z) + exp(-z)) / 2,
    sp.tanh: lambda z: (1 - exp(-2 * z)) / (1 + exp(-2 * z)),
    sp.coth: lambda z: (1 + exp(-2 * z)) / (1 - exp(-2 * z)),
    sp.sech: lambda z: 2 / (exp(z) + exp(-z)),
    sp.csch: lambda z: 2 / (exp(z) - exp(-z)),
    sp.sinc: lambda z: sp.sin(z) / z,
    sp.atan: lambda z: z * hyper([HALF, 1], [3 * HALF], -(z**2)),
    sp.acot: lambda z: hyper([HALF, 1], [3 * HALF], -(z**-2)) / z,
    sp.atanh: lambda z: (sp.log(1 + z) - sp.log(1 - z)) / 2,
    sp.asinh: lambda z: z * hyper([HALF, HALF], [3 * HALF], -(z**2)),
    sp.besseli: bessel_series,
    sp.besselk: _half_integer_k,
    sp.jn: lambda n, z: sqrt(pi / 2) / sqrt(z) * sp.besselj(n + HALF, z),
    sp.airyai: lambda z: _airy(z, prime=False, second=False),
    sp.airybi: lambda z: _airy(z, prime=False, second=True),
    sp.airyaiprime: lambda z: _airy(z, prime=True, second=False),
    sp.airybiprime: lambda z: _airy(z, prime=True, second=True),
    sp.Ei: _ei,
    sp.expint: lambda n, z: z ** (n - 1) * UpperGamma(1 - n, z),
    sp.Si: lambda z: z * hyper([HALF], [3 * HALF, 3 * HALF], -(z**2) / 4),
    sp.erf: lambda z: _erf(z, -1),
    sp.erfi: lambda z: _erf(z, 1),
    sp.erfc: _erfc,
    sp.fresnelc: lambda z: _fresnel(z, 0),
    sp.fresnels: lambda z: _fresnel(z, 1),
    sp.uppergamma: UpperGamma,
    sp.lowergamma: lambda a, z: z**a / a * hyper([a], [a + 1], -z),
    sp.laguerre: lambda n, z: _laguerre(n, S.Zero, z),
    sp.assoc_laguerre: _laguerre,
    sp.polylog: lambda n, z: (
        z * hyper([1] * (n + 1), [2] * n, z) if n.is_Integer and 0 < n < 9 else None
    ),
    sp.elliptic_k: lambda m: pi / 2 * hyper([HALF, HALF], [1], m),
    hyper: _terminating,
}


def scaled(call: sp.Expr, decaying: bool) -> sp.Expr:
    """A growing function as an exponential times one that is not; a `decaying` one too, if asked."""
    *orders, z = call.args
    if isinstance(call, hyper) and not points_left(z):
        if len(call.ap) == len(call.bq) == 1:  # Kummer's transformation
            upper = call.bq[0] - call.ap[0]
            return exp(z) * (
                _terminating(sp.Tuple(upper), call.bq, -z) or hyper([upper], call.bq, -z)
            )
        if not call.ap and len(call.bq) == 1:
            v, root = call.bq[0] - 1, 2 * sqrt(z)
            if (v + HALF).is_Integer and v < 0:
                return call
            return gamma(v + 1) * z ** (-v / 2) * exp(root) * ScaledI(v, root)
    if decaying and call.func in (sp.besselk, UpperGamma):
        without_decay = ScaledK if call.func is sp.besselk else ScaledGamma
        return exp(-z) * without_decay(*orders, z)
    return call


def by_hankel_functions(call: sp.Expr) -> sp.Expr:
    """J or Y by K of imaginary argument."""
    v, z = call.args
    first, second = (
        sp.exp(k * sp.I * sp.pi * v / 2) * sp.besselk(v, k * sp.I * z) for k in (-1, 1)
    )
    if isinstance(call, sp.besselj):
        return (first - second) / (sp.I * sp.pi)
    return -(first + second) / sp.pi


def paired_bessels(bessels: list[sp.Expr]) -> sp.Expr:
    """Two J, or two K, of one argument have one transform, which saves a sum of argument 1."""
    pairs = {sp.besselj: ProductJ, sp.besselk: ProductK}
    result = sp.S.One
    single: dict[tuple[type, sp.Expr], sp.Expr] = {}
    for call in bessels:
        v, z = call.args
        if call.func not in pairs:
            result *= call
        elif (call.func, z) in single:
            result *= pairs[call.func](single.pop((call.func, z)).args[0], v, z)
        else:
            single[call.func, z] = call
    return result * sp.Mul(*single.values())
