"""Pinches and rapidity divergences are refused, and what is close to them is not."""

import mpmath as mp
import pytest
from helpers import assert_close, diagram, laurent_of

import feyn
import mob
from feyn.brackets.definedness import is_regulated_by_dimension, pinching
from feyn.brackets.symanzik import symanzik
from feyn.model.propagators import propagator

CUSP = {"v^2": 1, "u^2": 1, "v.u": "c"}
LIGHT = {"v^2": 0, "u^2": 0, "v.u": -1}  # v is a light-like Wilson line, and u a momentum
COLLINEAR = ["k^2 - 1", "(k+u)^2 - 1", "-2*k.v"]


def integral(lines, kinematics, powers=None, **keywords):
    loops = ["k", "l"] if any("l" in line for line in lines) else ["k"]
    return feyn.Integral(
        feyn.Diagram.from_propagators(lines, loops, ["v", "u"], powers, kinematics, **keywords)
    )


@pytest.mark.parametrize(
    ("lines", "product", "places"),
    [
        (["k^2", "k.v + 1", "-2*k.v"], "c", (1, 2)),
        (["k.v", "k.u", "l.v", "-(k+l).v"], "c", (0, 2, 3)),
        (["k.v", "k.u", "-k.(v+u)"], "c", (0, 1, 2)),
        (["k.v", "k.u"], -1, (0, 1)),
        (["k.v", "-k.u"], 1, (0, 1)),
        (["k.v", "k.u"], 1, ()),
        (["k.v", "k.u"], -2, ()),
        (["k.v", "-k.u"], "c", ()),
        (["k.v", "-l.v", "(k+l).v"], "c", ()),
    ],
)
def test_the_lines_that_pinch(lines, product, places):
    family = integral(["k^2", "l^2"], CUSP | {"v.u": product}).diagram._family
    loops = feyn.model.arguments.momenta(["k", "l"])
    read = [propagator(text, mob.Affine.of(1), loops, family.kinematics) for text in lines]
    assert pinching(read, 2, family.kinematics) == places


def test_a_pinch_is_bad_input_unless_a_line_is_left_out():
    text = "loop_momenta: [k]\nexternal_momenta: [v]\nkinematics: {v^2: 1}\npropagators:\n"
    text += "- k^2 - 1\n- k.v + w\n- -k.v\n"
    with pytest.raises(feyn.InputError, match=r"test.yaml:7: 'k.v \+ w' and '-k.v'.*opposite sign"):
        diagram(text)
    text += "integrals:\n- [1, 1, 0]\n- [1, -1, 1]\n"
    assert len(diagram(text).integrals) == 2
    with pytest.raises(feyn.InputError, match=r"test.yaml:11: .*opposite sign"):
        diagram(text + "- [1, 2, 1]")


@pytest.mark.parametrize("method", [None, "transport", "flow"])
def test_a_pinch_at_one_point_fails_that_point(method):
    cusp = integral(["k^2", "2*k.v - 1", "2*k.u - 1"], CUSP)
    with pytest.raises(mob.Unreachable, match="opposite sign"):
        cusp.evaluate({"c": -1}, method=method)


@pytest.mark.parametrize(
    ("lines", "powers"),
    [
        (COLLINEAR, [1, 1, 1]),
        (COLLINEAR, [1, 1, 2]),
        (COLLINEAR, [1, "1 + eps", "1 + eps"]),
        ([*COLLINEAR, "l^2 - 1"], [1, 1, 1, 1]),
        (["k^2 - 1", "k.v", "-k.u"], [1, 1, 1]),  # scaleless, but for no reason that eps regulates
    ],
)
@pytest.mark.parametrize("method", [None, "flow"])
def test_a_rapidity_divergence_is_refused(lines, powers, method):
    with pytest.raises(mob.Unreachable, match="rapidity"):
        integral(lines, LIGHT, powers).evaluate(method=method)
    with pytest.raises(feyn.InputError, match="rapidity"):
        _ = integral(lines, LIGHT, powers).regions


@pytest.mark.parametrize(("second", "third"), [(2, "1"), (1, "1 + eps"), (1, "3/2"), (1, "b")])
def test_with_a_regulator_or_a_dot_it_has_a_value(second, third):
    """One Feynman parameter y is left, and the linear line is -2·y·v·u."""

    def expected(eps):
        b = {"1": 1, "1 + eps": 1 + eps, "3/2": 1.5, "b": 0.25}[third]
        return mp.gamma(second - 1 + eps) * mp.beta(second - b, 1) / mp.gamma(second) / 2**b

    point = {"b": "1/4"} if third == "b" else {}
    value = integral(COLLINEAR, LIGHT, [1, second, third]).evaluate(point)
    assert_close(value, laurent_of(expected, -2, 0), 14)


def test_a_symbolic_power_fails_only_at_a_pole():
    with pytest.raises(mob.Unreachable, match="rapidity"):
        integral(COLLINEAR, LIGHT, [1, 1, "b"]).evaluate({"b": 1})


@pytest.mark.parametrize(
    ("lines", "powers"),
    [
        (["k^2", "k.v", "-k.u"], [1, 1, 1]),
        (["k^2 - 1", "k.v", "-k.u"], [1, 1, "1 + eps"]),
        (["k^2 - 1", "k.v"], [1, 1]),
        ([*COLLINEAR, "l^2"], [1, 1, 1, 1]),
        (["k^2 - 1", "(k+l).v - 1"], [1, 1]),
    ],
)
def test_scaleless_integrals_are_zero(lines, powers):
    assert integral(lines, LIGHT, powers).evaluate()[0] == 0


@pytest.mark.parametrize(
    ("lines", "kinematics", "safe"),
    [
        (COLLINEAR, LIGHT, False),
        (["k^2 - 1", "k.v", "-k.u"], LIGHT, False),
        (["k^2", "(k+u)^2", "k.v"], LIGHT | {"u^2": -1}, True),
        (["k^2 - 1", "l^2", "(k-l)^2", "k.v", "l.u - 1"], CUSP, True),
    ],
)
def test_whether_the_dimension_regulates_all_powers(lines, kinematics, safe):
    polynomials = symanzik(integral(lines, kinematics).diagram._family)
    assert is_regulated_by_dimension([*polynomials.u, *polynomials.f()]) == safe
