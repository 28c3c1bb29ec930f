"""The regions of an ordinary integral, their formulas, and where they converge."""

from itertools import product

import mpmath as mp
import pytest
import sympy as sp

import mob

x, a, b, s = sp.symbols("x a b s", positive=True)


def test_both_branches_and_the_boundary():
    result = mob.integrate(sp.besselj(0, a * x) ** 2 * sp.besselj(1, b * x), x)
    assert {case.expression for case in result.regions} == {
        1 / b,
        2 * sp.asin(b / (2 * a)) / (sp.pi * b),
    }
    assert result.boundary.expression.subs({a: 1, b: 2}) == sp.S.Half
    values = [result.expression.subs({a: 1, b: v}) for v in (1, 2, 5)]
    assert values == [sp.Rational(1, 3), sp.S.Half, sp.Rational(1, 5)]
    jump = mob.integrate(sp.besselj(0, a * x) * sp.besselj(1, b * x), x).expression
    assert [jump.subs({a: v, b: 2}) for v in (1, 2, 3)] == [sp.S.Half, sp.S.Half / 2, 0]


def test_one_continuation_counts_once():
    (case,) = mob.integrate(sp.exp(-a * x) * sp.sin(b * x), x).regions
    assert sp.simplify(case.expression - b / (a**2 + b**2)) == 0


def test_conditions_are_those_of_convergence():
    conditions = mob.integrate("x^(s-1)/(1+x)", "x").conditions
    assert [bool(conditions.subs(sp.Symbol("s"), v)) for v in (-0.5, 0.5, 1.5)] == [
        False,
        True,
        False,
    ]
    assert mob.integrate("exp(a*x)/(1+x)", "x").conditions == (sp.Symbol("a") < 0)
    assert mob.integrate("exp(a*x-x^2)/(1+x)", "x").conditions is None


def test_two_waves_do_not_help_each_other_to_converge():
    # Weber and Schafheitlin's integral needs s < 2, and s < 1 at equal frequencies.
    conditions = mob.integrate(
        x ** (s - 1) * sp.besselj(0, a * x) * sp.besselj(0, b * x), x
    ).conditions
    assert [bool(conditions.subs(s, v)) for v in (0.5, 1.5, 2.5)] == [True, False, False]


def summed(expression):
    """A formula's value, with limits taken at a tiny distance and sums cut off."""
    while limit := next(
        (e for e in sp.preorder_traversal(expression) if isinstance(e, sp.Limit)), None
    ):
        near = sp.Float(10, 120) ** (-20 if limit.args[0].has(sp.Limit) else -40)
        expression = expression.xreplace({limit: limit.args[0].subs(limit.args[1], near)})

    def cut(term, *limits):
        places = product(range(40 // len(limits)), repeat=len(limits))
        names = [n for n, *_ in limits]
        return sp.Add(*(term.xreplace(dict(zip(names, map(sp.S, p), strict=True))) for p in places))

    return expression.replace(sp.Sum, cut).evalf(20)


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("1/(1+x^(a-b))", [{"a": 3.1, "b": 1}]),
        ("x^(-3)/(1+x^(a-2*b+c))", [{"a": 1, "b": 3.3, "c": 2}]),
        ("exp(-x^(a-b)-x)/sqrt(x)", [{"a": 4.3, "b": 1}, {"a": 1.27, "b": 1}]),
        ("exp(-x^k-x)", [{"k": 0.37}, {"k": 3.3}]),
        ("1/((1+x^k)*(a+x))", [{"k": 2**0.5, "a": 0.2}, {"k": 2**0.5, "a": 6}]),
        ("1/(1+x+a*x^k)", [{"k": 7**0.5, "a": 0.01}, {"k": 7**0.5, "a": 900}]),
        ("Ei(-a*x^k)*exp(-x^k)", [{"k": 1.7, "a": 0.2}, {"k": 1.7, "a": 6}]),
    ],
)
def test_formulas_hold_on_each_side_of_a_symbolic_exponent(text, points):
    result = mob.integrate(text, "x")
    for point in points:
        values = {sp.Symbol(name): sp.Float(v, 120) for name, v in point.items()}
        function = sp.lambdify(result.variables, result.integrand.xreplace(values), "mpmath")
        with mp.workdps(20):
            want = mp.quad(lambda u, f=function: f(mp.exp(u)) * mp.exp(u), mp.linspace(-60, 60, 31))
        (case,) = (c for c in result.regions if c.condition.xreplace(values))
        assert abs(summed(case.expression.xreplace(values)) / want - 1) < 1e-9


@pytest.mark.slow
def test_a_list_of_regions_says_whether_it_is_whole():
    def steps(rates):
        waves = "+".join(f"besselj(0,{rate}*x)" for rate in rates)
        return mob.integrate(f"besselj(1,a*x)*({waves})", "x")

    whole, cut = steps("bcd"), steps("bcdf")
    assert (whole.regions_complete, cut.regions_complete) == (True, False)
    for rates in product((1, 3), repeat=3):
        point = dict(zip(sp.symbols("a b c d"), (2, *rates), strict=True))
        assert 2 * whole.expression.subs(point) == rates.count(1)


@pytest.mark.parametrize("text", ["x^a", "exp(-r)*r^2"])
def test_an_integrand_without_a_scale_has_no_formula(text):
    with pytest.raises(mob.Divergent, match="no scale"):
        _ = mob.integrate(text, (sp.Symbol("x"), 0, sp.oo)).regions


@pytest.mark.parametrize(
    "text", ["x*besselj(0,3*a*x)*besselj(0,4*a*x)*besselj(0,5*a*x)", "atan(x)/(x*(1+x^2))"]
)
def test_no_formula_is_given_where_its_series_do_not_hold(text):
    with pytest.raises(mob.Unreachable, match="only values"):
        _ = mob.integrate(text, "x").regions
