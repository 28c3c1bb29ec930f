"""Flow on seeded random diagrams, and on awkward ones whose values are known otherwise."""

from dataclasses import replace
from random import Random

import mpmath as mp
import pytest
import sympy as sp
from helpers import assert_close, feynman_quadrature, laurent_of, one_loop
from random_diagrams import KINDS, by_dimensions, disagreement, draw, relabelled, rescaled

import feyn

# Seeds of diagrams that are quick by both of the ways compared.
BY_SERIES = [
    108,
    115,
    125,
    141,
    166,
    169,
    174,
    178,
    179,
    182,
    227,
    232,
    236,
    250,
    304,
    316,
    373,
    397,
]
BY_TRANSPORT = [143, 160, 172, 185, 198, 201, 239, 253, 280, 283, 284, 302, 311, 335, 349, 394]
BY_LINES = [112, 145, 151, 193, 269, 301, 319, 323, 383, 425]
SLOW_BY_LINES = [126, 128, 139, 163, 175, 184, 263, 287, 350, 396]
RELABELLED = [115, 131, 166, 185, 232, 239, 302, 316]
SLOW_RELABELLED = [119, 143, 208, 271, 343, 405]


def seeds(quick, slow=()):
    def case(seed):
        marks = [pytest.mark.slow] if seed in slow else []
        return pytest.param(seed, id=f"{seed}-{KINDS[seed % len(KINDS)]}", marks=marks)

    return pytest.mark.parametrize("seed", [case(seed) for seed in (*quick, *slow)])


def integral(propagators, powers=None, kinematics=None, dimension="4 - 2*eps"):
    """With the loop momenta among k and l, and the external ones among p and q."""
    loops, external = ([x for x in names if x in str(propagators)] for names in ("kl", "pq"))
    diagram = feyn.Diagram.from_propagators(
        propagators, loops, external, powers, kinematics, dimension
    )
    return feyn.Integral(diagram, method="flow")


def test_every_kind_of_diagram_meets_an_independent_method():
    assert {draw(seed).kind for seed in BY_SERIES + BY_TRANSPORT} == set(KINDS)


@seeds(BY_SERIES)
def test_flow_agrees_with_the_series(seed):
    drawn = draw(seed)
    assert not disagreement(drawn.evaluate("flow"), drawn.evaluate("series")), str(drawn)


@seeds(BY_TRANSPORT)
def test_flow_agrees_with_transport(seed):
    drawn = draw(seed)
    assert not disagreement(drawn.evaluate("flow"), drawn.evaluate("transport")), str(drawn)


@seeds(BY_LINES, SLOW_BY_LINES)
def test_two_choices_of_the_line_agree(seed):
    drawn = draw(seed)
    assert not disagreement(drawn.evaluate(), drawn.by_line(1)), str(drawn)


@seeds(RELABELLED, SLOW_RELABELLED)
def test_relabelling_and_rescaling_hold(seed):
    drawn, factor = draw(seed), sp.Rational(1000, 7)
    twin = rescaled(relabelled(drawn, Random(seed)), factor)
    want = by_dimensions(drawn, drawn.evaluate(), factor)
    assert not disagreement(twin.evaluate(), want), str(drawn)


def test_the_comparison_sees_a_wrong_last_digit():
    bubble = integral(["k^2 - 1", "(k+p)^2"], None, {"p^2": "s"})
    first, second = (bubble.evaluate({"s": s}, digits=10) for s in ("-1", "-1.000000001"))
    assert disagreement(first, second).startswith("eps^0")


def test_numbers_with_sixteen_digits():
    masses, invariants = ["1", "2.718281828459045"], ["-1.234567890123456"]
    bubble, point = one_loop(masses, invariants)
    got = bubble.evaluate(point, method="flow")
    assert_close(got, feynman_quadrature(masses, invariants), 12)


