"""The terms of a closed form in the order in which papers have them.

SymPy would write -x + 1, and mix polylogarithms with constants. The sums that are made here are only
for printers that keep their order.
"""

from collections.abc import Mapping

import sympy as sp


def for_reading(formula: sp.Expr) -> sp.Expr:
    """The deepest functions first and the constants last; in a polynomial, plus before minus."""
    if formula.is_Atom:
        return formula
    parts = list(formula.args)
    if formula.is_Add:
        if formula.has(sp.Function, sp.pi):
            parts.sort(key=_place)
        else:
            parts = sorted(formula.as_ordered_terms(), key=_place_in_polynomial)
    elif formula.is_Mul:
        parts.sort(key=lambda x: (_depth(x), x != sp.I))
    return formula.func(*map(for_reading, parts), evaluate=False)


def in_powers(coefficients: Mapping[int, sp.Expr], symbol: sp.Symbol, order: int | None) -> sp.Expr:
    """One sum in rising powers, with the first that is left out."""
    terms = [_times(x, symbol**k) for k, x in sorted(coefficients.items()) if x != 0]
    rest = [] if order is None else [sp.Order(symbol ** (order + 1), symbol)]
    return sp.Add(*terms, *rest, evaluate=False)


def _times(coefficient: sp.Expr, power: sp.Expr) -> sp.Expr:
    # A polynomial gives up its denominator, which would make a fraction of fractions.
    number, rest = (1, coefficient) if coefficient.has(sp.Function) else coefficient.primitive()
    factors = [x for x in (sp.S(number), power, *sp.Mul.make_args(for_reading(rest))) if x != 1]
    return sp.Mul(*sorted(factors, key=lambda x: not x.is_Rational), evaluate=False)


def _depth(factor: sp.Expr) -> int:
    """Negative for a rational, 0 for other constants and for symbols, and else the weight."""
    base = factor.as_base_exp()[0]
    if factor.is_number or not base.has(sp.Function):
        return -2 if factor.is_Rational else -1 if factor.is_number else 0
    if base.is_Function:
        return int(base.args[0]) if isinstance(base, sp.polylog) else max(len(base.args) - 1, 1)
    return max(map(_depth, base.args))


def _place(term: sp.Expr) -> tuple[object, ...]:
    rest = term.as_coeff_Mul()[1]
    depths = sorted(-_depth(x) for x in sp.Mul.make_args(rest) if _depth(x) > 0)
    return term.is_number, [*depths, 0], term.has(sp.I), rest.sort_key()


def _place_in_polynomial(term: sp.Expr) -> tuple[object, ...]:
    has_root = any(not x.exp.is_Integer for x in term.atoms(sp.Pow))
    return has_root, term.could_extract_minus_sign(), not term.is_number
