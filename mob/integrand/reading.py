"""Integrands and values from text, with limits on what SymPy is asked to multiply out."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import sympy as sp
from sympy import exp, gamma, pi

from mob.integrand.functions import RULES
from mob.integrand.transforms import REGISTERED
from mob.parse import parse

MOST_ORDER = 300


def _limited(function: Callable[..., sp.Expr]) -> Callable[..., sp.Expr]:
    """`function`, refusing orders for which SymPy would multiply out a huge polynomial or number."""

    def call(*arguments: sp.Expr) -> sp.Expr:
        counted = arguments if function in _COMBINATORIAL else arguments[:-1]
        flat = [x for item in counted for x in (item if isinstance(item, sp.Tuple) else [item])]
        if any(x.is_number and abs(x) > MOST_ORDER for x in flat):
            raise ValueError(f"an order or index of a function is above {MOST_ORDER}")
        if function in (sp.laguerre, sp.assoc_laguerre) and _is_fraction(arguments[0]):
            return sp.S(RULES[function](*arguments))  # SymPy refuses a fractional degree
        return function(*arguments)

    return call


def _is_fraction(degree: sp.Expr) -> bool:
    return bool(degree.is_number and not degree.is_Integer)


_COMBINATORIAL = (gamma, sp.factorial, sp.binomial, sp.zeta, sp.polygamma, sp.loggamma)
# These may hold parameters, or multiply out as polynomials; of a variable they are named as outside.
_OTHERS = (
    *(exp, sp.log, sp.sqrt, sp.cbrt, sp.sin, sp.cos, sp.Ci, sp.besselj, sp.bessely, sp.E1),
    *(sp.tan, sp.cot, sp.sec, sp.csc, sp.asin, sp.acos, sp.acosh, sp.Abs, sp.floor, sp.sign),
    *(sp.hermite, sp.legendre, sp.chebyshevt, sp.chebyshevu, sp.gegenbauer),
    *_COMBINATORIAL,
)
_SPELLINGS = {
    "ln": sp.log,
    "arctan": sp.atan,
    "arcsinh": sp.asinh,
    "arccot": sp.acot,
    "abs": sp.Abs,
}
CONSTANTS = {"pi": pi, "π": pi, "EulerGamma": sp.EulerGamma, "Catalan": sp.Catalan}


def read(text: str) -> sp.Expr:
    """An integrand or a value from text. Only pi, EulerGamma and Catalan are not plain symbols."""
    known = (
        {function.__name__: function for function in (*RULES, *_OTHERS)} | _SPELLINGS | REGISTERED
    )
    result = parse(text, CONSTANTS, {name: _limited(f) for name, f in known.items()})
    if not isinstance(result, sp.Expr):
        raise ValueError("it is a list, not an expression")
    return result


def substituted(expression: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """Like xreplace, but ValueError in place of a power or a polynomial that would take for ever."""
    if not expression.free_symbols & values.keys():
        return expression
    if expression.is_Symbol:
        return values[expression]
    parts = [substituted(part, values) for part in expression.args]
    if any(part.has(sp.nan, sp.zoo) for part in parts):
        raise ValueError("the integrand divides by zero there")
    if expression.is_Pow and parts[1].is_number and abs(parts[1]) > 10 * MOST_ORDER:
        raise ValueError(f"an exponent is above {10 * MOST_ORDER}")
    return _limited(expression.func)(*parts) if expression.is_Function else expression.func(*parts)
