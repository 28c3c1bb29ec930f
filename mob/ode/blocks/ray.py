"""A path from large t to small t along one ray, divided into Taylor steps.

The solution is analytic in a half-plane, so every ray in it gives the same value. The singular
points of the system mostly lie on its edge, and then the middle ray is best; a few are tried.
Those inside are spurious, as in `steps/path`, and a step may go most of the way to one.
"""

from cmath import phase, rect
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, log2, pi
from typing import NamedTuple

from flint import acb

from mob.balls.sizes import magnitude
from mob.errors import Unreachable
from mob.ode.steps.path import EDGE, SPURIOUS_SHARE, STEP_COST
from mob.ode.steps.shapes import longest_step

# The rays that are tried, in radians from the middle of the half-plane. A check has its own.
ANGLES, CHECK_ANGLES = (0.0, 0.3, -0.3, 0.7, -0.7), (0.15, -0.15, 0.5, -0.5)
CHECK_SHORTENS = 0.9  # the steps and the first and last shares, since a check must share no cut-off
MOST_STEPS = 2000  # a limit that ends a ray which runs into a singular point
MOST_SPREAD = 900  # bits; paths are planned in doubles, which must hold the square of a distance


class Stride(NamedTuple):
    """A Taylor step, as in `steps/shapes`. Its terms fall by the factor `rate`."""

    end: complex
    bend: complex
    rate: float


@dataclass(frozen=True)
class Descent:
    start: complex
    strides: tuple[Stride, ...]

    @property
    def end(self) -> complex:
        return self.strides[-1].end if self.strides else self.start

    @property
    def terms(self) -> float:
        """For each bit."""
        return sum(STEP_COST - 1 / log2(stride.rate) for stride in self.strides)


def in_doubles(points: list[acb]) -> tuple[acb, list[complex]]:
    """A power of two amid the points, and the points in units of it."""
    sizes = list(map(magnitude, points)) or [0]
    if max(sizes) - min(sizes) > MOST_SPREAD:
        raise Unreachable("the scales are too far apart for a path between them")
    unit = acb(2) ** int((max(sizes) + min(sizes)) / 2)
    return unit, [complex(point / unit) for point in points]


def best_ray(
    singular: Sequence[complex],
    middle: float,
    radii: tuple[float, float],
    ratio: float,
    check: bool,
) -> Descent:
    """From the first of the `radii` to the second, in the half-plane about the angle `middle`.

    >>> ray = best_ray([-1, 4], -pi / 2, (12, 0.3), 0.4, check=False)
    >>> round(ray.start.imag), round(ray.end.imag, 1), len(ray.strides)
    (-12, -0.3, 5)
    """
    limits = {
        point: SPURIOUS_SHARE if abs(phase(point * rect(1, -middle))) < pi / 2 - EDGE else ratio
        for point in singular
    } | {0j: ratio}
    rays = (
        _walk(limits, rect(radii[0], middle + angle), rect(radii[1], middle + angle), ratio)
        for angle in (CHECK_ANGLES if check else ANGLES)
    )
    best = min(rays, key=lambda ray: ray.terms if ray else inf)
    if best is None:
        raise Unreachable("no path avoids the singular points of the differential system")
    return best


def _walk(
    limits: dict[complex, float], start: complex, end: complex, ratio: float
) -> Descent | None:
    here, strides = start, list[Stride]()
    while here != end:
        if len(strides) > MOST_STEPS or min(abs(point - here) for point in limits) < 1e-6 * abs(
            here
        ):
            return None
        inverses = [(end - here) / (point - here) for point in limits]
        share, shape, rate = longest_step(inverses, list(limits.values()), ratio)
        here = end if share == 1 else end + (1 - share) * (here - end)
        strides.append(Stride(here, shape.bend, rate))
    return Descent(start, tuple(strides))
