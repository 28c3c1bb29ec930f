"""A propagator q² + m² keeps its meaning, and gets one warning."""

import json
import warnings

import mpmath as mp
import pytest
import sympy as sp
from helpers import command

import feyn

TADPOLE = "loop_momenta: [k]\npropagators:\n  - k^2\n  - k^2 + m2\npowers: [0, 1]\n"
TADPOLE += "points: [{m2: 1}, {m2: 2}, {m2: 3}]\n"


def caught(line, square="s", power=1):
    with warnings.catch_warnings(record=True, action="always") as found:
        feyn.Diagram.from_propagators([line, "k^2"], ["k"], ["p"], [power, 1], {"p^2": square})
    return found


@pytest.mark.parametrize(
    ("line", "mended"),
    [
        ("k^2 + m^2", "k^2 - m^2"),
        ("m2 + k.k", "k^2 - m2"),
        ("(k+p)^2 + m2", "-m2 + (k + p)^2"),
        ("k^2 + 1", "k^2 - 1"),
        ("4*k^2 + a + b/c", "-a - b/c + 4*k^2"),
        ("k^2 + (a-b)^2", "k^2 - (a - b)^2"),
        ("k^2 + 2*k.p + p^2 + m2", "k^2 + 2*k*p - m2 + p^2"),
        ("k^2 + 2*k.p + s + m2", "k^2 + 2*k*p - m2 - s"),
    ],
)
def test_the_warning_says_what_to_write(line, mended):
    (warning,) = caught(line)
    assert (warning.category, warning.filename) == (feyn.InputWarning, __file__)
    assert f"'{line}' looks Euclidean" in str(warning.message)
    assert f"write '{mended}'" in str(warning.message)


@pytest.mark.parametrize(
    ("line", "square", "power"),
    [
        ("k^2 - m2", "s", 1),
        ("(k+p)^2 - m^2", "s", 1),
        ("k^2 + 2*k.p", "s", 1),
        ("k^2 + 2*k.p", "-Q2", 1),
        ("k^2 + 2*k.p + s", "s", 1),
        ("k^2 + 2*k.p + 1", 5, 1),
        ("k^2 + a - b", "s", 1),
        ("k^2 + m2", "s", -1),
        ("k^2 + m2", "s", 0),
        ("-k^2 + m^2", "s", -1),
        ("p^2 + m2", "s", 1),
    ],
)
def test_no_false_alarm(line, square, power):
    assert caught(line, square, power) == []


def test_the_other_overall_sign_is_refused_without_a_warning():
    with warnings.catch_warnings(action="error"), pytest.raises(feyn.InputError, match="sign"):
        feyn.Diagram.from_propagators(["-k^2 + m^2"], ["k"])


def test_pysecdecs_input_gets_one_warning_and_keeps_its_meaning(capsys):
    with pytest.warns(feyn.InputWarning, match="first of 2") as found:
        diagram = feyn.Diagram.from_pysecdec(
            propagators=["k**2+m**2", "(k+p)**2+m**2"],
            loop_momenta=["k"],
            replacement_rules=[("p*p", 0), ("m**2", "msq")],
        )
    assert (len(found), sp.factor(diagram.F)) == (1, sp.S("-msq*(x1 + x2)**2"))
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    "words",
    [
        ["run", "t.yaml", "--jobs", 2],
        ["series", "t.yaml"],
        ["expand"],
        ["plot", "--vary", "m2=1:2:3"],
        ["draw"],
        ["check", "--timeout", 0.01],
    ],
)
def test_each_command_warns_once(tmp_path, words):
    (tmp_path / "t.yaml").write_text(TADPOLE)
    done = command(*words, "t.yaml", cwd=tmp_path)
    (line,) = (x for x in done.stderr.splitlines() if "Euclidean" in x or "Warning" in x)
    assert line.startswith("feyn: warning: t.yaml:4: 'k^2 + m2' looks Euclidean")


def test_the_squared_mass_is_still_negative(tmp_path):
    (tmp_path / "t.yaml").write_text(TADPOLE)
    done = command("run", tmp_path / "t.yaml", "--at", "m2=2", "--json")
    pole = json.loads(done.stdout)["points"][0]["coefficients"]["-1"]["re"]
    assert (done.returncode, mp.mpf(pole)) == (0, 2)  # of Γ(-1 + eps)·(-2)^(1 - eps)


def test_the_euclidean_signature_turns_the_warning_round():
    with warnings.catch_warnings(action="error"):
        feyn.Diagram.from_propagators(["k^2 + m2"], ["k"], signature="euclidean")
    with pytest.warns(feyn.InputWarning, match="looks Minkowskian.*remove 'signature"):
        feyn.Diagram.from_propagators(["k^2 - m2"], ["k"], signature="euclidean")
