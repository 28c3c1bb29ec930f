"""Points that are reached from their neighbours, against closed forms, quadrature and single points."""

from contextlib import nullcontext
from math import inf

import mpmath as mp
import pytest
import sympy as sp
from helpers import assert_close, diagram, feynman_quadrature, gallery, laurent_of, one_loop
from random_diagrams import disagreement
from random_sweeps import swept, trial

import feyn
from feyn.evaluation import sweeps
from feyn.flow.sweep import Stretch

BUBBLE = """
edges: [{ends: [1, 2], mass: m}, {ends: [1, 2], mass: m}]
legs: {p: 1, q: 2}
kinematics: {p^2: s}
"""


@pytest.fixture
def patient(monkeypatch):
    """No sweep is given up for its time, and the points that are evaluated alone are counted."""
    alone, answers = [], sweeps.answers
    monkeypatch.setattr(sweeps, "_patience", lambda *_: inf)
    monkeypatch.setattr(sweeps, "answers", lambda *x: alone.append(x[1]) or answers(*x))
    return alone


def number(x):
    real, imaginary = sp.S(x).as_real_imag()
    return mp.mpc(mp.mpf(real.p) / real.q, mp.mpf(imaginary.p) / imaginary.q)


def bubble(s, m2=1):
    """The finite part with two equal masses: -γ - ∫ log(m2 - s·x·(1 - x) - i0) dx."""
    s, m2 = number(s) + mp.mpc(0, "1e-90"), number(m2)
    beta = mp.sqrt(1 - 4 * m2 / s)
    with mp.extradps(100):
        return (
            2 - mp.euler - mp.log(m2) + beta * mp.log((beta - 1) / (beta + 1))
            if s.real
            else -mp.euler
        )


def test_a_range_across_a_threshold_has_true_errors(patient):
    scales = [sp.Rational(k, 4) for k in range(-16, 40)]
    found = feyn.Integral(diagram(BUBBLE)).scan([{"s": s, "m": 1} for s in scales], digits=25)
    for s, got in zip(scales, found, strict=True):
        assert abs(got[0] - bubble(s)) <= got.errors[0] < 1e-24, s
    # The witness, and the two singular points.
    assert len(patient) == 3
    assert {0, 4} < {point[sp.Symbol("s")] for point in patient}


def test_a_mass_passes_a_threshold_on_the_other_side():
    points = [{"s": 10, "m": sp.Rational(k, 7)} for k in (*range(1, 20), -3)]
    found = swept(feyn.Integral(diagram(BUBBLE)), "m", points, 0, 16)
    assert len(found) == len(points)
    for k, got in found.items():
        assert_close(got, {-1: 1, 0: bubble(10, points[k]["m"] ** 2)}, 16)


def test_a_width_and_many_decades():
    m = 1 - sp.I / 10
    points = [{"s": sp.Integer(10) ** k, "m": m} for k in range(-9, 12)]
    found = swept(feyn.Integral(diagram(BUBBLE)), "s", points, 0, 16)
    assert len(found) == len(points)
    for k, got in found.items():
        assert_close(got, {-1: 1, 0: bubble(points[k]["s"], sp.expand(m**2))}, 16)


def test_a_width_of_the_wrong_sign_is_left_to_single_points():
    points = [{"s": s, "m": "1 + I/10"} for s in range(10)]
    assert len(swept(feyn.Integral(diagram(BUBBLE)), "s", points, 0, 8)) == 1


def test_a_scale_that_enters_with_both_signs_has_a_flow_in_each_interval(monkeypatch):
    """With p² = x and m² = 1 + x/8 the threshold is x = 8, and is passed by neither x + i0 nor x - i0."""
    text = BUBBLE.replace("mass: m", "mass2: 1 + x/8").replace("p^2: s", "p^2: x")
    flows, flow = [], Stretch.flow
    monkeypatch.setattr(Stretch, "flow", lambda *x: flows.append(x[1]) or flow(*x))
    points = [{"x": sp.Rational(k, 2)} for k in range(1, 30)]
    found = swept(feyn.Integral(diagram(text)), "x", points, 0, 16)
    assert (len(flows), len(found)) == (2, len(points) - 1)
    for k, got in found.items():
        assert_close(got, {-1: 1, 0: bubble(points[k]["x"], 1 + points[k]["x"] / 8)}, 16)


def test_a_triangle_against_quadrature():
    integral, point = one_loop([1, 2, 3], [1, -2, 0])
    points = [point | {"s12": s} for s in range(-3, 20)]
    found = swept(integral, "s12", points, 1, 16)
    for k in (0, 10, 22):
        assert_close(found[k], feynman_quadrature([1, 2, 3], [1, -2, k - 3], order=1), 9)


def test_two_loops_against_gammas():
    """The massless sunrise is Γ(1 - eps)³·Γ(2·eps - 1)/Γ(3 - 3·eps)·(-s - i0)^(1 - 2·eps)."""
    points = [{"s": s} for s in (-7, -3, -2, 1, 2, 5)]
    found = swept(gallery("sunrise_massless"), "s", points, 1, 20)
    for k, point in enumerate(points):

        def exact(eps, s=point["s"]):
            power = mp.power(-1 / mp.mpf(s), 2 * eps - 1)
            return mp.gamma(1 - eps) ** 3 * mp.gamma(2 * eps - 1) * mp.rgamma(3 - 3 * eps) * power

        assert_close(found[k], laurent_of(exact, -1, 1), 20)


