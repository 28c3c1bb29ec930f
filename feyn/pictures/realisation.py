"""The graph of a family that is given by its propagators.

At a vertex, the loop momenta of its lines cancel. So the vertices are among the least sets of lines
whose loop momenta add up to zero with some signs, and a graph is a choice of such sets in which each
line occurs twice, with opposite signs. What is left of the external momenta at a vertex is its leg.
Lines in series may stand in any order, and of all the graphs that with the simplest legs is taken.

This is the realisation of a matroid as a graph, here by a plain search, since diagrams are small. See
J. Oxley, Matroid Theory (2nd edition, Oxford, 2011), chapter 5.

A linear line 2·q·v is that of a heavy particle with the momentum q + M·v, so its velocity is conserved
like one more external momentum.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp

from feyn.errors import InputError
from feyn.model.family import Family, Line
from feyn.model.graphs import Edge
from feyn.model.kinematics import Kinematics
from feyn.pictures.vertices import Star, complexity, stars_by_block


@dataclass(frozen=True)
class ExternalLeg:
    """That of a heavy particle has its velocity in place of a momentum, and that at a cusp has 0."""

    vertex: Hashable
    momentum: sp.Expr
    is_incoming: bool = True
    is_heavy: bool = False


@dataclass(frozen=True)
class FeynmanGraph:
    """`linear` holds the numbers of the edges that are linear."""

    edges: tuple[Edge, ...]
    legs: tuple[ExternalLeg, ...]
    linear: frozenset[int] = frozenset()

    @staticmethod
    def of(
        edges: Sequence[Edge], legs: Mapping[sp.Symbol, Hashable], kinematics: Kinematics
    ) -> FeynmanGraph:
        """Of three legs, one whose square is unlike the others' comes last, and so is the apex."""
        own = [ExternalLeg(v, p) for p, v in legs.items()]
        if len(own) == 3:
            squares = [sp.expand(kinematics.square(q)) for q in sp.Tuple((1, 0), (0, 1), (1, 1))]
            own = [own[i] for i in sorted(range(3), key=lambda i: -squares.count(squares[i]))]
        return FeynmanGraph(tuple(edges), tuple(own))


def realised(family: Family) -> FeynmanGraph:
    """A graph for the denominators. Raises InputError if they have none."""
    if not family.lines:
        raise InputError("no propagator has a positive power, so there is no line to draw")
    inner = [line.momentum[: family.loops] for line in family.lines]
    outer = [_external(line, family.loops) for line in family.lines]
    vertices, *others = stars_by_block(inner, outer)
    for block in others:
        vertices = min(_joined(vertices, block), key=lambda stars: sum(x.cost for x in stars))
    edges = []
    for i, line in enumerate(family.lines):
        ends = [v for v, star in enumerate(vertices) if i in star.signs]
        edges.append(Edge((ends[0], ends[-1]), line.mass2, line.power))
    ways = (_legs(vertices, family.kinematics.momenta, sign) for sign in (1, -1))
    legs = min(ways, key=lambda own: [not leg.is_incoming for leg in own])
    linear = frozenset(i for i, line in enumerate(family.lines) if line.velocity)
    cusps = {v for v, star in enumerate(vertices) if len(linear & star.signs.keys()) == 2}
    legs = tuple(
        ExternalLeg(x.vertex, sp.S.Zero) if x.is_heavy and x.vertex in cusps else x for x in legs
    )
    return FeynmanGraph(tuple(edges), legs, linear)


def _external(line: Line, loops: int) -> tuple[sp.Expr, ...]:
    """The external part of its momentum, and then its velocity, whose size does not matter."""
    velocity = (line.velocity or (sp.S.Zero,) * len(line.momentum))[loops:]
    size = max(map(abs, velocity), default=0) or 1
    return (*line.momentum[loops:], *(c / size for c in velocity))


def _joined(graph: Sequence[Star], block: Sequence[Star]) -> Iterator[list[Star]]:
    """All ways to join two parts at one vertex, in either direction of the second one's momenta."""
    for i, j, sign in product(range(len(graph)), range(len(block)), (1, -1)):
        own = [star.times(sign) for star in block]
        leg = tuple(a + b for a, b in zip(graph[i].leg, own[j].leg, strict=True))
        both = Star({**graph[i].signs, **own[j].signs}, leg)
        yield [*graph[:i], both, *graph[i + 1 :], *own[:j], *own[j + 1 :]]


def _legs(
    stars: Sequence[Star], momenta: Sequence[sp.Symbol], sign: int
) -> tuple[ExternalLeg, ...]:
    """The simplest first. One that would bring in -p takes p away."""
    found = []
    for v, star in enumerate(stars):
        for is_heavy, shares in enumerate((star.leg[: len(momenta)], star.leg[len(momenta) :])):
            if any(shares):
                way = 1 if any(sign * c > 0 for c in shares) else -1
                momentum = sp.Add(
                    *(way * sign * c * p for c, p in zip(shares, momenta, strict=True))
                )
                rank = not is_heavy, complexity(shares), [not c for c in shares], -way
                found.append((rank, ExternalLeg(v, momentum, way > 0, bool(is_heavy))))
    return tuple(leg for _, leg in sorted(found, key=lambda pair: pair[0]))
