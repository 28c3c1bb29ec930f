"""From t = ∞ down to a small t: the stages in their order.

1. `start` gives the series at large t, which are summed beyond the last singular point.
2. `step` carries all unknowns along a `ray`, to a point before the first singular point.

`end` then takes the term t^0 of each target from there.

Nothing here measures its own error. Every series is cut where its terms should reach the working
precision, and the caller compares with a check, which has another ray and other cut-offs.
"""

from collections.abc import Mapping, Sequence
from math import sqrt
from typing import NamedTuple

from flint import acb, fmpq

from mob.ode.blocks.local import localised
from mob.ode.blocks.pivots import Misses, named
from mob.ode.blocks.ray import CHECK_SHORTENS, best_ray, in_doubles
from mob.ode.blocks.series import length
from mob.ode.blocks.start import Condition, Part
from mob.ode.blocks.steppers import stepper_for, takes_compiled_steps
from mob.ode.blocks.system import BallBlock, BlockSystem
from mob.watch import progress

# In `benchmark.py tuning_flow`, steps of 0.3 and of 0.5 take the same time within 5%.
STEP_SHARE = 0.42  # of the radius of convergence, that a step covers
SERIES_COST = (
    0.4  # of a term about an end, against one in a step; there 0.1 is as good, 1.5 17% slower
)
COMPILED_GAIN = 10  # by which compiled steps are quicker; there 3 and 30 are as good


class Asymptotics(NamedTuple):
    """What is known of the part t^-exponent·(Laurent series in 1/t)."""

    exponent: fmpq
    conditions: Sequence[Condition]
    values: Mapping[Condition, acb]  # of the leading terms


class Arrival(NamedTuple):
    """The solution `y` at a small `t`, where series about t = 0 need so many `terms`."""

    blocks: list[BallBlock]
    t: acb
    y: list[acb]
    terms: int
    misses: Misses  # of the spare conditions at large t


def descend(
    system: BlockSystem,
    eps: fmpq,
    parts: Sequence[Asymptotics],
    middle: float,
    uses: int,
    check: bool = False,
) -> Arrival:
    """The solution near t = 0 at the working precision, for about so many series of `end`.

    It must be analytic where arg t is within π/2 of `middle`. This must run in a `Reserve`.
    """
    blocks, (unit, singular) = system.at(eps), in_doubles(system.singular_points(eps))
    shorter = CHECK_SHORTENS if check else 1
    cost = SERIES_COST * (COMPILED_GAIN if takes_compiled_steps(system) else 1)
    first, last = (shorter * _share(count * cost) for count in (len(parts), uses))
    sizes = list(map(abs, singular))
    radii = (max(sizes) / first, min(sizes) * last) if sizes else (1, 1)
    ray = best_ray(singular, middle, radii, shorter * STEP_SHARE, check)

    here, y = unit * ray.start, [acb(0)] * system.size
    misses: Misses = {}
    far = localised(blocks, infinity=True)
    for exponent, conditions, values in parts:
        series, missed = Part(far, eps, exponent, conditions).solve(values, length(first))
        misses |= named(exponent, missed)
        power = here ** acb(-exponent)
        for j, x in series.items():
            y[j] = (y[j] + x(1 / here) * power).mid()
    stepper = stepper_for(system, eps, y)
    for number, (end, bend, rate) in enumerate(ray.strides, 1):
        with progress(f"step {number} of {len(ray.strides)}"):
            stepper.step((here, unit * end, acb(bend)), rate)
        here = unit * end
    y = stepper.at(acb(1), range(system.size))
    return Arrival(blocks, here, y, length(last), misses)


def _share(count: float) -> float:
    """How far towards the nearest singular point so many series about one end are used.

    At the share 2^-x they need count/x terms for each bit, and the steps about 0.6·x more. The 1 keeps
    a single series from going more than half-way.
    """
    return 2 ** -sqrt(1 + count / 0.6)
