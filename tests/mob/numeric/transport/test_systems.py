"""The differential system of a bracket series: its rank and degree, and the line that it is on."""

from random import Random

import mpmath as mp
import pytest
import sympy as sp
from flint import fmpq
from helpers import gallery, one_loop

from feyn.brackets.search import plain_form
from feyn.evaluation.special_points import degenerate
from feyn.model.values import point as exact
from mob import Affine, Mellin
from mob.algebra.gaussian import Gaussian
from mob.algebra.rationals import to_sympy
from mob.numeric.problem import Problem
from mob.numeric.transport.macaulay import Macaulay
from mob.ode.singular_points import SingularPoints
from mob.ode.system import System
from mob.series.cones import volume

s, u, v = map(Affine.of, "suv")
x, y = sp.symbols("x y")
A, B, C, D = (sp.Rational(1, k) for k in (3, 5, 7, 11))


def at(mellin, *bases):
    return Problem(mellin, tuple(Gaussian.of(sp.S(base)) for base in bases))


@pytest.mark.parametrize("weight", [1, 2, 5])
def test_gauss_integral_has_gauss_equation(weight):
    # Barnes' integral of 2F1(A, B; C; -x). On the line x = 3·t^weight, DLMF 15.10.1 reads
    # (1 + x)·θ²F = -(C - 1 + (A + B)·x)·θF - A·B·x·F.
    macaulay = Macaulay(
        at(Mellin.of(("s",), (-s, s + A, s + B), (s + C,), ((x, s),)), 3), (weight,)
    )
    system = System.of_black_box(macaulay.at, macaulay.is_real)
    z = 3 * sp.Integer(2) ** weight
    want = [0, 1, -A * B * z / (1 + z), -(C - 1 + (A + B) * z) / (1 + z)]
    q, rows = system.real_polynomials(fmpq(0))
    assert [to_sympy(p(2) / q(2)) for row in rows for p in row] == [weight * x for x in want]


def test_appells_f4_has_rank_four_and_its_known_singular_points():
    above, below = (-u, -v, u + v + A, u + v + B), (u + C, v + D)
    mellin = Mellin.of(("u", "v"), above, below, ((x, u), (y, v)))
    macaulay = Macaulay(at(mellin, "-1/4", "-1/9"), (1, 1))
    system = System.of_black_box(macaulay.at, macaulay.is_real)
    found = {round(point.t.real, 9) for point in SingularPoints(system).positions(fmpq(0))}
    # F4(t/4, t/9) is singular where √(t/4) ± √(t/9) = 1.
    assert system.size == 4
    assert found >= {1.44, 36}


@pytest.mark.parametrize("seed", range(6))
def test_equal_scales_never_raise_the_rank_of_one_loop(seed):
    random = Random(seed)
    masses, invariants = (random.choices(x, k=n) for x, n in (([1, 2], 4), ([-1, -3, 1], 6)))
    integral, point = one_loop(masses, invariants)
    diagram = integral.diagram
    plain = plain_form(degenerate(diagram._family, exact(point, diagram.symbols)))
    assert volume(plain.slopes) <= 2**4 - 1


def test_errors_that_outgrow_the_last_step_are_met_with_more_bits(monkeypatch):
    monkeypatch.setattr("mob.ode.endpoint.GROWTH", 1)
    assert abs(gallery("kite").evaluate({"s": -1}, order=0)[0] - 6 * mp.zeta(3)) < 1e-15
