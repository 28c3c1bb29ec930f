"""Where to put a graph's vertices and legs. Positions are complex numbers.

A reader knows a diagram by its usual shape, so regular shapes are tried first: a row, a ladder, a
polygon. The first with the fewest crossings is taken. A leg counts as a long line, since one that ends
inside a loop hides that the diagram is not planar.
"""

from cmath import pi, rect
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import combinations, islice

from feyn.pictures.crossings import Ends, Positions, clashes, unit
from feyn.pictures.rails import Directions, Neighbours, on_rails
from feyn.pictures.rings import in_rings
from feyn.pictures.springs import by_springs

LEG = 0.55  # its length
MOST_LAYOUTS = 200  # of each kind that are compared; a limit


def layout(edges: Sequence[Ends], legs: Mapping[str, Hashable]) -> Positions:
    """The positions of the vertices, and of the legs' far ends under the keys ("leg", name)."""
    vertices = dict.fromkeys(v for edge in edges for v in edge)
    pairs = {frozenset(edge) for edge in edges}
    graph = {v: [u for u in vertices if u != v and frozenset((u, v)) in pairs] for v in vertices}
    outer = list(dict.fromkeys(legs.values()))
    lines: list[Ends] = [(a, b) for a, b in combinations(graph, 2) if b in graph[a]]
    lines += [(v, ("leg", v)) for v in outer]
    best, least = None, 10**9
    for positions, directions in _candidates(graph, outer, edges):
        rays: Positions = {("leg", v): positions[v] + 100 * unit(directions[v]) for v in outer}
        if (count := clashes(positions | rays, lines)) < least:
            best, least = (positions, directions), count
        if not least:
            break
    assert best
    return _with_legs(*best, legs)


def _candidates(
    graph: Neighbours, outer: Sequence[Hashable], edges: Sequence[Ends]
) -> Iterator[tuple[Positions, Directions]]:
    degrees = sorted(map(len, graph.values()))
    if degrees[-1] <= 2 and degrees[0] < 2:
        yield _in_a_row(graph, outer, edges)
    if degrees[-1] > 2:
        yield from on_rails(graph, outer)[:MOST_LAYOUTS]
    yield from islice(in_rings(graph, outer), MOST_LAYOUTS)
    found = by_springs(edges, {str(i): v for i, v in enumerate(outer)})
    directions = {v: found["leg", str(i)] - found[v] for i, v in enumerate(outer)}
    yield {v: found[v] for v in graph}, directions


def _in_a_row(
    graph: Neighbours, outer: Sequence[Hashable], edges: Sequence[Ends]
) -> tuple[Positions, Directions]:
    """A chain of bubbles, with more room for one of many lines."""
    row = [next(v for v in (*outer, *graph) if len(graph[v]) < 2)]
    positions: Positions = {row[0]: 0j}
    while following := [v for v in graph[row[-1]] if v not in row]:
        count = sum({*edge} == {row[-1], following[0]} for edge in edges)
        positions[following[0]] = positions[row[-1]] + max(0.8, 0.45 + 0.4 * count)
        row += following
    return positions, dict.fromkeys(row, -1j) | ({row[0]: -1, row[-1]: 1} if row[1:] else {})


def _with_legs(
    positions: Positions, directions: Directions, legs: Mapping[str, Hashable]
) -> Positions:
    """Several legs at one vertex fan out."""
    result = dict(positions)
    total, seen = Counter(legs.values()), Counter[Hashable]()
    for name, v in legs.items():
        opening = 2 * pi if len(positions) == 1 and total[v] == 2 else 0.75 * pi
        share = (seen[v] + 0.5) / total[v] - 0.5
        turn = rect(LEG, share * opening * (1 if directions[v].real <= 0 else -1))
        result["leg", name] = positions[v] + unit(directions[v]) * turn
        seen[v] += 1
    return result
