"""The Laurent expansions of amplitudes at a point.

The tensor structures of an amplitude, and the amplitudes of a list, are asked for in one request, so
that a method can share its work between them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, repeat

import mpmath

import mob
from feyn.brackets.components import components
from feyn.errors import InputError
from feyn.evaluation.choice import Use, results
from feyn.evaluation.dimensions import divergence, is_generic, regulated
from feyn.evaluation.radius import nearness
from feyn.evaluation.request import NoValue, Request, Sampler
from feyn.evaluation.special_points import is_one_sided, require_finite, with_parameters
from feyn.model import conventions
from feyn.model.amplitude import Amplitude, FamilySum
from feyn.model.values import EPS, Point
from mob.balls.laurent import confirmed, laurents, single_bits, working_bits
from mob.balls.threads import EXCLUSIVE

ByStructure = dict[str, mob.Laurent]  # a scalar has the one structure ""
Answer = ByStructure | mob.Unreachable

_ONE_SIDED = (
    "the derivative is taken where a mass or a virtuality vanishes; dimensional regularisation drops "
    "the terms that are not analytic there, so the value need not be the limit of those nearby"
)


@dataclass(frozen=True)
class Goal:
    """What is wanted besides the point. Without a `method`, the cheapest is taken.

    With `shifts`, each amplitude is divided by such a power of eps, and so is had to a higher order.
    """

    convention: str
    order: int
    digits: int
    budget: int
    method: str | None = None
    shifts: tuple[int, ...] = ()


def evaluate(amplitudes: Sequence[Amplitude], point: Point, goal: Goal) -> list[Answer]:
    """They share their kinematics, and have the same `kind`. Raises Unreachable if the work fails."""
    solve = _fitted if amplitudes[0].family.is_regulated else _in_fixed_dimension
    with EXCLUSIVE:
        found = solve(amplitudes, point, goal)
    return [
        answer_of(x, values, point, goal.order) for x, values in zip(amplitudes, found, strict=True)
    ]


def answer_of(amplitude: Amplitude, values: ByStructure, point: Point, order: int) -> Answer:
    """What the values of an amplitude's structures mean. In a fixed dimension they are those of a limit."""
    distinct = {id(value): value for value in values.values()}  # many structures share one
    if not amplitude.family.is_regulated:
        if any(min(value) < 0 for value in distinct.values()):
            return NoValue(divergence(with_parameters(amplitude.family, point)))
        distinct = {key: _constant(value, order) for key, value in distinct.items()}
    if is_one_sided(amplitude, point):
        distinct = {key: replace(x, notes=(*x.notes, _ONE_SIDED)) for key, x in distinct.items()}
    return {structure: distinct[id(value)] for structure, value in values.items()}


def kind(amplitude: Amplitude, point: Point) -> tuple[bool, ...]:
    """Amplitudes of one kind are evaluated in one way."""
    family = with_parameters(amplitude.family, point)
    is_regulated = amplitude.family.is_regulated
    return is_regulated, not is_regulated and is_generic(family), family.has_whole_powers


def _solved(
    amplitudes: Sequence[Amplitude], point: Point, goal: Goal, use: Use, bits: int, count: int
) -> list[ByStructure]:
    """What `use` makes of about `count` values of `bits` each, in one request for all their sums."""
    require_finite(amplitudes, point)
    each = list(map(components, amplitudes))
    sums, factors = list[FamilySum](), []
    for amplitude, own, shift in zip(amplitudes, each, goal.shifts or repeat(0), strict=False):
        sums += own.sums
        factors += [conventions.factor(goal.convention, amplitude.family) / EPS**shift] * len(
            own.sums
        )
    largest = max((x.family for x in amplitudes), key=lambda family: len(family.lines))
    family = with_parameters(largest, point)
    request = Request(tuple(sums), tuple(factors), family, point, goal.budget, bits, count)
    values = iter(results(request, goal.method, use))
    return [own.by_structure(list(islice(values, len(own.sums)))) for own in each]


def _fitted(amplitudes: Sequence[Amplitude], point: Point, goal: Goal) -> list[ByStructure]:
    loops = amplitudes[0].family.loops
    # A fit takes about two values for each coefficient, and two to find the pole. That is not yet
    # known, and is taken at half of the most.
    count = 2 * max(goal.order + loops + 1, 1) + 2

    def fit(sampler: Sampler) -> list[mob.Laurent]:
        return fitted_values(sampler, goal, loops, nearness(amplitudes, point))

    return _solved(amplitudes, point, goal, fit, working_bits(goal.digits, goal.order), count)


def fitted_values(sampler: Sampler, goal: Goal, loops: int, near: int) -> list[mob.Laurent]:
    """The expansion of each of its sums. `near` is their `nearness`."""
    order, digits = goal.order, goal.digits
    return laurents(sampler, sampler.count, order, digits, 2 * loops, sampler.loss, near, sampler)


def _in_fixed_dimension(
    amplitudes: Sequence[Amplitude], point: Point, goal: Goal
) -> list[ByStructure]:
    """A fixed dimension is the limit of a regulated one. Where there is none, a value has a pole."""
    family = with_parameters(amplitudes[0].family, point)
    if conventions.factor(goal.convention, family).has(EPS):
        raise InputError("this convention needs eps in the dimension; use default or pysecdec")
    if is_generic(family) and (values := _direct(amplitudes, point, goal)) is not None:
        return values
    moving = [replace(x, family=regulated(x.family)) for x in amplitudes]
    return _fitted(moving, point, replace(goal, order=0))


def _direct(amplitudes: Sequence[Amplitude], point: Point, goal: Goal) -> list[ByStructure] | None:
    """The values in a generic dimension without a fit; None where a fit may do better."""
    started = False

    def values(sampler: Sampler) -> list[mob.Laurent]:
        nonlocal started
        started = True
        return confirmed(sampler, goal.digits)

    try:
        return _solved(
            amplitudes, point, goal, values, single_bits(goal.digits), 2
        )  # with its check
    except mob.Unreachable:
        if started:
            return None
        raise  # no method came as far as a value, and neither would it for a fit


def _constant(value: mob.Laurent, order: int) -> mob.Laurent:
    """Its term eps^0, as a series through eps^order."""
    powers = range(min(order, 0), order + 1)
    zero = mpmath.mpf(0)
    return replace(
        value,
        coefficients={k: zero if k else value[0] for k in powers},
        errors={k: zero if k else value.errors[0] for k in powers},
    )
