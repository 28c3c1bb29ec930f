"""Expansions from the masters' differential equations, against published forms."""

import pytest
import sympy as sp
from helpers import command, gallery

import feyn
from feyn.closed.limits import constants
from feyn.closed.limits.method import expansions
from feyn.closed.task import Task
from feyn.formats import records

y, m2, s, t = sp.symbols("y m2 s t")
root = sp.Symbol("root", positive=True)
TRIANGLE = """
edges: [{ends: [1, 2], mass2: m2}, {ends: [2, 3], mass2: m2}, {ends: [3, 1], mass2: m2}]
legs: {p1: 1, p2: 2, p3: 3}
kinematics: {p1^2: 0, p2^2: 0, p3^2: 4*m2 - y}
"""


def self_energy(masses, square, ends=((1, 2),) * 3, **keys):
    lines = [(*pair, {"mass2": mass}) for pair, mass in zip(ends, masses, strict=True)]
    return feyn.Integral(feyn.Diagram(lines, {"p": 1, "q": 2}, {"p^2": square}, **keys), "msbar")


@pytest.fixture
def triangle(tmp_path):
    (path := tmp_path / "triangle.yaml").write_text(TRIANGLE)
    return path


def test_the_higgs_triangle_at_its_threshold(triangle):
    """It is 2·arcsin²(√(p²/4m²))/p². No form is exact in eps, so the file's order is taken."""
    result = feyn.Integral(feyn.load(triangle)).expand("y", 5)
    want = 2 * (sp.pi / 2 - sp.asin(root / 2)) ** 2 / (4 - root**2)
    got = result.coefficients[0].subs({m2: 1, y: root**2})
    assert sp.expand(got - sp.series(want, root, 0, 5).removeO()) == 0
    assert (result.order, result.remainder, result.fitted) == (0, sp.Rational(5, 2), True)
    assert records.expansion(result)["condition"] == "m2 > 0"
    above = result.coefficients[0].subs({m2: 1, y: -(sp.S(10) ** -6)})
    assert abs((above - want.subs(root, -sp.I / 1000)).evalf(25)) < 1e-14


def test_the_command_says_what_it_did(triangle):
    text = command("expand", triangle, "--small", "y").stdout
    for words in ("exact in eps was found", "for m2 > 0", "+ O(y^(3/2))", "y - i0", "recognised"):
        assert words in text


def test_a_wrong_constant_is_refused(triangle, monkeypatch):
    right = constants.exact_coefficients

    def wrong(*arguments):
        *first, last = right(*arguments)
        return [*first, {k: x + sp.S(10) ** -20 for k, x in last.items()}]

    monkeypatch.setattr("feyn.closed.limits.method.exact_coefficients", wrong)
    with pytest.raises(feyn.Unreachable, match="does not agree"):
        feyn.Integral(feyn.load(triangle)).expand("y", 2, order=0)


def test_the_box_agrees_with_its_bracket_series():
    box = gallery("box", convention="qcdloop")
    task = Task(box.diagram._amplitudes[0], {}, 1, "qcdloop", 8, set())
    (got,), want = expansions(task, [t], 2), box.expand("t", 2, order=1)
    assert (got.remainder, got.condition, want.fitted) == (want.remainder, True, False)
    for at in ({s: 3, t: -1}, {s: -2, t: 5}):
        for k, x in want.coefficients.items():
            assert abs((got.coefficients[k] - x).subs(at).evalf(30)) < 1e-25


def test_the_elliptic_sunrise_on_shell():
    """In two dimensions it is the Bessel moment 4·∫ x·I0(x)·K0(x)³ dx = π²/4 there, over m²."""
    result = self_energy(["m^2"] * 3, "m^2 - y", dimension=2)
    result = feyn.Integral(result.diagram).expand("y", 2, order=0)
    assert result.coefficients[0].subs(y, 0) == sp.pi**2 / (4 * sp.Symbol("m") ** 2)


@pytest.mark.slow
def test_a_kite_at_its_threshold_has_coulombs_logarithm():
    """The exchange of a photon gives -π²·log of the velocity. The rest is tested on the numbers."""
    ends = [(1, 3), (1, 4), (2, 3), (2, 4), (3, 4)]
    kite = self_energy([1, 1, 1, 1, 0], "4 - y", ends)
    finite = kite.expand("y", 4, order=0).coefficients[0].subs(y, root**2)
    assert sp.expand(finite).coeff(sp.log(root)).subs(root, 0) == -(sp.pi**2)
    value = kite.evaluate({"y": "1e-6"}, digits=16)[0]
    assert abs(finite.subs(root, sp.Rational(1, 1000)).evalf(20) - value) < 1e-10


def test_further_ratios_are_refused_with_a_mend():
    with pytest.raises(feyn.Unreachable, match="fix the ratio of"):
        self_energy(["a^2", "a^2", "b^2"], "(2*a + b)^2 - y").expand("y", 2, order=0)


@pytest.mark.slow
def test_the_regge_limit_of_the_double_box():
    """The poles are those of V. A. Smirnov, hep-ph/9905323, whose sign is the opposite."""
    result = gallery("double_box", convention="msbar").expand("t", 1, order=-2)
    log = sp.log(root)
    for k, x in {-4: -4, -3: 5 * log, -2: 5 * sp.pi**2 / 2 - 2 * log**2}.items():
        assert sp.expand(result.coefficients[k].subs({s: -1, t: -root}) + x / root) == 0
