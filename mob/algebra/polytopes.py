"""The edges of a polyhedral cone, and with them the facets of a polytope, exactly.

The cone is cut by one inequality at a time. Each cut drops the edges on its wrong side, and adds one
between each of those and each neighbour on the right side. Two edges are neighbours if no third lies
in all the walls that they share.

This is the double description method: K. Fukuda and A. Prodon, "Double description method revisited",
Lecture Notes in Computer Science 1120 (1996) 91.
"""

from collections.abc import Sequence
from math import gcd

from flint import fmpq_mat

from mob.algebra.lattice import Vector, dot, integer_rows, pivots
from mob.watch import checkpoint


def extreme_rays(walls: Sequence[Vector]) -> list[Vector]:
    """The primitive edges of the cone of all y with wall·y ≥ 0. The walls must have full rank.

    >>> sorted(extreme_rays([(1, 0), (0, 1), (1, -2)]))
    [(1, 0), (2, 1)]
    """
    size = len(walls[0])
    first = pivots(*fmpq_mat(walls).transpose().rref())
    columns = fmpq_mat([walls[i] for i in first]).inv().transpose().numer_denom()[0]
    # Each edge comes with the walls that it lies in, as bits.
    rays = {
        _primitive(ray): sum(1 << j for j in first if j != i)
        for i, ray in zip(first, integer_rows(columns), strict=True)
    }
    for i, wall in enumerate(walls):
        if i not in first:
            checkpoint("finding facets")
            rays = _cut(rays, wall, 1 << i, size)
    return list(rays)


def facets(points: Sequence[Vector]) -> list[Vector]:
    """Each facet of the hull as the primitive (r, c) with r·x + c ≥ 0. The hull must not be flat.

    >>> sorted(facets([(0, 0), (2, 0), (0, 1), (1, 0)]))
    [(-1, -2, 2), (0, 1, 0), (1, 0, 0)]
    """
    # In the order of their coordinates, the hulls on the way have few facets that go again.
    return extreme_rays([(*point, 1) for point in sorted(points)])


def _cut(rays: dict[Vector, int], wall: Vector, bit: int, size: int) -> dict[Vector, int]:
    heights = {ray: dot(ray, wall) for ray in rays}
    kept = {ray: rays[ray] | (0 if h else bit) for ray, h in heights.items() if h >= 0}
    for low in (ray for ray, h in heights.items() if h < 0):
        for high in (ray for ray, h in heights.items() if h > 0):
            shared = rays[low] & rays[high]
            if shared.bit_count() >= size - 2 and (
                sum(walls & shared == shared for walls in rays.values()) == 2
            ):
                pairs = zip(low, high, strict=True)
                new = tuple(a * heights[high] - b * heights[low] for a, b in pairs)
                kept[_primitive(new)] = shared | bit
    return kept


def _primitive(vector: Vector) -> Vector:
    common = gcd(*vector)
    return tuple(x // common for x in vector)
