"""A numerator in pySecDec's notation gives the numbers of pySecDec's own parametrisation."""

import random

import mpmath as mp
import pySecDec
import pytest
import sympy as sp
from helpers import assert_close, laurent_of

import feyn

POINT = {"s": -3, "t": sp.Rational(1, 2), "a": 2, "msq": 2}
RULES = [("p*p", "s"), ("p*q", "t"), ("q*q", "a"), ("m**2", "msq")]


def bubble(numerator, **more):
    return {
        "propagators": ["k**2-m**2", "(k+p)**2-1"],
        "loop_momenta": ["k"],
        "external_momenta": ["p", "q"],
        "replacement_rules": RULES,
        "Lorentz_indices": ["mu", "nu", 1, 2],
        "dimensionality": "3-2*eps",
        "numerator": numerator,
    } | more


def theirs(given):
    """The eps^0 term by quadrature. In three dimensions, and with masses, nothing diverges."""
    integral = pySecDec.LoopIntegralFromPropagators(**given)
    u, f, top, measure = (
        sp.S(str(x)) for x in (integral.U, integral.F, integral.numerator, integral.measure)
    )
    whole = top.subs({"U": u, "F": f}) * measure * u**integral.exponent_U * f**integral.exponent_F
    whole = (whole * integral.Gamma_factor).subs(POINT | {"eps": 0, "x1": sp.S("1 - x0")})
    return mp.quad(sp.lambdify(sp.Symbol("x0"), whole, "mpmath"), [0, 1])


def ours(given):
    return feyn.Integral(feyn.Diagram.from_pysecdec(**given), "pysecdec").evaluate(POINT)


def random_numerator(draw):
    def product(index):
        left, right = (draw.choice(["k({})", "k({})", "p({})", "(q({0})-2*k({0}))"]) for _ in "lr")
        return f"{left.format(index)}*{right.format(index)}"

    terms = (
        [draw.choice(["1", "-3/2", "m**2", "s*m**4", "(1+eps)", "I"])]
        + [product(index) for index in draw.sample(["mu", "nu", 1, 2], draw.randint(1, 2))]
        for _ in range(draw.randint(1, 3))
    )
    return " + ".join(map("*".join, terms))


@pytest.mark.parametrize("seed", range(6))
def test_random_numerators(seed):
    draw = random.Random(seed)
    given = bubble(random_numerator(draw), powerlist=[draw.randint(1, 2), draw.randint(1, 2)])
    assert_close(ours(given), {0: theirs(given)}, 12)


@pytest.mark.parametrize(
    "more",
    [
        {"numerator": "G(mu,nu)*k(mu)*p(nu)*G(1,1)/3", "metric_tensor": "G"},
        {"numerator": "k(1)*(r(1)+q(1))", "replacement_rules": [("r", "p-q"), *RULES]},
        {"numerator": sp.S("k(mu)*p(mu)")},
    ],
)
def test_other_ways_to_write_one_product(more):
    assert_close(ours(bubble(**more)), {0: theirs(bubble("k(mu)*p(mu)"))}, 12)


@pytest.mark.parametrize(("numerator", "rules"), [("ep", []), ("2-D/2", [("D", "4-2*ep")])])
def test_the_regulator_in_a_numerator(numerator, rules):
    given = {"regulators": ["ep"], "dimensionality": "4-2*ep", "replacement_rules": rules}
    diagram = feyn.Diagram.from_pysecdec(
        propagators=["k**2-1"], loop_momenta=["k"], numerator=numerator, **given
    )
    want = laurent_of(lambda eps: -eps * mp.gamma(eps - 1), -1, 1)
    assert_close(feyn.Integral(diagram, "pysecdec").evaluate({}, order=1), want, 15)


def test_open_indices_keep_the_order_in_which_they_are_written():
    diagram = feyn.Diagram.from_pysecdec(**bubble("q(2)*k(mu)*k(1)*p(1)"))
    assert diagram._amplitudes[0].numerator.indices == ("mu2", "mu")


def test_a_constant_numerator_may_be_called_d():
    assert sp.Symbol("D") in feyn.Diagram.from_pysecdec(**bubble("D - 2")).symbols


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (bubble("k(rho)*p(rho)"), "rho is not in Lorentz_indices"),
        (bubble("k(mu)*r(mu)"), "external_momenta"),
        (bubble("k(mu)*k(mu)*p(mu)"), "used 3 times"),
        (bubble("k*p"), "has no index"),
        (bubble("1/(k(mu)*p(mu))"), "no polynomial"),
        (bubble("sqrt(k(mu)*k(mu))"), "no polynomial"),
        (bubble("pi*k(mu)*k(mu)"), "symbol of its own"),
        (bubble("D*k(mu)*k(mu)"), "plain symbol to pySecDec"),
        (bubble("k(mu,nu)"), "does not take"),
        (bubble("(k(mu), 1)"), "one expression"),
        (bubble("eps", regulators=["ep"], dimensionality="4-2*ep"), "not its regulator"),
    ],
)
def test_refusals(given, words):
    with pytest.raises(feyn.InputError, match=words):
        feyn.Diagram.from_pysecdec(**given)
