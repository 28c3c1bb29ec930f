"""From t = ∞ down to t = 0: the stages in their order.

1. `start` gives the series at large t, which are summed beyond the last singular point.
2. `step` carries all unknowns along a `ray`, to a point before the first singular point.
3. `end` takes the term t^0 of each target from there.

Nothing here measures its own error. Every series is cut where its terms should reach the working
precision, and the caller compares with a check, which has another ray and other cut-offs.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import ceil, log2, sqrt
from typing import NamedTuple

from flint import acb, ctx, fmpq

from mob.ode.blocks.end import LaurentPart
from mob.ode.blocks.local import localised
from mob.ode.blocks.pivots import Misses
from mob.ode.blocks.ray import best_ray
from mob.ode.blocks.start import Condition, Part
from mob.ode.blocks.step import advance
from mob.ode.blocks.system import BlockSystem, Rows

STEP_SHARE = 0.42  # of the radius of convergence, that a step covers
CHECK_SHORTENS = 0.9
SPARE_TERMS = 6


class Asymptotics(NamedTuple):
    """What is known of the part t^-exponent·(Laurent series in 1/t)."""

    exponent: fmpq
    conditions: Sequence[Condition]
    values: Mapping[Condition, acb]  # of the leading terms


def descend(
    system: BlockSystem,
    eps: fmpq,
    parts: Sequence[Asymptotics],
    targets: Sequence[Rows],
    middle: float,
    check: bool = False,
) -> tuple[list[acb], Misses]:
    """The term t^0 of each target at the working precision, and the misses of all spare conditions.

    The solution must be analytic where arg t is within π/2 of `middle`. It must run in a `Reserve`.
    """
    blocks, singular = system.at(eps), system.singular_points(eps)
    shorter = CHECK_SHORTENS if check else 1
    first, last = (shorter * _share(count) for count in (len(parts), len(targets)))
    sizes = list(map(abs, singular))
    radii = (max(sizes) / first, min(sizes) * last) if sizes else (1, 1)
    ray = best_ray(singular, middle, radii, shorter * STEP_SHARE, check)

    here, y = acb(ray.start), [acb(0)] * system.size
    misses: Misses = {}
    far = localised(blocks, infinity=True)
    for exponent, conditions, values in parts:
        series, missed = Part(far, eps, exponent, conditions).solve(
            values, _terms(first) if sizes else 0
        )
        misses |= {(exponent, name): miss for name, miss in missed.items()}
        power = here ** acb(-exponent)
        for j, x in series.items():
            y[j] = (y[j] + x(1 / here) * power).mid()
    couplings = system.couplings(eps)
    for end, bend, rate in ray.strides:
        y = advance(blocks, couplings, y, (here, acb(end), acb(bend)), _terms(rate))
        here = acb(end)
    near, results = LaurentPart(blocks), []
    for target in targets:
        value, missed = near.value(target.at(eps), here, y, _terms(last) if sizes else SPARE_TERMS)
        results.append(value)
        misses |= {(target, name): miss for name, miss in missed.items()}
    return results, misses


def _share(count: int) -> float:
    """How far out so many series about an end are used: more terms for each, or more steps for all."""
    return 2 ** -sqrt(1 + 0.6 * count)


def _terms(rate: float) -> int:
    return ceil(ctx.prec / -log2(rate)) + SPARE_TERMS
