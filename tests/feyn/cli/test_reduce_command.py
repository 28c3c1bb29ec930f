"""feyn reduce: its JSON, and the same table in each language."""

import json

import pytest
import sympy as sp
from helpers import GALLERY, command, diagram
from sympy.parsing.mathematica import parse_mathematica

import feyn
from feyn.formats import reductions
from feyn.notation import sums

# Its scales have names that SymPy, Mathematica and the tables use for other things.
AWKWARD = """
name: "a *) b"
loop_momenta: [k]
external_momenta: [p]
propagators: [k^2 - G^2, (k+p)^2 - m_2, 3*k.p]
kinematics: {p^2: lambda}
integrals: [[2, 1, 0], [0, 0, -1], [1, 1, -1], [1, 1, 0]]
"""


def test_json_has_a_line_for_each_file():
    done = command("reduce", GALLERY / "kite.yaml", GALLERY / "box.yaml", "--at", "s=-1", "--json")
    kite, box = map(json.loads, done.stdout.splitlines())
    assert (done.returncode, done.stderr) == (0, "")
    assert (kite["format"], kite["name"], kite["convention"]) == (1, "kite", "default")
    assert [len(powers) for powers in kite["masters"]] == [5, 5]
    assert box["integrals"] == [{"powers": [1, 1, 1, 1], "coefficients": ["0", "0", "1"]}]


def test_too_many_symbols_have_status_2_and_the_other_files_are_done():
    done = command("reduce", GALLERY / "kite_five_masses.yaml", GALLERY / "kite.yaml")
    assert (done.returncode, "2 masters" in done.stdout) == (2, True)
    assert "kite_five_masses.yaml: 6 scales" in done.stderr
    assert "--at m4sq=2,m5sq=3,s=4" in done.stderr


@pytest.mark.parametrize("at", [{}, {"G": "1 - i"}, {"G": 2, "m_2": "1/3", "lambda": 5}])
def test_every_language_has_the_same_table(at, monkeypatch):
    monkeypatch.setattr(sums, "LONGEST_RUN", 2)
    reduction = feyn.reduce(diagram(AWKWARD), at)
    name = "G" if at else "GG"
    point = {sp.Symbol(x): sp.prime(k) for k, x in enumerate(["eps", "G", "m_2", "lambda"], 5)}
    integral = sp.Function(name)
    masters = [integral(*powers) for powers in reduction.masters]
    want = [sp.expand(sp.Matrix(row).dot(masters).subs(point)) for row in reduction.coefficients]

    rows = [x["coefficients"] for x in reductions.record(reduction)["integrals"]]
    assert [sp.expand(sp.Matrix(sp.S(row)).dot(masters).subs(point)) for row in rows] == want

    found = {}
    exec("\n".join(reductions.lines(reduction, "sympy")), found)
    assert found["masters"] == masters
    assert [
        sp.expand(sp.S(found["rules"][integral(*x)]).subs(point)) for x in reduction.powers
    ] == want

    text = "\n".join(reductions.lines(reduction, "mathematica"))
    assert text.count("*)") == text.count("(*")
    body = text.partition("rules = ")[2].replace("sym$G", "(13)").replace("m$2", "(17)")
    body = " ".join(body.replace("lambda", "(19)").replace("eps", "(11)").rstrip(";").split())
    rules = parse_mathematica(body)
    assert [sp.expand(rule.args[1]) for rule in rules] == want

    latex = "\n".join(reductions.lines(reduction, "latex"))
    assert latex.count("&=") == 4
    assert latex.count("{") == latex.count("}")
    assert r"\frac" in reduction._repr_latex_()
