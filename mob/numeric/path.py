"""Paths from small t to t = 1, and their division into Taylor steps.

A path leaves the origin along a ray and then turns straight to t = 1. Inside the sector the
integral has no singularity, so every such path gives the same value; the singular points of the
system only decide how long the steps may be.
"""

from __future__ import annotations

from cmath import rect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from flint import acb

from mob.errors import Unreachable

MOST_STEPS = 3000


@dataclass(frozen=True)
class Point:
    """A place in the plane of t, held twice so that doubles resolve both ends of the path."""

    t: complex
    offset: complex  # t - 1

    @staticmethod
    def at(t: complex) -> Point:
        return Point(t, t - 1)

    @staticmethod
    def near_one(offset: complex) -> Point:
        return Point(offset + 1, offset)

    def distance(self, other: Point) -> float:
        return abs(self.t - other.t if abs(self.t) < 0.5 else self.offset - other.offset)

    def exact(self) -> acb:
        return acb(self.t) if abs(self.t) < 0.5 else acb(self.offset) + 1


ORIGIN, END = Point.at(0), Point.at(1)


@dataclass(frozen=True)
class Path:
    """The points at which series are expanded. It stops short of t = 1 if that is singular."""

    points: tuple[Point, ...]
    singular_end: bool

    @property
    def is_real(self) -> bool:
        return not any(point.t.imag for point in self.points)


@lru_cache(maxsize=16)
def route(singular: tuple[Point, ...], low: float, high: float, start: float, ratio: float) -> Path:
    """The shortest path with arg t between `low` and `high`.

    It begins at the fraction `start` of the way to the nearest singular point, and each step
    covers the fraction `ratio` of the distance to the nearest one.
    """
    nearest = min((abs(point.t) for point in singular), default=4.0)
    if nearest > 0.9 / min(2.5 * start, 0.6) and start > 0.1:
        return Path((END,), False)
    radius = min(start * nearest, 0.45)
    angles = [share * edge for edge in (high, low) if edge for share in (0.9, 0.65, 0.4, 0.2)]
    corners = [rect(size, angle) for angle in angles for size in (0.5, 0.8, 1.1)]
    if low < 0 < high or low == high:
        corners.insert(0, 0.5)
    best, most = None, MOST_STEPS
    for corner in corners:
        if path := _walk(singular, Point.at(corner * radius / abs(corner)), corner, ratio, most):
            best = path
            # Real arithmetic is three times as fast.
            most = len(path.points) // (3 if path.is_real else 1) - 1
    if best is None:
        raise Unreachable("no path avoids the singular points of the differential system")
    return best


def _walk(
    singular: Sequence[Point], here: Point, corner: complex, ratio: float, most: int
) -> Path | None:
    obstacles = (ORIGIN, *singular)
    singular_end = END in singular
    # From a third of the way to the next singular point, a series converges at t = 1 like 2^-n.
    stop = ratio / 1.35 * min(END.distance(p) for p in obstacles if p != END) if singular_end else 0
    points = [here]
    turned = False
    while len(points) <= most:
        step = ratio * min(map(here.distance, obstacles))
        if step < 1e-6 * min(abs(here.t), abs(here.offset)):
            return None
        turned = turned or abs(corner - here.t) <= step / 2
        if turned:
            left = max(abs(here.offset) - step, stop)
            here = Point.near_one(here.offset * left / abs(here.offset))
            if left == stop:
                return Path((*points, here), singular_end)
        else:
            gap = corner - here.t
            here = Point.at(here.t + gap * min(1, step / abs(gap)))
        points.append(here)
    return None
