"""Integrands, ranges and values from text, with limits on what SymPy is asked to multiply out."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp

from mob.algebra.parse import parse, plain
from mob.algebra.rationals import without_floats
from mob.balls.constants import is_complex
from mob.integrand.functions.names import COMBINATORIAL, by_name
from mob.integrand.functions.reductions import RULES
from mob.integrand.ranges import Range

MOST_ORDER = 300  # a limit: SymPy writes out a polynomial or a factorial of that order at once
_INFINITY = re.compile(r"\s*([-+]?)\s*(oo|∞|inf|infty|infinity)\s*", re.IGNORECASE)


def _limited(function: Callable[..., sp.Expr]) -> Callable[..., sp.Expr]:
    """`function`, refusing orders for which SymPy would multiply out a huge polynomial or number."""

    def call(*arguments: sp.Expr) -> sp.Expr:
        counted = arguments if function in COMBINATORIAL else arguments[:-1]
        flat = [x for item in counted for x in (item if isinstance(item, sp.Tuple) else [item])]
        if any(x.is_number and abs(x) > MOST_ORDER for x in flat):
            raise ValueError(f"an order or index of a function is above {MOST_ORDER}")
        if function in (sp.laguerre, sp.assoc_laguerre) and _is_fraction(arguments[0]):
            return sp.S(RULES[function](*arguments))  # SymPy refuses a fractional degree
        return function(*arguments)

    return call


def _is_fraction(degree: sp.Expr) -> bool:
    return bool(degree.is_number and not degree.is_Integer)


CONSTANTS = {"pi": sp.pi, "π": sp.pi, "EulerGamma": sp.EulerGamma, "Catalan": sp.Catalan}


def read(text: str) -> sp.Expr:
    """An integrand or a value from text. Only pi, EulerGamma and Catalan are not plain symbols."""
    result = parse(text, CONSTANTS, {name: _limited(f) for name, f in by_name().items()})
    if not isinstance(result, sp.Expr):
        raise ValueError("it is a list, not an expression")
    return result


def exact(given: Any) -> sp.Expr:
    """Text, a number or an expression. A float counts as the decimal that is printed for it."""
    expression = read(given) if isinstance(given, str) else sp.sympify(given, strict=True)
    return without_floats(expression)


def read_range(given: Any) -> Range:
    """A variable alone, as (x, low, high), or as the text x=low:high."""
    if isinstance(given, str) and "=" in given:
        name, _, ends = given.partition("=")
        given = name, *ends.split(":")
    if not isinstance(given, tuple | list | sp.Tuple):
        return Range(exact(given))
    if len(given) != 3 or any(isinstance(part, str) and not part.strip() for part in given):
        raise ValueError("a range has a variable and two ends, as in x=0:1, x=1:oo or (x, 0, 1)")
    return Range(exact(given[0]), _end(given[1]), _end(given[2]))


def _end(given: Any) -> sp.Expr:
    if isinstance(given, str) and (match := _INFINITY.fullmatch(plain(given))):
        return -sp.oo if match[1] == "-" else sp.oo
    end = exact(given)
    if end in (sp.oo, -sp.oo):
        return end
    names = (symbol.name for symbol in end.free_symbols)
    if end.has(sp.oo, -sp.oo, sp.zoo, sp.nan) or any(map(_INFINITY.fullmatch, names)):
        raise ValueError(f"the end {given} is neither finite nor just oo or -oo")
    if not isinstance(end, sp.Expr) or is_complex(end):
        raise ValueError(f"the end {given} is not real")
    return end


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
