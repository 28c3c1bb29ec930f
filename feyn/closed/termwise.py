"""The closed form of a derivative at a special point, such as the slope of a self-energy at p² = 0.

The derivative has to be taken before the scale gets its value. With Schwinger parameters that gives a
sum of plain integrals in higher dimensions, and each of those has a closed form of its own there.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import sympy as sp

from feyn.closed.formula import ClosedForm
from feyn.closed.task import Task
from feyn.closed.writing import by_prefactor
from feyn.model import conventions
from feyn.model.amplitude import Amplitude, FamilySum
from feyn.model.family import Family
from feyn.model.values import EPS, Point


def termwise(task: Task, values: Point, solve: Callable[[Task], ClosedForm]) -> list[ClosedForm]:
    """For each of the task's sums, with `values` for some symbols. `solve` does one plain integral."""
    point = {symbol: x for symbol, x in task.point.items() if symbol not in values}

    @cache
    def plain(family: Family, order: int) -> ClosedForm:
        amplitude = Amplitude(family.substitute(values))
        return solve(replace(task, amplitude=amplitude, point=point, order=order))

    return [_sum(task, total, values, plain) for total in task.sums]


def _sum(
    task: Task, total: FamilySum, values: Point, plain: Callable[[Family, int], ClosedForm]
) -> ClosedForm:
    terms: dict[int, list[sp.Expr]] = {task.order: []}
    results = []
    for coefficient, family in total:
        # Conventions differ only by a sign, which counts the powers of the lines.
        sign = conventions.factor(task.convention, task.amplitude.family) / conventions.factor(
            task.convention, family
        )
        if (weight := sp.cancel((sign * coefficient).xreplace(values))) == 0:
            continue
        results.append(own := plain(family, task.order - int(weight.leadterm(EPS)[1])))
        series = sp.series(weight, EPS, n=max(task.order - min(own.coefficients), 0) + 1).removeO()
        for part in sp.Add.make_args(series):
            factor, power = part.as_coeff_exponent(EPS)
            for k, value in own.coefficients.items():
                terms.setdefault(k + int(power), []).append(factor * value)
    sums = {k: _collected(terms.get(k, [])) for k in range(min(terms), task.order + 1)}
    first = min((k for k, x in sums.items() if x != 0), default=task.order)
    sums = {k: x for k, x in sums.items() if k >= first}
    condition = sp.And(*(x.condition for x in results))
    return ClosedForm(sums, task.order, None, (), condition, any(x.fitted for x in results), sums)


def _collected(terms: list[sp.Expr]) -> sp.Expr:
    brackets = by_prefactor(sp.expand_mul(sp.Add(*terms)))
    return sp.Add(*(prefactor * sp.Add(*own) for prefactor, own in brackets.items()))
