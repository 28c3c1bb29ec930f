"""A layout for any graph, where no plainer one suits it.

Distances on the page are fitted to distances in the graph, which makes lines equally long and a
box square, and works for non-planar graphs too. The misfit, or stress, has local minima, so the
best of several random starts is taken.

Reference: E. R. Gansner, Y. Koren and S. North, "Graph drawing by stress majorization", Graph
Drawing 2004, Lecture Notes in Computer Science 3383.
"""

from collections.abc import Hashable, Mapping, Sequence
from itertools import combinations
from random import Random

lazy import networkx as nx

from feyn.pictures.crossings import Ends, Positions, clashes, unit

# Random starts, and rounds of moves for each. In `benchmark.py tuning_search`, six planar diagrams have
# no crossing with 4 starts or 20 rounds, but some with 1 or 5; the rest is a margin. The bare numbers
# below are matters of appearance only.
TRIES = 24
ROUNDS = 80


def by_springs(edges: Sequence[Ends], legs: Mapping[str, Hashable]) -> Positions:
    """The best of several seeded spring layouts: fewest crossings, then least stress."""
    graph = nx.Graph(list(edges))
    inner = list(graph)
    graph.add_edges_from((vertex, ("leg", name)) for name, vertex in legs.items())
    lines = [(a, b) for a, b in graph.edges if a != b]
    distance = dict(nx.all_pairs_shortest_path_length(graph))
    random = Random(0)
    trials = [
        _relaxed({v: complex(random.random(), random.random()) for v in graph}, distance)
        for _ in range(TRIES)
    ]
    _, positions = min(trials, key=lambda trial: (clashes(trial[1], lines), round(trial[0], 2)))
    return _upright(positions, lines, ("leg", next(iter(legs))) if legs else inner[0])


def _relaxed(
    positions: Positions, distance: Mapping[Hashable, Mapping[Hashable, int]]
) -> tuple[float, Positions]:
    """Stress majorisation: move each vertex to where the others would have it."""
    if len(positions) == 1:
        return 0, positions
    for _ in range(ROUNDS):
        for v, row in distance.items():
            wishes = [
                (positions[u] + d * unit(positions[v] - positions[u]), d**-2)
                for u, d in row.items()
                if d
            ]
            positions[v] = sum(z * w for z, w in wishes) / sum(w for _, w in wishes)
    pairs = combinations(positions, 2)
    return sum(
        (abs(positions[u] - positions[v]) / distance[u][v] - 1) ** 2 for u, v in pairs
    ), positions


def _upright(positions: Positions, lines: Sequence[Ends], first: Hashable) -> Positions:
    """Centred, with the long axis level, or else with the lines along the axes; `first` on the left."""
    centre = sum(positions.values()) / len(positions)
    centred = {v: z - centre for v, z in positions.items()}
    inner = [positions[a] - positions[b] for a, b in lines if not isinstance(b, tuple)]
    spread, square = sum(z * z for z in centred.values()), sum(z**4 for z in inner)
    if abs(spread) > 0.05 * sum(abs(z) ** 2 for z in centred.values()):
        turn = unit(spread) ** 0.5
    elif abs(square) > 0.5:
        turn = unit(square) ** 0.25
    else:
        turn = -unit(centred[first])
    turned = {v: z / turn for v, z in centred.items()}
    x, y = (-1 if turned[first].real > 0 else 1), (-1 if turned[first].imag < 0 else 1)
    return {v: complex(x * z.real, y * z.imag) for v, z in turned.items()}
