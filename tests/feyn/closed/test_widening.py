"""Numbers among the scales made symbols."""

import pytest
import sympy as sp

import feyn
from feyn.closed.widening import in_new_units, with_free_ratios

m2, s = sp.symbols("m2 s")


def triangle(masses, squares):
    edges = [(i, i % 3 + 1, {"mass2": mass}) for i, mass in enumerate(masses, 1)]
    kinematics = dict(zip(("p1^2", "p2^2", "p3^2"), squares, strict=True))
    return feyn.Diagram(edges, {"p1": 1, "p2": 2, "p3": 3}, kinematics)._amplitudes[0].family


@pytest.mark.parametrize(
    ("widen", "masses", "squares", "values"),
    [
        (with_free_ratios, ["m2", 0, "m2"], ["m2", "m2", "-m2"], [-m2]),
        (with_free_ratios, ["4*m2", "m2", 0], [0, "4*m2", "s"], [4 * m2]),
        (with_free_ratios, ["m2", 0, "m2"], ["m2", "m2", "s"], []),
        (with_free_ratios, [0, 0, 0], [-2, -1, -7], [-2, -7]),
        (in_new_units, [7, 7, 7], [0, 0, 28], [7]),
        (in_new_units, ["4*m2", "m2", 0], [0, 0, "s"], []),
    ],
)
def test_the_values_give_the_diagram_back(widen, masses, squares, values):
    family = triangle(masses, squares)
    wider, meanings = widen(family, {"m2", "s", "zzz"})
    assert set(meanings.values()) == set(values)
    assert wider.scales == family.scales | set(meanings)
    assert wider.substitute(meanings) == family
    assert sp.Symbol("zzz") not in meanings
