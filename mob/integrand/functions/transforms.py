"""Functions as data: each is its Mellin transform M(s) = ∫ z^(s-1) f(z) dz, written with Gammas.

A transform covers K_ν and Ei too, which have no power series for rule P1. The integral converges in
a strip of s: where the arguments of the numerator Gammas are positive. So the way that a transform
is written says on which side each pole is. A "wave" is a function that oscillates for large z.

Reference: DLMF §2.5(i). A series gives a transform by Ramanujan's master theorem, which is rule E1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from sympy import S, cos, gamma, pi, sqrt

__all__ = ["register"]

Transform = Callable[..., sp.Expr]
VARIABLE = sp.Dummy("s")
HALF = S.Half

UpperGamma = sp.Function("UpperGamma")  # SymPy's own would turn back into erfc and expint
ProductJ = sp.Function("ProductJ")  # J_μ(z)·J_ν(z)
ProductK = sp.Function("ProductK")  # K_μ(z)·K_ν(z)
ScaledI = sp.Function("ScaledI")  # exp(-z)·I_ν(z)
ScaledK = sp.Function("ScaledK")  # exp(z)·K_ν(z)
ScaledGamma = sp.Function("ScaledGamma")  # exp(z)·Γ(a, z)
ScaledEi = sp.Function("ScaledEi")  # exp(-z)·Ei(z)


def _bessel_k(s: sp.Expr, v: sp.Expr) -> sp.Expr:
    return 2 ** (s - 2) * gamma((s + v) / 2) * gamma((s - v) / 2)


def _product_j(s: sp.Expr, u: sp.Expr, v: sp.Expr) -> sp.Expr:
    below = sp.prod(gamma(1 + (w - s) / 2) for w in (u + v, u - v, v - u))
    return 2 ** (s - 1) * gamma((u + v + s) / 2) * gamma(1 - s) / below


def _product_k(s: sp.Expr, u: sp.Expr, v: sp.Expr) -> sp.Expr:
    above = sp.prod(gamma((s + w) / 2) for w in (u + v, u - v, v - u, -u - v))
    return sqrt(pi) / 4 * above / (gamma(s / 2) * gamma((s + 1) / 2))


TRANSFORMS: dict[type, Transform] = {
    sp.sin: lambda s: 2 ** (s - 1) * sqrt(pi) * gamma((1 + s) / 2) / gamma(1 - s / 2),
    sp.cos: lambda s: 2 ** (s - 1) * sqrt(pi) * gamma(s / 2) / gamma((1 - s) / 2),
    sp.Ci: lambda s: -(2 ** (s - 1)) * sqrt(pi) * gamma(s / 2) / (s * gamma((1 - s) / 2)),
    sp.besselj: lambda s, v: 2 ** (s - 1) * gamma((v + s) / 2) / gamma(1 + (v - s) / 2),
    sp.bessely: lambda s, v: 2 * _bessel_k(s, v) / gamma((s - v - 1) / 2) / gamma((3 + v - s) / 2),
    sp.besselk: _bessel_k,
    UpperGamma: lambda s, a: gamma(s + a) / s,
    ProductJ: _product_j,
    ProductK: _product_k,
    ScaledI: lambda s, v: gamma(s + v) * gamma(HALF - s) / (2**s * sqrt(pi) * gamma(1 + v - s)),
    ScaledK: lambda s, v: (
        cos(pi * v) * gamma(s + v) * gamma(s - v) * gamma(HALF - s) / (2**s * sqrt(pi))
    ),
    ScaledGamma: lambda s, a: gamma(s + a) * gamma(s) * gamma(1 - a - s) / gamma(1 - a),
    ScaledEi: lambda s: -pi * gamma(s) ** 2 * gamma(1 - s) / (gamma(HALF + s) * gamma(HALF - s)),
}
REGISTERED: dict[str, type] = {}


@dataclass(frozen=True)
class Kernel:
    """M(s) = constant · scale^s · ∏Γ(above)/∏Γ(below); each argument is (value at 0, slope)."""

    constant: sp.Expr
    scale: sp.Expr
    above: tuple[tuple[sp.Expr, sp.Rational], ...]
    below: tuple[tuple[sp.Expr, sp.Rational], ...]

    @property
    def gammas(self) -> list[tuple[int, sp.Expr, sp.Rational]]:
        """Each argument after its power, 1 or -1."""
        return [(1, *form) for form in self.above] + [(-1, *form) for form in self.below]

    def wave_edge(self, absolute: bool) -> sp.Expr | None:
        """Where the transform of a wave stops converging, or doing so absolutely; None if it is no wave."""
        forms = self.gammas
        slope = sum(sign * v for sign, _, v in forms)
        if not slope or sum(sign * abs(v) for sign, _, v in forms):
            return None
        # By Stirling's formula, |M(s)| goes like a power of Im s. At the edge it is this one.
        edge = -HALF if absolute else HALF
        return (edge - sum(sign * (c - HALF) for sign, c, _ in forms)) / slope


def register(
    name: str,
    *,
    mellin: Transform | None = None,
    series: Transform | None = None,
    lead: object = 0,
    step: int = 1,
) -> type:
    """A new function f(parameters…, z) that integrands may hold, also by `name` in text.

    Give either `mellin(s, *parameters)`, its Mellin transform, or `series(n, *parameters)`, the
    C(n) of f = Σ (-1)^n/n! · C(n) · z^(lead + step·n). Both are products of Gammas, linear factors
    and powers, written so that the numerator Gammas and linear factors are positive in the strip.

    >>> rational = register("rational", series=lambda n: sp.gamma(n + 1))   # 1/(1+z)
    >>> import mob
    >>> mob.integrate("rational(x)/sqrt(x)", "x").expression
    pi
    """
    if (mellin is None) == (series is None) or not name.isidentifier():
        raise ValueError("give a name of letters and digits, and exactly one of mellin and series")

    function = REGISTERED[name] = sp.Function(name)
    TRANSFORMS[function] = mellin or partial(_master_theorem, series, sp.S(lead), step)
    kernel.cache_clear()
    return function


def _master_theorem(series: Any, lead: sp.Expr, step: int, s: sp.Expr, *orders: sp.Expr) -> sp.Expr:
    """Ramanujan's transform of a series."""
    n = -(s + lead) / step
    return gamma(-n) * series(n, *orders) / step


