"""Formulas and exact expansions, evaluated by SymPy and compared with independent values."""

import mpmath as mp
import pytest
import sympy as sp
from helpers import REFERENCE, assert_close, diagram, gallery, known, laurent_of

import feyn
from feyn.notation.formulas import sympy_text

EPS = sp.Symbol("eps")


def numeric(expression, point, terms=14):
    """A function of eps, with limits taken at a tiny regulator and sums cut short."""
    expression = expression.replace(sp.Limit, lambda f, x, *_: f.subs(x, sp.Rational(1, 10**25)))
    expression = expression.replace(
        sp.Sum, lambda f, *limits: sp.Sum(f, *((n, 0, terms) for n, *_ in limits))
    )
    expression = expression.subs({sp.Symbol(k): sp.S(v) for k, v in point.items()})
    return sp.lambdify(EPS, expression, "mpmath")


@pytest.mark.parametrize(
    "name", ["box", "bubble_equal_masses", "vertex_qed", "triangle_ggh", "vacuum_mmm", "vacuum_mm0"]
)
def test_formula_read_back_from_text_gives_the_reference(name):
    case = next(
        p for p in REFERENCE[name]["points"] if p["kind"] in ("hierarchical", "single-scale")
    )
    point = {sp.Symbol(k): sp.S(v) for k, v in case["point"].items()}
    (region,) = (r for r in known(name).regions if all(abs(x.subs(point)) < 1 for x in r.small))
    want = {int(k): mp.mpf(re) for k, (re, _) in case["coefficients"].items()}
    function = numeric(sp.sympify(sympy_text(region.expression)), case["point"])
    assert_close(laurent_of(function, -2, max(want)), want, 14)


@pytest.mark.parametrize(
    "point", [{"s": -900, "m1sq": 1, "m2sq": 2}, {"s": -1, "m1sq": 2, "m2sq": 900}]
)
def test_double_sums(point):
    values = {sp.Symbol(k): v for k, v in point.items()}
    regions = known("bubble_two_masses").regions
    (region,) = (r for r in regions if all(abs(x.subs(values)) < 0.1 for x in r.small))
    eps = mp.mpf(3) / 7
    s, a, b = point.values()
    want = mp.gamma(eps) * mp.quad(
        lambda x: (a * x + b * (1 - x) - s * x * (1 - x)) ** -eps, [0, 0.01, 0.99, 1]
    )
    assert len(regions) == 3
    assert abs(numeric(region.expression, point, 8)(eps) / want - 1) < 1e-14


def test_sums_at_argument_one_are_marked_formal():
    assert known("vertex_nonplanar").regions[0].small == (1,)


def test_closed_form_at_index_zero():
    got = gallery("sunrise_massless", convention="msbar").expand(order=2).coefficients
    at_one = {k: sp.simplify(x.subs("s", -1)) for k, x in got.items()}
    assert at_one[-1] == sp.Rational(-1, 4)
    assert at_one[1] == sp.pi**2 / 24 - sp.Rational(115, 16)
    assert at_one[2].coeff(sp.zeta(3)) == sp.Rational(8, 3)


def r_gamma(eps):
    return mp.gamma(1 + eps) * mp.gamma(1 - eps) ** 2 / mp.gamma(1 - 2 * eps)


@pytest.mark.parametrize(
    ("convention", "factor"), [("default", r_gamma), ("qcdloop", lambda _: -1)]
)
def test_closed_form_and_numbers_of_the_one_mass_triangle(convention, factor):
    want = laurent_of(lambda eps: factor(eps) * 3 ** (-1 - eps) / eps**2, -2, 2)
    integral = known("triangle_1off", convention=convention)
    exact = {
        k: mp.mpmathify(x.subs("s", -3).evalf(30))
        for k, x in integral.expand(order=2).coefficients.items()
    }
    assert_close(exact, want, 25)
    assert_close(integral.evaluate({"s": -3}, digits=25), want, 25)


@pytest.mark.parametrize(
    ("name", "small", "sign", "rest", "terms", "order"),
    [
        ("box", "t", -1, {"s": -1}, 3, 1),
        ("bubble_equal_masses", "m2", 1, {"s": -1}, 3, 1),
        ("bubble_equal_masses", "s", -1, {"m2": 1}, 2, 0),
        ("triangle_ggh", "m2", 1, {"s": -2}, 2, 0),
        ("sunrise_equal_masses", "m2", 1, {"s": -1}, 3, 0),
        ("bubble_two_masses", "s", -1, {"m1sq": "1/30", "m2sq": 1}, 2, 0),
    ],
)
def test_truncated_expansions_approach_the_value_at_their_rate(
    name, small, sign, rest, terms, order
):
    source = REFERENCE[name]["file"] + f"points: [{rest | {small: '1/9999'}}]"
    integral = feyn.Integral(diagram(source))
    expansion = integral.expand(small, terms, order)
    misses = []
    for size in (sp.Rational(1, 10**6), sp.Rational(1, 10**8)):
        point = rest | {small: sign * size}
        value = integral.evaluate(point, order, digits=40)[order]
        misses.append(abs(numeric(expansion.coefficients[order], point, 30)(0) - value))
    assert abs(mp.log10(misses[0] / misses[1]) / 2 - float(expansion.remainder)) < 0.25


def test_expansion_exact_in_eps_has_logarithms_and_polygammas():
    expansion = known("box").expand("t", 4)
    assert expansion.expression.has(sp.log) and expansion.expression.has(sp.polygamma)
    s, t = -1, mp.mpf(-1) / 100000

    def box(eps):
        """The box to all orders in eps. The jumps of its two 2F1 cancel, so each is averaged."""

        def part(a, b):
            sides = (1 + a / b + 1j * gap for gap in (mp.eps**2, -(mp.eps**2)))
            return (-a) ** -eps * sum(mp.hyp2f1(1, -eps, 1 - eps, z) for z in sides) / 2

        return 2 * r_gamma(eps) / (eps**2 * s * t) * (part(s, t) + part(t, s))

    formula = numeric(expansion.expression, {"s": -1, "t": "-1/100000"})
    assert_close(laurent_of(formula, -2, 1), laurent_of(box, -2, 1), 16)


def test_a_bridge_is_expanded_too():
    text = "{edges: [{ends: [1, 2], mass2: M}, {ends: [2, 2], mass2: M}], "
    text += "legs: {p: 1, q: 2}, kinematics: {p^2: s}}"
    s, mass = sp.symbols("s M")
    pole = feyn.Integral(diagram(text)).expand("s", 3, order=-1).coefficients[-1]
    assert sp.expand(pole) == -1 - s / mass - s**2 / mass**2
