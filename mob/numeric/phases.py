"""The phases for which the Mellin-Barnes integral converges, and so is free of singularities.

Along the imaginary direction y the integrand falls like exp(-π/2·h(y) + θ·y), where θ = Arg z and
h = Σ|slope·y| above - Σ|slope·y| below. So it converges inside the convex set θ·y < π/2·h(y).
A timelike point lies on the edge of that set, and F - i0 says to come to it from inside.

The integrand's fall is Stirling's formula (DLMF §5.11); for one variable this is the condition on
Meijer's G function (DLMF §16.17). Knowing the set is what lets a path pass singular points of a
differential system without asking which side is right.
"""

from functools import lru_cache
from itertools import combinations
from math import comb, gcd, inf, pi
from operator import mul

from flint import fmpz_mat

from mob.algebra.lattice import Vector, dot
from mob.errors import Unreachable
from mob.numeric.problem import Problem
from mob.series.mellin import Mellin
from mob.watch import checkpoint

MOST_EDGES = 200_000  # a limit on the lines that are tried
STRIDE = 64  # lines between two checkpoints, which is about 2 ms
SLACK = 1e-9  # radians, for the rounding of phases that are multiples of π

Margins = tuple[tuple[Vector, float], ...]


def _primitive(vector: Vector) -> Vector:
    common = gcd(*vector)
    return max(tuple(x // common for x in vector), tuple(-x // common for x in vector))


@lru_cache(maxsize=64)
def _decay(mellin: Mellin) -> dict[Vector, int]:
    """h on every line where it bends. It is linear in between, so these lines decide."""
    size = mellin.index
    planes = sorted({_primitive(slope) for slope in mellin.slopes if any(slope)})
    if comb(len(planes), size - 1) > MOST_EDGES:
        raise Unreachable("the representation is too large to check its branches")
    lines: set[Vector] = {(1,)} if size == 1 else set()
    for i, rows in enumerate(combinations(planes, size - 1) if size > 1 else ()):
        if not i % STRIDE:
            checkpoint("checking branches")
        null, nullity = fmpz_mat(rows).nullspace()
        if nullity == 1:
            lines.add(_primitive(tuple(int(null[i, 0]) for i in range(size))))
    signs = [1] * len(mellin.above) + [-1] * len(mellin.below)
    return {y: dot(signs, [abs(dot(slope, y)) for slope in mellin.slopes]) for y in lines}


def margins(problem: Problem) -> Margins:
    """For each direction y, how far θ·y may still grow. Negative outside the set."""
    if not problem.mellin.index:
        return ()
    phases = [z.imag for z in problem.arguments]
    result = []
    for y, decay in _decay(problem.mellin).items():
        along = sum(map(mul, phases, y))
        result += [(y, pi / 2 * decay - along), (tuple(-x for x in y), pi / 2 * decay + along)]
    return tuple((y, 0.0 if abs(margin) < SLACK else margin) for y, margin in result)


def converges(problem: Problem) -> bool:
    """Whether the point's phases can be reached from inside the set."""
    return all(margin >= 0 for _, margin in margins(problem)) and not is_flat(problem.mellin)


def is_flat(mellin: Mellin) -> bool:
    """Whether the set has no inside, as for an integral of waves."""
    return bool(mellin.index) and min(_decay(mellin).values(), default=0) <= 0


def angles(room: Margins, weight: Vector) -> tuple[float, float]:
    """The range of arg t, at most a right angle either way, in which z·t^weight stays in the set."""
    low, high = -pi / 2, pi / 2
    for y, margin in room:
        speed = dot(y, weight)
        if margin < 0:
            return inf, -inf
        if speed > 0:
            high = min(high, margin / speed)
        elif speed < 0:
            low = max(low, margin / speed)
    return low, high
