"""How far a layout is from one that can be read. Positions are complex numbers."""

from collections.abc import Hashable, Sequence
from itertools import combinations

Ends = tuple[Hashable, Hashable]
Positions = dict[Hashable, complex]  # of the vertices, and of a leg's far end under ("leg", name)

NEAR = 0.15  # how close to a line a vertex may be, where lines have a length of about 1


def unit(z: complex) -> complex:
    return z / abs(z) if z else 1


def distance(point: complex, start: complex, end: complex) -> float:
    """From a point to a straight line."""
    share = ((point - start) / (end - start)).real if end != start else 0
    return abs(point - start - (end - start) * min(1, max(0, share)))


def clashes(positions: Positions, lines: Sequence[Ends]) -> int:
    """Lines that cross; and, which is worse, vertices that lie on another's line."""

    def side(line: Ends, v: Hashable) -> float:
        start, end = map(positions.__getitem__, line)
        return ((positions[v] - start) * (end - start).conjugate()).imag

    def straddles(one: Ends, other: Ends) -> bool:
        return side(one, other[0]) * side(one, other[1]) < -1e-9

    crossings = sum(
        straddles(a, b) and straddles(b, a) for a, b in combinations(lines, 2) if not {*a} & {*b}
    )
    return crossings + 3 * sum(
        distance(z, positions[a], positions[b]) < NEAR
        for a, b in lines
        for v, z in positions.items()
        if v not in (a, b)
    )
