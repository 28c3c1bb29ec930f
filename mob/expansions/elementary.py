"""The pFq that an expansion leaves, where they are polynomials times a power of 1 - z.

That is so if the series ends, for 1F0, and for a 2F1 that ends after Euler's transformation

    2F1(a, b; c; z) = (1 - z)^(c - a - b)·2F1(c - a, c - b; c; z).

They are used for |z| < 1, where 1 - z is off its cut. Reference: DLMF 15.8.1.
"""

from collections.abc import Sequence

import sympy as sp


def elementary(function: sp.hyper) -> sp.Expr:
    """The function itself if it is of no such kind.

    >>> a, z = sp.symbols("a z")
    >>> elementary(sp.hyper([2, a + 1], [a], z))
    -(a*z - a - 2*z)/(a*(1 - z)**3)
    """
    upper, lower, z = function.ap, function.bq, function.argument
    if (value := _ending(upper, lower, z)) is not None:
        return value
    if (len(upper), len(lower)) == (1, 0):
        return _power(1 - z, -upper[0])
    if (len(upper), len(lower)) == (2, 1):
        (c,) = lower
        if (value := _ending([c - x for x in upper], lower, z)) is not None:
            return value * _power(1 - z, c - sum(upper))
    return function


def _ending(upper: Sequence[sp.Expr], lower: Sequence[sp.Expr], z: sp.Expr) -> sp.Expr | None:
    ends = [-int(x) for x in upper if x.is_Integer and x <= 0]
    if not ends or any(x.is_Integer and x <= 0 for x in lower):
        return None
    terms = [sp.S.One]
    for n in range(min(ends)):
        ratio = sp.Mul(*(x + n for x in upper)) / sp.Mul(*(x + n for x in lower))
        terms.append(terms[-1] * ratio * z / (n + 1))
    return sp.factor(sp.Add(*terms))


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """With the whole part of the exponent apart, so that like terms are seen."""
    whole = sp.floor(exponent.as_coeff_Add()[0])
    rest = exponent - whole
    # SymPy would join the two powers again.
    return (sp.factor(base) if rest else base) ** whole * base**rest