@pytest.mark.parametrize(
    "more",
    [
        "integrals: [[1, 1], [2, 1], [3, -1]]",
        "derivative: [s]",
        "dimension: 3",
        "dimension: 131/37",
        "dimension: 4",
    ],
)
def test_lists_derivatives_and_fixed_dimensions(patient, more):
    integral = feyn.Integral(diagram(BUBBLE + more), "pysecdec")
    points = [{"s": sp.Rational(k, 3), "m": 1} for k in range(1, 41)]
    found = integral.scan(points, digits=10)
    assert len(patient) == 2
    for k in (0, 20):
        (want,) = integral.scan([points[k]], digits=10, method="transport")
        if isinstance(want, feyn.Unreachable):
            assert "diverges in 4 dimensions" in str(found[k])
        else:
            pairs = (
                zip(found[k], want, strict=True) if isinstance(want, list) else [(found[k], want)]
            )
            assert not any(disagreement(*pair) for pair in pairs)


def test_a_vector_is_half_the_scalar(patient):
    """For equal masses ∫ k^μ is -p^μ/2 times the bubble."""
    lines = ["k^2 - 1", "(k+p)^2 - 1"]
    vector = feyn.Diagram.from_propagators(
        lines, ["k"], ["p"], None, {"p^2": "s"}, numerator="k[mu]"
    )
    found = feyn.Integral(vector).scan({"s": s} for s in range(5, 45))
    assert len(patient) == 1
    assert_close(found[3]["p[mu]"], {-1: -0.5, 0: -bubble(8) / 2}, 16)


def test_a_sweep_that_its_witness_contradicts_is_dropped(patient, monkeypatch):
    right = Stretch.__call__
    monkeypatch.setattr(Stretch, "__call__", lambda *x: [y + y / 2**30 for y in right(*x)])
    found = feyn.Integral(diagram(BUBBLE)).scan({"s": -s, "m": 1} for s in range(1, 33))
    assert len(patient) == 32
    assert_close(found[0], {-1: 1, 0: bubble(-1)}, 16)


def test_a_note_that_holds_along_the_line_is_on_every_point(patient):
    """At its threshold the bubble in two dimensions diverges, whatever the mass."""
    text = BUBBLE.replace("p^2: s", "p^2: 4*m^2") + "dimension: 2 - 2*eps"
    found = feyn.Integral(diagram(text)).scan(({"m": m} for m in range(1, 40)), digits=6)
    assert len(patient) == 1
    assert all("dimensional regularisation" in x.notes[0] for x in found)


def test_a_failed_point_leaves_the_others():
    integral = feyn.Integral(diagram(BUBBLE.replace("p^2: s", "p^2: 1/x")))
    first, failed = integral.scan([{"x": -1, "m": 1}, {"x": 0, "m": 1}])
    assert_close(first, {-1: 1, 0: bubble(-1)}, 16)
    assert isinstance(failed, feyn.Unreachable)
    with pytest.raises(feyn.InputError, match=r"point 2: .*m"):
        integral.scan([{"x": 1, "m": 1}, {"x": 1}])
    with pytest.raises(feyn.InputError, match="a list of points"):
        integral.scan({"x": 1, "m": 1})


def test_a_grid_is_swept_along_its_longer_side_in_bounded_parts(monkeypatch):
    monkeypatch.setattr(sweeps, "MOST_POINTS", 60)
    integral = feyn.Integral(diagram(BUBBLE))
    points = [{"s": s, "m": m} for s in range(100) for m in range(40)]
    lines = sweeps.lines_among(points, integral.diagram._amplitudes, integral._goal(0, 6, None))
    assert {(name, len(numbers)) for name, numbers in lines} == {("s", 50)}
    assert sorted(k for _, numbers in lines for k in numbers) == list(range(4000))


@pytest.mark.parametrize(
    "seed", [6001, 6005, 6006, 6009, 6011, 6013, 6014, 6015, 6016, 6018, 6042, 6059]
)
def test_random_sweeps_agree_with_single_points(seed):
    assert trial(seed, lambda _: nullcontext()).verdict == "point by point"


def test_a_note_stays_on_its_side_of_a_singular_point():
    """With masses 1 and |m|, p² = (1 - m)² is the threshold for m < 0, and the pseudo-threshold for m > 0."""
    text = (
        "edges: [{ends: [1, 2], mass: 1, power: 2}, {ends: [1, 2], mass: m}]\nlegs: {p: 1, q: 2}\n"
    )
    integral = feyn.Integral(diagram(text + "kinematics: {p^2: (1 - m)^2}"))
    points = [{"m": sp.Rational(k, 10)} for k in range(-7, 8) if k]
    found = swept(integral, "m", points, 0, 6)
    assert [bool(found[k].notes) for k in range(14)] == [True] * 7 + [False] * 7
