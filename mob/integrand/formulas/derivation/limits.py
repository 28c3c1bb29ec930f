"""Limits and derivatives at zero, which take the regulators out of a formula.

SymPy's `limit` is open-ended, and more than is needed: a formula is meromorphic in a regulator.
Γ(x) = Γ(x + 1)/x moves each Gamma off its pole, which leaves every pole as an explicit power. The
Laurent coefficient that is wanted is then a derivative of what is regular.
"""

import sympy as sp

from mob.integrand.effort import bounded
from mob.series.hypergeometric import fresh

# A limit on the effort. Beyond it the formula keeps a Limit, and is still right.
MOST_STEPS = 8000


def at_zero(expression: sp.Expr, variable: sp.Symbol, order: sp.Expr, taken: set[str]) -> sp.Expr:
    """The derivative of that order at zero, or at order 0 the limit.

    If it cannot be carried out, it is left as a Limit in a variable whose name is not `taken`.
    """
    result = bounded(lambda: _derivative_at_zero(expression, variable, order), MOST_STEPS)
    if result is not None:
        return result
    taken = taken | {x.name for x in expression.atoms(sp.Symbol)}
    name = fresh("eta" if order == 0 else "u", taken)
    expression = expression.xreplace({variable: name})
    if order != 0:
        expression = sp.Derivative(expression, (name, order))
    return sp.Limit(expression, name, 0)


def _derivative_at_zero(expression: sp.Expr, variable: sp.Symbol, order: sp.Expr) -> sp.Expr | None:
    """The derivative at 0, or at order 0 the limit, of a function that is analytic there.

    Gammas at their poles are shifted off them first. None if a series would have to be
    differentiated in its parameters.
    """
    if not expression.has(variable):
        return expression if order == 0 else sp.S.Zero
    series = [
        f
        for f in expression.atoms(sp.hyper, sp.Sum, sp.appellf1, sp.Subs, sp.Integral)
        if f.has(variable)
    ]
    if not order.is_Integer or any(f.has(sp.Limit) for f in series):
        return None
    regular = expression.replace(lambda f: _at_pole(f, variable), lambda f: _shifted(f, variable))
    numerators = [(term, _pole_order(term, variable)) for term in _terms(regular, variable)]
    if series and (
        order or any(poles > 0 for _, poles in numerators) or _is_singular(series, variable)
    ):
        return None
    total = sp.S.Zero
    for term, poles in numerators:
        if (count := order + poles) >= 0:
            total += _regular(term, variable).diff(variable, count).subs(
                variable, 0
            ) / sp.factorial(count)
    total *= sp.factorial(order)
    return None if total.has(sp.nan, sp.zoo) else total


def _at_pole(call: sp.Basic, variable: sp.Symbol) -> bool:
    if not isinstance(call, sp.gamma | sp.polygamma) or not call.has(variable):
        return False
    start = call.args[-1].subs(variable, 0)
    return bool(start.is_Integer and start <= 0)


def _shifted(call: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    x = call.args[-1]
    steps = [x + k for k in range(1 - int(x.subs(variable, 0)))]
    if isinstance(call, sp.gamma):
        return sp.gamma(x + len(steps)) / sp.Mul(*steps)
    n = call.args[0]
    return sp.polygamma(n, x + len(steps)) - (-1) ** n * sp.factorial(n) * sp.Add(
        *(y ** (-n - 1) for y in steps)
    )


def _terms(expression: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """Multiply out the sums that hold a pole."""
    if expression.is_Add and any(
        _pole_order(x, variable) > 0 for x in sp.preorder_traversal(expression) if x.is_Pow
    ):
        return [term for part in expression.args for term in _terms(part, variable)]
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 1:
        factors = [expression.base] * expression.exp
    elif expression.is_Mul:
        factors = expression.args
    else:
        return [expression]
    terms = [sp.S.One]
    for factor in factors:
        terms = [a * b for b in _terms(factor, variable) for a in terms]
    return terms


def _vanishing(factor: sp.Expr, variable: sp.Symbol) -> int:
    base, power = factor.as_base_exp()
    linear = (
        power.is_Integer
        and base.has(variable)
        and base.is_polynomial(variable)
        and sp.degree(base, variable) == 1
    )
    return int(power) if linear and base.subs(variable, 0) == 0 else 0


def _pole_order(term: sp.Expr, variable: sp.Symbol) -> int:
    return -sum(_vanishing(factor, variable) for factor in sp.Mul.make_args(term))


def _regular(term: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The term without its power of the variable."""
    return sp.Mul(
        *(f.subs(variable, 1) if _vanishing(f, variable) else f for f in sp.Mul.make_args(term))
    )


def _is_singular(series: list[sp.Expr], variable: sp.Symbol) -> bool:
    """Whether some term of these may have a pole when the variable is zero."""
    lower = [b for f in series if isinstance(f, sp.hyper) for b in f.bq]
    lower += [f.args[3] for f in series if isinstance(f, sp.appellf1)]
    if any(
        b.has(variable) and (start := b.subs(variable, 0)).is_Integer and start <= 0 for b in lower
    ):
        return True
    for total in (f for f in series if isinstance(f, sp.Sum | sp.Subs | sp.Integral)):
        for call in total.atoms(sp.gamma):
            start = call.args[0].subs(variable, 0).subs(dict.fromkeys(total.variables, 0))
            if call.has(variable) and start.is_Rational:
                return True
    return False
