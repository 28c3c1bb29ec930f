"""Numerators, open indices, derivatives and the Euclidean signature, against quadrature and each other."""

import mpmath as mp
import pytest
import sympy as sp
from helpers import assert_close, laurent_of
from random_numerators import INDICES, contraction_miss, derivative_miss

import feyn


def bubble(**keys):
    lines = ["k^2 - ma", "(k+p)^2 - mb"]
    return feyn.Integral(
        feyn.Diagram.from_propagators(lines, ["k"], ["p"], kinematics={"p^2": "s"}, **keys)
    )


def bubble_coefficient(metrics, vectors, s, ma, mb, eps):
    """With k = l - x·p, each pair of l gives -g/2 and raises the dimension."""

    def integrand(x):
        return (-x) ** vectors * (ma * (1 - x) + mb * x - s * x * (1 - x)) ** (metrics - eps)

    return (
        mp.gamma(eps - metrics)
        * mp.quad(integrand, [0, 1], method="gauss-legendre")
        / (-2) ** metrics
    )


@pytest.mark.parametrize(("s", "method"), [(0, "flow"), (-3, "transport")])
def test_the_bubble_of_rank_six(s, method):
    tensor = bubble(numerator="*".join(f"k[{i}]" for i in INDICES))
    got = tensor.evaluate({"s": s, "ma": 1, "mb": 2}, 0, 10, method)
    assert len(got) == 1 + 15 + 45 + 15
    with mp.workdps(8):
        want = [
            laurent_of(lambda e, n=n: bubble_coefficient(n, 6 - 2 * n, s, 1, 2, e), -1, 0)
            for n in range(4)
        ]
    for structure, value in got.items():
        assert_close(value, want[structure.count("g[")], 10)


def test_structures_follow_the_indices_of_the_numerator():
    got = bubble(numerator="k[z]*p[a]*k[m]").evaluate({"s": -3, "ma": 1, "mb": 2}, -1, 6)
    poles = {structure: round(float(x[-1]), 5) for structure, x in got.items()}
    assert poles == {
        "g[z,a]*p[m]": 0,
        "g[z,m]*p[a]": 1,
        "p[z]*g[a,m]": 0,
        "p[z]*p[a]*p[m]": 0.33333,
    }


def test_a_vacuum_diagram_has_no_vector():
    tadpole = feyn.Diagram.from_propagators(["k^2 - 1"], ["k"], numerator="k[mu]")
    assert feyn.Integral(tadpole).evaluate() == {}


def test_formulas_hold_for_each_structure():
    point = {"s": sp.Rational(-1, 10), "ma": 1, "mb": 1, "eps": sp.Rational(1, 7)}
    lines = ["k^2 - 1", "(k+p)^2 - 1"]
    tensor = feyn.Diagram.from_propagators(
        lines, ["k"], ["p"], None, {"p^2": "s"}, numerator="k[mu]*k[nu]"
    )
    (region,) = (x for x in feyn.Integral(tensor).regions if str(x.small) == "(s,)")
    for structure, shape in (("g[mu,nu]", (1, 0)), ("p[mu]*p[nu]", (0, 2))):
        want = bubble_coefficient(*shape, mp.mpf("-0.1"), 1, 1, mp.mpf(1) / 7)
        assert abs(complex(region.tensors[structure].subs(point).evalf()) - want) < 1e-13


def test_the_expansion_of_a_tensor():
    """With equal masses B1 = -B0/2, whose finite part is s/6 + s²/60 + …"""
    lines = ["k^2 - 1", "(k+p)^2 - 1"]
    tensor = feyn.Diagram.from_propagators(
        lines, ["k"], ["p"], None, {"p^2": "s"}, numerator="k[mu]"
    )
    s, got = sp.Symbol("s"), feyn.Integral(tensor, "msbar").expand("s", 3, 0)
    assert got["p[mu]"].coefficients == {-1: -sp.S.Half, 0: -s / 12 - s**2 / 120}


@pytest.mark.parametrize("method", [None, "transport", "flow"])
def test_the_derivative_on_the_mass_shell_has_an_infrared_pole(method):
    """It is Γ(1 + eps)·∫ x·(1 - x)·(x²·m²)^(-1 - eps) dx."""
    got = bubble(derivative="s").evaluate({"s": 3, "ma": 0, "mb": 3}, 1, method=method)
    with mp.workdps(20):
        want = laurent_of(
            lambda e: mp.gamma(1 + e) * 3 ** (-1 - e) * (-1 / (2 * e) - 1 / (1 - 2 * e)), -1, 1
        )
        assert_close(got, want, 16)


def test_a_derivative_follows_a_scale_into_every_place():
    """On its mass shell the bubble is Γ(eps)·m^(-2·eps)/(1 - 2·eps), and here it is multiplied by m."""
    lines = ["k^2", "k^2 + 2*k.p"]
    on_shell = feyn.Diagram.from_propagators(
        lines, ["k"], ["p"], None, {"p^2": "m^2"}, numerator="m", derivative=["m"]
    )
    got = feyn.Integral(on_shell).evaluate({"m": 2}, 1, 12)
    assert_close(got, laurent_of(lambda e: mp.gamma(e) * 4**-e, -1, 1), 12)


