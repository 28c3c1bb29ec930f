"""The way from large t towards 0 along a ray, in straight Taylor steps.

About a point t0, the terms of a step h obey y[n + 1] = h·(t0 + T)^-1·(A - eps - n)/(n + 1)·y[n]: two
products of a matrix and a vector, which FLINT does. A bent step, as in `steps/shapes`, would go 1.6
times as far for as many terms, but each of them would cost about that much more.
"""

from cmath import rect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import batched, pairwise
from math import inf, log2

from flint import acb, acb_mat, ctx, fmpq

from mob.balls.matrices import diagonal
from mob.errors import Unreachable
from mob.ode.blocks.ray import CHECK_SHORTENS, MOST_STEPS, in_doubles
from mob.ode.blocks.recurrence import TAPER_GUARD
from mob.ode.blocks.series import length
from mob.ode.okubo.system import OkuboSystem
from mob.watch import checkpoint

# The rays that are tried, in radians from the middle of the half-plane. A check has its own.
ANGLES, CHECK_ANGLES = (0.0, 0.6, -0.6, 1.4), (0.25, -0.25, 1.1)
# Of the radius of convergence: for a step, for the series at large t, and for the dearer ones at t = 0.
# `benchmark.py tuning_flow` finds the times within 5% for other values on either side of each.
STEP_SHARE, FAR_SHARE, END_SHARE = 0.45, 0.35, 0.2
TERMS_AT_A_PRECISION = 16  # any number will do that is small beside a series


@dataclass(frozen=True)
class StraightWay:
    """Points on a ray, in a `unit`, and the factors by which the terms of each series fall."""

    unit: acb
    points: tuple[complex, ...]
    rates: tuple[float, ...]  # of the steps
    far_rate: float
    end_rate: float

    @property
    def start(self) -> acb:
        return self.unit * self.points[0]

    @property
    def end(self) -> acb:
        return self.unit * self.points[-1]


def way_down(system: OkuboSystem, middle: float, check: bool) -> StraightWay:
    """To t = 0, or near it if that is singular. The solution is analytic within π/2 of `middle`."""
    with ctx.workprec(64):
        shifts = dict.fromkeys(row.shift for row in system.rows if row.shift)
        unit, singular = in_doubles([-shift.ball() for shift in shifts])
    shorter = CHECK_SHORTENS if check else 1
    far, near, share = (shorter * x for x in (FAR_SHARE, END_SHARE, STEP_SHARE))
    sizes = list(map(abs, singular))
    radii = (max(sizes) / far, min(sizes) * near * system.is_singular) if sizes else (1, 1)
    obstacles = [*singular, 0] if system.is_singular else singular
    walks = (
        _walk(obstacles, rect(radii[0], middle + angle), rect(radii[1], middle + angle), share)
        for angle in (CHECK_ANGLES if check else ANGLES)
    )
    best = min(walks, key=lambda walk: sum(-1 / log2(x) for x in walk[1]) if walk else inf)
    if best is None:
        raise Unreachable("no path avoids the singular points of the differential system")
    return StraightWay(unit, tuple(best[0]), tuple(best[1]), far, near)


def _walk(
    obstacles: Sequence[complex], start: complex, end: complex, share: float
) -> tuple[list[complex], list[float]] | None:
    points, rates = [start], list[float]()
    while (here := points[-1]) != end:
        radius, left = min(abs(point - here) for point in obstacles), abs(end - here)
        if len(points) > MOST_STEPS or radius < 1e-6 * abs(here):
            return None
        is_last = left <= share * radius
        points.append(end if is_last else end + (here - end) * (1 - share * radius / left))
        rates.append(max(left / radius, 1e-3) if is_last else share)
    return points, rates


def carried(system: OkuboSystem, eps: fmpq, y: acb_mat, way: StraightWay, bits: int) -> acb_mat:
    """Y at the end of the way from Y at its start, with series that are cut at 2^-bits."""
    exponents = list(dict.fromkeys(row.exponent for row in system.rows))
    kinds = [exponents.index(row.exponent) for row in system.rows]

    full, factors = ctx.prec, []
    for n in range(length(max(way.rates), bits) if way.rates else 0):
        values = [acb((exponent - eps - n) / (n + 1)) for exponent in exponents]
        factors.append(diagonal([values[kind] for kind in kinds]))
    rows = [(x.shift.ball(), [(j, weight.ball()) for j, weight in x.links]) for x in system.rows]
    for (start, end), rate in zip(pairwise(way.points), way.rates, strict=True):
        checkpoint("flowing towards zero mass")
        here = way.unit * start
        inverse, term = _inverse(rows, here, way.unit * end - here), y
        for some in batched(range(length(rate, bits)), TERMS_AT_A_PRECISION, strict=False):
            # Terms that have fallen by so many bits need that many fewer.
            with ctx.workprec(min(full, max(int(full + some[0] * log2(rate)), 0) + TAPER_GUARD)):
                part = acb_mat(system.size, 1)
                for n in some:
                    term = inverse * (factors[n] * term)
                    part = part + term
            y = y + part
        y = y.mid()
    return y


def _inverse(rows: Sequence[tuple[acb, list[tuple[int, acb]]]], t: acb, step: acb) -> acb_mat:
    """step·(t + T)^-1, by substitution, which leaves most entries exactly zero."""
    found: list[dict[int, acb]] = []
    result = acb_mat(len(rows), len(rows))
    for i, (shift, links) in enumerate(rows):
        sums = {i: step}
        for j, weight in links:
            for k, entry in found[j].items():
                sums[k] = sums[k] + weight * entry if k in sums else weight * entry
        scale = 1 / (t + shift)
        found.append({k: entry * scale for k, entry in sums.items()})
        for k, entry in found[i].items():
            result[i, k] = entry
    return result.mid()
