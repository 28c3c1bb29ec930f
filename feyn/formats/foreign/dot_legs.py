"""Tell the legs of a DOT graph from its internal lines, and name their momenta.

A leg is an edge to a node that no other edge touches. Programs also write all legs to one invisible
node called ext, and people write a leg as the `momentum` of its vertex.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from feyn.errors import InputError, shown, within
from feyn.formats.foreign.dot_attributes import LABEL, LEG, MOMENTUM, PHYSICS, first, is_invisible
from feyn.formats.foreign.dot_syntax import DotEdge, DotGraph, DotNode
from feyn.formats.foreign.dot_words import Word, bare
from feyn.model import values
from feyn.notation.secdec.rules import require_vector
from mob.algebra.names import unused

_LIKE_A_MOMENTUM = re.compile(r"[kpqKPQ]_?\d*")


@dataclass(frozen=True)
class DotLeg:
    """`sign` is 1 if the edge is written towards its `vertex`, and -1 if away from it."""

    vertex: str
    sign: int
    edge: DotEdge
    momentum: sp.Expr | None
    labels: tuple[str, ...] = ()


def momentum(word: Word | None) -> sp.Expr | None:
    if word is None:
        return None
    with within(word.line):
        value = sp.expand(values.expression(bare(word.text)))
        require_vector(value, value.free_symbols, "the momentum")
    return value


def is_scaffolding(edge: DotEdge) -> bool:
    """Whether an edge is only there to shape the drawing."""
    return is_invisible(edge.attributes) and not first(edge.attributes, PHYSICS)


def split(graph: DotGraph) -> tuple[list[DotEdge], list[DotLeg]]:
    """The internal lines, and the legs."""
    edges = [edge for edge in graph.edges if not is_scaffolding(edge)]
    degrees = Counter(end for edge in edges for end in edge.ends)
    outside = _outside(graph, degrees)
    lines, legs = [], []
    for edge in edges:
        if outside.issuperset(edge.ends):
            raise InputError("this edge touches no vertex of the diagram; remove it", (edge.line,))
        if outside.isdisjoint(edge.ends):
            lines.append(edge)
        else:
            legs.append(_leg(edge, graph.nodes[next(x for x in edge.ends if x in outside)]))
    for node in graph.nodes.values():
        if node.name not in outside:
            legs += _legs_of(node)
    return lines, legs


def _outside(graph: DotGraph, degrees: Counter[str]) -> set[str]:
    """The nodes at the far ends of legs."""
    joints = [graph.nodes[name] for name, degree in degrees.items() if degree > 1]
    hidden = [node for node in joints if is_invisible(node.attributes)]
    shared = {node.name for node in hidden if re.fullmatch(r"(?i)ext(ernal)?s?", node.name)}
    for node in hidden:
        # Some programs hide every node.
        if node.name not in shared and len(hidden) < len(joints):
            raise InputError(
                f"the invisible node {shown(node.name)} joins {degrees[node.name]} edges; make it "
                "visible if it is a vertex, or call it ext if they are legs",
                (node.line,),
            )
    return shared | {name for name, degree in degrees.items() if degree == 1}


def _leg(edge: DotEdge, end: DotNode) -> DotLeg:
    if "power" in edge.attributes and edge.attributes["power"].text != "1":
        raise InputError("this edge is a leg, which has no power; remove that", (edge.line,))
    inward = edge.ends[0] == end.name
    written = momentum(first(edge.attributes, MOMENTUM) or first(end.attributes, LEG))
    labels = (first(edge.attributes, (*LABEL, "name")), first(end.attributes, LABEL))
    names = (*(bare(label.text) for label in labels if label), end.name)
    return DotLeg(edge.ends[inward], 1 if inward else -1, edge, written, names)


def _legs_of(vertex: DotNode) -> list[DotLeg]:
    """The incoming momenta that a vertex lists."""
    flag, word = vertex.attributes.get("external"), first(vertex.attributes, LEG)
    if flag and flag.text.lower() not in ("false", "no", "0"):
        raise InputError(
            f"the node {shown(vertex.name)} is marked external, but is not the end of one edge; "
            "write momentum=p1 for a leg on a vertex",
            (flag.line,),
        )
    if word is None:
        return []
    edge = DotEdge((vertex.name, vertex.name), word.line, {})
    return [
        DotLeg(vertex.name, 1, edge, momentum(replace(word, text=x))) for x in word.text.split(",")
    ]


def named(
    legs: Sequence[DotLeg], directed: bool, taken: set[str]
) -> tuple[dict[sp.Symbol, DotLeg], set[sp.Symbol]]:
    """The legs by the names of their incoming momenta, and those names that the source has outgoing."""
    if all(leg.momentum is None for leg in legs):
        legs = _labelled(legs)
    own: dict[sp.Symbol, DotLeg] = {}
    others = []
    for leg in legs:
        name = next(iter(leg.momentum.free_symbols), None) if leg.momentum is not None else None
        if name is not None and leg.momentum in (name, -name) and name not in own:
            own[name] = leg
        else:
            others.append(leg)
    signs = _directions(own, others, directed)
    result = dict(sorted(own.items(), key=lambda item: (len(item[0].name), item[0].name)))
    names = taken | {name.name for name in own}
    fresh = (f"p{i}" for i in range(1, len(legs) + 1) if sp.Symbol(f"p{i}") not in own)
    # The last leg is the one that conservation gives.
    result |= {sp.Symbol(unused(next(fresh), names)): leg for leg in others}
    return result, {name for name, sign in signs.items() if sign < 0}


def _labelled(legs: Sequence[DotLeg]) -> Sequence[DotLeg]:
    """The legs with their labels for momenta, if those look like it and tell them apart."""
    names = [next(filter(_LIKE_A_MOMENTUM.fullmatch, leg.labels), None) for leg in legs]
    if None in names or (len(set(names)) < len(legs) and len(legs) > 2):
        return legs
    return [replace(leg, momentum=sp.Symbol(x)) for leg, x in zip(legs, names, strict=True)]


def _directions(
    own: dict[sp.Symbol, DotLeg], others: Sequence[DotLeg], directed: bool
) -> dict[sp.Symbol, int]:
    """For each name 1 if it flows in, and -1 if out. Without arrows, legs flow in if they can."""
    sums = [leg for leg in others if leg.momentum is not None]
    for as_written in (True,) if directed else (False, True):
        inward = {p: sp.Mul(x.momentum, x.sign if as_written else 1) for p, x in own.items()}
        total = sp.Add(*inward.values())
        if not sums or (len(others) == 1 and sums[0].momentum in (total, -total)):
            return {p: int(flow / p) for p, flow in inward.items()}
    raise InputError(
        f"the momentum {shown(sums[0].momentum)} of this leg does not follow from the others by "
        "conservation; give each leg a name of its own, and relate them in the kinematics",
        (sums[0].edge.line,),
    )
