"""Formulas for the sums over rates that exponentials inside sums give (see `bracket_terms`).

If each term is a power of its rate, the sum is made of Lerch's function Σ z^k/(k + a)^s, which
includes Hurwitz's and Riemann's ζ (DLMF §25.14). Any other is left as a Sum.
"""

import sympy as sp

from mob.integrand.rewriting.bracket_terms import DECAY, RATE, DirichletSeries


def summed(series: sp.Expr, dirichlet: DirichletSeries, k: sp.Symbol) -> sp.Expr:
    """Σ c_k·series at rate k, as ζ or Lerch functions where c_k is a polynomial times a power."""
    first = 1 if dirichlet.start == 0 else 0  # at rate zero a pure power has no scale
    coefficient = _coefficient(dirichlet.function, k)
    front, rest = series.as_independent(RATE, as_Add=False)
    base, power = sp.powsimp(rest).as_base_exp()
    powers_of_k = (f for f in coefficient.atoms(sp.Pow) if f.exp == k)
    polynomial, ratio = coefficient.as_independent(*powers_of_k, as_Add=False)
    if base == RATE and ratio.as_base_exp()[1] in (k, 1) and polynomial.is_polynomial(k):
        z, offset = ratio.subs(k, 1), dirichlet.start / dirichlet.step
        terms = sp.Poly(polynomial.subs(k, RATE - offset), RATE).terms()
        lerch = (c * (z**first * _lerch(z, -power - j, offset + first)) for (j,), c in terms)
        return front * dirichlet.step**power * sp.Add(*lerch)
    total = sp.Sum(
        coefficient * rest.xreplace({RATE: dirichlet.start + k * dirichlet.step}), (k, first, sp.oo)
    )
    if first and base != RATE:
        return front * (
            total + coefficient.subs(k, 0).doit() * sp.Limit(rest.xreplace({RATE: k}), k, 0)
        )
    return front * total


def _lerch(z: sp.Expr, s: sp.Expr, a: sp.Expr) -> sp.Expr:
    """Σ z^k/(k + a)^s from k = 0, by its most familiar name."""
    if z != 1:
        return sp.lerchphi(z, s, a)
    return sp.zeta(s) if a == 1 else sp.zeta(s, a)


def _coefficient(function: sp.Expr, k: sp.Symbol) -> sp.Expr:
    """The coefficient of DECAY^k."""
    base, power = function.as_base_exp()
    start, rest = (power if base is sp.E else base).as_independent(DECAY, as_Add=True)
    slope = rest / DECAY
    if slope.has(DECAY):
        y = sp.Symbol(f"{k.name}_y")
        return sp.Subs(sp.Derivative(function.xreplace({DECAY: y}), (y, k)), y, 0) / sp.factorial(k)
    if base is sp.E:
        return sp.exp(start) * slope**k / sp.factorial(k)
    if power.is_Integer and power < 0:
        return (
            start**power
            * (-slope / start) ** k
            * sp.expand(sp.rf(k + 1, -power - 1))
            / sp.factorial(-power - 1)
        )
    return start**power * sp.binomial(power, k) * (slope / start) ** k
