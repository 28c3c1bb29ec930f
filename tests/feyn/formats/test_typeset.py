"""What the commands print with --format latex compiles, and fits the page."""

import pytest
import sympy as sp
from helpers import GALLERY, gallery
from pages import compiled, needs_latex
from typer.testing import CliRunner

import mob
from feyn.cli import app
from feyn.notation.prose import paragraph

QUICK = [
    "series box --steps",
    "series bubble_two_masses --steps",
    "series bubble_massless --steps",
    "series sunrise_three_masses --regions 1",
    "series vacuum_polarisation",
    "series box_1off --regions 1",
    "expand box --small t --terms 2 --order 1",
    "expand tadpole --order 3",
    "expand vertex_qed --order 1",
    "reduce kite_integrals",
    "integrate besselj(0,a*x)*exp(-b_c*x)*x^mu x --steps",
    "integrate log(1+x)/x x=0:1",
]
SLOW = [
    "series pentagon --regions 1 --steps",
    "series double_box --regions 1 --steps",
    "series box_bhabha --regions 2",
    "series triangle_general --regions 1",
    "series hqet_cusp",
    "expand bubble_two_masses --small s --terms 3 --order 1",
    "expand sunrise_equal_masses --small m2 --terms 2",
    "expand triangle_3off --order 1",
    "expand box --order 3",
    "reduce sunrise_numerator",
]


def printed(line):
    verb, name, *words = line.split()
    subject = name if verb == "integrate" else str(GALLERY / f"{name}.yaml")
    done = CliRunner().invoke(app, [verb, subject, *words, "--format", "latex"])
    assert (done.exit_code, r"\begin{align*}" in done.stdout) == (0, True), line
    return done.stdout


@needs_latex
@pytest.mark.parametrize("lines", [QUICK, pytest.param(SLOW, marks=pytest.mark.slow)])
def test_the_output_fits_a_plain_article(lines, tmp_path):
    compiled(map(printed, lines), tmp_path)


def test_the_steps_are_typeset():
    shown = [x for x in printed("series box --steps").splitlines() if not x.startswith("%")]
    for part in ("Bracket series", r"\left\langle", r"\frac{dz_{1}}{2\pi i}", "kept"):
        assert part in "".join(shown)


@pytest.mark.parametrize(
    ("line", "want"),
    [
        ("for a > 0 and m2^2 ≠ 1:", r"for $a > 0$ and $m^{4} \neq  1$:"),
        ("a pole (in m2^(-eps))", r"a pole (in $\left(m^2\right)^{-\epsilon}$)"),
        ("poles of Γ(a), Γ(1, a)", r"poles of $\Gamma\left(a\right)$, $\Gamma\left(1, a\right)$"),
        ("1/2 a^(-1/2) 2*3^a", r"$\frac{1}{2} a^{-1/2} \cdot 2 \cdot 3^{a}$"),
    ],
)
def test_words_are_told_from_formulas(line, want):
    assert paragraph(line, {"a": "a", "m2": "m^2"}) == [rf"\par\noindent {want}"]


@needs_latex
def test_any_text_is_harmless(tmp_path):
    text = r"\input{x} 100% $ ^^5c a_b_c # & ~ ((x^ )^2^3 ⟨ é ∫d x²^2 Γ(/Γ"
    lines = paragraph(text, {})
    assert r"\input" not in "".join(lines)
    compiled(lines, tmp_path)


def test_notebooks_show_eps_as_a_greek_letter():
    x, eps = sp.symbols("x eps", positive=True)
    expansion = gallery("tadpole").expand(order=0)
    plain = mob.Expansion(expansion.coefficients, 0, None, ())
    for result in (expansion, plain, mob.integrate(sp.exp(-eps * x), x)):
        assert "eps" not in result._repr_latex_().replace(r"\epsilon", "")
        assert r"\epsilon" in result._repr_latex_()