def is_known(call: sp.Expr) -> bool:
    return call.func in TRANSFORMS or isinstance(call, sp.hyper)


def argument(call: sp.Expr) -> sp.Expr:
    """The z of the transform. For pFq it is minus the last argument."""
    return -call.args[-1] if isinstance(call, sp.hyper) else call.args[-1]


@lru_cache(maxsize=256)
def kernel(call: sp.Expr) -> Kernel:
    """The transform of a known function, taken apart; ValueError if it is not made of Gammas."""
    s = VARIABLE
    if isinstance(call, sp.hyper):
        constant = sp.prod(map(gamma, call.bq)) / sp.prod(map(gamma, call.ap))
        upper = tuple((a, -S.One) for a in call.ap)
        lower = tuple((b, -S.One) for b in call.bq)
        return Kernel(constant, S.One, ((S.Zero, S.One), *upper), lower)
    constant, scale = S.One, S.One
    above: list[tuple[sp.Expr, sp.Rational]] = []
    below: list[tuple[sp.Expr, sp.Rational]] = []
    for factor in sp.Mul.make_args(TRANSFORMS[call.func](s, *call.args[:-1])):
        base, power = factor.as_base_exp()
        if not factor.has(s):
            constant *= factor
        elif not base.has(s):
            start, slope = _linear(power, call)
            constant, scale = constant * base**start, scale * base**slope
        elif not power.is_Integer:
            raise ValueError(
                f"the transform of {call.func} has the factor {factor}, which is not a Gamma"
            )
        else:
            same_side, other_side = (above, below) if power > 0 else (below, above)
            count = abs(int(power))
            if isinstance(base, gamma):
                same_side += [_linear(base.args[0], call)] * count
            else:  # x = Γ(x + 1)/Γ(x)
                start, slope = _linear(base, call)
                same_side += [(start + 1, slope)] * count
                other_side += [(start, slope)] * count
    return Kernel(constant, scale, tuple(above), tuple(below))


def _linear(form: sp.Expr, call: sp.Expr) -> tuple[sp.Expr, sp.Rational]:
    slope = form.diff(VARIABLE)
    if not slope.is_Rational:
        raise ValueError(
            f"the transform of {call.func} holds {form}, which is not linear with a rational slope"
        )
    return sp.expand(form - slope * VARIABLE), slope
