"""Open indices and lists of integrals in the commands."""

import csv
import json

import pytest
import sympy as sp
from helpers import command

# At s = 0 and with masses m2, B1 = -Γ(eps)·m2^-eps/2, and with a dot on the first line -Γ(1 + eps)/(6·m2).
BUBBLE = """loop_momenta: [k]
external_momenta: [p]
propagators: [k^2 - m2, (k+p)^2 - m2]
kinematics: {p^2: 0}
numerator: k[mu]
"""
TRIANGLE = """loop_momenta: [k]
external_momenta: [p, q]
propagators: [k^2 - 1, (k+p)^2 - 1, (k+%s)^2 - 1]
kinematics: {p^2: 0, q^2: 0, p.q: 0}
numerator: k[mu]*k[nu]
"""


@pytest.fixture
def listed(tmp_path):
    path = tmp_path / "list.yaml"
    path.write_text(BUBBLE + "integrals: [[2, 1], [1, 1], [1, 0]]\n")
    return path


def lines(result):
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_each_integral_is_a_line_with_its_tensors(listed):
    got = lines(command("run", listed, "--at", "m2=1", "--at", "m2=2", "--json"))
    assert [x["powers"] for x in got] == [[2, 1], [1, 1], [1, 0]]
    finite = [[float(x["tensors"]["p[mu]"]["0"]["re"]) for x in record["points"]] for record in got]
    assert finite[0] == pytest.approx([-1 / 6, -1 / 12])
    assert finite[1][0] == pytest.approx(float(sp.EulerGamma) / 2)
    assert finite[2] == [0, 0]
    assert "coefficients" not in got[0]["points"][0]


def test_a_scan_of_a_list_resumes_and_exports(listed, tmp_path):
    out = tmp_path / "scan.jsonl"
    assert "6 points computed" in command("run", listed, "--vary", "m2=1:2:2", "--out", out).stderr
    listed.write_text(listed.read_text().replace("[1, 0]", "[1, 0], [1, 2]"))
    again = command("run", listed, "--vary", "m2=1:2:2", "--out", out)
    assert "2 points computed, 6 there already" in again.stderr
    rows = csv.DictReader(command("export", out).stdout.splitlines())
    table = {(x["powers"], x["structure"], x["m2"]): float(x["re_eps^0"]) for x in rows}
    assert len(table) == 8
    assert table["[1, 2]", "p[mu]", "2"] == pytest.approx(-1 / 6)


def test_formulas_and_expansions_are_given_for_each(listed):
    eps, m2 = sp.symbols("eps m2")
    formula = lines(command("series", listed, "--json"))[1]["regions"][0]["tensors"]["p[mu]"]
    at = {eps: sp.Rational(1, 3), m2: 8}
    assert float(sp.sympify(formula).subs(at)) == pytest.approx(float(-sp.gamma(at[eps]) / 4))
    expansion = lines(command("expand", listed, "--json"))[0]["tensors"]["p[mu]"]
    assert sp.sympify(expansion["coefficients"]["0"]) == -1 / (6 * m2)


@pytest.mark.parametrize(("offset", "name"), [("q", "C12"), ("p+q", "C12 + C22")])
def test_the_text_has_the_names_of_passarino_and_veltman(tmp_path, offset, name):
    path = tmp_path / "triangle.yaml"
    path.write_text(TRIANGLE % offset)
    text = command("run", path, "--convention", "qcdloop").stdout.splitlines()
    assert " g[mu,nu]: C00" in text
    # With no momenta and masses 1, C12 = -1/24 and C22 = -1/12.
    value = text[len(text) - text[::-1].index(f" p[mu]*q[nu], q[mu]*p[nu]: {name}")]
    assert float(value.split()[1]) == pytest.approx(-1 / 24 if offset == "q" else -1 / 8)


def test_a_plot_has_a_curve_for_each(listed, tmp_path):
    picture = tmp_path / "list.svg"
    result = command("plot", listed, "--vary", "m2=1:2:3", "--out", picture)
    assert result.returncode == 0, result.stderr
    assert "[1, 1] p[mu]" in picture.read_text()
