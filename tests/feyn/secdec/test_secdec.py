"""pySecDec gets the same integral, and its numbers are put beside ours."""

import json

import mpmath as mp
import pySecDec
import pytest
import sympy as sp
from helpers import GALLERY, assert_close, command, diagram, laurent_of

import feyn
from feyn.secdec.comparison import compared, verdict
from feyn.secdec.numerators import polynomial_at, selections
from feyn.secdec.problem import problem


def test_a_disagreement_is_a_failure():
    def record(value, error):
        return {
            "point": {},
            "status": "ok",
            "coefficients": {"0": {"re": value, "im": "0", "error": error}},
        }

    near, far = (compared(record("1", "0"), record(x, "1e-3")) for x in ("1.002", "1.02"))
    assert (near["check"]["sigma"], verdict(near)["status"], verdict(far)["status"]) == (
        {"0": "2"},
        "ok",
        "failed",
    )


@pytest.mark.slow
def test_check_runs_it_for_real(tmp_path):
    file = tmp_path / "b.yaml"
    file.write_text(
        (GALLERY / "bubble_two_masses.yaml")
        .read_text()
        .replace("mass2: m1sq", "mass2: m1sq, power: 3/2")
    )
    done = command("check", file, "--convention", "msbar", "--order", 1, "--json")
    points = json.loads(done.stdout)["points"]
    assert (done.returncode, [p["check"]["agrees"] for p in points]) == (0, [True, True])
    assert all(0 < mp.mpf(p["check"]["coefficients"]["1"]["error"]) < 1e-4 for p in points)


def test_pysecdec_gets_a_fractional_loop_momentum_whole():
    """For (k/2 + p)² - 1, U = x/4 and F = x²/4, so the tadpole is 4^(D/2) times the usual one."""
    diagram = feyn.Diagram.from_propagators(["(k/2+p)^2 - 1"], ["k"], ["p"], kinematics={"p^2": 3})
    task = problem(diagram._family, [{}], 0)
    theirs = pySecDec.LoopIntegralFromPropagators(**task["integral"])
    u, f = (sp.S(str(x)).subs("x0", 1) for x in (theirs.U, theirs.F))
    eps = sp.Symbol("eps")
    factor = sp.S(task["package"]["additional_prefactor"]) * u ** (2 * eps - 3) * f ** (1 - eps)
    assert [factor.subs(eps, k) for k in (0, 1)] == [16, 4]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "exact"),
    [
        (
            # With k = 2l it is 2^D·4^(-1-eps) times the massless bubble of powers 1 and 1 + eps.
            "{propagators: [(k/2+p)^2, k^2], loop_momenta: [k], powers: [1, 1+eps], ",
            lambda e: (
                2 ** (2 - 4 * e) * mp.gammaprod([2 * e, 1 - e, 1 - 2 * e], [1 + e, 2 - 3 * e])
            ),
        ),
        (
            # The numerator -k·l averages to -p² in two tadpoles that are centred on -p.
            "{propagators: [(k+p)^2 - 1, (l+p)^2 - 1, k.l], loop_momenta: [k, l], powers: [1, 1, -1], ",
            lambda e: mp.gamma(e - 1) ** 2,
        ),
    ],
    ids=["half a loop momentum", "a product of two"],
)
def test_check_with_fractions_in_the_matrix_of_the_loop_momenta(tmp_path, text, exact):
    file = tmp_path / "f.yaml"
    file.write_text(text + "external_momenta: [p], kinematics: {p^2: s}}")
    done = command("check", file, "--at", "s=-1", "--jobs", 1, "--json")
    check = json.loads(done.stdout)["points"][0]["check"]
    got = {int(k): mp.mpc(x["re"], x["im"]) for k, x in check["coefficients"].items()}
    assert_close(got, laurent_of(exact, min(got), 0), 4)
    assert check["agrees"]


def test_each_tensor_structure_is_compared():
    def record(*values):
        series = ({"0": {"re": x, "im": "0", "error": "1e-3"}} for x in values)
        return {"point": {}, "status": "ok", "tensors": dict(zip("gp", series, strict=True))}

    check = compared(record("1", "2"), record("1", "2.1"))["check"]
    assert (check["sigma"], check["agrees"]) == ({"g": {"0": "0"}, "p": {"0": "50"}}, False)


BUBBLE = """loop_momenta: [k]
external_momenta: [p]
propagators: [k^2 - 1, (k+p)^2 - 1]
kinematics: {p^2: s}
dimension: 3
"""


@pytest.mark.parametrize(
    ("more", "want"),
    [
        ("numerator: 3*s*k.p/(D - 2)", {"": "-3*x*s**2/sqrt(F)"}),
        ("numerator: k[mu]*k[nu]", {"g[mu,nu]": "sqrt(F)", "p[mu]*p[nu]": "x**2/sqrt(F)"}),
        (
            "numerator: g[mu,nu]*s + p[mu]*k[nu]",
            {"g[mu,nu]": "s/sqrt(F)", "p[mu]*p[nu]": "-x/sqrt(F)"},
        ),
    ],
)
def test_pysecdec_gets_the_numerator(more, want):
    """Its integrand, at eps = 0, against the textbook's; both without their factor √π."""
    amplitude, point = diagram(BUBBLE + more)._amplitudes[0], {sp.Symbol("s"): sp.S(-2)}
    numerator = polynomial_at(amplitude.numerator, amplitude.family, point)
    task = problem(amplitude.family, [point], 0, numerator)
    theirs = pySecDec.LoopIntegralFromPropagators(**task["integral"])
    u, f, top = (sp.S(str(x)) for x in (theirs.U, theirs.F, theirs.numerator))
    whole = top.subs({"U": u, "F": f}) * f**theirs.exponent_F * theirs.Gamma_factor
    whole *= sp.S(task["package"]["additional_prefactor"]) / sp.sqrt(sp.pi)
    x = sp.Rational(1, 3)
    assert list(selections(numerator, amplitude.family)) == list(want)
    for given, text in zip(task["points"], want.values(), strict=True):
        at = {name: value for name, (value, _) in given.items()} | {"eps": 0, "x0": 1 - x, "x1": x}
        exact = sp.S(text).subs({"x": x, "s": -2, "F": 1 + 2 * x * (1 - x)})
        assert abs(whole.subs(at) - exact) < 1e-12


def test_a_derivative_is_not_compared_with_the_integral_itself(tmp_path):
    (tmp_path / "d.yaml").write_text(BUBBLE + "derivative: [s]")
    done = command("check", tmp_path / "d.yaml", "--at", "s=-1", "--jobs", 1)
    assert (done.returncode, "could not run" in done.stderr, "agrees" in done.stdout) == (
        1,
        True,
        False,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "count"),
    [
        (
            BUBBLE.replace("3", "4 - 2*eps") + "numerator: k[mu]*k[nu]*(k.p + sqrt(-1)*m2)/(D - 4)",
            1,
        ),
        (BUBBLE.replace("- 1", "+ m2") + "numerator: k[mu]*k[nu]\nsignature: euclidean", 1),
        (BUBBLE.replace("(k+p)^2 - 1", "2*k.p - m2") + "integrals: [[1, 2], [3, -1]]", 2),
    ],
    ids=["a tensor", "a Euclidean tensor", "a list with a linear line"],
)
def test_check_with_the_keys_of_a_calculation(tmp_path, text, count):
    (tmp_path / "c.yaml").write_text(text)
    done = command("check", tmp_path / "c.yaml", "--at", "s=2,m2=3", "--jobs", 1)
    assert (done.returncode, done.stdout.count("pySecDec: agrees")) == (0, count), done.stderr
