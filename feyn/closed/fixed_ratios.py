"""Closed forms where a ratio of scales is a fixed number, as with p² = -m² or the masses m² and 5·m².

The constants are then polylogarithms at algebraic numbers, such as the golden ratio, for which no basis
can be listed beforehand. So the closed form is derived for the wider diagram in which that ratio is
free, the value is put back, and the result is checked once more.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from feyn.brackets.components import components
from feyn.closed.check import checked
from feyn.closed.formula import ClosedForm, Elliptic
from feyn.closed.single_scale import DIGITS
from feyn.closed.task import Task
from feyn.closed.widening import Meanings, in_new_units, with_free_ratios
from feyn.closed.with_ratios import OnSingularity
from feyn.closed.writing import positivity, spelled_out
from feyn.limits import MOST_SYMBOLIC
from feyn.model.family import Family
from feyn.model.values import Point
from feyn.notation.formulas import plain_text
from mob import Unreachable

MOST_HALVINGS = 200  # of the way to the point of the check; a limit


@dataclass(frozen=True)
class Derivations:
    """Each gives a result for every sum of a task. `fitted` takes no ratios, and the digits to try."""

    fitted: Callable[[Task, tuple[int, ...]], list[ClosedForm]]
    with_ratios: Callable[[Task], list[ClosedForm]]

    def __call__(self, task: Task) -> list[ClosedForm]:
        return self.with_ratios(task) if _ratios(task) else self.fitted(task, DIGITS)


def directly_or_widened(task: Task, ways: Derivations) -> list[ClosedForm]:
    """The task as it stands goes first: it has fewer ratios, and at roots of unity a shorter result."""
    if task.amplitude.derivative:  # which would miss the scale inside a new symbol
        return ways(task)
    family, meanings = in_new_units(task.amplitude.family, task.taken)
    if meanings and _ratios(wider := _wider(task, family, meanings)) <= _ratios(task):
        with suppress(OnSingularity):  # whose polynomials are in other variables than the task's
            return _narrowed(task, wider, meanings, directly_or_widened(wider, ways))
    family, meanings = with_free_ratios(task.amplitude.family, task.taken)
    wider = _wider(task, family, meanings) if meanings else task
    if not meanings or not family.has_whole_powers or _ratios(wider) > MOST_SYMBOLIC:
        return ways(task)
    try:
        return ways(task) if _ratios(task) else ways.fitted(task, DIGITS[:1])
    except Elliptic:
        raise
    except Unreachable as direct:
        try:
            return _narrowed(task, wider, meanings, ways(wider))
        except (Unreachable, OnSingularity) as error:
            if isinstance(error, Elliptic) and not _may_be_threshold(meanings):
                raise Elliptic(_in_values(str(error), meanings)) from None
        if _ratios(task):
            raise direct from None
    return ways.fitted(task, DIGITS[1:])


def _may_be_threshold(meanings: Meanings) -> bool:
    """Whether the roots of the values may add up to zero, where an elliptic curve degenerates."""
    return all(sp.sqrt(x.as_coeff_Mul()[0]).is_Rational for x in meanings.values())


def _in_values(message: str, meanings: Meanings) -> str:
    values = {symbol.name: plain_text(x) for symbol, x in meanings.items()}
    return re.sub(r"\w+", lambda word: values.get(word[0], word[0]), message)


def _wider(task: Task, family: Family, meanings: Meanings) -> Task:
    amplitude = replace(task.amplitude, family=family)
    point = task.point | {symbol: x.xreplace(task.point) for symbol, x in meanings.items()}
    return replace(
        task,
        amplitude=amplitude,
        point={x: point[x] for x in amplitude.scales},
        taken=task.taken | set(map(str, meanings)),
    )


def _ratios(task: Task) -> int:
    return len(task.amplitude.scales - task.scales.fixed.keys())


def _narrowed(
    task: Task, wider: Task, meanings: Meanings, found: list[ClosedForm]
) -> list[ClosedForm]:
    by_name = components(wider.amplitude).by_structure(found)
    results = [_with_values(x, meanings, task) for x in components(task.amplitude).by_sum(by_name)]
    condition = sp.And(*(x.condition for x in results))
    # If none is inside, the check says so.
    point = next((x for x in _nearby(task.point) if condition.xreplace(x) == sp.true), task.point)
    return checked(task, results, point)


def _nearby(point: Point) -> Iterator[Point]:
    """With each scale moved by another factor, less and less."""
    for halvings in range(MOST_HALVINGS):
        symbols = enumerate(sorted(point, key=str), 2)
        yield {x: point[x] * (1 + sp.Rational(2, sp.prime(i) << halvings)) for i, x in symbols}


def _with_values(result: ClosedForm, meanings: Meanings, task: Task) -> ClosedForm:
    """The unit is a positive symbol for a while, so that it leaves the roots and the conditions."""
    sizes = {x: sp.Dummy(positive=True) for x in task.scales.fixed}
    values = {x: sign * sizes[x] for x, sign in task.scales.fixed.items()}
    values |= {symbol: x.xreplace(values) for symbol, x in meanings.items()}
    back = {sizes[x]: sign * x for x, sign in task.scales.fixed.items()}

    def put(formula: sp.Expr) -> sp.Expr:
        return spelled_out(spelled_out(formula, values), back)

    where = {x: _tidied(spelled_out(y, values)).xreplace(back) for x, y in result.where.items()}
    relations = (_relation(x.xreplace(values), back) for x in sp.And.make_args(result.condition))
    return replace(
        result,
        coefficients={k: put(x) for k, x in result.coefficients.items()},
        short={k: put(x) for k, x in result.short.items()},
        where=where,
        condition=sp.And(positivity(task.scales.unit), *relations),
    )


def _tidied(value: sp.Expr) -> sp.Expr:
    """A number in its shortest form."""
    number = sp.cancel(value)
    return sp.expand(sp.radsimp(number)) if number.is_number and not value.has(sp.log) else value


def _relation(relation: sp.Basic, back: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """An inequality with like terms collected."""
    if not isinstance(relation, sp.StrictGreaterThan | sp.StrictLessThan):
        return relation.xreplace(back)
    excess = sp.expand(relation.gts - relation.lts).primitive()[1]
    return sp.true if excess.is_positive else positivity(excess.xreplace(back))