@pytest.mark.parametrize(
    ("propagators", "powers", "s"),
    [
        (["k^2 - 1", "k*p"], [1, -1], 1),
        (["k^2 - 1", "l^2", "(k+l)^2", "k*p"], [1, 1, 1, -1], 1),
        (["(k+p)^2 - 1", "(k-p)^2 - 1", "k*p"], [1, 1, -1], 3),
        (["k^2 - 1", "(k+p)^2", "k*p"], [1, 1, -2], 0),  # each tensor gives a factor p²
    ],
)
@pytest.mark.parametrize("dimension", ["4 - 2*eps", "1999/500"])
def test_integrals_that_vanish_although_they_have_a_scale(propagators, powers, s, dimension):
    got = integral(propagators, powers, {"p^2": s}, dimension).evaluate()
    assert not any(got.values())
    assert max(got.errors.values()) < 1e-16


@pytest.mark.parametrize("gap", ["1e-20", "1e-60"])
def test_a_small_remainder_is_not_taken_for_zero(gap):
    """The numerator is odd but for the gap, which leaves a tadpole."""
    got = integral(["k^2 - 1", f"k*p - {gap}"], [1, -1], {"p^2": 1}).evaluate()
    assert_close(got, laurent_of(lambda eps: mp.mpf(gap) * mp.gamma(eps - 1), -1, 0), 16)


def test_a_box_with_collinear_momenta():
    masses = [1, 2, 1, 3]
    invariants = [f"-{(j - i) ** 2}/4" for i in range(4) for j in range(i + 1, 4)]
    box, point = one_loop(masses, invariants)
    got = box.evaluate(point, digits=10, method="flow")
    assert_close(got, feynman_quadrature(masses, invariants, nodes=40), 10)


def test_a_vertex_at_zero_momentum_transfer_is_a_self_energy():
    """q² and p·q vanish, so q drops out of F. The massless bubble then is a power of l²."""
    lines = ["(k+l+q)^2", "k^2", "(l+p)^2 - 1", "l^2 - 2"]
    got = integral(lines, None, {"p^2": -4, "q^2": 0, "p*q": 0}).evaluate(digits=10)
    rest = integral(["l^2", *lines[2:]], ["eps", 1, 1], {"p^2": -4})
    outer = rest.evaluate(order=1, digits=12, method="transport")
    inner = laurent_of(lambda eps: mp.gamma(eps) * mp.beta(1 - eps, 1 - eps), -1, 1)
    want = {k: sum(inner[j] * outer[k - j] for j in inner) for k in (-2, -1, 0)}
    assert_close(got, want, 10)


@pytest.mark.parametrize("choice", [1, 2])
def test_a_dotted_kite_on_its_threshold_with_any_line(choice):
    drawn = replace(draw(150), dimension="131/37")
    assert not disagreement(drawn.evaluate(), drawn.by_line(choice))


def test_a_bubble_with_far_scales():
    """Up to terms in s/m² ~ 1e-19, it is a difference of tadpoles."""
    got = integral(["k^2 - 1", "(k+p)^2 - 2e9"], None, {"p^2": "1e-9"}, "131/37").evaluate()
    power, heavy = mp.mpf(131) / 74 - 1, mp.mpf("2e9")
    assert_close(got, {0: mp.gamma(-power) * (1 - heavy**power) / (heavy - 1)}, 16)


@pytest.mark.parametrize(("mass2", "sign"), [("1 - 1e-30*I", 1), ("1 + 1e-30*I", -1)])
def test_the_smallest_width_chooses_the_side_of_the_cut(mass2, sign):
    bubble = integral(["k^2 - m2", "(k+p)^2 - m2"], None, {"p^2": 9})
    got = bubble.evaluate({"m2": mass2})
    velocity = mp.sqrt(5) / 3
    log = mp.log((1 - velocity) / (1 + velocity)) + sign * mp.pi * 1j
    assert_close(got, {-1: 1, 0: 2 - mp.euler + velocity * log}, 16)
