"""The names of symbols in LaTeX: those that a file gives, and those that it need not."""

import re
from contextlib import suppress
from random import Random

import pytest
import sympy as sp
from helpers import diagram
from pages import compiled, needs_latex

import feyn
from feyn.notation.latex_printer import latex
from feyn.notation.names import factor, raised
from feyn.notation.safe_math import checked


def banana(masses, square="s", key="mass2", **settings):
    lines = [(1, 2, {key: mass}) for mass in masses.split()]
    return feyn.Diagram(lines, {"p": 1, "q": 2}, {"p^2": square}, **settings)


@pytest.mark.parametrize(
    ("masses", "want"),
    [
        ("m2 0", ["m^{2}"]),
        ("m1sq m2sq", ["m_{1}^{2}", "m_{2}^{2}"]),
        ("mt2 MW2 mu2", ["m_{t}^{2}", "M_{W}^{2}", r"\mu^{2}"]),
        ("m1 m2", ["m_{1}", "m_{2}"]),
        ("m2 m^2", ["m_{2}"]),
        ("m12 m22", ["m_{1}^{2}", "m_{2}^{2}"]),
    ],
)
def test_a_square_is_written_as_one(masses, want):
    names = banana(masses, "s12")._latex_names
    assert [names[x] for x in masses.split() if x in names] == want
    assert names["s12"] == "s_{12}"


def test_a_mass_is_no_square():
    names = banana("m2 mtop", key="mass")._latex_names
    assert (names["m2"], names["mtop"]) == ("m_{2}", r"m_{\mathrm{top}}")


def test_no_two_symbols_look_alike():
    names = banana("m2 msq m_2 a1 a_1 epsilon i μ mu", latex={"s": "a_1"})._latex_names
    looks = [x.replace("{", "").replace("}", "") for x in names.values()]
    assert len({*looks, "i"}) == len(looks) + 1 == 12
    assert latex(sp.Symbol("n"), {"s": "n"}) != "n"


def test_powers_and_products_of_a_name():
    m2, y, eps = sp.symbols("m2 y eps")
    names = {"m2": "m_1^2", "y": "4m^2-s"}
    assert latex(m2**3 / y**2, names) == r"\frac{m_1^{6}}{\left(4m^2-s\right)^{2}}"
    assert latex(m2**eps, names) == r"\left(m_1^2\right)^{\epsilon}"
    assert latex(1 - y, names) == r"1 - \left(4m^2-s\right)"
    assert raised(r"\Delta m^2", "2") == r"\left(\Delta m^2\right)^{2}"


def test_every_constructor_takes_names_and_keeps_its_fingerprint():
    settings = {"kinematics": {"p1^2": "s"}, "latex": {"s": "q^2"}}
    family = feyn.Diagram.from_propagators(["k^2", "(k+p1)^2"], ["k"], ["p1"], **settings)
    graph = feyn.Diagram.from_nickel("e11|e|", **settings)
    for one in (family, graph):
        for shown in (one, feyn.Integral(one), feyn.Integral(one).expand(order=0)):
            assert "q^2" in shown._repr_latex_()
    plain = feyn.Diagram.from_nickel("e11|e|", kinematics={"p1^2": "s"})
    assert plain._family.fingerprint == graph._family.fingerprint


@pytest.mark.parametrize(
    ("entry", "word"),
    [
        (r"{m2: '\input{x}'}", r"\\input there"),
        ("{m2: 'm^^5c'}", r"\^ there"),
        ("{m2: 'm%'}", "% there"),
        ("{m2: '$m$'}", r"\$ there"),
        ("{m2: 'm_{1'}", "lacks a }"),
        ("{m2: 'm}{'}", "} there"),
        ("{m2: 'm^2^3'}", "second"),
        (r'{m2: "\tau"}', "double quotes"),
        (r'{m2: "\mu"}', "single quotes"),
        ("{m2: [m]}", "one piece"),
        ("{mm2: m}", "did you mean m2"),
        ("{m2: '{s}'}", "already stands for s"),
        ("{m2: M, s: M}", "already stands for m2"),
        ("m", "mapping"),
    ],
)
def test_a_bad_name_is_refused_with_its_line(entry, word):
    text = "nickel: e11|e|\nmasses2: [m2, 0]\nkinematics: {p1^2: s}\nlatex: "
    with pytest.raises(feyn.InputError, match=f"test.yaml.*4.*{word}"):
        diagram(text + entry)


@needs_latex
def test_any_name_that_passes_compiles(tmp_path):
    signs = re.findall(r"\\[a-z]+|.", r"mm2_^'{}()-|\mu\bar\mathrm\text\rm\prime\mathcal")
    random, names = Random(1), set()
    for _ in range(6000):
        with suppress(feyn.InputError):
            names.add(checked(" ".join(random.choices(signs, k=random.randint(1, 7)))))
    assert len(names) > 300
    names |= {*banana("масса é_1 λ2 _x")._latex_names.values()}
    compiled([rf"\[{factor(x)} {raised(x, '2')}\]" for x in sorted(names)], tmp_path)
