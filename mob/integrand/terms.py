"""The terms of a sum, their coefficients and their signs; and the refusal that names a factor."""

from collections.abc import Sequence

import sympy as sp

from mob.errors import Outside

Variables = Sequence[sp.Symbol]
MOST_TERMS = 2000  # a limit: each term becomes a bracket series of its own


def outside(factor: sp.Expr, why: str = "") -> Outside:
    """The refusal that names the factor at fault."""
    plain = factor.xreplace({symbol: sp.Symbol(symbol.name) for symbol in factor.free_symbols})
    message = f"{plain} is outside the method of brackets"
    return Outside(f"{message}: {why}" if why else message)


def is_negative(coefficient: sp.Expr) -> bool:
    """Its sign if that is known; otherwise the sign that it is written with."""
    if coefficient.is_number:
        return bool(coefficient.is_extended_negative)
    known = coefficient.is_negative
    return bool(known if known is not None else coefficient.as_coeff_Mul()[0] < 0)


def is_mixed(expression: sp.Expr, variables: Variables) -> bool:
    """Whether some sum in it, at any depth, has terms of both signs."""
    return any(
        len({is_negative(c) for c in as_written(total, variables).values()}) > 1
        for total in expression.atoms(sp.Add)
        if total.has(*variables)
    )


def by_monomial(expression: sp.Expr, variables: Variables) -> dict[sp.Expr, sp.Expr]:
    """The coefficient of each part that holds a variable, and of 1."""
    return _collected(products(expression, variables), variables)


def as_written(total: sp.Expr, variables: Variables) -> dict[sp.Expr, sp.Expr]:
    """Like `by_monomial`, but nothing is multiplied out."""
    return _collected(sp.Add.make_args(total), variables)


def _collected(terms: Sequence[sp.Expr], variables: Variables) -> dict[sp.Expr, sp.Expr]:
    parts: dict[sp.Expr, sp.Expr] = {}
    for term in terms:
        coefficient, monomial = term.as_independent(*variables, as_Add=False)
        monomial = sp.powsimp(monomial, combine="exp")
        parts[monomial] = parts.get(monomial, 0) + coefficient
    return {monomial: c for monomial, c in parts.items() if c != 0}


def products(expression: sp.Expr, variables: Variables) -> list[sp.Expr]:
    """The terms, once products and whole powers of sums are multiplied out. Nothing inside changes."""
    if not expression.has(*variables):
        return [expression]
    if expression.is_Add:
        return [term for part in expression.args for term in products(part, variables)]
    if (
        expression.is_Pow
        and expression.base.is_Add
        and expression.exp.is_Integer
        and expression.exp > 0
    ):
        factors = [expression.base] * int(expression.exp)
    elif expression.is_Mul:
        factors = list(expression.args)
    else:
        return [expression]
    terms = [sp.S.One]
    for factor in factors:
        parts = products(factor, variables)
        if len(terms) * len(parts) > MOST_TERMS:
            raise outside(factor, f"multiplied out, the integrand has more than {MOST_TERMS} terms")
        terms = list(sp.Add.make_args(sp.Add(*(a * b for a in terms for b in parts))))
    return terms
