"""The text that people read."""

import sympy as sp
from helpers import known

from feyn.formats import expansion_text, notes


def test_people_see_the_i0():
    integral = known("bubble_equal_masses")
    expansion = integral.expand("m2", 1, order=0)
    assert "(-s - i0)^eps" in "".join(notes.formulas(integral))
    assert "log(-s - i0)" in "".join(expansion_text.lines(expansion, ["m2"], "text"))
    assert r"\left(- s - i0\right)^{- \epsilon}" in "".join(notes.code(integral, "latex"))
    assert r"\log{\left(- s - i0 \right)}" in expansion._repr_latex_()
    assert "m2 - i0" not in "".join(notes.formulas(integral))
    assert "i0" not in "".join(notes.code(integral, "sympy"))


def test_an_expansion_ends_with_the_order_that_it_leaves_out():
    expansion = known("bubble_equal_masses").expand("m2", 2, order=0)
    text, latex, sympy, mathematica = (
        "\n".join(expansion_text.lines(expansion, ["m2"], style))
        for style in ("text", "latex", "sympy", "mathematica")
    )
    assert text.count("+ O(m2^2)") == 2
    assert r"+ O\left(m_{2}^{2}\right)" in latex
    assert expansion._repr_latex_().endswith(r"+ O\left(m^{4}\right)$")
    assert sympy.endswith("# + O(m2**2) + O(eps**1)")
    assert mathematica.endswith("(* + O[m2]^2 + O[eps]^1 *)")
    assert sp.sympify(sympy.splitlines()[-1]) == expansion.expression
