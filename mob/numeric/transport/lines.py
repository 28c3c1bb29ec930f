"""Choose the line z·t^w along which a value is carried from t = 0 to t = 1.

Any w inside a cone will do if it leaves a sector of arg t free of singularities. The degree of
the differential system grows with w, and the number of steps with the distance from the cone, so
good weights are found by descent on the degree, once for each pattern of phases, and the point
then picks among them.
A line through the space of scales is also how M. Hidding, arXiv:2006.05510, reaches a point; the
choice of its weights is our own.
"""

from collections.abc import Callable
from functools import lru_cache
from math import gcd, pi, sin
from operator import add, mul
from random import Random

from mob.algebra.lattice import Vector, dot, generators, kernel
from mob.numeric.phases import Margins, angles, margins
from mob.numeric.problem import Problem, inside
from mob.series.cones import cone, generic, rays
from mob.series.mellin import Mellin
from mob.watch import checkpoint

# A margin for diagrams that were not tried: in `benchmark.py tuning_transport`, 4 starts do as well.
MOST_STARTS = 40


def lines(problem: Problem) -> list[Vector]:
    """Usable weights, the likeliest to be quick first."""
    mellin, room = problem.mellin, margins(problem)
    inward = tuple(round(-z.imag / pi, 3) for z in problem.arguments)
    sizes = [z.real for z in problem.arguments]
    result = []
    for weight in _pool(mellin, tuple(y for y, margin in room if not margin), inward):
        directions = rays(mellin.poles, cone(mellin.poles, generic(weight)))
        reach = max((sum(map(mul, r, sizes)) / dot(r, weight) for r in directions), default=0)
        low, high = angles(room, weight)
        if high >= low:
            # Steps are even in log|t|, and shorter in a narrow sector. `reach` is how far, in log|t|,
            # the point lies beyond the edge of convergence.
            steps = 4 + max(reach + 1.5, 0) * 2.5 / sin(max((high - low) / 2, 0.05))
            result.append((steps * _degree(mellin, weight), weight))
    return [weight for _, weight in sorted(result)]


@lru_cache(maxsize=64)
def _moves(mellin: Mellin) -> tuple[Vector, ...]:
    """The shifts of the shortest relations."""
    bound = 1
    while len(generators(mellin.slopes, bound)) < mellin.index:
        bound += 1
    return generators(mellin.slopes, bound)


@lru_cache(maxsize=20_000)
def _degree(mellin: Mellin, weight: Vector) -> float:
    """Roughly proportional to the degree of the system: the mean power of t in its relations."""
    moves = _moves(mellin)
    return sum(abs(dot(u, weight)) for u in moves) / len(moves)


@lru_cache(maxsize=256)
def _pool(mellin: Mellin, edges: tuple[Vector, ...], inward: tuple[float, ...]) -> set[Vector]:
    """Weights of locally least degree. `edges` are the faces that the point is on, of the
    set of convergent phases (`numeric.phases`); `inward` points from it to the centre of that set.
    """
    size = mellin.index
    if size == 1:
        return {(w,) for w in (1, -1) if inside(mellin, (w,))}
    room: Margins = tuple((y, 0.0) for y in edges)

    def usable(weight: Vector) -> bool:
        low, high = angles(room, weight)
        return high > low and inside(mellin, weight)

    # Where the set is flat, the line must lie in it.
    free = kernel([y for y in edges if tuple(-x for x in y) in edges], size)
    moves = free + (mellin.slopes if len(free) == size else ())
    steps = sorted({tuple(sign * x for x in move) for move in moves for sign in (1, -1)})
    random = Random(0)
    pool = set()
    for attempt in range(min(8 * size, MOST_STARTS) if free else 0):
        checkpoint("choosing a line")
        mix = [random.randint(-4 * size, 4 * size) for _ in free]
        noise = [dot(mix, column) for column in zip(*free, strict=True)]
        # The centre of the set is always a way in; so is the opposite, with arg t negative.
        side = (-1) ** attempt if edges else 0
        strength = 1 + attempt // 2 % 2  # of the push towards factorial decay
        parts = zip(inward, mellin.imbalance, strict=True)
        push = [side * x - strength * pull for x, pull in parts]
        # Ever stronger pushes, until one leads inside.
        starts = (
            tuple(n + round(k * size * x) for n, x in zip(noise, push, strict=True))
            for k in (0, 4, 16, 64)
        )
        if start := next(filter(usable, starts), None):
            pool.add(_descend(mellin, start, steps, usable))
    # Failing a sector, the real axis will do if no singular point is on it.
    return pool or (_pool(mellin, (), inward) if edges else set())


def _descend(
    mellin: Mellin, weight: Vector, steps: list[Vector], usable: Callable[[Vector], bool]
) -> Vector:
    """Go to a usable neighbour, or a scaled-down weight, of lower degree until there is none."""
    while True:
        weight = tuple(w // gcd(*weight) for w in weight)
        shrunk = [tuple(round(w * k) for w in weight) for k in (0.2, 0.35, 0.5, 0.65, 0.8)]
        near = {*shrunk, *(tuple(map(add, weight, step)) for step in steps)}
        limit = _degree(mellin, weight)
        ranked = sorted((_degree(mellin, w), w) for w in near)
        better = next((w for degree, w in ranked if degree < limit and usable(w)), None)
        if better is None:
            return weight
        weight = better
