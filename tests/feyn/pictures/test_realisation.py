"""The graph that is found for a family has the family's U and F."""

from itertools import combinations_with_replacement
from random import Random

import pytest
import sympy as sp
from helpers import GALLERY

import feyn
from feyn.model.graphs import Edge, route
from feyn.pictures.realisation import realised
from mob import Affine

EXTERNAL = sp.symbols("p1:4")
PRODUCTS = {a * b: sp.Symbol(f"s_{a}{b}") for a, b in combinations_with_replacement(EXTERNAL, 2)}


def random_family(random):
    """That of a graph, with its loop momenta mixed and shifted; and how many vertices have legs."""
    size = random.randint(2, 6)
    ends = [(v, (v + 1) % size) for v in range(size)]
    ends += [tuple(random.choices(range(size), k=2)) for _ in range(random.randint(0, 2))]
    legs = {p: random.randrange(size) for p in sp.symbols("p1:5")}
    loops, momenta = route([Edge(x, sp.S.Zero, Affine.of(1)) for x in ends], legs)
    ks = sp.symbols(f"k1:{loops + 1}")
    mixed = [
        k + sum(random.randint(-1, 1) * q for q in (*ks[:i], *EXTERNAL)) for i, k in enumerate(ks)
    ]
    lines = [sum(c * q for c, q in zip(x, (*mixed, *EXTERNAL), strict=True)) ** 2 for x in momenta]
    random.shuffle(lines)
    family = feyn.Diagram.from_propagators(lines, ks, EXTERNAL, kinematics=PRODUCTS)
    return family, len({*legs.values()})


@pytest.mark.parametrize("seed", range(25))
def test_a_family_gets_a_graph_with_its_polynomials(seed):
    family, count = random_family(Random(seed))
    graph = realised(family._family)
    assert len(graph.legs) <= count
    own = {sp.Symbol(f"q{i}"): x for i, x in enumerate(graph.legs)}
    incoming = {q: x.momentum * (1 if x.is_incoming else -1) for q, x in own.items()}
    assert sum(incoming.values()) == 0
    squares = {
        a * b: sp.expand(incoming[a] * incoming[b]).subs(PRODUCTS)
        for a, b in combinations_with_replacement(list(own)[:-1], 2)
    }
    again = feyn.Diagram(
        [x.ends for x in graph.edges], {q: x.vertex for q, x in own.items()}, squares
    )
    assert (again.U, sp.expand(again.F - family.F)) == (family.U, 0)


def test_lines_in_series_are_ordered_for_the_simplest_legs():
    p1, p2, p3 = EXTERNAL
    lines = ["k^2", "(k+p1+p2)^2", "(k+p1)^2", "(k+p1+p2+p3)^2"]
    box = feyn.Diagram.from_propagators(lines, ["k"], EXTERNAL, kinematics=PRODUCTS)
    legs = [(x.momentum, x.is_incoming) for x in realised(box._family).legs]
    assert legs == [(p1, True), (p2, True), (p3, True), (p1 + p2 + p3, False)]


def test_a_heavy_line_runs_through_the_diagram():
    graph = realised(feyn.load(GALLERY / "hqet_ladder3.yaml")._family)
    assert [(str(x.momentum), x.is_heavy) for x in graph.legs] == [("v", True)] * 2
    ends = [v for i in graph.linear for v in graph.edges[i].ends] + [x.vertex for x in graph.legs]
    assert all(ends.count(v) == 2 for v in ends)


@pytest.mark.parametrize(
    ("loops", "momenta"),
    [
        ("k l", "k l k+l k-l"),
        # The lines of the complete graph on five vertices, with loops and cuts exchanged.
        ("a b c d", "a b c d a-b a-c a-d b-c b-d c-d"),
    ],
)
def test_a_family_without_a_graph_is_told_so(loops, momenta):
    family = feyn.Diagram.from_propagators([f"({q})^2 - 1" for q in momenta.split()], loops.split())
    with pytest.raises(feyn.InputError, match="not the lines of any graph"):
        family.tikz()
