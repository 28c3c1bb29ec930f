"""Flow with linear lines, against closed forms, quadrature and the bracket series."""

import mpmath as mp
import pytest
import sympy as sp
from flint import fmpq
from helpers import assert_close, laurent_of
from linear_lines import by_quadrature, heavy_loop

import feyn
import mob
from feyn.flow.method import Flow
from feyn.model.amplitude import alone

HEAVY = {"v^2": 1}
CUSP = {"v^2": 1, "u^2": 1, "v.u": "3/2"}
TWO_LOOPS = "2*k.v+2*w 2*l.v+2*w k^2 l^2 (k-l)^2"


def family(lines, kinematics):
    return {
        "propagators": lines.split(),
        "loop_momenta": [k for k in "klr" if k in lines],
        "external_momenta": [v for v in "vu" if f"{v}^2" in kinematics],
        "kinematics": kinematics,
    }


def integral(lines, kinematics, **keywords):
    return feyn.Integral(feyn.Diagram.from_propagators(**family(lines, kinematics), **keywords))


def times_velocity(heavy, light, d):
    """The heavy loop with the numerator k·v."""
    return (heavy_loop(heavy, light, d) - heavy_loop(heavy - 1, light, d)) / 2


@pytest.mark.parametrize(
    ("powers", "expected"),
    [
        ([2, 1, 1, 0, 3], lambda d: heavy_loop(1, 3, d) * heavy_loop(9 - d, 1, d)),
        (
            [3, 2, 2, 1, -1],
            lambda d: (
                heavy_loop(3, 1, d) * heavy_loop(2, 1, d)
                + 2 * times_velocity(3, 2, d) * times_velocity(2, 1, d)
            ),
        ),
    ],
)
def test_two_loops_of_hqet_with_dots_and_numerators(powers, expected):
    value = integral(TWO_LOOPS, HEAVY, powers=powers).evaluate({"w": "-1/2"}, 1, 20, "flow")
    assert_close(value, laurent_of(lambda eps: expected(4 - 2 * eps), -2, 1), 19)


def test_masters_from_heavy_quarks_are_the_products_of_gammas():
    """At a physical energy, so that the phase is tested too."""
    flow = Flow([alone(integral("2*k.v+3 2*l.v+3 k^2 (k-l)^2", HEAVY).diagram._family)], choice=1)
    d = 4 - mp.mpf(2) / 37
    expected = heavy_loop(1, 1, d) * heavy_loop(4 - d, 1, d) * mp.mpc(-1 / mp.mpf(3)) ** (6 - 2 * d)
    assert flow.route.cascade.stages
    assert abs(complex(flow(fmpq(1, 37), 60)[0]) / expected - 1) < 1e-14


@pytest.mark.parametrize(
    ("lines", "kinematics"),
    [
        ("k^2-1 k.v+3", HEAVY),  # above the threshold
        ("k^2-1 k.v+1", HEAVY),  # on it
        ("k^2-1 k.v+1", {"v^2": -1}),
        ("k^2 (k+u)^2-1 k.v", {"v^2": 0, "u^2": 5, "v.u": 1}),
        ("k^2 2*k.v+1 2*k.u-3", CUSP | {"v.u": -2}),
        ("k^2-m k.v-1 2*k.u-1", CUSP | {"u^2": 0}),
        ("k^2 l^2 2*k.v-1 2*l.v-1 2*(k+l).v-1", HEAVY),  # dependent lines
        ("k^2 (k-l)^2 2*k.v-1 -2*l.v-3", HEAVY),  # opposite signs in a hard loop
        ("k^2-1 (k-l)^2-1 2*l.v", HEAVY),
    ],
)
def test_flow_agrees_with_the_series(lines, kinematics):
    own = integral(lines, kinematics)
    point = {"m": "1 - i"} if own.diagram.symbols else {}
    assert_close(own.evaluate(point, 1, 12, "flow"), own.evaluate(point, 1, 12, "transport"), 11)


@pytest.mark.parametrize(
    ("lines", "kinematics", "powers"),
    [
        ("2*k.v-1 2*l.v-3 k^2-1 l^2-2 (k-l)^2", HEAVY, [2, 2, 2, 2, 2]),
        ("2*k.v-1 2*l.v-1 2*k.u-1 k^2 l^2 (k-l)^2", CUSP, [2, 3, 2, 1, 2, 2]),
        pytest.param(
            "2*k.v-1 2*l.v-1 2*r.v-1 k^2 r^2 (k-l)^2 (l-r)^2",
            HEAVY,
            [2, 2, 2, 2, 2, 1, 2],
            marks=pytest.mark.slow,
        ),
    ],
)
def test_flow_agrees_with_quadrature(lines, kinematics, powers):
    """The masters cancel by far in these, so that a few digits of the sum test many of theirs."""
    dimension = sp.Rational(546, 101)
    expected, error = by_quadrature(family(lines, kinematics), powers, dimension, 60_000)
    value = integral(lines, kinematics, powers=powers, dimension=dimension).evaluate(
        digits=6, method="flow"
    )
    assert abs(value[0] - expected) < 5 * error < abs(expected) / 15


def test_a_tensor_contracts_to_its_numerator():
    point = {"w": 2}
    vector = integral(TWO_LOOPS, HEAVY, numerator="k[mu]").evaluate(point, method="flow")
    scalar = integral(TWO_LOOPS, HEAVY, numerator="k.v").evaluate(point, method="transport")
    assert_close(vector["v[mu]"], scalar, 14)


@pytest.mark.parametrize(
    ("lines", "why"), [("k^2-1 (k+u)^2-1 k.v", "rapidity"), ("k^2 k.u", "light-like")]
)
def test_flow_does_not_reduce_what_the_dimension_does_not_regulate(lines, why):
    kinematics = {"v^2": 0, "u^2": 0, "v.u": int(why == "rapidity")}
    own = integral(lines, kinematics, powers=[1, 2, 1][: len(lines.split())])
    with pytest.raises(mob.Unreachable, match=f"flow does not apply.*{why}"):
        own.evaluate(method="flow")
