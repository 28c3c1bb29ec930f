"""The expansion of one loop with several ratios, from its closed form in the region next to the limit.

The closed form has been checked against the numbers. Its series is checked against the closed form
itself, at a value of the small scale so tiny that any wrong term would stand out.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from flint import arb, ctx, fmpq

import mob
from feyn.brackets.components import components
from feyn.closed.limits.approach import SignedScale, signed_scale
from feyn.closed.limits.local_forms import LocalForms, TooShort
from feyn.closed.limits.puiseux import Puiseux, PuiseuxTerm
from feyn.closed.method import closed_forms
from feyn.closed.polylogs.function import ball
from feyn.closed.special import default_point
from feyn.closed.task import Task
from feyn.closed.writing import positivity
from feyn.model.values import Point
from mob.algebra.rationals import rational, to_sympy
from mob.balls.threads import EXCLUSIVE

# Margins: the small scale where the closed form is sought, as a share of the least other scale; and the
# bits of its value in the check. A coefficient counts as zero below 2^-TINY_BITS.
NEAR, TINY_BITS = sp.Rational(1, 1000), 400
SPARE_REACH = (2, 4, 8)  # powers that may cancel, tried in turn; the last is a limit


def from_closed_forms(task: Task, small: sp.Symbol, count: int) -> list[mob.Expansion]:
    """`count` powers in each of the task's sums, for the region of its point with that scale made small."""
    point = default_point(task.amplitude) | task.point
    scale = signed_scale(task.amplitude, small, task.point, True)
    if small in task.point and task.point[small].is_real and task.point[small] != 0:
        scale = replace(scale, sign=int(sp.sign(task.point[small])))
    scale = replace(scale, is_continued=False)
    # Scales that are equal by chance would hide factors.
    others = enumerate(sorted(point.keys() - {small}, key=str), 1)
    point = {x: point[x] * (1 + sp.Rational(1, sp.prime(40 + k))) for k, x in others}
    if not all(x.is_Rational and x != 0 for x in point.values()):
        raise mob.Unreachable("give a point whose other scales are real and not zero")
    least = min([sp.S.One, *map(abs, point.values())])
    near = point | {small: scale.sign * NEAR * least**2}
    found = closed_forms(replace(task, point=near))
    by_sum = {i: found[name] for name, i in components(task.amplitude).structures.items()}
    with EXCLUSIVE:
        return [_expansion(x, scale, point, count) for _, x in sorted(by_sum.items())]


def _expansion(
    closed: mob.Expansion, scale: SignedScale, point: Point, count: int
) -> mob.Expansion:
    for spare in SPARE_REACH:
        forms = LocalForms(scale.symbol, scale.sign, point, count + spare)
        with suppress(TooShort):
            series = {k: forms.series(sp.S(x)) for k, x in closed.coefficients.items()}
            terms, remainder = _first_terms(series, forms, scale, point, count)
            if (
                len({power for own in terms.values() for power in own}) == count
                or spare == SPARE_REACH[-1]
            ):
                break
    else:
        raise mob.Unreachable("too many terms of its closed form cancel")
    coefficients = {
        k: sp.Add(*(scale.power(to_sympy(p)) * x for p, x in own.items()))
        for k, own in terms.items()
    }
    condition = _condition(closed.condition, forms) & scale.condition
    result = mob.Expansion(
        coefficients, closed.order, to_sympy(remainder), (), condition, closed.fitted
    )
    _check(result, closed, scale, point, min((x.low for x in series.values()), default=remainder))
    return result


def _first_terms(
    series: Mapping[int, Puiseux], forms: LocalForms, scale: SignedScale, point: Point, count: int
) -> tuple[dict[int, dict[fmpq, sp.Expr]], fmpq]:
    """By power of eps and of the small scale; and the first power that is left out."""
    end = min(x.end for x in series.values())
    terms: dict[int, dict[fmpq, sp.Expr]] = {k: {} for k in series}
    kept = 0
    for power in sorted(
        {term.power for x in series.values() for term in x.terms if term.power < end}
    ):
        own = {k: forms.formula(x.at(power), scale.logarithm) for k, x in series.items()}
        own = {
            k: x
            for k, x in own.items()
            if not _vanishes(x, point | {scale.symbol: scale.sign * NEAR})
        }
        if own and kept == count:
            return terms, power
        kept += bool(own)
        for k, x in own.items():
            terms[k][power] = x
    return terms, min(
        end, max(fmpq(count), *(p + 1 for own in terms.values() for p in own), fmpq(0))
    )


def _vanishes(formula: sp.Expr, point: Point) -> bool:
    """Identities among polylogarithms may hide a zero."""
    with ctx.workprec(2 * TINY_BITS):
        return bool(abs(ball(formula, point)) < arb(2) ** -TINY_BITS)


def _condition(closed: sp.Basic, forms: LocalForms) -> sp.Basic:
    """Signs that make the closed form hold next to the limit, and those that the series took."""
    for relation in () if closed == sp.true else sp.And.make_args(closed):
        difference = forms.series(relation.lhs - relation.rhs)
        if not relation.func(forms.sign(difference.at(difference.low).terms[PuiseuxTerm()]), 0):
            raise mob.Unreachable("the point is too near to a boundary of its region; give another")
    positive = [sp.expand(forms.written(x)) for x in forms.positive]
    # A sum of positive terms need not be named.
    known = {
        x.as_coeff_Mul()[1]: x.as_coeff_Mul()[0] * sp.Dummy(positive=True)
        for x in positive
        if not x.is_Add
    }
    return sp.And(
        *(positivity(x) for x in positive if not (x.is_Add and x.xreplace(known).is_positive))
    )


def _check(
    result: mob.Expansion, closed: mob.Expansion, scale: SignedScale, point: Point, low: fmpq
) -> None:
    remainder, tiny = rational(result.remainder), sp.Integer(2) ** -TINY_BITS
    at = point | {scale.symbol: scale.sign * tiny}
    with ctx.workprec(TINY_BITS * (int((abs(remainder) + 2 * abs(low)).ceil()) + 6)):
        # Powers are at least 1/2 apart.
        allowed = arb(2) ** (-TINY_BITS * (remainder - fmpq(1, 4)))
        for k, x in result.coefficients.items():
            if not abs(ball(x, at) - ball(closed.coefficients[k], at)) < allowed:
                raise mob.Unreachable(
                    "the series that was found does not agree with the closed form"
                )
