"""Integrals over the half-line, against the papers' true values, tables and quadrature."""

import json
import random

import mpmath as mp
import pytest
import sympy as sp
from helpers import DATA, by_one_series, command

import mob

PAPERS = json.loads((DATA / "integrals.json").read_text())["integrals"]
TABLE = [x.split(" | ") for x in (DATA / "table.txt").read_text().splitlines() if x[0] != "#"]
x = sp.Symbol("x", positive=True)


def paper(number, entry):
    """Every other one is left to the slow tests, and so is one whose quadrature takes long."""
    is_slow = number % 2 or entry["id"] == "ngo-4.4.9"
    return pytest.param(entry, id=entry["id"], marks=pytest.mark.slow if is_slow else ())


@pytest.mark.parametrize("entry", [paper(*pair) for pair in enumerate(PAPERS)])
def test_the_papers_integrals(entry):
    result = mob.integrate(entry["integrand"], *entry["variables"])
    for point in entry["points"]:
        want = mp.mpf(point["value"])
        try:
            got = result.laurent(point["at"], 25)[0]
        except mob.Divergent:
            assert entry.get("principal_value")
        else:
            assert abs(got - want) < (abs(want) or 1) * mp.mpf(10) ** -min(25, point["digits"] - 2)


@pytest.mark.slow
@pytest.mark.parametrize("entry", PAPERS, ids=[entry["id"] for entry in PAPERS])
def test_formulas_have_the_true_values(entry):
    result = mob.integrate(entry["integrand"], *entry["variables"])
    if entry.get("principal_value") or entry["id"].startswith("ngo-4.4.11"):
        # The one diverges, and the other has only series outside their circles of convergence.
        with pytest.raises(mob.Unreachable):
            _ = result.regions
        return
    if entry["id"] == "gr-7.414.9":  # its series end only for whole degrees
        cases = [result.formula(point["at"]) for point in entry["points"]]
    else:
        cases = [*result.regions, *filter(None, [result.boundary])]
    for point in entry["points"]:
        values = {sp.Symbol(name): sp.S(text) for name, text in point["at"].items()}
        for case in cases:
            is_open = case.expression.has(sp.Limit, sp.Sum, sp.Integral, sp.Subs)
            if not is_open and case.condition.xreplace(values) == sp.true:
                got = case.expression.xreplace(values).evalf(20)
                assert abs(got - sp.Float(point["value"], 30)) < 1e-14 * (1 + abs(got))


@pytest.mark.parametrize(
    ("integrand", "value"),
    [
        pytest.param(*row, id=row[0], marks=() if i % 4 == 0 else pytest.mark.slow)
        for i, row in enumerate(TABLE)
    ],
)
def test_table_integrals(integrand, value):
    variables = "xy" if sp.Symbol("y") in mob.integrate(integrand, "x").parameters else "x"
    result = mob.integrate(integrand, *variables)
    if value == "div":
        with pytest.raises(mob.Divergent):
            result.evaluate()
    else:
        want = mp.mpf(sp.S(value).evalf(40))
        assert abs(result.evaluate(digits=20) - want) < (abs(want) or 1) * mp.mpf(10) ** -20


@pytest.mark.parametrize("seed", range(6))
def test_random_products_agree_with_quadrature(seed):
    draw = random.Random(seed)
    p, q, r = (sp.Rational(draw.randint(1, 12), draw.randint(1, 5)) for _ in range(3))
    factors = [
        sp.besselk(p / 7, q * x),
        sp.erfc(q * x),
        sp.atan(q * x),
        sp.log(1 + q * x),
        (q + x) ** -p,
    ]
    integrand = x**r * sp.exp(-p * x) * draw.choice(factors)
    want = mp.quad(sp.lambdify(x, integrand, "mpmath"), [0, 1, 10, 100, 1000], maxdegree=5)
    assert abs(mob.integrate(integrand, x).evaluate() / want - 1) < 1e-14


def test_command_gives_values_and_a_check():
    done = command("integrate", "-exp(-a*x)*sin(x)", "x", "--at", "a=2", "--check", "--json")
    (point,) = json.loads(done.stdout)["points"]
    assert (done.returncode, mp.mpf(point["value"]["re"]), point["check"]["agrees"]) == (
        0,
        mp.mpf("-0.2"),
        True,
    )


def test_command_reports_divergence():
    done = command("integrate", "sin(x)", "x", "--json")
    record = json.loads(done.stdout)
    assert (done.returncode, record["points"][0]["status"], record["regions"]) == (
        1,
        "divergent",
        [],
    )


@pytest.mark.parametrize(
    "words",
    [
        ["__import__('os')", "x"],
        ["a*x", "x", "--at", "b=1"],
        ["9^9^9^9", "x"],
        ["x", "x", "--digit"],
    ],
)
def test_command_refuses_bad_input(words):
    done = command("integrate", *words)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


@pytest.mark.parametrize(
    "text", ["1/(cosh(x)*cosh(1.05*x))", "exp(-x)/((1+exp(-x))*(1+exp(-150*x)))"]
)
def test_long_periods_are_not_extrapolated(text, unguarded):
    with pytest.raises(mob.Unreachable, match="cannot be summed"):
        by_one_series(text, digits=6)
    result = mob.integrate(text, "x")
    function = sp.lambdify(result.variables, result.integrand, "mpmath")
    with mp.workdps(20):
        want = mp.quad(function, [0, 0.05, 0.3, 1, 10, 30, 90])
    assert abs(result.evaluate() - want) < 1e-15
