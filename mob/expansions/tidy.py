"""Collect the terms of an exact result, so that what cancels does.

The result is taken as a polynomial in its Gammas, logarithms and the like, and its rational
coefficients are factorised. Unlike SymPy's simplify, this uses no identity of those functions, and
so cannot change a branch.
"""

from collections.abc import Iterator

import sympy as sp

from mob.series.compact.weights import by_marks, common, factors
from mob.watch import checkpoint


def tidy(expression: sp.Expr) -> sp.Expr:
    """Collect the terms with the same Gammas, then those with the same logarithms and polygammas."""
    groups: dict[sp.Expr, dict[sp.Expr, sp.Expr]] = {}
    for outer, inner, rational in _monomials(expression):
        group = groups.setdefault(outer, {})
        group[inner] = group.get(inner, 0) + rational
    total = []
    for outer, group in groups.items():
        checkpoint("collecting terms")
        parts = {inner: factors(x) for inner, x in group.items() if by_marks(x)}
        if parts:
            shared = common(list(parts.values()))
            rest = sp.Add(*((x * shared**-1).expression * inner for inner, x in parts.items()))
            total.append(sp.Mul(outer, shared.expression, rest))
    return sp.Add(*total)


def _monomials(expression: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """Each term as its Gammas, sums and symbolic powers; its other transcendentals; and the rest."""
    hidden: dict[sp.Expr, sp.Dummy] = {}
    outer_names = set()

    def hide(part: sp.Expr) -> sp.Expr:
        if part.is_Add or part.is_Mul:
            return part.func(*map(hide, part.args))
        if part.is_Pow and part.exp.is_Integer:
            return hide(part.base) ** part.exp
        if part.is_Rational or part.is_Symbol:
            return part
        whole = sp.floor(part.exp.as_coeff_Add()[0]) if part.is_Pow else 0
        kept = part.base ** (part.exp - whole) if whole else part
        name = hidden.setdefault(kept, sp.Dummy())
        is_function = isinstance(kept, sp.log | sp.polygamma | sp.polylog | sp.zeta)
        if not (is_function or kept.is_NumberSymbol or kept == sp.I):
            outer_names.add(name)
        return name * hide(part.base) ** whole if whole else name

    flat = _distribute(hide(expression), set(hidden.values()))
    shown = {name: part for part, name in hidden.items()}
    for monomial, rational in flat.items():
        inner, outer = (
            monomial.as_independent(*outer_names, as_Add=False)
            if outer_names
            else (monomial, sp.S.One)
        )
        yield outer.xreplace(shown), inner.xreplace(shown), rational


def _distribute(expression: sp.Expr, names: set[sp.Dummy]) -> dict[sp.Expr, sp.Expr]:
    """Multiply out as far as `names` demand, leaving the rational functions between them whole."""
    if not expression.free_symbols & names:
        return {sp.S.One: expression}
    result: dict[sp.Expr, sp.Expr] = {}
    if expression.is_Add:
        for part in expression.args:
            for monomial, c in _distribute(part, names).items():
                result[monomial] = result.get(monomial, 0) + c
        return result
    if expression.is_Mul:
        factors = expression.args
    elif expression.is_Pow and expression.base.is_Add and expression.exp > 0:
        factors = [expression.base] * expression.exp
    else:
        return {expression: sp.S.One}
    result = {sp.S.One: sp.S.One}
    for factor in factors:
        before, result = result, {}
        for right, b in _distribute(factor, names).items():
            for left, a in before.items():
                result[left * right] = result.get(left * right, 0) + a * b
    return result
