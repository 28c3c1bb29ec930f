"""Many points that differ in one scale, for the price of a few.

One of them, the witness, is evaluated by itself. It shows what a point costs, has the notes that hold
along the whole line, and tests the sweep, with which it shares neither a system nor a path. Every other
point is fitted in eps and confirmed on its own, from runs that all share. Where the line falls into
stretches that do not continue one another, each has a witness.

A sweep only saves time. Whatever it cannot give is left to be evaluated point by point.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from math import inf

import mpmath
import sympy as sp

import mob
from feyn.brackets.components import components
from feyn.errors import InputError
from feyn.evaluation.allowance import TooDear
from feyn.evaluation.by_flow import ScaledFlow
from feyn.evaluation.dimensions import regulated
from feyn.evaluation.lists import answers
from feyn.evaluation.numerics import Answer, Goal, answer_of, fitted_values
from feyn.evaluation.radius import nearness
from feyn.evaluation.special_points import require_finite, with_parameters
from feyn.model import conventions
from feyn.model.amplitude import Amplitude
from feyn.model.values import Point
from mob.balls.threads import EXCLUSIVE
from mob.watch import progress
lazy from feyn.flow.scale_system import scale_system
lazy from feyn.flow.sweep import Stretch, stretches

# The fewest points that are worth a sweep. In `benchmark.py scan` one costs as much as 18 general boxes,
# which is more of any smaller loop, or as 4 five-mass kites.
LEAST_AT_ONE_LOOP, LEAST_POINTS = 32, 5
# Limits on one sweep, which bound its memory, and what is lost if it is killed.
MOST_POINTS, MOST_RESULTS = 1000, 20_000
LEAST_SECONDS = 0.3  # a limit: no sweep is quicker, since it loads NumPy and reduces

Found = dict[int, list[Answer]]  # by the number of a point, an answer for each amplitude


def lines_among[Name: Hashable](
    points: Sequence[Mapping[Name, Hashable]], amplitudes: Sequence[Amplitude], goal: Goal
) -> list[tuple[Name, list[int]]]:
    """The scale that moves and the numbers of the points, for each sweep that is worth a try."""
    least = LEAST_AT_ONE_LOOP if amplitudes[0].family.loops <= 1 else LEAST_POINTS
    results = len(amplitudes) * (len(amplitudes[0].family.kinematics.gram) + 1) ** len(
        amplitudes[0].numerator.indices
    )
    most = min(MOST_POINTS, MOST_RESULTS // results)
    if min(len(points), most) < least or goal.method not in (None, "flow"):
        return []
    parameters = {x.name for amplitude in amplitudes for x in amplitude.family.parameters}
    options = []
    for name in (name for name in points[0] if str(name) not in parameters):
        lines = defaultdict(list)
        for number, point in enumerate(points):
            lines[frozenset((k, x) for k, x in point.items() if k != name)].append(number)
        long = (x for x in lines.values() if len({points[k][name] for k in x}) >= least)
        options.append([(name, part) for line in long for part in _parts(line, most)])
    # The scale that covers the most points, with the fewest sweeps.
    return max(options, key=lambda own: sum(len(x) - least + 1 for _, x in own), default=[])


def _parts(line: list[int], most: int) -> Iterator[list[int]]:
    count = -(-len(line) // most)
    return (line[len(line) * k // count : len(line) * (k + 1) // count] for k in range(count))


def sweep(
    amplitudes: Sequence[Amplitude],
    points: Sequence[Point],
    scale: sp.Symbol,
    goal: Goal,
    alone: Callable[[Point], list[Answer]] | None = None,
) -> Found:
    """Some of the points, which differ only in the `scale`. `alone` evaluates one by itself."""
    alone = alone or (lambda point: answers(amplitudes, point, goal))
    values = {k: point[scale] for k, point in enumerate(points) if point[scale].is_Rational}
    moving = tuple(_moving(amplitude, points[0]) for amplitude in amplitudes)
    if len(values) < LEAST_POINTS or not all(x.family.has_whole_powers for x in moving):
        return {}
    found: Found = {}
    began, witness = time.monotonic(), _witness(values)
    found[witness] = alone(points[witness])
    patience = _patience(found[witness], amplitudes, len(values) * (time.monotonic() - began))
    if patience < LEAST_SECONDS:
        return found
    deadline = time.monotonic() + patience

    def watch(_: str) -> None:
        if time.monotonic() > deadline:
            raise TooDear

    others = tuple((name, x) for name, x in points[0].items() if name != scale)
    with suppress(mob.Unreachable, InputError, TooDear), EXCLUSIVE:
        with mob.watching(watch):
            own = stretches(scale_system(moving, scale, others), values)
        for stretch in reversed(own):
            with mob.watching(watch), progress(f"{len(stretch.numbers)} values of {scale}"):
                swept = _along(stretch, amplitudes, moving, points, goal)
            if witness not in swept:  # it is a special point, or that of another stretch
                witness = _witness({k: values[k] for k in swept})
                found[witness] = found.get(witness) or alone(points[witness])
            if not all(map(_agree, found[witness], swept[witness])):
                break
            found = {k: list(map(_noted, x, found[witness])) for k, x in swept.items()} | found
    return found


def _moving(amplitude: Amplitude, point: Point) -> Amplitude:
    """With numbers for its powers, and with eps in its dimension."""
    family = amplitude.family
    own = family if family.is_regulated else regulated(family)
    return replace(amplitude, family=with_parameters(own, point))


def _witness(values: Mapping[int, sp.Expr]) -> int:
    """The longest fraction in the last eighth: beyond most thresholds, and hardly on one."""
    last = sorted(values, key=values.__getitem__)[-len(values) // 8 - 1 :]
    return max(last, key=lambda k: abs(values[k].p) + values[k].q ** 2)


def _patience(
    witness: Sequence[Answer], amplitudes: Sequence[Amplitude], all_alone: float
) -> float:
    """Seconds for the sweep. Only series and plain loops can be so much cheaper than a reduction."""
    if any(isinstance(answer, mob.Unreachable) for answer in witness):
        return all_alone / 4  # it may be a special point, or the diagram may be too large
    methods = {x.method for answer in witness if isinstance(answer, dict) for x in answer.values()}
    return inf if methods == {"flow"} and amplitudes[0].family.loops > 1 else all_alone


def _along(
    stretch: Stretch,
    amplitudes: Sequence[Amplitude],
    moving: Sequence[Amplitude],
    points: Sequence[Point],
    goal: Goal,
) -> Found:
    own, each = [points[k] for k in stretch.numbers], list(map(components, moving))
    for point in own:
        require_finite(amplitudes, point)
    factors = [
        conventions.factor(goal.convention, amplitude.family)
        for amplitude, parts in zip(moving, each, strict=True)
        for _ in parts.sums
    ]
    loops = moving[0].family.loops
    sampler = ScaledFlow(stretch.flow(own[0]), factors * len(own), own[0], loops)
    order = goal.order if amplitudes[0].family.is_regulated else 0
    near = max(nearness(moving, point) for point in own)
    fits = fitted_values(sampler, replace(goal, order=order), loops, near)
    values = (replace(x, method="flow") for x in fits)
    return {
        number: [
            answer_of(
                x, parts.by_structure(list(islice(values, len(parts.sums)))), point, goal.order
            )
            for x, parts in zip(amplitudes, each, strict=True)
        ]
        for number, point in zip(stretch.numbers, own, strict=True)
    }


def _agree(one: Answer, other: Answer) -> bool:
    """Within their errors. In a fixed dimension both may also find that the integral diverges."""
    if isinstance(one, mob.Unreachable) or isinstance(other, mob.Unreachable):
        return str(one) == str(other)
    return all(
        _is_near(one[name], other[name], k) for name in one for k in {*one[name], *other[name]}
    )


def _is_near(one: mob.Laurent, other: mob.Laurent, power: int) -> bool:
    gap = abs(mpmath.fsub(one[power], other[power], exact=True))
    return bool(gap <= max(one.errors.values()) + max(other.errors.values()))


def _noted(answer: Answer, witness: Answer) -> Answer:
    if isinstance(answer, mob.Unreachable) or isinstance(witness, mob.Unreachable):
        return answer
    return {
        name: replace(x, notes=tuple(dict.fromkeys([*witness[name].notes, *x.notes])))
        for name, x in answer.items()
    }


def scanned(
    amplitudes: Sequence[Amplitude], points: Sequence[Point], goal: Goal
) -> list[list[Answer]]:
    """The `answers` at each point, by sweeps where they pay."""
    found: Found = {}
    for scale, numbers in lines_among(points, amplitudes, goal):
        own = sweep(amplitudes, [points[k] for k in numbers], scale, goal)
        found |= {numbers[k]: x for k, x in own.items()}
    return [found.get(k) or answers(amplitudes, point, goal) for k, point in enumerate(points)]
