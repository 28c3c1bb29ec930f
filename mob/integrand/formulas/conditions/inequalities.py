"""Conditions in a form that is true or false at every real point.

SymPy raises an error for b/a < 1 at a = 0, and for sqrt(a) < 1 at a < 0, even next to a > 0.
"""

from collections.abc import Mapping

import sympy as sp
from sympy.core.relational import Relational


def stated(condition: sp.Basic, outward: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """A condition on the symbols of a derivation, as one on the parameters."""
    if not condition.args:
        return condition
    if not condition.is_Relational:
        return condition.func(*(stated(x, outward) for x in condition.args))
    if condition.has(sp.Mod):
        return condition.xreplace(outward)
    # In the derivation's symbols SymPy may see that it always holds.
    if not (cleared := condition.func(*_cleared(condition))).is_Relational:
        return cleared
    return cleared.func(*(_real(side.xreplace(outward)) for side in cleared.args))


def _cleared(relation: Relational) -> tuple[sp.Expr, sp.Expr]:
    """The two sides, without denominators."""
    numerator, denominator = sp.together(relation.lhs - relation.rhs).as_numer_denom()
    if denominator.is_number:
        return relation.lhs, relation.rhs
    if not (denominator.is_nonnegative or isinstance(relation, sp.Eq | sp.Ne)):
        return numerator * denominator, sp.S.Zero
    minus, plus = sp.sift(
        sp.Add.make_args(numerator), sp.Expr.could_extract_minus_sign, binary=True
    )
    return sp.Add(*plus), -sp.Add(*minus)


def _real(side: sp.Expr) -> sp.Expr:
    """With the modulus under each root and logarithm. Other conditions say that it is positive there."""
    roots = side.replace(
        lambda x: x.is_Pow and not x.exp.is_integer, lambda x: abs(x.base) ** x.exp
    )
    return roots.replace(sp.log, lambda x: sp.log(abs(x)))
