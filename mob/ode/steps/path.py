"""A path from small t to t = 1, divided into Taylor steps.

A path leaves the origin along a ray, and at a corner turns straight to t = 1. Inside the sector the
solution has no singularity, so every such path gives the same value. A few corners are tried, in
double precision, and the path that needs the fewest terms is taken.

The system may have singular points inside the sector all the same. They are called spurious: other
solutions are singular there, and ours is not. They slow the decay of rounding errors, but not that
of the series, so a step may go most of the way to one.

For paths and their subdivision, see M. Mezzarobba, arXiv:1607.01967.
"""

from cmath import phase, rect
from dataclasses import dataclass
from functools import lru_cache
from math import inf, log2, pi

from mob.errors import Unreachable
from mob.ode.position import END, ORIGIN, Position
from mob.ode.steps.shapes import StepShape, longest_step

# In `benchmark.py tuning_transport` the pentagon takes a fifth longer with a share of 0.45. The two
# costs hardly matter there: the paths that they choose between are nearly as good.
SPURIOUS_SHARE = 0.8  # of the way to a spurious point, that a step may cover
COMPLEX_COST = 3  # of a term in complex arithmetic, against one in real
STEP_COST = 0.1  # of setting a step up, in terms for each bit

MOST_TERMS = 3000  # for each bit; a limit that ends a path which creeps towards a singular point
EDGE = 1e-6  # radians; a point nearer than this to the sector's edge may be on it
# The corners that are tried: shares of the sector's angle, and distances from the origin.
CORNER_ANGLES, CORNER_RADII = (0.9, 0.65, 0.4, 0.2), (0.5, 0.8, 1.1)


@dataclass(frozen=True)
class Sector:
    """A range of arg t, strictly inside which the solution is known to be analytic.

    t = 1 is inside it or on its edge; in that case the value is the limit from inside. The solver
    cannot test this knowledge, and a sector that holds a true singularity gives no sure branch.
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        if not -pi <= self.low <= 0 <= self.high <= pi:
            raise ValueError("a sector runs from an angle in [-π, 0] to one in [0, π]")

    def holds(self, point: Position) -> bool:
        return self.low + EDGE < phase(point.t) < self.high - EDGE


REAL_AXIS = Sector(0, 0)  # nothing is known, and the path is the straight one
UPPER_HALF_PLANE, LOWER_HALF_PLANE = Sector(0, pi), Sector(-pi, 0)


@dataclass(frozen=True)
class Path:
    """The points at which series are expanded. It stops short of t = 1 if that is singular."""

    points: tuple[Position, ...]
    shapes: tuple[StepShape, ...]  # of the steps between them
    terms: float  # that the steps need, for each bit
    singular_end: bool
    analytic_end: bool  # the solution is known to be analytic at t = 1

    @property
    def is_real(self) -> bool:
        return not any(point.t.imag for point in self.points)


# For a first series that reaches t = 1.
NO_STEP = Path((END,), (), 0, singular_end=False, analytic_end=True)


@lru_cache(maxsize=16)
def route(singular: tuple[Position, ...], sector: Sector, first: float, ratio: float) -> Path:
    """The cheapest path inside the sector.

    It begins at the share `first` of the way to the nearest singular point, and each step covers
    the share `ratio` of the disc in which the solution is known to be analytic.

    >>> path = route((Position.at(0.5),), UPPER_HALF_PLANE, 0.2, 0.39)
    >>> path.points[-1].t, all(point.t.imag > 0 for point in path.points[:-1])
    ((1+0j), True)
    """
    nearest = min((abs(point.t) for point in singular), default=inf)
    radius = min(first * nearest, 0.9 * min(CORNER_RADII))
    spurious = {point: sector.holds(point) for point in singular} | {ORIGIN: False}
    best, most = None, float(MOST_TERMS)
    for corner in _corners(singular, sector):
        start = Position.at(corner * radius / abs(corner))
        if path := _walk(spurious, start, corner, ratio, most):
            best = path
            most = 0.97 * path.terms  # a later one must be clearly better
            if path.is_real:
                most /= COMPLEX_COST
    if best is None:
        raise Unreachable("no path avoids the singular points of the differential system")
    return best


def _corners(singular: tuple[Position, ...], sector: Sector) -> list[complex]:
    low, high = sector.low, sector.high
    places = {point.t for point in singular}
    symmetric = low == -high and all(t.conjugate() in places for t in places)
    edges = [edge for edge in ((high,) if symmetric else (high, low)) if edge]
    angles = [share * edge for edge in edges for share in CORNER_ANGLES]
    corners = [rect(radius, angle) for angle in angles for radius in CORNER_RADII]
    along_the_axis = low < 0 < high or low == high
    return [0.5, *corners] if along_the_axis else corners


def _walk(
    spurious: dict[Position, bool], here: Position, corner: complex, ratio: float, most: float
) -> Path | None:
    """The path by way of `corner`, or None if it needs over `most` terms for each bit.

    The keys of `spurious` are all the singular points.
    """
    singular_end, analytic_end = END in spurious, spurious.get(END, True)
    stop = 0.0
    if singular_end:
        # From a third of the way to the next singular point or less, a series converges at t = 1
        # like 2^-n or faster.
        stop = ratio / 1.2 * min(abs(point.offset) for point in spurious if point != END)
    limits = {point: SPURIOUS_SHARE if flag else ratio for point, flag in spurious.items()}
    points, shapes, terms = [here], [], 0.0
    turned = False
    while terms <= most:
        gaps = list(map(here.towards, spurious))
        nearest = min(map(abs, gaps))
        if nearest < 1e-6 * min(abs(here.t), abs(here.offset)):
            return None  # it runs into a singular point
        turned = turned or abs(corner - here.t) <= ratio * nearest
        last = Position.near_one(here.offset * stop / abs(here.offset))
        goal = last if turned else Position.at(corner)
        way = here.towards(goal)
        share, shape, rate = longest_step([way / gap for gap in gaps], [*limits.values()], ratio)
        here = goal if share == 1 else _moved(here, share * way)
        points.append(here)
        shapes.append(shape)
        terms += STEP_COST - 1 / log2(rate)
        if (turned and share == 1) or (singular_end and analytic_end and _in_reach(here, limits)):
            path = Path(tuple(points), tuple(shapes), terms, singular_end, analytic_end)
            return path if terms <= most else None
    return None


def _moved(here: Position, way: complex) -> Position:
    if abs(here.t + way) < 0.5 or abs(here.t) < 0.5:
        return Position.at(here.t + way)
    return Position.near_one(here.offset + way)


def _in_reach(here: Position, limits: dict[Position, float]) -> bool:
    """Whether only t = 1 itself is in the way of a straight step onto it."""
    others = ((point, limit) for point, limit in limits.items() if point != END)
    return all(abs(here.offset) <= limit * abs(here.towards(point)) for point, limit in others)
