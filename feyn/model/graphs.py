"""Route momenta through a graph, and read Nickel indices.

Conservation at the vertices is a linear system in the momenta of the edges. Row reduction solves it
for the edges of a spanning tree, and the others carry the loop momenta. Parallel edges and
self-loops so need no special case.

A Nickel index lists for each vertex its legs, as e, and its neighbours from itself on. Reference:
D. Batkovich, Yu. Kirienko, M. Kompaniets and S. Novikov, "GraphState - a tool for graph
identification and labelling", arXiv:1409.8227.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp
from flint import fmpq_mat

from feyn.errors import InputError, shown
from feyn.model.kinematics import Momentum
from mob import Affine


@dataclass(frozen=True)
class Edge:
    """An internal line of a graph."""

    ends: tuple[Hashable, Hashable]
    mass2: sp.Expr
    power: Affine
    label: sp.Expr | None = (
        None  # the user's name for its momentum, from the first end to the second
    )


def route(edges: Sequence[Edge], legs: Mapping[sp.Symbol, Hashable]) -> tuple[int, list[Momentum]]:
    """The number of loops, and each edge's momentum in the loop momenta and all legs but the last."""
    vertices = list(dict.fromkeys(end for edge in edges for end in edge.ends))
    for leg, vertex in legs.items():
        if vertex not in vertices:
            known = ", ".join(map(str, vertices))
            raise InputError(
                f"leg {leg} is on {shown(vertex)}, which no line touches; use one of: {known}",
                ("legs", leg.name),
            )
    entries = list(legs.values())
    count = len(edges)
    # At each vertex, what the edges carry away is what the legs bring in.
    rows = [
        [int(edge.ends[0] == v) - int(edge.ends[1] == v) for edge in edges]
        + [int(entries[-1] == v) - int(entry == v) for entry in entries[:-1]]
        for v in vertices
    ]
    if fmpq_mat([row[:count] for row in rows]).rank() < len(vertices) - 1:
        raise InputError(
            "the graph is not connected; give each piece as a diagram of its own", ("edges",)
        )
    echelon, rank = fmpq_mat(rows).rref()
    tree = {next(j for j, x in enumerate(row) if x): row for row in echelon.tolist()[:rank]}
    free = [j for j in range(len(rows[0])) if j not in tree]
    momenta = []
    for i in range(count):
        if i in tree:
            momenta.append(tuple(sp.Integer(-int(tree[i][j].p)) for j in free))
        else:
            momenta.append(tuple(sp.Integer(int(i == j)) for j in free))
    return count - rank, momenta


def nickel(index: str) -> tuple[list[tuple[int, int]], dict[str, int]]:
    """The lines and legs of a Nickel index such as e12|e3|e3|e|."""
    lines = []
    legs: dict[str, int] = {}
    for vertex, block in enumerate("".join(index.split()).split("|")):
        for mark in block:
            if mark == "e":
                legs[f"p{len(legs) + 1}"] = vertex
            elif mark in "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ" and int(mark, 36) >= vertex:
                lines.append((vertex, int(mark, 36)))
            else:
                raise InputError(
                    f"{mark!r} in block {vertex} of the Nickel index must be e, or a vertex from {vertex} on",
                    ("nickel",),
                )
    return lines, legs
