"""Letters of a higher degree: their zeros, their iterated integrals, and the conditions on them."""

from itertools import pairwise

import mpmath as mp
import pytest
import sympy as sp
from flint import acb, ctx, fmpq, fmpq_mat
from helpers import assert_close, diagram
from random_closed_forms import number, read

import feyn
from feyn.closed.branch import Branch
from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.letters import decomposed, fewest_odd
from feyn.closed.canonical.roots import RootChart, chart_for
from feyn.closed.crossings import off_the_path, separate_zeros
from feyn.closed.polylogs.values import iterated_values
from feyn.formats import records
from mob.algebra.multivariate.products import ring

KITE = """
edges:
  - [1, 3]
  - {ends: [1, 4], mass2: m2}
  - {ends: [3, 4], mass2: m2}
  - [3, 2]
  - {ends: [4, 2], mass2: m2}
legs: {p1: 1, p2: 2}
kinematics: {p1^2: s}
"""
RECIPROCAL = (1, -3, 5, -3, 1)  # s² - s + 1, with s = -(1 - x)²/x
RATIO = ring(2).gen(1)


def exact(coefficients):
    return tuple(map(fmpq, coefficients))


@pytest.mark.parametrize(
    "letter",
    [
        (1, 1, -1),
        RECIPROCAL,
        (1, 0, 0, 0, 1),
        (1, 0, -1, 0, 1),
        (1, 1, 1, 1, 1),
        (-2, 0, 0, 0, 3),
        (7, -5, -3, 1, 1),
        (1, -1, 0, 1, -1, 1, 0, -1, 1),
    ],
)
def test_the_zeros_in_square_roots_give_the_partial_fractions(letter):
    above, y = (2, -5, 1)[: len(letter) - 2], sp.Rational(3, 7)
    zeros = separate_zeros(exact(letter), exact(above))
    assert len(zeros) == len(letter) - 1
    assert all(x.exp.q.bit_count() == 1 for x in sp.Tuple(*zeros).atoms(sp.Pow))
    want = sp.Poly(above[::-1], sp.Dummy())(y) / sp.Poly(letter[::-1], sp.Dummy())(y)
    assert abs(sum(c.evalf(40) / (y - a.evalf(40)) for a, c in zeros).evalf(40) - want) < 1e-35


@pytest.mark.parametrize("letter", [(1, -3, 0, 1), (1, 1, 0, 0, 1), (1, 1, 1, 1, 1, 1, 1)])
def test_zeros_that_need_cube_roots_are_not_written(letter):
    assert separate_zeros(exact(letter), None) == ()


def test_dependent_odd_forms_are_joined():
    x = Quotient.of(RATIO)
    letter = sum(c * x**k for k, c in enumerate(RECIPROCAL))
    parts = decomposed([[[(5 * letter.derivative(1) + 3 - 3 * x * x) / letter]]])
    numbers = {form: fmpq_mat([[own[0][0]((0, 0))]]) for form, own in parts.items()}
    assert next(iter(numbers.values())) == fmpq_mat([[5]])
    assert fewest_odd(numbers, [letter.above]) == {(0, 1 - x * x): fmpq_mat([[3]])}


def test_sums_of_poles_are_integrated_as_by_quadrature():
    """The forms are dt/t, 2·dt/(1 + t²), and the dlog of t² - 4."""
    i, z = acb(0, 1), mp.mpc(3, 1)
    forms = {0: [(acb(0), acb(1))], 1: [(i, -i), (-i, i)], 2: [(acb(2), acb(1)), (acb(-2), acb(1))]}
    with ctx.workprec(100):
        got = iterated_values({(2, 1), (1, 2), (1, 0)}, forms, acb(3, 1))
    integrands = {
        (2, 1): lambda t: 4 * t / (t * t - 4) * mp.atan(t),
        (1, 2): lambda t: 2 / (1 + t * t) * mp.log(1 - t * t / 4),
        (1, 0): lambda t: 2 / (1 + t * t) * mp.log(t),
    }
    with mp.workdps(20):
        for word, integrand in integrands.items():
            assert (
                abs(complex(got[word]) - mp.quad(integrand, [k * z / 4 for k in range(5)])) < 1e-13
            )


@pytest.mark.parametrize("start", [0, 1])
def test_a_sign_changes_wherever_a_zero_crosses_the_path(start):
    """Below the threshold x is on the unit circle. At a crossing, log(1 - y/a) jumps."""
    chart = chart_for([RATIO**2 - 4 * RATIO], [RATIO, RATIO - 4])
    y = Quotient.of(RATIO) - start
    letter = sp.Poly(RECIPROCAL, sp.Dummy()).shift(start).all_coeffs()
    branches = [Branch(chart, (fmpq(0), fmpq(k, 101))) for k in (1, *range(8, 404, 9))]
    signs = off_the_path(exact(map(int, letter[::-1])), y, branches[0])
    zeros, jumps = mp.polyroots(list(map(int, letter))), 0
    for pair in pairwise(branches):
        one, other = (complex(x.value(y)) for x in pair)
        if any(abs(mp.arg(1 - one / a) - mp.arg(1 - other / a)) > mp.pi for a in zeros):
            jumps += 1
            assert any(x(pair[0].point) * x(pair[1].point) < 0 for x in signs)
    assert jumps


@pytest.mark.parametrize("end, is_free", [(1, True), (-3, False), (2, False)])
def test_a_real_zero_must_lie_beyond_the_end_of_a_real_path(end, is_free):
    branch = Branch(RootChart.plain(ring(2)), (fmpq(0), fmpq(end)))
    signs = off_the_path(exact((-2, 0, 0, 0, 1)), Quotient.of(RATIO), branch)
    assert Quotient.of(RATIO**4 - 2) in signs if is_free else signs is None


@pytest.mark.slow
@pytest.mark.parametrize("at, other", [(3, "39/10"), (7, 90)])
def test_a_kite_with_a_quartic_letter(at, other):
    integral, (s, m2) = feyn.Integral(diagram(KITE)), sp.symbols("s m2")
    result = integral.expand(order=0, at={s: at, m2: 1})
    assert {"a1", "a4"} <= set(map(str, result.where))
    record, point = records.expansion(result), {s: 2 * sp.S(other), m2: sp.S(2)}
    assert read(record["condition"], point) == sp.true
    got = {0: number(record["coefficients"]["0"], point)}
    assert_close(got, {0: integral.evaluate(point, 0, 17)[0]}, 15)
