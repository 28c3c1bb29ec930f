"""Layouts with all vertices on two rails, as papers draw ladders and their crossed relatives.

The rails are two paths that share no vertex, and every other line is a rung between them. At each
end they are open, with a leg on either, or meet in an apex that has a leg. So a double box has two open
ends, a propagator two apexes, and a vertex one of each; its rails then spread like a wedge.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import islice, pairwise, product

from feyn.pictures.crossings import Positions

MOST_PATHS = 4000  # that are tried for either rail; a limit on the work for a dense graph
APEX = 0.8  # its distance from the nearest rung
SLOPE = 0.45  # of a wedge

Neighbours = Mapping[Hashable, Sequence[Hashable]]
Rail = tuple[Hashable, ...]
Directions = dict[Hashable, complex]  # in which the legs leave each vertex


def on_rails(graph: Neighbours, outer: Sequence[Hashable]) -> list[tuple[Positions, Directions]]:
    """All such layouts, the straightest first. The `outer` vertices have legs, in this order."""
    found: list[tuple[tuple[float, ...], tuple[Positions, Directions]]] = []
    tops = (path for v in outer for path in _paths(graph, (v,), frozenset()))
    for path in islice(tops, MOST_PATHS):
        if path[-1] in outer and len(path) > 1:
            found += _layouts(graph, outer, path)
    return [layout for _, layout in sorted(found, key=lambda pair: pair[0])]


def _paths(graph: Neighbours, path: Rail, taken: frozenset[Hashable]) -> Iterator[Rail]:
    yield path
    for v in graph[path[-1]]:
        if v not in path and v not in taken:
            yield from _paths(graph, (*path, v), taken)


def _layouts(
    graph: Neighbours, outer: Sequence[Hashable], top: Rail
) -> Iterator[tuple[tuple[float, ...], tuple[Positions, Directions]]]:
    """Those with this upper rail, which holds any apexes, each after its faults."""
    rest = [v for v in graph if v not in top]
    if not rest or abs(len(rest) - len(top)) > 2 + len(graph) // 2:
        return
    paths = (path for v in rest for path in _paths(graph, (v,), frozenset(top)))
    for bottom in (x for x in islice(paths, MOST_PATHS // 20) if len(x) == len(rest)):
        for left, right in product((False, True), repeat=2):
            ends = (left, top[0], bottom[0]), (right, top[-1], bottom[-1])
            if not all(b in (graph[a] if is_apex else outer) for is_apex, a, b in ends):
                continue
            lower = top[:1] * left + bottom + top[-1:] * right
            if min(len(top) - left - right, len(lower) - 1) > 0:
                yield _placed(graph, outer, top, lower)


def _placed(
    graph: Neighbours, outer: Sequence[Hashable], top: Rail, bottom: Rail
) -> tuple[tuple[float, ...], tuple[Positions, Directions]]:
    apexes = {*top} & {*bottom}
    rungs = [
        (i, j)
        for (i, a), (j, b) in product(enumerate(top), enumerate(bottom))
        if b in graph[a] and not {a, b} & apexes
    ]
    xs = _columns(top, bottom, rungs)
    # A leg between the ends of a rail is a fault, but hardly so at the corner beside an apex.
    corners = {v for apex in apexes for v in graph[apex] if len(graph[v]) == 2}
    between = sum(0.25 if v in corners else 1 for v in (*top[1:-1], *bottom[1:-1]) if v in outer)
    is_wedge = apexes == {top[0]} and not between
    positions: Positions = {}
    directions: Directions = {}
    for rail, side in ((top, 1j), (bottom, -1j)):
        for v in rail:
            height = SLOPE * xs[v] if is_wedge else 0.5
            positions[v], directions[v] = xs[v] + side * height * (v not in apexes), side
        for v, outward in ((rail[0], -1), (rail[-1], 1)):
            directions[v] = outward + side * (0 if v in apexes else SLOPE if is_wedge else 1)
    slant = sum(abs(xs[top[i]] - xs[bottom[j]]) for i, j in rungs)
    # Among mirror images, an apex and then the first leg are on the left, and that leg is on top.
    places = (-round((positions[v] * (-2 - 1j)).real, 6) for v in outer)
    apex = -outer.index(top[0]) if is_wedge else 1  # the last leg is best there
    faults = between, round(slant, 6), abs(len(top) - len(bottom)), apex, *places
    return faults, (positions, directions)


def _columns(top: Rail, bottom: Rail, rungs: Sequence[tuple[int, int]]) -> dict[Hashable, float]:
    """Rungs that meet no other are upright, and the vertices between them are spread evenly."""
    last = len(top) - 1, len(bottom) - 1
    upright = [
        (i, j)
        for i, j in rungs
        if 0 < i < last[0] and 0 < j < last[1]
        if all((i - k) * (j - n) > 0 or (i, j) == (k, n) for k, n in rungs)
    ]
    xs: dict[Hashable, float] = {}
    x = 0.0
    for start, end in pairwise([(0, 0), *upright, last]):
        steps = max(b - a for a, b in zip(start, end, strict=True))
        is_pointed = any(top[i] == bottom[j] for i, j in (start, end))
        length = steps * (APEX if is_pointed else 1)
        for rail, a, b in zip((top, bottom), start, end, strict=True):
            xs |= {rail[k]: x + length * (k - a) / (b - a) for k in range(a, b + 1)}
        x += length
    return xs
