"""The shapes of a graph's lines: straight, or as arcs where they are parallel, or as petals."""

from cmath import phase, pi, rect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import atan

from feyn.pictures.crossings import Positions

STEPS = 48  # straight pieces that a curve is made of
SHARES = [k / STEPS for k in range(STEPS + 1)]


@dataclass(frozen=True)
class Curve:
    """An arc leaves its chord at the angle `bend`, to the left. A petal ends where it starts."""

    points: tuple[complex, ...]
    bend: float = 0


def curves(
    ends: Sequence[tuple[int, int]], legs: Mapping[str, int], positions: Positions
) -> Iterator[Curve]:
    """Each runs from the lower of its vertices to the higher."""
    keys = [(min(pair), max(pair)) for pair in ends]
    is_chain = all(a != b for a, b in keys) and len({*keys}) < len({v for x in keys for v in x})
    for i, (a, b) in enumerate(keys):
        rank, count = keys[:i].count((a, b)), keys.count((a, b))
        if a == b:
            taken = [positions[u + v - a] for u, v in ends if a in (u, v) and u != v]
            taken += [positions["leg", leg] for leg, v in legs.items() if v == a]
            yield _petal(positions[a], taken, rank, count)
            continue
        # The middles of parallel lines are evenly spaced. Where there is room, they fill a circle.
        reach = 1 if is_chain else min(0.45, 0.55 / abs(positions[a] - positions[b]))
        height = reach * (1 - 2 * rank / (count - 1)) if count > 1 else 0
        is_upward = (positions[b] - positions[a]).real > 0
        yield arc(positions[a], positions[b], 2 * atan(height if is_upward else -height))


def arc(start: complex, end: complex, bend: float = 0) -> Curve:
    if abs(bend) < 1e-9:
        return Curve(tuple(start + (end - start) * x for x in SHARES))
    scale = (end - start) / (rect(1, -2 * bend) - 1)
    return Curve(tuple(start + scale * (rect(1, -2 * bend * x) - 1) for x in SHARES), bend)


def _petal(centre: complex, taken: Sequence[complex], rank: int, count: int) -> Curve:
    """One of `count` loops in the widest gap between the other lines at a vertex."""
    angles = sorted(phase(z - centre) for z in taken) or [-pi / 2]
    gap, start = max(
        (b - a, a) for a, b in zip(angles, [*angles[1:], angles[0] + 2 * pi], strict=True)
    )
    direction = rect(1, start + gap * (rank + 0.5) / count)
    width = min(1, gap / count / pi if count == 1 and len(taken) < 3 else gap / count / (1.5 * pi))
    circle = ((1 - rect(1, 2 * pi * x)) for x in SHARES)
    # The angle is squeezed, so that a petal keeps to its own share of the gap.
    radius = 0.35 if len(taken) > 2 else 0.45
    return Curve(
        tuple(centre + radius * direction * rect(abs(z), phase(z) * width) for z in circle)
    )
