"""A fixed dimension: one value and its check where it is generic, and a fit where it is not."""

import mpmath as mp
import pytest
import sympy as sp
from flint import acb
from helpers import assert_close

import feyn
import mob
from feyn.evaluation import numerics
from feyn.evaluation.dimensions import is_generic
from mob.balls.laurent import confirmed

GENERIC = ["1999/500", "3.99999998", "2.6", "28/9", "4.0000000000000000000002"]


def number(text):
    exact = sp.Rational(text)
    return mp.mpf(exact.p) / exact.q


def bubble(dimension, masses=(1, 2), power=1):
    edges = [(1, 2, {"mass2": masses[0], "power": power}), (1, 2, {"mass2": masses[1]})]
    return feyn.Integral(feyn.Diagram(edges, {"p": 1, "q": 2}, {"p^2": "s"}, dimension))


def by_quadrature(dimension, s):
    excess = 2 - number(dimension) / 2
    return mp.gamma(excess) * mp.quad(lambda x: (2 - x - s * x * (1 - x)) ** -excess, [0, 1])


def assert_within_error(got, want, digits):
    assert_close(got, {0: want}, digits)
    assert abs(got[0] - want) <= got.errors[0]


@pytest.fixture
def no_fit(monkeypatch):
    monkeypatch.delattr(numerics, "laurents")


@pytest.mark.parametrize("dimension", GENERIC)
@pytest.mark.parametrize(
    ("method", "s"), [("series", -40), ("transport", -40), ("transport", 3), ("flow", 3)]
)
def test_the_bubble_needs_no_fit(no_fit, dimension, method, s):
    got = bubble(dimension).evaluate({"s": s}, digits=25, method=method)
    assert got.method == method
    assert_within_error(got, by_quadrature(dimension, s), 25)


@pytest.mark.parametrize("dimension", GENERIC)
def test_the_bubble_on_its_threshold(no_fit, dimension):
    """F = (1 - 2x)², so it is Γ(2 - D/2)/(D - 3), and diverges like a power below D = 3."""
    got, d = bubble(dimension, (1, 1)).evaluate({"s": 4}, digits=20), number(dimension)
    assert_within_error(got, mp.gamma(2 - d / 2) / (d - 3), 20)
    assert bool(got.notes) == (d < 3)


@pytest.mark.parametrize("dimension", ["1999/500", "3.99999998"])
def test_the_massless_box_whose_poles_nearly_cancel(no_fit, dimension):
    """Bern, Dixon and Kosower, Nucl. Phys. B 412 (1994) 751, at s = -1 and t = -2."""
    eps = 2 - number(dimension) / 2
    front = 2 * mp.gamma(1 + eps) * mp.gamma(1 - eps) ** 2 / mp.gamma(1 - 2 * eps) / (2 * eps**2)
    parts = mp.hyp2f1(1, -eps, 1 - eps, 1.5) + 2**-eps * mp.hyp2f1(1, -eps, 1 - eps, 3)
    kinematics = {f"p{i}^2": 0 for i in range(1, 5)} | {"(p1+p2)^2": -1, "(p2+p3)^2": -2}
    legs = {f"p{i}": i for i in range(1, 5)}
    box = feyn.Diagram([(1, 2), (2, 3), (3, 4), (4, 1)], legs, kinematics, dimension)
    assert_within_error(feyn.Integral(box).evaluate(digits=25), front * parts.real, 25)


def test_a_dimension_given_by_the_point(no_fit):
    got = bubble("d").evaluate({"s": -1, "d": "3.998"}, order=1)
    assert_close(got, {0: by_quadrature("3.998", -1), 1: 0}, 16)


def test_powers_can_put_a_pole_at_any_dimension():
    """Γ(a + 1 - D/2) is infinite here."""
    integral = bubble("1999/500", power="999/1000")
    assert not is_generic(integral.diagram._family)
    with pytest.raises(feyn.Unreachable, match="diverges in 1999/500 dimensions"):
        integral.evaluate({"s": -1})


@pytest.mark.parametrize("dimension", ["3", "7/2", "10/3"])
def test_plain_dimensions_are_fitted(monkeypatch, dimension):
    monkeypatch.delattr(numerics, "confirmed")
    assert_within_error(bubble(dimension).evaluate({"s": -1}), by_quadrature(dimension, -1), 16)


def test_the_fit_takes_over(monkeypatch):
    def refuse(*_):
        raise mob.Unreachable("no agreement")

    monkeypatch.setattr(numerics, "confirmed", refuse)
    assert_within_error(bubble("2.6").evaluate({"s": -1}), by_quadrature("2.6", -1), 16)


def test_a_value_is_confirmed_with_rising_bits_or_refused():
    def losing(eps, bits, check):
        return acb(1) + (0 if check else acb(2) ** (40 - bits))

    assert_within_error(confirmed(lambda *at: [losing(*at)], 8)[0], 1, 8)
    with pytest.raises(mob.Unreachable, match="do not agree"):
        confirmed(lambda eps, bits, check: [acb(1 + 1e-6 * check)], 8)


def test_a_scaleless_integral_is_zero(no_fit):
    assert bubble("1999/500", (0, 0)).evaluate({"s": 0})[0] == 0