def test_d_in_a_fixed_dimension_takes_part_in_the_limit():
    """(D - 4)·Γ(eps - 1) tends to 2."""
    tadpole = feyn.Diagram.from_propagators(["k^2 - 1"], ["k"], dimension=4, numerator="D - 4")
    assert_close(feyn.Integral(tadpole).evaluate(), {0: 2}, 15)


def test_a_numerator_that_vanishes_only_after_the_integral():
    """∫ ∂/∂k·(k/(-k² + ma)/(…)) = 0, written over the squared lines."""
    one, other = "(ma - k^2)", "(mb - (k+p)^2)"
    text = f"D*{one}*{other} + 2*k^2*{other} + 2*k.(k+p)*{one}"
    got = bubble(numerator=text, powers=[2, 2]).evaluate(
        {"s": 7, "ma": 1, "mb": 2}, 1, method="flow"
    )
    assert dict(got) == {0: 0, 1: 0}


def test_euclidean_tensors_in_the_plane():
    """In two dimensions the integral can be taken as it stands, with p along the first axis."""
    lines = ["k^2 + 1", "(k+p)^2 + 2"]
    keys = {"numerator": "k[i]*k[j]*k.p + g[i,j]", "signature": "euclidean"}
    plane = feyn.Diagram.from_propagators(lines, ["k"], ["p"], [2, 2], {"p^2": 4}, 2, **keys)
    got = feyn.Integral(plane).evaluate(digits=8)

    def component(axis):
        def integrand(r, angle):
            x, y = r * mp.cos(angle), r * mp.sin(angle)
            return (
                r
                * ((x, y)[axis] ** 2 * 2 * x + 1)
                / ((r * r + 1) * ((x + 2) ** 2 + y * y + 2)) ** 2
            )

        with mp.workdps(8):
            return 2 * mp.quad(integrand, [0, 1, 3, mp.inf], [0, mp.pi]) / mp.pi

    assert abs(got["g[i,j]"][0] - component(1)) < 1e-6
    assert abs(got["g[i,j]"][0] + 4 * got["p[i]*p[j]"][0] - component(0)) < 1e-6


@pytest.mark.parametrize(
    ("loops", "rank", "seeds"), [(1, 6, range(3)), (1, 3, range(3, 10)), (2, 2, range(4))]
)
def test_contracting_a_random_tensor_gives_the_contracted_numerator(loops, rank, seeds):
    for seed in seeds:
        miss, case = contraction_miss(seed, loops, rank)
        assert miss <= 1, case


@pytest.mark.parametrize(("loops", "seeds"), [(1, range(4)), (2, [1])])
def test_a_random_derivative_is_the_slope(loops, seeds):
    for seed in seeds:
        miss, case = derivative_miss(seed, loops)
        assert miss <= 1, case


@pytest.mark.parametrize("convention", ["default", "msbar"])
def test_a_projector_may_divide_by_a_function_of_the_dimension(convention):
    """Its poles in eps ask for more orders of the tadpole."""
    tadpole = feyn.Diagram.from_propagators(
        ["k^2 - 1"], ["k"], numerator="k^2/((D - 4)^2*(D - 1)) + 1"
    )
    integral, rate = feyn.Integral(tadpole, convention), mp.euler * (convention == "msbar")
    want = laurent_of(
        lambda e: mp.exp(rate * e) * mp.gamma(e - 1) * (1 / (4 * e * e * (3 - 2 * e)) + 1), -3, 1
    )
    assert_close(integral.evaluate(order=1), want, 14)
    assert_close(
        {k: complex(x) for k, x in integral.expand(order=1).coefficients.items()}, want, 14
    )


def test_an_expansion_knows_what_a_sparse_factor_leaves_out():
    tadpole = feyn.Diagram.from_propagators(["k^2 - 1"], ["k"], numerator="1/(1 - x^9)")
    assert feyn.Integral(tadpole).expand("x", 2).remainder == 18


@pytest.mark.parametrize(("s", "ma", "has_note"), [(2, 0, True), (3, 1, False), (0, 0, False)])
def test_a_derivative_on_a_mass_shell_says_what_it_drops(s, ma, has_note):
    got = bubble(derivative="s").evaluate({"s": s, "ma": ma, "mb": 2}, digits=5)
    assert any("not analytic" in note for note in got.notes) == has_note


def test_terms_that_cancel_in_the_first_rough_values():
    """With a small energy, the first sixteen bits of the terms leave nothing of their sum."""
    lines, tensor = ["k^2 - 1", "2*k.v + 2*w"], "k[mu]*k[nu]*k.v"
    heavy = feyn.Integral(
        feyn.Diagram.from_propagators(lines, ["k"], ["v"], [2, 1], {"v^2": 1}, numerator=tensor)
    )
    series, flow = (heavy.evaluate({"w": "1/60"}, method=method) for method in ("series", "flow"))
    for structure in series:
        assert_close(series[structure], flow[structure], 15)
