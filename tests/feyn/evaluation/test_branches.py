"""Formulas under plain substitution: at points of every sign, and at whole values of the powers."""

import json
from random import Random

import mpmath as mp
import pytest
import sympy as sp
from helpers import GALLERY, assert_close, command, diagram, gallery, known, laurent_of

import feyn
from feyn.notation.formulas import sympy_text

EPS = sp.Symbol("eps")
BOX = """
edges: [{ends: [1, 2], power: a}, [2, 3], [3, 4], [4, 1]]
legs: {p1: 1, p2: 2, p3: 3, p4: 4}
kinematics: {p1^2: 0, p2^2: 0, p3^2: 0, p4^2: 0, (p1+p2)^2: s, (p2+p3)^2: t}
"""


def exact(point):
    return {sp.Symbol(name): sp.S(value) for name, value in point.items()}


def substituted(formula, point, terms=8):
    """A function of eps, from the formula's text and with SymPy's own substitution."""
    formula = sp.sympify(sympy_text(formula)).subs(exact(point))
    formula = formula.replace(sp.Limit, lambda f, x, *_: f.subs(x, sp.Float("1e-20", 60)))
    formula = formula.replace(
        sp.Sum, lambda f, *limits: sp.Sum(f, *((n, 0, terms) for n, *_ in limits))
    )
    return sp.lambdify(EPS, formula, "mpmath")


def region_of(integral, point):
    values = exact(point)
    return next(r for r in integral.regions if all(abs(x.subs(values)) < 0.01 for x in r.small))


def below(x):
    """x - i0."""
    return mp.mpmathify(sp.S(x).evalf(50)) - mp.mpf("1e-45") * 1j


def bubble(first, second, s, eps):
    """The bubble by its Feynman parameter, on a contour that follows F - i0."""
    a, b = below(first), below(second)
    # Beyond the threshold F has a zero near each end, and they are passed on opposite sides.
    bend = 0.2j if s > 4 * max(abs(a), abs(b)) else 0
    path = [0, *(mp.mpf(10) ** -k * (1 + bend) for k in range(7, 0, -1)), 0.3, 0.5]

    def half(a, b):
        return mp.quad(lambda x: (a * x + b * (1 - x) - s * x * (1 - x)) ** -eps, path)

    with mp.workdps(25):
        return mp.gamma(eps) * (half(a, b) + half(b, a))


def massless_box(s, t):
    """Ellis and Zanderighi's box 1, in the qcdloop convention."""
    ls, lt = mp.log(below(-s)), mp.log(below(-t))
    return {
        -2: 4 / mp.mpf(s * t),
        -1: -2 * (ls + lt) / (s * t),
        0: (2 * ls * lt - mp.pi**2) / (s * t),
    }


@pytest.mark.parametrize(("s", "t"), [(5000, 1), (5000, -1), (-5000, 1), (-5000, -1)])
def test_box_for_every_sign(s, t):
    integral, point, want = known("box", convention="qcdloop"), {"s": s, "t": t}, massless_box(s, t)
    for formula in (region_of(integral, point).expression, integral.expand("t", 4).expression):
        assert_close(laurent_of(substituted(formula, point), -2, 0), want, 12)
    expanded = integral.expand("t", 2, order=0).coefficients
    assert_close({k: substituted(x, point)(0) for k, x in expanded.items()}, want, 12)


@pytest.mark.parametrize("seed", range(8))
def test_double_sums_at_random_signs_and_widths(seed):
    random = Random(seed)
    sizes = [random.randint(1, 9) * size for size in random.sample([1, 1, 10**5], 3)]
    s = sizes[0] * random.choice([1, -1])
    first, second = (size * (1 - sp.I * random.randint(0, 1) / 4) for size in sizes[1:])
    point = {"s": s, "m1sq": first, "m2sq": second}
    eps = mp.mpf(2) / 7
    got = substituted(region_of(known("bubble_two_masses"), point).expression, point, 5)(eps)
    assert abs(got / bubble(first, second, s, eps) - 1) < 1e-12


@pytest.mark.parametrize("mass2", [3, -3, 3 - sp.I, -3 - sp.I])
def test_tadpole_for_any_squared_mass(mass2):
    eps = mp.mpf(2) / 7
    got = substituted(gallery("tadpole").regions[0].expression, {"m2": mass2})(eps)
    assert abs(got - mp.gamma(eps - 1) * below(mass2) ** (1 - eps)) < 1e-30


