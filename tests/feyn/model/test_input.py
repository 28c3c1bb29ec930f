"""Edges, propagators and kinematics are read in any form, and mistakes in them are named."""

import pytest
import sympy as sp
from helpers import diagram

import feyn

BOX = "edges: [[1, 2], [2, 3], [3, 4], [4, 1]]\nlegs: {p1: 1, p2: 2, p3: 3, p4: 4}\nkinematics:\n"
BOX += "".join(f"  p{i}^2: 0\n" for i in range(1, 5))


def test_kinematics_in_any_form_give_the_same_f():
    squares = diagram(BOX + "  (p1+p2)^2: s\n  (p2+p3)^2: t")
    products = diagram(BOX + "  p3*p4: s/2\n  p1.p3: -(s+t)/2\n  2*p1*p4: t")
    assert sp.expand(squares.F - products.F) == 0


@pytest.mark.parametrize("key", ["m", "m2", "msq", "nu"])
def test_a_mass_under_another_name_is_not_dropped(key):
    with pytest.raises(feyn.InputError, match=f"unknown key '{key}'"):
        feyn.Diagram([(1, 1, {key: 1, "color": "red"})])


def test_a_forgotten_leg_mass_is_named():
    text = "{nickel: e12|e3|e3|e|, kinematics: {p1^2: 0, p2^2: 0, p3^2: 0, (p1+p2)^2: s, (p1+p3)^2: t}}"
    with pytest.raises(feyn.InputError, match=r"fix \(p1\+p2\+p3\)\^2"):
        diagram(text)


def test_edges_may_be_plain_pairs():
    bubble = feyn.Diagram([(1, 2), [1, 2]], {"p1": 1, "p2": 2}, {"p1^2": "s"})
    assert str(bubble.F) == "-s*x1*x2"


def test_an_edge_may_be_any_iterable():
    edges = [iter((1, 2, {})), iter((1, 2, {}))]
    assert str(feyn.Diagram(edges, {"p1": 1, "p2": 2}, {"p1^2": "s"}).F) == "-s*x1*x2"


@pytest.mark.parametrize(
    ("edges", "keywords", "message"),
    [
        ([(1, 2), (1,)], {}, "is not an edge"),
        ([(1, 2), (1, 2, "m")], {}, "is not an edge"),
        ([(1, 2), (1, 2)], {"kinematic": {}}, "did you mean kinematics"),
    ],
)
def test_mistaken_arguments_are_named(edges, keywords, message):
    with pytest.raises(feyn.InputError, match=message):
        feyn.Diagram(edges, **keywords)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("k.l", "no square"),
        ("k.p + l.q", "different velocities"),
        ("m2 - k^2", "other overall sign"),
        ("k^2 + l^2", "not the square"),
    ],
)
def test_unsupported_propagators_say_which_and_why(text, why):
    with pytest.raises(feyn.InputError, match=why) as error:
        feyn.Diagram.from_propagators(
            ["l^2 - 1", text], ["k", "l"], ["p", "q"], kinematics={"p^2": "s"}
        )
    assert text in str(error.value)
