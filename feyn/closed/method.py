"""The closed form of an amplitude for the region of a point; the place to begin reading."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import combinations, starmap

import sympy as sp
from flint import ctx, fmpq

from feyn.brackets.components import components
from feyn.closed import with_ratios
from feyn.closed.branch import Signs
from feyn.closed.canonical.elliptic import refuse_if_elliptic
from feyn.closed.check import checked
from feyn.closed.exact import Brackets
from feyn.closed.fixed_ratios import Derivations, directly_or_widened
from feyn.closed.formula import ClosedForm
from feyn.closed.gammas import from_gammas
from feyn.closed.masses import with_positive_masses
from feyn.closed.numbers import BallSeries, bits_for
from feyn.closed.restoring import closed_form
from feyn.closed.single_scale import constants
from feyn.closed.special import restricted, surface
from feyn.closed.task import Task
from feyn.closed.termwise import termwise
from feyn.closed.writing import positivity
from feyn.evaluation.dimensions import divergence, regulated
from feyn.evaluation.special_points import require_finite
from feyn.limits import MOST_SYMBOLIC
from feyn.model.values import Point
from mob import Unreachable
from mob.algebra.cells import cell, points_inside
from mob.algebra.multivariate.products import ring
from mob.algebra.rationals import to_sympy
from mob.balls.threads import EXCLUSIVE

OTHER_UNIT = sp.Rational(9, 4)  # at the point of the check, so that its logarithm is tested too


def closed_forms(task: Task) -> dict[str, ClosedForm]:
    """By tensor structure. The amplitude may be any. Raises Unreachable if there is none, or it is wrong."""
    if not all(value.is_real for value in task.point.values()):
        raise Unreachable(
            "closed forms are for regions of real points; give a point without widths"
        )
    require_finite([task.amplitude], task.point)
    family = task.amplitude.family
    special = {x: task.point[x] for x in family.parameters}
    special |= {x: sp.S.Zero for x in task.amplitude.scales if task.point[x] == 0}
    with EXCLUSIVE:
        results = _on_surface(task, special) if special else _in_any_dimension(task)
    return components(task.amplitude).by_structure(results)


def _on_surface(task: Task, equations: Mapping[sp.Expr, sp.Expr]) -> list[ClosedForm]:
    """Where some symbols, or powers of them, have these values."""
    powers = (variable.as_base_exp() for variable in equations)
    values = {
        symbol: sp.root(value, step)
        for (symbol, step), value in zip(powers, equations.values(), strict=True)
    }
    moved = {x for symbol, value in values.items() for x in (symbol, *value.free_symbols)}
    if moved & set(task.amplitude.derivative):
        results = termwise(task, values, lambda own: closed_forms(own)[""])
        results = checked(task, results, _rescaled(task, task.point))
    else:
        point = {symbol: x for symbol, x in task.point.items() if symbol not in values}
        found = closed_forms(
            replace(task, amplitude=restricted(task.amplitude, values), point=point)
        )
        results = [
            replace(
                x,
                checked=x.checked | {symbol: v.xreplace(x.checked) for symbol, v in values.items()},
            )
            for x in components(task.amplitude).by_sum(found)
        ]
    return [
        replace(x, condition=sp.And(x.condition, *starmap(sp.Eq, equations.items())))
        for x in results
    ]


def _in_any_dimension(task: Task) -> list[ClosedForm]:
    family = task.amplitude.family
    if family.is_regulated:
        return _regulated(task)
    results = _regulated(
        replace(task, amplitude=replace(task.amplitude, family=regulated(family)), order=0)
    )
    if any(value != 0 for x in results for k, value in x.short.items() if k < 0):
        raise Unreachable(divergence(family))

    def constant(series: Mapping[int, sp.Expr]) -> dict[int, sp.Expr]:
        return {k: sp.S.Zero if k else series[0] for k in range(min(task.order, 0), task.order + 1)}

    return [
        replace(x, coefficients=constant(x.coefficients), short=constant(x.short), order=task.order)
        for x in results
    ]


def _regulated(task: Task) -> list[ClosedForm]:
    if found := from_gammas(task):
        brackets, conditions = found
        return _finished(task, brackets, {}, conditions, task.point, fitted=False)
    if not task.dimension.is_Integer:
        raise Unreachable(
            f"polylogarithms need a whole dimension at eps = 0, and this is {task.dimension}"
        )
    ratios = task.amplitude.scales - task.scales.fixed.keys()
    if ratios and not task.amplitude.family.has_whole_powers:
        raise Unreachable(
            "with ratios of scales, closed forms need whole powers; feyn series gives the series"
        )
    if len(ratios) > MOST_SYMBOLIC:
        refuse_if_elliptic(task.amplitude, task.scales.fixed)
        raise Unreachable(
            f"the diagram has {len(ratios)} ratios of scales, and closed forms reach {MOST_SYMBOLIC}; "
            "make some scales equal or zero in the file"
        )
    try:
        return directly_or_widened(task, Derivations(_single_scale, _with_ratios))
    except with_ratios.OnSingularity as place:
        return _at_singularity(task, place.polynomials)


def _single_scale(task: Task, rounds: Sequence[int]) -> list[ClosedForm]:
    @cache
    def numbers(digits: int) -> list[BallSeries]:
        with ctx.workprec(bits_for(digits)):
            return task.numbers([task.amplitude], [task.order], digits)

    def of_sum(number: int, digits: int) -> BallSeries:
        return numbers(digits)[number]

    each = (constants(partial(of_sum, i), task.weight, rounds) for i in range(len(task.sums)))
    brackets = [
        {k: {sp.S.One: list(sp.Add.make_args(x))} for k, x in own.items() if x != 0} for own in each
    ]
    return _finished(task, brackets, {}, [], task.point, fitted=True)


def _with_ratios(task: Task) -> list[ClosedForm]:
    sums, writer, singular = with_ratios.solved(task)
    variables = with_ratios.system_of(task).variables
    point = with_ratios.ratios_at(task, variables)
    region = cell([x.above for x in sorted(sums.signs, key=str)], point)
    conditions = list(map(writer.ratios.inequality, region))
    poles = (x.above for x in sums.poles - sums.signs)
    conditions += [
        writer.ratios.inequation(x) for x in poles if cell([*region, x], point) != region
    ]
    # Where scales are equal, logarithms vanish and escape the check.
    scales = (1, *ring(len(point)).gens()[1:])
    equal = (a**2 - b**2 for a, b in combinations(scales, 2))
    other = next(
        points_inside(region, point, [*(x.above for x in singular | sums.poles), *equal], 0)
    )
    return _finished(
        task, sums.brackets, writer.where, conditions, _point_of(task, variables, other), True
    )


def _at_singularity(task: Task, polynomials: Signs) -> list[ClosedForm]:
    """The formula of the points nearby if it holds here too, and otherwise one for this surface."""
    variables = with_ratios.system_of(task).variables
    nearby = _point_of(task, variables, with_ratios.beside(task))
    try:
        results = _with_ratios(replace(task, point=nearby))
        if all(x.condition.xreplace(task.point) == sp.true for x in results):
            return results
    except Unreachable, with_ratios.OnSingularity:
        pass  # the surface may be simpler than its neighbourhood
    return _on_surface(task, dict([surface(polynomials, variables, task)]))


def _point_of(task: Task, variables: Sequence[sp.Expr], ratios: Sequence[fmpq]) -> Point:
    """The one with these ratios, where the unit is 1."""
    point = task.point | task.scales.fixed
    for variable, ratio in zip(variables, ratios[1:], strict=True):
        symbol, step = variable.as_base_exp()
        point[symbol] = sp.real_root(to_sympy(ratio), step)
    return point


def _finished(
    task: Task,
    brackets: Sequence[Brackets],
    where: Mapping[sp.Symbol, sp.Expr],
    conditions: Sequence[sp.Basic],
    other: Point,
    fitted: bool,
) -> list[ClosedForm]:
    """The check is made at the `other` point, rescaled."""
    condition = sp.And(*conditions, positivity(task.scales.unit))
    results = [
        with_positive_masses(closed_form(task, total, own, where, condition, fitted), task)
        for total, own in zip(task.sums, brackets, strict=True)
    ]
    return checked(task, results, _rescaled(task, other))


def _rescaled(task: Task, point: Point) -> Point:
    unit = task.scales.unit.xreplace(point)
    return task.scales.rescaled(point, (OTHER_UNIT if unit != OTHER_UNIT else OTHER_UNIT**2) / unit)
