"""Closed forms as they are printed, against hypergeometric functions, quadrature and published results."""

import json
from dataclasses import replace

import mpmath as mp
import pytest
import sympy as sp
from helpers import GALLERY, assert_close, command, diagram, feynman_quadrature, gallery, laurent_of
from random_closed_forms import miss, number, read

import feyn
from feyn.closed.check import require_agreement
from feyn.closed.task import Task
from feyn.formats import records

s, t, m2 = sp.symbols("s t m2")
BELOW = mp.mpc(0, "-1e-70")  # the -i0


def point_of(**values):
    return {sp.Symbol(name): sp.Rational(value) for name, value in values.items()}


def values(result, **at):
    """Its coefficients, read back from the JSON, at a point where it claims to hold."""
    record, point = records.expansion(result), point_of(**at)
    assert read(record["condition"], point) == sp.true
    return {int(k): number(text, point) for k, text in record["coefficients"].items()}


def holds(result, **at):
    return result.condition.subs(point_of(**at)) == sp.true


def box(s, t, eps):
    """Z. Bern, L. Dixon and D. Kosower, hep-ph/9306240."""
    a, b = -mp.mpf(s) + BELOW, -mp.mpf(t) + 3 * BELOW
    parts = (x**-eps * mp.hyp2f1(1, -eps, 1 - eps, 1 + x / y) for x, y in ((a, b), (b, a)))
    r_gamma = mp.gamma(1 + eps) * mp.gamma(1 - eps) ** 2 / mp.gamma(1 - 2 * eps)
    return 2 * r_gamma / (eps**2 * a * b) * sum(parts)


@pytest.mark.parametrize("at, other", [((3, -1), (7, -5)), ((-1, 2), (-2, 9))])
def test_the_box_is_classical_through_weight_six(at, other):
    result = gallery("box").expand(order=4, at={s: at[0], t: at[1]})
    assert not result.expression.has(feyn.MPL, sp.Float)
    want = laurent_of(lambda eps: box(*other, eps), -2, 4)
    assert_close(values(result, s=other[0], t=other[1]), want, 25)


def test_the_finite_part_of_the_box_is_the_usual_one():
    result = gallery("box", convention="qcdloop").expand(order=0)
    assert result.condition == (s < 0) & (t < 0)
    want = 2 * mp.log(5) * mp.log(mp.mpf(1) / 3) - mp.pi**2
    assert abs(values(result, s=-5, t="-1/3")[0] * 5 / 3 - want) < 1e-25


@pytest.mark.parametrize(
    "at, inside, outside", [("-1", "-30", "1"), ("3", "1/2", "5"), ("15/2", "9", "3")]
)
def test_each_region_of_the_bubble_has_its_formula(at, inside, outside):
    result = gallery("bubble_equal_masses").expand(order=2, at={s: at, m2: 1})
    want = feynman_quadrature([1, 1], [inside], order=2)
    assert_close(values(result, s=inside, m2=1), want, 10)
    assert not holds(result, s=outside, m2=1)
    assert result.expression.has(sp.I * sp.pi) or at != "15/2"


def test_a_condition_keeps_apart_the_regions_with_equal_signs():
    """Källén's function is positive below the pseudo-threshold and above the threshold."""
    result = gallery("bubble_two_masses").expand(order=1, at={"s": 12, "m1sq": 1, "m2sq": 2})
    assert not holds(result, s="1/10", m1sq=1, m2sq=2)
    want = feynman_quadrature([3, 1], [10], order=1)
    assert_close(values(result, s=10, m1sq=3, m2sq=1), want, 10)


def test_the_off_shell_triangle_is_two_dilogarithms():
    result = gallery("triangle_3off").expand(order=0, at={"s1": -1, "s2": -2, "s3": -2})
    assert len(result.expression.atoms(sp.polylog)) == 2
    want = 4 / mp.sqrt(3) * mp.clsin(2, mp.pi / 3)
    assert abs(values(result, s1=-1, s2=-1, s3=-1)[0] - want) < 1e-25


def test_the_triangle_of_higgs_production_is_an_arcsine_squared():
    result = gallery("triangle_ggh").expand(order=0, at={s: 3, m2: 1})
    assert abs(values(result, s=2, m2=5)[0] - mp.asin(mp.sqrt(mp.mpf(1) / 10)) ** 2) < 1e-25


