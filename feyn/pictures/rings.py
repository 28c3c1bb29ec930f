"""Layouts with a regular polygon outside, which holds all legs, and the other vertices within it.

Each inner vertex is at the centre of its neighbours. If the polygon is a face of a well connected
planar graph, no lines then cross: W. T. Tutte, "How to draw a graph", Proc. London Math. Soc. 13
(1963) 743.
"""

from cmath import pi, rect
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from math import sin

lazy import networkx as nx

from feyn.pictures.crossings import Positions, unit
from feyn.pictures.rails import Directions, Neighbours

MOST_CYCLES = 300  # a limit on the work for a dense graph
SWEEPS = 60  # a margin: the inner vertices have settled long before


def in_rings(
    graph: Neighbours, outer: Sequence[Hashable]
) -> Iterator[tuple[Positions, Directions]]:
    """One for each cycle through all `outer` vertices, the longest first."""
    cycles = islice(nx.simple_cycles(nx.Graph(graph)), MOST_CYCLES)
    # The order in which networkx finds them, and starts each, is not fixed.
    rank = {v: i for i, v in enumerate(dict.fromkeys([*outer, *graph]))}
    rings = sorted(
        (_from_first([rank[v] for v in x]) for x in cycles if {*outer} <= {*x}),
        key=lambda ring: (-len(ring), ring),
    )
    vertices = list(rank)
    for ring in rings:
        positions = _turned(_placed(graph, [vertices[i] for i in ring]), outer, vertices[ring[0]])
        yield positions, {v: unit(positions[v]) for v in outer} | _level(positions, outer)


def _from_first(ring: list[int]) -> list[int]:
    start = ring.index(min(ring))
    forward = ring[start:] + ring[:start]
    return min(forward, forward[:1] + forward[:0:-1])


def _placed(graph: Neighbours, ring: Sequence[Hashable]) -> Positions:
    inner = [v for v in graph if v not in ring]
    radius = max(0.5 / sin(pi / len(ring)), 0.65 if not inner else 0.7 + 0.3 * len(inner))
    positions: Positions = dict.fromkeys(inner, 0j)
    positions |= {v: rect(radius, 2 * pi * k / len(ring)) for k, v in enumerate(ring)}
    for v in inner * SWEEPS:
        positions[v] = sum(positions[u] for u in graph[v]) / len(graph[v])
    return positions


def _turned(positions: Positions, outer: Sequence[Hashable], first: Hashable) -> Positions:
    """Two legs are level. Of more, the first two are above one another: of three, on the right."""
    if len(outer) < 2:
        turn = (-1j if outer else 1j) / unit(positions[first])
    else:
        turn = (1 if len(outer) == 2 else -1j) / unit(positions[outer[1]] - positions[outer[0]])
    turned = {v: z * turn for v, z in positions.items()}
    if len(outer) == 2 and turned[first].imag > 1e-6:
        return {v: z.conjugate() for v, z in turned.items()}
    if len(outer) > 2 and (turned[first].real > 0) != (len(outer) == 3):
        return {v: -z.conjugate() for v, z in turned.items()}
    return turned


def _level(positions: Positions, outer: Sequence[Hashable]) -> Directions:
    return {v: unit(positions[v].real) for v in outer if len(outer) == 2}
