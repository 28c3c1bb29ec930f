"""Diagrams get the shapes by which they are known, however their files number them."""

from itertools import combinations
from random import Random

import pytest
from helpers import GALLERY

import feyn
from feyn.pictures.layout import layout


def drawn(lines, outer, seed):
    """The places, and each line with its direction, of a graph whose lines are shuffled."""
    edges = [tuple(x) for x in lines.split()]
    Random(seed).shuffle(edges)
    places = layout(edges, {f"p{i}": v for i, v in enumerate(outer)})
    return places, {frozenset(x): places[x[1]] - places[x[0]] for x in edges}


def is_upright(z):
    return abs(z.real) < 1e-9


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("lines", "outer", "rungs", "rails"),
    [
        ("12 23 34 41", "1234", "12 34", "14 23"),
        ("12 25 53 34 46 61 56", "1234", "12 56 34", "164 253"),
        ("12 25 57 73 34 48 86 61 56 78", "1234", "12 56 78 34", "1684 2573"),
        ("13 14 34 35 46 56 52 62", "12", "34 56", "35 46"),
        ("34 35 45 41 52 12", "123", "45 12", "341 352"),
    ],
)
def test_ladders_are_straight(lines, outer, rungs, rails, seed):
    places, ways = drawn(lines, outer, seed)
    assert all(is_upright(ways[frozenset(rung)]) for rung in rungs.split())
    for first, *middle, last in rails.split():
        chord = places[last] - places[first]
        assert all(abs(((places[v] - places[first]) / chord).imag) < 1e-9 for v in middle)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("lines", "outer", "inner", "ends"),
    [("34 35 41 15 42 25", "123", "45", "12"), ("12 25 53 36 61 54 46", "1234", "56", "34")],
)
def test_crossed_ladders_are_symmetric_with_their_legs_outside(lines, outer, inner, ends, seed):
    places, _ = drawn(lines, outer, seed)
    for a, b in (inner, ends):
        assert abs(places[a] - places[b].conjugate()) < 1e-9
    assert (
        places["3" if len(outer) == 3 else "1"].real < places[inner[0]].real < places[ends[0]].real
    )
    xs = [places[v].real for v in {*lines} - {" "}]
    assert not any(min(xs) <= places["leg", f"p{i}"].real <= max(xs) for i in range(len(outer)))


def test_the_off_shell_leg_is_at_the_apex():
    squares = {"p1^2": "s", "p2^2": 0, "p3^2": 0}
    sketch = feyn.Diagram.from_nickel("e12|34|34|e|e|", kinematics=squares)._sketch()
    assert min(sketch.captions, key=lambda x: x.centre.real).text == "p_{1}"


def test_the_vertices_of_any_graph_are_apart():
    random = Random(0)
    for _ in range(40):
        size = random.randint(1, 7)
        edges = [(v, random.randrange(v)) for v in range(1, size)]
        edges += [tuple(random.choices(range(size), k=2)) for _ in range(random.randint(1, 4))]
        legs = {f"p{i}": random.randrange(size) for i in range(random.choice([0, 2, 3, 4]))}
        places = layout(edges, legs)
        assert all(abs(a - b) > 0.1 for a, b in combinations(places.values(), 2)), (edges, legs)


@pytest.mark.parametrize("name", ["banana6", "vacuum_tetrahedron", "kite_five_masses", "hexagon"])
def test_labels_touch_no_line(name):
    sketch = feyn.load(GALLERY / f"{name}.yaml")._sketch()
    points = [z for stroke in sketch.strokes for z in stroke.curve.points]
    assert min(label.distance(z) for label in sketch.captions for z in points) > 0.02