TRIANGLE = "edges: [[1, 2], [2, 3], [3, 1]]\nlegs: {p1: 1, p2: 2, p3: 3}\n"
BUBBLE = "edges: [{ends: [1, 2], mass: m, momentum: k}, [2, 1]]\nlegs: {p1: 1, p2: 2}\n"


def test_a_point_on_a_pole_of_the_formula_gets_one_for_that_surface():
    integral = feyn.Integral(
        diagram(TRIANGLE + "kinematics: {p1^2: 0, p2^2: s, p3^2: t}"), "qcdloop"
    )
    result = integral.expand(order=0, at={s: -3, t: -3})
    assert not holds(result, s=-3, t=-2)
    # R. K. Ellis and G. Zanderighi, arXiv:0712.1851: -(-s)^-eps/(eps·s)
    assert_close(values(result, s=-5, t=-5), {-1: mp.mpf(1) / 5, 0: -mp.log(5) / 5}, 25)


def test_a_point_on_a_letter_that_the_result_lacks_gets_the_general_formula():
    result = gallery("box_1off").expand(order=0, at={"s": -1, "t": -1, "s4": -1})
    assert holds(result, s=-2, t=-3, s4=-7)


@pytest.mark.parametrize("at, finite", [(0, 1), (4, 2)])
def test_a_vanishing_scale_and_a_threshold(at, finite):
    integral = feyn.Integral(diagram(BUBBLE + "kinematics: {p1^2: s}"), "msbar")
    result = integral.expand(order=0, at={"s": at, "m": 2})
    assert_close(values(result, s=at * 9, m=6), {-1: 1, 0: finite - mp.log(36)}, 25)
    assert not holds(result, s=1, m=2)


def test_a_threshold_keeps_both_masses_free():
    text = "edges: [{ends: [1, 2], mass: a}, {ends: [2, 1], mass: b}]\nlegs: {p1: 1, p2: 2}\n"
    integral = feyn.Integral(diagram(text + "kinematics: {p1^2: s}"), "msbar")
    result = integral.expand(order=0, at={"s": 9, "a": 1, "b": 2})
    finite = 2 - (2 * mp.log(4) + 5 * mp.log(25)) / 7  # -∫ log((2·x - 5·(1 - x))²) dx
    assert_close(values(result, s=49, a=2, b=5), {-1: 1, 0: finite}, 25)


def test_the_sunrise_is_not_elliptic_on_shell():
    """D. Broadhurst, Z. Phys. C 54 (1992) 599."""
    text = "nickel: e111|e|\nmasses2: [m2, m2, m2]\nkinematics: {p1^2: s}"
    result = feyn.Integral(diagram(text), "msbar").expand(order=0, at={s: 2, m2: 2})
    want = {-2: -1.5, -1: mp.mpf(-17) / 4, 0: mp.mpf(-59) / 8 - mp.pi**2 / 4}
    assert_close(values(result, s=1, m2=1), want, 25)


def test_generic_powers_are_checked_with_their_digammas():
    result = gallery("bubble_massless").expand(order=1)
    a, b = mp.mpf(2) / 3, mp.mpf(6) / 5

    def bubble(eps):
        above = [2 - eps - a, 2 - eps - b, a + b - 2 + eps]
        return mp.gammaprod(above, [a, b, 4 - 2 * eps - a - b])

    assert_close(values(result, s=-1, a="2/3", b="6/5"), laurent_of(bubble, 0, 1), 25)


def test_each_tensor_structure_has_its_closed_form():
    integral = feyn.Integral(diagram(BUBBLE + "kinematics: {p1^2: s}\nnumerator: k[mu]"), "msbar")
    (result,) = integral.expand(order=0, at={"s": -1, "m": 1}).values()
    finite = -mp.quad(lambda x: x * mp.log((1 - x) * (4 + 3 * x)), [0, 1])
    assert_close(values(result, s=-3, m=2), {-1: 0.5, 0: finite}, 20)


def test_the_slope_of_a_self_energy_at_zero_momentum():
    text = "edges: [{ends: [1, 2], mass2: a}, {ends: [2, 1], mass2: b}]\nlegs: {p1: 1, p2: 2}\n"
    integral = feyn.Integral(diagram(text + "kinematics: {p1^2: s}\nderivative: [s]"))
    result = integral.expand(order=0, at={"s": 0, "a": 1, "b": 3})
    want = mp.quad(lambda x: x * (1 - x) / (5 * x + 2 * (1 - x)), [0, 1])
    assert_close(values(result, s=0, a=5, b=2), {0: want}, 20)


