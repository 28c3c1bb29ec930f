"""Series of closed forms, for one loop with several ratios."""

import json

import mpmath as mp
import pytest
import sympy as sp
from flint import ctx, fmpq
from helpers import GALLERY, command

import feyn
from feyn.closed.limits.local_forms import LocalForms
from feyn.closed.polylogs.function import ball

a, y, m2, q = sp.symbols("a y m2 q")
ON_CIRCLE = (y - 2 + sp.sqrt(y * (y - 4))) / 2  # nears -1 from above


@pytest.mark.parametrize("value", [sp.Rational(2, 7), sp.Rational(-7, 3)])
@pytest.mark.parametrize(
    "formula",
    [
        sp.polylog(3, 1 - y / a**2) / (a + y),
        sp.polylog(4, -(a**2) / y + 1) * y,
        sp.polylog(2, (a + y) / (1 + a**2)) + sp.polylog(3, y * a),
        sp.log(ON_CIRCLE) ** 2 + sp.log(1 / ON_CIRCLE),
        sp.log(1 + sp.sqrt(a**2 + 1 + y)) / sp.sqrt((a - 1) ** 2 * y + y**2),
    ],
)
def test_a_series_has_the_value_of_its_formula(formula, value):
    forms = LocalForms(y, 1, {a: value}, 4)
    series = forms.series(formula)
    powers = [fmpq(k, 2) for k in range(-1, 6)]
    terms = (forms.formula(series.at(p), sp.log(y)) * y ** sp.Rational(str(p)) for p in powers)
    with ctx.workprec(400):
        miss = ball(sp.Add(*terms) - formula, {a: value, y: sp.S(10) ** -12})
        assert series.end >= 3
        assert abs(miss) < 1e-28


def test_a_triangle_with_two_legs_off_shell_at_its_threshold():
    """It is (f(p²) - f(q))/(p² - q), with f = 2·arcsin²(√(p²/4m²))."""
    lines = [(k, k % 3 + 1, {"mass2": "m2"}) for k in (1, 2, 3)]
    squares = {"p1^2": "q", "p2^2": 0, "p3^2": "4*m2 - y"}
    triangle = feyn.Integral(feyn.Diagram(lines, {"p1": 1, "p2": 2, "p3": 3}, squares))
    result = triangle.expand("y", 4, order=0, at={"m2": 1, "q": -2, "y": 1})
    assert (result.remainder, result.condition) == (2, (m2 > 0) & (q < 0) & (y > 0))
    upper, lower = (2 * sp.asin(sp.sqrt(x / (4 * m2))) ** 2 for x in (4 * m2 - y, q))
    miss = result.coefficients[0] - (upper - lower) / (4 * m2 - y - q)
    assert abs(miss.subs({m2: 3, q: -1, y: sp.S(10) ** -10}).evalf(30)) < 1e-20


@pytest.mark.parametrize("at", [None, "s=3,t=-2,m2=1"])
@pytest.mark.slow
def test_sums_are_closed_for_some_signs_only_on_request(at):
    """The pole of the Bhabha box is ∫ dx/(s·(m² - t·x·(1 - x))) over (0, 1)."""
    words = ["expand", GALLERY / "box_bhabha.yaml", "--small", "s", "--order", "0"]
    words += ["--convention", "pysecdec", *(["--at", at] if at else [])]
    record = json.loads(command(*words, "--json").stdout)
    s, t, formula = *sp.symbols("s t"), sp.sympify(record["expression"])
    assert sp.sympify(record["condition"]) == ((m2 > 0) & (s > 0) & (t < 0) if at else True)
    assert formula.has(sp.Sum) == ("--at" in command(*words).stdout) == (at is None)
    pole = formula.expand().coeff(sp.Symbol("eps"), -1).subs({s: 3, t: -1, m2: 5})
    want = mp.quad(lambda x: 1 / (3 * (5 + x * (1 - x))), [0, 1])
    assert abs(pole.evalf(20) - want) < 1e-14
