"""A closed form against the numbers, at a point that was not used to find it."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp
from flint import acb, arb, ctx

import mob
from feyn.brackets.components import components
from feyn.closed.formula import CHECKED_DIGITS, ClosedForm
from feyn.closed.numbers import bits_for, in_balls, laurents
from feyn.closed.polylogs.function import balls
from feyn.closed.special import default_point
from feyn.closed.task import Task
from feyn.closed.writing import spelled_out
from feyn.errors import InputWarning
from feyn.evaluation.numerics import Goal
from feyn.model.values import Point
from mob.balls.threads import EXCLUSIVE

GUARD_DIGITS = (30, 300)  # for what cancels in the formula; the last is a limit


class WrongFormula(mob.Unreachable):
    """The check could be made, and has failed."""


def require_everywhere(task: Task, results: Mapping[str, mob.Expansion]) -> None:
    """The check of formulas that hold for any scales and for generic parameters, by tensor structure."""
    each = [replace(x, condition=sp.true) for x in components(task.amplitude).by_sum(results)]
    try:
        with EXCLUSIVE:
            require_agreement(task, each, default_point(task.amplitude))
    except WrongFormula:
        raise
    except mob.Unreachable as error:
        # It is derived from Gammas, so it is still worth having.
        warnings.warn(f"the formula could not be checked: {error}", InputWarning, stacklevel=2)


def checked(task: Task, results: Sequence[ClosedForm], point: Point) -> list[ClosedForm]:
    """With that point, and with what the numbers say of their meaning there."""
    pairs = zip(results, require_agreement(task, results, point), strict=True)
    return [replace(result, checked=point, notes=numbers.notes) for result, numbers in pairs]


def require_agreement(
    task: Task, results: Sequence[mob.Expansion], point: Point
) -> list[mob.Laurent]:
    """The numbers, for a result for each of the task's sums. Raises Unreachable unless all agree."""
    where = ", ".join(f"{symbol} = {value}" for symbol, value in point.items())
    if any(result.condition.xreplace(point) != sp.true for result in results):
        raise mob.Unreachable(
            f"the formula cannot be checked, since its condition fails at {where}"
        )
    numbers = laurents(
        [task.amplitude], point, Goal(task.convention, task.order, CHECKED_DIGITS + 2, task.budget)
    )
    rationals = {symbol: x for symbol, x in point.items() if x.is_Rational}
    roots = {symbol: x for symbol, x in point.items() if symbol not in rationals}
    for result, laurent in zip(results, numbers, strict=True):
        formulas = [spelled_out(x, roots) for x in result.coefficients.values()]
        for guard in GUARD_DIGITS:
            with ctx.workprec(bits_for(CHECKED_DIGITS + guard)):
                series = in_balls(laurent)
                values = dict(zip(result.coefficients, balls(formulas, rationals), strict=True))
                allowed = max(x.abs_upper() for x in series.values()) * arb(10) ** -CHECKED_DIGITS
                allowed += max(x.rad() for x in series.values())
                misses = (
                    values.get(k, acb(0)) - series.get(k, acb(0)).mid() for k in {*values, *series}
                )
                if all(abs(miss) <= allowed for miss in misses):
                    break
        else:
            raise WrongFormula(
                f"the formula that was found does not agree with the numbers at {where}, so it is not shown"
            )
    return numbers
