"""An amplitude's expansion in its one small ratio, with each coefficient of eps in closed form.

The masters' system gives every term as a rational row times a few constants. These are found as
numbers at one point, and recognised. The formula, with the terms that it leaves out added as
numbers, must then agree with the amplitude's own value at another point, with another unit, and
beyond the cut if it claims to hold there.

References: R. N. Lee, A. V. Smirnov and V. A. Smirnov, arXiv:1709.07525; M. Fael, F. Lange,
K. Schönwald and M. Steinhauser, arXiv:2106.05296.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import floor

import sympy as sp
from flint import acb, ctx, fmpq

import mob
from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.matrices import AnyRows, QuotientRow, mapped
from feyn.closed.canonical.system import MasterSystem, master_system
from feyn.closed.limits.approach import Approach, SeveralRatios, approach
from feyn.closed.limits.constants import Unrecognised, exact_coefficients, primes_of
from feyn.closed.limits.frobenius import FuchsianSystem, PowerAndLog, end, fuchsian, term_rows
from feyn.closed.limits.from_closed import from_closed_forms
from feyn.closed.limits.matching import Matching
from feyn.closed.limits.solutions import LimitSolutions
from feyn.closed.limits.writing import Writer, usual_factor
from feyn.closed.numbers import BallSeries, bits_for, laurent_balls
from feyn.closed.polylogs.function import ball
from feyn.closed.task import Task
from feyn.evaluation.by_flow import FlowOffer
from feyn.evaluation.dimensions import regulated
from feyn.evaluation.fixed_formulas import expansion_at_zero
from feyn.evaluation.numerics import Goal
from feyn.evaluation.request import Request
from feyn.model.amplitude import alone
from feyn.model.family import Line
from feyn.model.values import Point
from mob.balls.sizes import largest, magnitude
from mob.balls.threads import EXCLUSIVE

CHECK_DIGITS = 30
# Tried in turn; the last is a limit. The first is enough for zeta values of weight 4, and the second
# for alternating sums.
DIGITS = (45, 80, 160)
# The bits by which the two points lie inside the radius. Flow is cheaper far from a singular point,
# and the series near it; for the double box, 3 takes half as long again as 1.
NEAR_BITS = 2
SPARE_POWERS = 1  # that are sought beyond those asked for, to name the first that is left out


def expansions(task: Task, small: Sequence[sp.Symbol], count: int) -> list[mob.Expansion]:
    """`count` powers of the small scale in each of the task's sums. Its point only gives signs."""
    amplitude, family = task.amplitude, task.amplitude.family
    if family.parameters or not family.has_whole_powers or not task.dimension.is_Integer:
        raise mob.Unreachable("they need whole powers, and a whole dimension at eps = 0")
    if not family.is_regulated:
        moving = replace(task, amplitude=replace(amplitude, family=regulated(family)), order=0)
        return [expansion_at_zero(x, task.order, family) for x in expansions(moving, small, count)]
    try:
        way = approach(amplitude, small, task.point)
    except SeveralRatios:
        # From two loops on, a closed form with several ratios takes long and is rarely classical.
        if family.loops > 1 or len(small) > 1:
            raise
        return from_closed_forms(task, small[0], count)
    powers = (int(x.power.constant.p) if isinstance(x, Line) else -x.degree for x in family.factors)
    system = master_system(amplitude, family.factors, [tuple(powers)], way.scales.fixed)
    if len(system.variables) != 1 or not system.masters:
        raise mob.Unreachable(f"the masters do not depend on {small[0]}")
    with EXCLUSIVE:
        limit = _Limit.of(task, system, way, count)
        for digits in DIGITS[:-1]:
            try:
                return limit.expansions(digits)
            except Unrecognised:
                continue
        return limit.expansions(DIGITS[-1])