@pytest.mark.parametrize("s", [5000, -5000])
def test_a_base_that_is_a_difference(s):
    """A line outside the loop gives (M - s - i0)^(-1/2), whose expansion keeps the phase."""
    text = "{edges: [{ends: [1, 2], mass2: M, power: 1/2}, {ends: [2, 2], mass2: M}], "
    integral = feyn.Integral(diagram(text + "legs: {p: 1, q: 2}, kinematics: {p^2: s}}"))
    eps = mp.mpf(2) / 7
    want = mp.gamma(eps - 1) * 2 ** (1 - eps) / mp.sqrt(below(2 - s))
    for formula in (integral.regions[0].expression, integral.expand("M", 5).expression):
        assert abs(substituted(formula, {"s": s, "M": 2})(eps) / want - 1) < 1e-15


@pytest.mark.parametrize(("s", "t"), [(5000, -1), (-1, 5000)])
def test_symbolic_power_at_whole_values(s, t):
    integral = feyn.Integral(diagram(BOX), "qcdloop")
    formula = region_of(integral, {"s": s, "t": t}).expression
    got = laurent_of(substituted(formula, {"s": s, "t": t, "a": 1}), -2, 0)
    assert_close(got, massless_box(s, t), 12)


def test_symbolic_dimension_at_a_whole_value():
    """In six dimensions the box is finite, though each of its series has a pole."""
    integral = feyn.Integral(diagram(BOX.replace(", power: a", "") + "dimension: d"))
    point = {"s": -5000, "t": -1, "d": 6}
    formula = region_of(integral, point).expression.subs(exact(point))
    with mp.workdps(120):
        inner, step = formula.args[:2]
        got = sp.lambdify([], inner.subs(step, sp.Float("1e-14", 120)), "mpmath")()
    assert abs(got / ((mp.log(5000) ** 2 + mp.pi**2) / (2 * 5001)) - 1) < 1e-10


@pytest.mark.parametrize("dimension", [3, 5, 7])
def test_expansion_keeps_each_kind_of_power(dimension):
    """Whether M^0 or M^(d/2-1) leads depends on d, so neither may be dropped for the other."""
    text = "{edges: [{ends: [1, 2], mass2: M}, [1, 2]], legs: {p: 1, q: 2}, kinematics: {p^2: s}, "
    expansion = feyn.Integral(diagram(text + "dimension: d}")).expand("M", 1)
    point, eps = {"s": 1, "M": "1/1000000", "d": dimension}, 2 - mp.mpf(dimension) / 2
    mass2 = mp.mpf("1e-6")
    want = mp.gamma(eps) * mass2**-eps * mp.hyp2f1(eps, 1, 2 - eps, -below(-1) / mass2) / (1 - eps)
    assert expansion.condition.subs(exact(point)) == sp.true
    assert expansion.remainder.subs(exact(point)) == 1
    assert abs(substituted(expansion.expression, point)(0) / want - 1) < 1e-5


def test_closed_form_says_for_which_powers_it_holds():
    record = json.loads(command("series", GALLERY / "bubble_massless.yaml", "--json").stdout)
    condition = sp.sympify(record["laurent_condition"])
    assert "Limit" not in record["regions"][0]["expression"]
    for a, b in [(1, 1), (2, 1), (3, 1), ("1/2", "3/2")]:
        assert condition.subs(exact({"a": a, "b": b})) == sp.false
    point = exact({"a": 1, "b": "3/2", "s": 4})
    assert condition.subs(point) == sp.true
    # Γ(1)Γ(1/2)Γ(1/2)/(Γ(1)Γ(3/2)Γ(3/2)) = 4, and (-4 - i0)^(-1/2) = i/2.
    assert sp.sympify(record["laurent"]["0"]).subs(point) == 2 * sp.I


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["box_1off", "box_bhabha", "triangle_3off", "triangle_ggh", "vertex_qed"]
)
def test_expansions_equal_the_numbers_at_random_signs(name):
    random, integral = Random(name), gallery(name, convention="pysecdec")
    scales = sorted(map(str, integral.diagram.symbols))
    for small in scales:
        expansion, tried = integral.expand(small, 2, order=0), 0
        assert expansion.condition == sp.true
        while tried < 3:
            sizes = {x: random.randint(10, 99) * 10 ** random.choice([10, 14]) for x in scales}
            point = {x: size * random.choice([1, -1]) for x, size in (sizes | {small: 1}).items()}
            if all(abs(x.subs(exact(point))) < 0.01 for x in expansion.small):
                got = {k: substituted(x, point)(0) for k, x in expansion.coefficients.items()}
                assert_close(integral.evaluate(point, order=0), got, 8)
                tried += 1
