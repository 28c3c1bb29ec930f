"""The flow of a plain loop, against quadrature, closed forms, and the flow that eliminates."""

from itertools import combinations
from random import Random

import mpmath as mp
import pytest
import sympy as sp
from helpers import assert_close, feynman_quadrature, gallery, laurent_of, one_loop
from random_diagrams import Drawn, disagreement

import feyn
from feyn.flow import one_loop as stage
from mob.algebra.gaussian import ONE


@pytest.mark.parametrize("seed", range(4))
def test_random_triangles_against_quadrature(seed):
    random = Random(seed)
    masses = [random.randint(2, 6) for _ in range(3)]
    invariants = [random.randint(-20, 4), random.randint(-4, 4), random.choice([-3, 35])]
    dimension = [4, 6, 3, 4][seed]
    integral, point = one_loop(masses, invariants, dimension)
    got = integral.evaluate(point, order=1)
    assert got.method == "flow"
    assert_close(got, feynman_quadrature(masses, invariants, dimension, order=1, nodes=240), 8)


@pytest.mark.parametrize("seed", range(12))
def test_degenerate_loops_against_an_elimination(seed):
    """So few different numbers make Gram and Cayley determinants vanish, and put legs on their shells."""
    random, size = Random(seed), 3 + seed % 2
    momenta = [(1, *(int(i == j) for j in range(1, size))) for i in range(size)]
    lines = tuple((q, sp.S(random.choice([0, 0, 1, 1, 4])), 1) for q in momenta)
    distances = {x: sp.S(random.choice([0, 0, 1, 1, 4, -1])) for x in combinations(range(size), 2)}
    drawn = Drawn(1, lines, distances, (), random.choice(["4 - 2*eps", "3 - 2*eps", "131/37"]))
    assert not disagreement(drawn.evaluate("flow"), drawn.by_line(1)), str(drawn)


def test_a_triangle_without_momenta_is_a_divided_difference():
    def exact(eps):
        tadpole = [mp.gamma(eps - 1) * mp.power(m, 1 - eps) for m in (1, 2, 3)]
        return (tadpole[0] - 2 * tadpole[1] + tadpole[2]) / 2

    integral, point = one_loop([1, 2, 3], [0, 0, 0])
    assert_close(integral.evaluate(point, 2, 30), laurent_of(exact, 0, 2), 30)


def test_a_line_with_twice_the_loop_momentum():
    """-(2k)² + 4 is four times -k² + 1."""
    lines = ["(2*k)^2 - 4", "(k+p)^2 - 2", "(k+q)^2 - 3"]
    kinematics = {"p^2": -1, "q^2": -2, "(p-q)^2": 1}
    got = feyn.Integral(
        feyn.Diagram.from_propagators(lines, ["k"], ["p", "q"], None, kinematics)
    ).evaluate()
    assert_close(got, {0: feynman_quadrature([1, 2, 3], [-1, -2, 1])[0] / 4}, 12)


def test_a_wrong_identity_breaks_a_spare_condition(monkeypatch):
    weights = stage._weights

    def wrong(cayley):
        (first, *rest), shift = weights(cayley)
        return [first + ONE.times(len(rest)), *rest], shift

    monkeypatch.setattr(stage, "_weights", wrong)
    integral = gallery("triangle_general")
    with pytest.raises(feyn.Unreachable, match="spare condition"):
        integral.evaluate(integral.diagram.points[0], method="flow")


@pytest.mark.parametrize("leg", [0, -1])
def test_a_massless_box_on_its_landau_singularity_has_a_note(leg):
    """At s·t = p2²·p4² and p1² = 0, F holds a product of two factors that both change sign."""
    for p4, diverges in ((6, True), (7, False)):
        integral, point = one_loop([0, 0, 0, 0], [0, -2, p4, 1, -3, leg])
        assert bool(integral.evaluate(point, digits=6).notes) == diverges
