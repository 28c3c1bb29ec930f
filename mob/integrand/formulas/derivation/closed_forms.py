"""Closed forms for the series in a formula, and shorter forms for the rest.

SymPy does the work, within a bound on its effort. For pFq it uses Roach's algorithm, which reaches
a function in its table by shifting parameters. It can lose a sign on a branch cut, so a new form is
kept only if it has the same numerical values as the old one.

Reference: K. Roach, "Hypergeometric function representations", Proceedings of ISSAC (1996) 301.
"""

from collections.abc import Callable
from functools import cache
from random import Random

import sympy as sp
from mpmath.libmp import NoConvergence

from mob.integrand.effort import bounded, is_small, numerical_value
from mob.watch import checkpoint

# SymPy's effort on one simplification, in the steps of `effort`. In `benchmark.py tuning_integrand`
# four times as many take 1.2 to 1.4 times as long, and a quarter of them 0.8 to 0.9 times.
STEPS = 1800
# With plain numbers for its parameters, the closed form of a pFq is slow to come but usually does.
# In the same section 500 lose a closed form, and 32,000 take 1.1 to 1.3 times as long.
PATIENT_STEPS = 8000
# Limits for the comparison of two forms. If it cannot be made, the old form is kept.
VALUE_STEPS = 4000
TRIALS = 12  # points that are drawn, to find ENOUGH at which the series converge
ENOUGH = 3

Simplification = Callable[[sp.Expr], sp.Expr]


def known_sums(expression: sp.Expr) -> sp.Expr:
    """The exponential and binomial series, and 2F1 at 1, in closed form; so a limit can be taken."""
    return expression.xreplace({call: _known_sum(call) for call in expression.atoms(sp.hyper)})


def _known_sum(call: sp.hyper) -> sp.Expr:
    shape, z = (len(call.ap), len(call.bq)), call.argument
    if shape == (2, 1) and z == 1:
        # Where the series diverges, Gauss's Gammas (DLMF 15.4.20) continue it, as the integral does.
        (a, b), (c,) = call.ap, call.bq
        return sp.gamma(c) * sp.gamma(c - a - b) / (sp.gamma(c - a) * sp.gamma(c - b))
    if shape == (1, 0) and z == 1:  # 0^-a, which must wait for a limit in a
        return call
    return _exponential_or_binomial(call)


def _exponential_or_binomial(call: sp.hyper) -> sp.Expr:
    """0F0 or 1F0 in closed form; any other series as it is."""
    if call.bq or len(call.ap) > 1:
        return call
    if call.ap:
        return (1 - call.argument) ** -call.ap[0]
    return sp.exp(call.argument)


def simplest(expression: sp.Expr) -> sp.Expr:
    """The formula with its series in closed form and its Gammas simplified, where SymPy can."""
    if expression.has(sp.Limit, sp.Subs, sp.Integral):
        return expression
    for call in expression.atoms(sp.lerchphi, sp.Sum):
        if isinstance(call, sp.lerchphi) or (len(call.limits) == 1 and not call.has(sp.gamma)):
            expression = expression.xreplace({call: _checked(call, _summed, growth=3)})
    for call in expression.atoms(sp.hyper):
        expression = expression.xreplace({call: _closed_form(call)})
    if expression.has(sp.hyper, sp.Sum, sp.appellf1):
        return expression
    tidied = expression
    for step in _tidying_steps(expression):
        tidied = _shorter(tidied, step, growth=1)
    return tidied if tidied != expression and agree(expression, tidied) else expression


def _closed_form(call: sp.hyper) -> sp.Expr:
    if (known := _exponential_or_binomial(call)) != call:
        return known
    # With several free parameters, only the shortest series have closed forms.
    most_parameters = 5 if len(_free_parameters(call)) < 2 else 2
    if len(call.ap) + len(call.bq) > most_parameters:
        return call
    _load_tables()
    return _checked(call, _from_tables, growth=6)


