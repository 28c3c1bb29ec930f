"""The solution at many points of the real axis, from its value at the first.

Taylor steps run along the axis, and every point that lies inside the disc of a step is read from its
series. So the number of steps depends on the singular points, and hardly on how many points are wanted.
A real singular point is passed on the side on which the solution is known to be analytic.

This is the use of series that M. Hidding, "DiffExp", arXiv:2006.05510, makes for plots.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from flint import acb, fmpq

from mob.errors import Unreachable
from mob.ode.blocks.ray import CHECK_SHORTENS, MOST_STEPS, Stride
from mob.ode.blocks.steppers import stepper_for
from mob.ode.blocks.system import BlockSystem, Rows, RowsAtEps
from mob.ode.steps.shapes import longest_step
from mob.watch import progress

# In `benchmark.py tuning_flow`, 0.4 and 0.6 take the same time within 2%.
SWEEP_SHARE = 0.5  # of the radius of convergence, that a step covers
# The heights of a detour that are tried, as shares of its width. A check has its own.
HEIGHTS, CHECK_HEIGHTS = (0.5, 0.8, 0.3), (0.6, 0.4, 0.9)


class _Leg(NamedTuple):
    stride: Stride
    points: range  # those that are read from its series


@dataclass(frozen=True)
class Track:
    """The way past `points`, which rise. They and the `singular` points are given in a `unit`.

    `side` is 1 to pass above singular points, and -1 below.

    >>> legs = Track(fmpq(1), (1.0, 1.1, 1.2, 3.0), (0, 2), side=1).legs(check=False)
    >>> [list(leg.points) for leg in legs if leg.points]
    [[0, 1, 2], [3]]
    """

    unit: fmpq
    points: tuple[float, ...]
    singular: tuple[complex, ...]
    side: int

    def legs(self, check: bool) -> list[_Leg]:
        share = SWEEP_SHARE * (CHECK_SHORTENS if check else 1)
        here, done, legs = complex(self.points[0]), 0, list[_Leg]()
        for _, group in groupby(self.points, key=self._interval):
            first, *others = group
            strides = self._detour(here, first, share, check) if here != first else []
            strides += self._walk([first, *others[-1:]], share) or []
            for stride in strides:
                reached = done
                while reached < len(self.points) and _is_inside(self.points[reached], here, stride):
                    reached += 1
                legs.append(_Leg(stride, range(done, reached)))
                here, done = stride.end, reached
        if done < len(self.points):
            raise _no_way()
        return legs

    def _interval(self, point: float) -> int:
        return sum(not x.imag and x.real < point for x in self.singular)

    def _detour(self, start: complex, end: float, share: float, check: bool) -> list[Stride]:
        for height in CHECK_HEIGHTS if check else HEIGHTS:
            apex = (start + end) / 2 + 1j * self.side * height * abs(end - start)
            if strides := self._walk([start, apex, end], share):
                return strides
        raise _no_way()

    def _walk(self, corners: Sequence[complex], share: float) -> list[Stride] | None:
        here, strides = corners[0], list[Stride]()
        for end in corners[1:]:
            while here != end:
                gaps = [point - here for point in self.singular]
                if len(strides) > MOST_STEPS or any(abs(gap) < 1e-12 * abs(here) for gap in gaps):
                    return None
                inverses = [(end - here) / gap for gap in gaps]
                part, shape, rate = longest_step(inverses, [share] * len(gaps), share)
                # From the nearer end, since the two may be many decades apart.
                way = end - here
                here = here + part * way if part < 0.5 else end - (1 - part) * way
                strides.append(Stride(here, shape.bend, rate))
        return strides


def _no_way() -> Unreachable:
    return Unreachable("no path avoids the singular points of the differential system")


def _is_inside(point: float, start: complex, stride: Stride) -> bool:
    """Whether the variable x of a step is at most 1 there."""
    gap, slope = point - start, (stride.end - start) * (1 - stride.bend)
    return point == stride.end or abs(gap) <= abs(slope + stride.bend * gap)


def swept(
    system: BlockSystem,
    eps: fmpq,
    y: Sequence[acb],
    track: Track,
    points: Sequence[fmpq],
    targets: Sequence[Rows],
    check: bool,
) -> Iterator[list[acb]]:
    """The targets at each of the track's points, which are given exactly, from Y at the first of them."""
    rows, legs = [target.at(eps) for target in targets], track.legs(check)
    stepper = stepper_for(system, eps, y)
    needed = sorted({entry.unknown for row in rows for entry in row.entries})
    here, unit = acb(points[0]), acb(track.unit)
    for number, ((end, bend, rate), own) in enumerate(legs, 1):
        way = here, unit * end, acb(bend)
        with progress(f"step {number} of {len(legs)}"):
            stepper.step(way, rate)
        slope = (way[1] - here) * (1 - way[2])
        for t in (acb(points[k]) for k in own):
            found = stepper.at(((t - here) / (slope + way[2] * (t - here))).mid(), needed)
            yield _values(rows, dict(zip(needed, found, strict=True)), t)
        here = way[1]


def _values(rows: Sequence[RowsAtEps], y: Mapping[int, acb], t: acb) -> list[acb]:
    sums = (sum((p(t).mid() * y[j] for _, j, p in entries), acb(0)) for _, entries in rows)
    return [(total / row.q(t).mid()).mid() for total, row in zip(sums, rows, strict=True)]