@dataclass(frozen=True, eq=False)
class _Limit:
    """All that does not depend on the digits. The variable v is the small scale's base to `step`."""

    task: Task
    matching: Matching
    rows: list[dict[PowerAndLog, QuotientRow]]
    powers: range  # of eps
    count: int
    writers: list[Writer]
    trial_point: Point
    trial_values: list[BallSeries]

    @staticmethod
    def of(task: Task, system: MasterSystem, way: Approach, count: int) -> _Limit:
        goal = Goal(task.convention, task.order, CHECK_DIGITS + 2, task.budget)
        family, step = task.amplitude.family, int(system.variables[0].as_base_exp()[1])
        solutions = LimitSolutions(_about_limit(system, way.small.sign**step))
        near = fmpq(2) ** floor((solutions.radius - NEAR_BITS) / step)
        trial = near * fmpq(-7 if way.small.is_continued else 7, 8)
        trial_point = way.moved(way.point(trial))
        with ctx.workprec(bits_for(CHECK_DIGITS)):
            values = laurent_balls([task.amplitude], trial_point, goal)
        powers = range(min(goal.order, *map(min, values)), goal.order + 1)
        sums = tuple(map(alone, system.masters))
        request = Request(sums, (sp.S.One,) * len(sums), family, way.point(near), goal.budget, 0, 0)
        masters = FlowOffer(request).sampler()
        matching = Matching(solutions, masters, near**step, trial**step, 1 / usual_factor(task))
        rows = term_rows(solutions.system, count + SPARE_POWERS, _most_logs(task))
        writers = [Writer.of(task, way, step, total, powers) for total in task.sums]
        return _Limit(task, matching, rows, powers, count, writers, trial_point, values)

    def expansions(self, digits: int) -> list[mob.Expansion]:
        every = [row for own in self.rows for row in own.values()]
        series = iter(self.matching.series(every, self.powers, digits))
        numbers = [{term: next(series) for term in own} for own in self.rows]
        with ctx.workprec(bits_for(digits)):
            return [self._expansion(i, own, next(series)) for i, own in enumerate(numbers)]

    def _expansion(
        self, target: int, numbers: Mapping[PowerAndLog, BallSeries], at_trial: BallSeries
    ) -> mob.Expansion:
        solutions, writer = self.matching.solutions, self.writers[target]
        present = [
            term for term, own in numbers.items() if not all(x.contains(0) for x in own.values())
        ]
        if any(log == _most_logs(self.task) for _, log in present):
            raise mob.Unreachable("it has more logarithms than a diagram should")
        beyond = fmpq(end(solutions.system, self.count + SPARE_POWERS))
        remainder = [*sorted({power for power, _ in present})[self.count :], beyond][0]
        kept = {term: numbers[term] for term in present if term[0] < remainder}
        primes = primes_of([x.coeffs() for x in solutions.singular])
        rows = [self.rows[target][term] for term in kept]
        exact = exact_coefficients(rows, list(kept.values()), self.task.weight, primes)
        coefficients = writer.coefficients(dict(zip(kept, exact, strict=True)))
        self._check(target, coefficients, _without(at_trial, kept, self.matching.trial))
        return writer.expansion(coefficients, remainder)

    def _check(self, target: int, coefficients: Mapping[int, sp.Expr], rest: BallSeries) -> None:
        values, point = self.trial_values[target], self.trial_point
        front = [ball(x, point) for x in self.writers[target].front]
        misses = [
            ball(coefficients[k], point)
            + sum(front[k - j] * x for j, x in rest.items() if j <= k)
            - values.get(k, 0)
            for k in self.powers
        ]
        scale = max(largest(values.values()), magnitude(front[0]) - 20)
        if largest(misses) > scale - CHECK_DIGITS * 10 / 3:
            raise mob.Unreachable("the formula that was found does not agree with the numbers")


def _about_limit(system: MasterSystem, sign: int) -> FuchsianSystem:
    """In the variable sign·v."""
    eps, v = Quotient.generators(system.targets[0][0].context())

    def turned(rows: AnyRows, factor: int) -> AnyRows:
        return mapped(lambda x: x.compose([eps, v * sign]) * factor, rows)

    return fuchsian(turned(system.matrices[0], sign), turned(system.targets, 1))


def _most_logs(task: Task) -> int:
    """One more than the greatest weight, so its terms must vanish."""
    return max(task.weight(task.order), 0) + 1


def _without(total: BallSeries, terms: Mapping[PowerAndLog, BallSeries], v: fmpq) -> BallSeries:
    """What is left of a value at v - i0 without these terms."""
    logarithm = acb(v).log().conjugate()
    return {
        k: x - sum(own[k] * (logarithm * p).exp() * logarithm**n for (p, n), own in terms.items())
        for k, x in total.items()
    }