def _free_parameters(call: sp.hyper) -> set[sp.Symbol]:
    return sp.Tuple(*call.ap, *call.bq).free_symbols


def _tidying_steps(expression: sp.Expr) -> list[Simplification]:
    steps = []
    if len(expression.atoms(sp.gamma)) > 1:
        steps.append(sp.gammasimp)
    if any(x.base.is_Pow or x.base.is_Mul for x in expression.atoms(sp.Pow)):
        steps.append(sp.powdenest)
    steps.append(sp.factor_terms)
    steps.append(_as_exponentials if expression.has(sp.sinh, sp.cosh) else sp.factor)
    return steps


def _as_exponentials(expression: sp.Expr) -> sp.Expr:
    return sp.factor_terms(sp.expand(expression.rewrite([sp.sinh, sp.cosh], sp.exp)))


@cache
def _load_tables() -> None:
    """SymPy builds its table of closed forms on first use, which must not count as effort."""
    sp.hyperexpand(sp.hyper([], [], sp.Dummy()))


def _summed(call: sp.Expr) -> sp.Expr:
    result = sp.expand_func(call.doit()).replace(sp.exp_polar, sp.exp)
    return call if result.has(sp.Piecewise, sp.Sum) else result


def _from_tables(call: sp.hyper) -> sp.Expr:
    # Polar numbers record a side of a branch cut; the numerical check settles which was meant.
    result = sp.hyperexpand(call).replace(sp.exp_polar, sp.exp)
    return call if result.has(sp.Piecewise, sp.hyper) else result


def _checked(expression: sp.Expr, step: Simplification, growth: int) -> sp.Expr:
    result = _shorter(expression, step, growth)
    return result if result != expression and agree(expression, result) else expression


def _shorter(expression: sp.Expr, step: Simplification, growth: int) -> sp.Expr:
    """The result of `step`, if it comes soon and is at most about `growth` times as long."""
    checkpoint("simplifying formulas")
    if step in (sp.factor, sp.gammasimp, _summed) and not is_small(expression):
        return expression  # these factor polynomials, which cannot be stopped
    is_likely = isinstance(expression, sp.hyper) and not _free_parameters(expression)
    try:
        result = bounded(lambda: step(expression), PATIENT_STEPS if is_likely else STEPS)
    except (
        ArithmeticError,
        AttributeError,
        NotImplementedError,
        TypeError,
        ValueError,
        sp.PolynomialError,
    ):
        return expression
    if result is None or sp.count_ops(result) + 4 > growth * (sp.count_ops(expression) + 4):
        return expression
    return result


def agree(left: sp.Expr, right: sp.Expr) -> bool:
    """Whether two formulas have the same values at seeded points with scales of either order."""
    random, checked = Random(0), 0
    symbols = sorted(left.free_symbols | right.free_symbols, key=str)
    for trial in range(TRIALS if symbols else 1):
        # Each symbol is below 1 and above it by turns, and out of step with its neighbours.
        point = {
            x: sp.Float(random.randint(17, 97), 40) / 101 * 4 ** ((trial + i) % 2)
            for i, x in enumerate(symbols)
        }
        if symbols and any(_is_beyond_radius(call, point) for call in left.atoms(sp.hyper)):
            continue
        values = [_value(side, point) for side in (left, right)]
        if any(not value.is_number or not value.is_finite for value in values):
            return False
        if abs(values[0] - values[1]) > 1e-15 * (abs(values[0]) + 1e-10):
            return False
        checked += 1
        if checked == ENOUGH:
            break
    return checked > 0


def _is_beyond_radius(call: sp.hyper, point: dict[sp.Symbol, sp.Expr]) -> bool:
    return len(call.ap) > len(call.bq) and bool(abs(call.argument.xreplace(point)) > 0.95)


def _value(expression: sp.Expr, point: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    try:
        value = bounded(lambda: numerical_value(expression, point, 20), VALUE_STEPS)
    except ArithmeticError, ValueError, NoConvergence:
        return sp.nan
    return sp.nan if value is None else value
