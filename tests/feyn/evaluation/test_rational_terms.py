"""In a fixed dimension, the poles of single terms leave finite remainders in numbers and formulas alike."""

import mpmath as mp
import pytest
import sympy as sp

import feyn

S = sp.Symbol("s")


def bubble(powers, numerator, dimension, **keys):
    lines = ["k^2 - 2", "(k+p)^2 - 2", "2*k.p + s"][: len(powers)]
    diagram = feyn.Diagram.from_propagators(
        lines, ["k"], ["p"], powers, {"p^2": "s"}, dimension, numerator=numerator, **keys
    )
    return feyn.Integral(diagram)


def at(formula, values):
    """Each limit is approached far more closely than the one around it."""
    steps, step = {}, sp.Rational(1, 10**15)
    while limits := formula.atoms(sp.Limit):
        outer = max(limits, key=sp.count_ops)
        formula, steps[outer.args[1]], step = (
            formula.xreplace({outer: outer.args[0]}),
            step,
            step**2,
        )
    return complex(formula.evalf(20, subs=steps | values, maxn=400))


# In two dimensions 2·l^μ·l^ν - g·l² leaves -g, and the shift k = l - x·p adds -g·x²·s.
SCHWINGER = mp.quad(lambda x: x * x / (2 + x * (1 - x)), [0, 1]) - 1


@pytest.mark.parametrize(
    ("powers", "numerator", "dimension", "structure", "want"),
    [
        ([2, 0], "D - 4", 4, "", -2),  # (D - 4)·Γ(2 - D/2)
        ([3, 0], "4*k[mu]*k[nu] - g[mu,nu]*k^2", 4, "g[mu,nu]", -0.5),  # as in H → γγ
        ([1, 1], "2*k[mu]*k[nu] - g[mu,nu]*k^2", 2, "g[mu,nu]", SCHWINGER),
        ([1, 1], "2*k.p + s", 4, "", 0),  # odd under k → -k - p
        ([1, 1, -1], None, 4, "", 0),
        ([2, 0], "k^2/(D - 2)", 3, "", -3 * mp.gamma(-0.5) * mp.sqrt(2) / 2),
    ],
)
def test_formulas_keep_the_rational_term(powers, numerator, dimension, structure, want):
    integral = bubble(powers, numerator, dimension)
    number = integral.evaluate({"s": -1}, digits=10)
    assert abs((number[structure] if structure else number)[0] - want) < 1e-9
    region = next(x for x in integral.regions if x.small in ((), (S,)))
    assert abs(at(region.tensors[structure], {S: -1}) - want) < 1e-9
    series = integral.expand("s", 12)
    assert abs(at((series[structure] if structure else series).expression, {S: -1}) - want) < 1e-9


def test_an_expansion_that_diverges_says_so():
    with pytest.raises(feyn.Unreachable, match="diverges in 4 dimensions"):
        bubble([1, 1], "k.p", 4).expand("s")


@pytest.mark.parametrize(
    ("dimension", "numerator", "value"), [("d", "d - 4", 4), ("2*d", "2*d - 4", 2)]
)
def test_the_symbol_of_the_dimension_takes_part_in_the_limit(dimension, numerator, value):
    integral = bubble([2, 0], numerator, dimension)
    assert abs(integral.evaluate({"s": 1, "d": value})[0] + 2) < 1e-15
    assert abs(at(integral.regions[0].expression, {sp.Symbol("d"): value}) + 2) < 1e-9


def test_a_projector_has_a_limit_in_the_dimension_that_it_divides_by():
    """The transverse part of k² over D - 1 is -Γ(-D/2)·m^D/2 for the tadpole."""
    got = bubble([1, 0], "(k^2 - k.p^2/s)/(D - 1)", 1).evaluate({"s": -1})
    assert abs(got[0] + mp.gamma(-0.5) * mp.sqrt(2) / 2) < 1e-14


@pytest.mark.parametrize("method", ["series", "flow"])
@pytest.mark.parametrize("x", ["1e-3", "1e-6", "1e-9", "1e-14", "1e-24", "1e-60"])
def test_a_pole_of_the_numerator_near_zero_is_not_taken_for_one_at_zero(x, method):
    """For any x ≠ 0 the numerator is 1 + eps + …, and the integral is Γ(eps)·2^-eps."""
    got = bubble([2, 0], "1 + x*eps/(x - eps)", "4 - 2*eps").evaluate(
        {"s": 1, "x": x}, 0, 6, method
    )
    assert abs(got[-1] - 1) < 1e-6
    assert abs(got[0] - (1 - mp.euler - mp.log(2))) < 1e-6


@pytest.mark.parametrize("digits", [2, 12])
@pytest.mark.parametrize("a", ["1e-4", "1e-7", "1e-12", "1e-30"])
def test_nor_is_that_of_a_power_which_is_nearly_whole(a, digits):
    got = bubble(["2 + a", 0], None, "4 - 2*eps").evaluate({"s": 1, "a": a}, 0, digits)
    shift = mp.mpf(a)
    assert list(got) == [0]
    assert abs(got[0] * mp.gamma(2 + shift) * 2**shift / mp.gamma(shift) - 1) < 10.0**-digits


def test_a_symbolic_power_reaches_its_value_before_the_dimension():
    (region,) = bubble(["n", 0], "4*k[mu]*k[nu] - g[mu,nu]*k^2", 4).regions
    assert abs(at(region.tensors["g[mu,nu]"], {sp.Symbol("n"): 3}) + 0.5) < 1e-9


@pytest.mark.parametrize(
    ("power", "numerator", "want"), [("d - 2", "d - 4", 2), ("d - 4", None, 4)]
)
def test_the_symbol_of_the_dimension_moves_in_a_power_too(power, numerator, want):
    """The tadpole is Γ(a - d/2)/Γ(a)·2^(d/2 - a)."""
    got = bubble([power, 0], numerator, "d").evaluate({"s": 1, "d": 4})
    assert abs(got[0] - want) < 1e-14


def test_a_formula_that_is_nought_over_nought_is_the_limit_in_the_dimension():
    """On the mass shell this bubble is Γ(3 - D/2)·Γ(D - 5)/Γ(D - 3), which tends to Γ(3/2)/2."""
    on_shell = feyn.Diagram.from_propagators(
        ["k^2", "(k+p)^2 - 1"], ["k"], ["p"], [2, 1], {"p^2": 1}, 3
    )
    integral, want = feyn.Integral(on_shell), mp.gamma(1.5) / 2
    assert abs(at(integral.regions[0].expression, {}) - want) < 1e-9
    assert abs(complex(integral.expand().expression) - want) < 1e-14


def test_structures_that_are_equal_only_in_the_fixed_dimension_keep_their_values():
    """The tadpole of power a is Γ(a - 2)/Γ(a) at D = 4."""
    kinematics, rows = {"p^2": 1, "q^2": 1, "p.q": 0}, [[3], [4]]
    tensor = "4*p[mu]*q[nu] + D*q[mu]*p[nu] + 7*q[mu]*q[nu]"
    family = feyn.Diagram.from_propagators(
        ["k^2 - 1"], ["k"], ["p", "q"], None, kinematics, 4, numerator=tensor, integrals=rows
    )
    for got, tadpole in zip(feyn.Integral(family).evaluate(), (1 / 2, 1 / 6), strict=True):
        factors = [float(x[0]) / tadpole for x in got.values()]
        assert factors == pytest.approx([0, 0, 4, 4, 7])