def test_three_dimensions():
    text = BUBBLE + "kinematics: {p1^2: s}\ndimension: 3"
    result = feyn.Integral(diagram(text)).expand(order=0, at={"s": -1, "m": 1})
    want = 2 * mp.sqrt(mp.pi) * mp.atan(mp.mpf(3) / 2) / 3
    assert_close(values(result, s=-9, m=2), {0: want}, 25)


def test_masses_are_positive_and_thresholds_are_squares():
    text = "edges: [{ends: [1, 2], mass: a}, {ends: [2, 1], mass: b}]\nlegs: {p1: 1, p2: 2}\n"
    result = feyn.Integral(diagram(text + "kinematics: {p1^2: s}")).expand(
        at={"s": 20, "a": 1, "b": 2}
    )
    a, b = sp.symbols("a b")
    assert result.condition == (a > 0) & (b > 0) & (s > (a + b) ** 2)


def test_gammas_need_no_fit_and_show_their_phase():
    result = gallery("sunrise_massless", convention="msbar").expand(order=0, at={s: 2})
    assert not result.fitted
    want = -s * (sp.Rational(-13, 8) + (sp.log(s) - sp.I * sp.pi) / 2)
    assert (sp.expand(result.coefficients[0] - want), result.condition) == (0, s > 0)


def test_the_check_finds_an_error_in_the_29th_digit():
    integral, point = gallery("box"), point_of(s=-2, t=-5)
    result = integral.expand(order=0)
    task = Task(integral.diagram._amplitudes[0], point, 0, "default", 8, set())
    require_agreement(task, [result], point)
    off = {**result.coefficients, -1: result.coefficients[-1] + sp.Rational(1, 10**28)}
    with pytest.raises(feyn.Unreachable, match="does not agree"):
        require_agreement(task, [replace(result, coefficients=off)], point)


def test_the_command_gives_the_region_of_its_point():
    run = command("expand", GALLERY / "box.yaml", "--order", -1, "--at", "s=3,t=2", "--json")
    record = json.loads(run.stdout)
    assert (record["condition"], record["fitted"]) == ("(s > 0) & (t > 0)", True)
    want = -2 * (2 * mp.euler + mp.log(-7 + BELOW) + mp.log(-2 + BELOW)) / 14
    assert abs(number(record["coefficients"]["-1"], point_of(s=7, t=2)) - want) < 1e-25


def test_an_elliptic_diagram_is_told_so_and_keeps_its_series():
    run = command("expand", GALLERY / "sunrise_equal_masses.yaml")
    assert (run.returncode, "elliptic" in run.stderr, "for small" in run.stdout) == (1, True, True)


@pytest.mark.parametrize(
    "words, status, message",
    [
        (["--at", "s=1"], 2, "no value for t"),
        (["--at", "s=1", "--at", "t=1"], 2, "--at s=1,t=1"),
        (["--at", "s=1+1i,t=1"], 1, "real points"),
    ],
)
def test_bad_points(words, status, message):
    run = command("expand", GALLERY / "box.yaml", *words)
    assert (run.returncode, run.stdout) == (status, "")
    assert message in run.stderr


@pytest.mark.parametrize("seed", [2, 4, 5, 7, 11, 17])
def test_random_diagrams_all_over_their_conditions(seed):
    assert miss(seed, loops=1) <= 1


@pytest.mark.slow
def test_the_poles_of_the_double_box():
    """V. A. Smirnov, hep-ph/9905323."""
    result = gallery("double_box", convention="msbar").expand(order=-1, at={s: -1, t: -2})
    x, pi2 = mp.mpf(1) / 3, mp.pi**2
    log = mp.log(x)
    simple = -(2 * log**3 / 3 + 11 * pi2 * log / 2 - 65 * mp.zeta(3) / 3)
    simple -= (
        4 * mp.polylog(3, -x) - 4 * log * mp.polylog(2, -x) - 2 * (log**2 + pi2) * mp.log(1 + x)
    )
    want = {-4: -4, -3: 5 * log, -2: 5 * pi2 / 2 - 2 * log**2, -1: simple}
    assert_close(values(result, s=-1, t="-1/3"), {k: -c / x for k, c in want.items()}, 25)
