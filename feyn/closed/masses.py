"""A closed form for positive masses, where the file has m and not its square.

The method works with m². But a reader wants m for √(m²), and s > (m + M)² for the sign of Källén's
function. Both need m > 0, which then joins the condition.
"""

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp
from flint import fmpq

from feyn.closed.canonical.functions import Quotient
from feyn.closed.formula import ClosedForm
from feyn.closed.scaling import common_powers
from feyn.closed.task import Task
from feyn.closed.writing import positivity, spelled_out
from feyn.limits import MOST_SYMBOLIC
from feyn.model.values import EPS, Point
from mob.algebra.cells import cell
from mob.algebra.multivariate.products import ring
from mob.algebra.rationals import rational


def with_positive_masses(result: ClosedForm, task: Task) -> ClosedForm:
    steps = common_powers(task.amplitude.family.invariants, task.point)
    positive = {
        x: sp.Dummy(positive=True) for x, k in steps.items() if k == 2 and task.point[x] > 0
    }
    if task.roots_of_pi:  # in an odd dimension, the roots of single scales cancel
        known = sp.And.make_args(result.condition)
        positive |= {x: sp.Dummy(positive=True) for x in steps if (x > 0) in known}
    if not positive:
        return result
    back = {dummy: x for x, dummy in positive.items()}

    def tidied[FormulaKey: (int, sp.Symbol)](
        formulas: Mapping[FormulaKey, sp.Expr],
    ) -> dict[FormulaKey, sp.Expr]:
        roots = (x for x in sp.Tuple(*formulas.values()).atoms(sp.Pow) if not x.exp.is_integer)
        plainer = {x: x.xreplace(positive).xreplace(back) for x in roots}
        return {key: spelled_out(formula, plainer) for key, formula in formulas.items()}

    relations = [x for x in sp.And.make_args(result.condition) if x.xreplace(positive) != sp.true]
    signs = [
        x.gts - x.lts for x in relations if isinstance(x, sp.StrictGreaterThan | sp.StrictLessThan)
    ]
    others = [x for x in relations if isinstance(x, sp.Ne)]
    return replace(
        result,
        coefficients=tidied(result.coefficients),
        short=tidied(result.short),
        where=tidied(result.where),
        condition=sp.And(*others, *map(_inequality, _factorised([*positive, *signs], task.point))),
    )


def _factorised(signs: list[sp.Expr], point: Point) -> list[sp.Expr]:
    """The same set, by the fewest of their factors."""
    symbols = sorted(sp.Tuple(*signs).free_symbols, key=str)
    if len(symbols) > MOST_SYMBOLIC or not all(point[x].is_Rational for x in symbols):
        return signs
    generators, context = [EPS, *symbols], ring(len(symbols) + 1)
    polynomials = [Quotient.from_sympy(x, generators, context).above for x in signs]
    region = cell(polynomials, [fmpq(0), *(rational(point[x]) for x in symbols)])
    return [sp.expand(Quotient.of(x).expression(generators)) for x in region]


def _inequality(positive: sp.Expr) -> sp.Basic:
    """As s > (m - M)², if all but one term make a square."""
    for term in sp.Add.make_args(positive):
        square = sp.factor(positive - term)
        for sign in (1, -1):
            if (sign * square).is_Pow and (sign * square).base.is_Add:
                return sp.Gt(square, -term) if sign > 0 else sp.Gt(term, -square)
    return positivity(positive)
