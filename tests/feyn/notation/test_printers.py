"""Formulas keep their meaning in the notation of each program."""

import sympy as sp
from helpers import known
from sympy.parsing.mathematica import parse_mathematica

from feyn.notation.formulas import mathematica, sympy_text
from feyn.notation.latex_printer import latex


def test_awkward_names_stay_plain_symbols():
    names = sp.symbols("E I gamma lambda m_top Run")
    total = sp.Add(*names)
    assert sp.sympify(sympy_text(total)) == total
    assert sorted(mathematica(total).split(" + ")) == [
        "gamma",
        "lambda",
        "m$top",
        "sym$E",
        "sym$I",
        "sym$Run",
    ]
    assert r"m_{\mathrm{top}}" in latex(total)


def test_mathematica_text_at_a_timelike_point():
    formula = parse_mathematica(mathematica(known("bubble_massless").expand(order=0).expression))
    finite = formula.subs({"EulerGamma": sp.EulerGamma, "s": 3}) - 1 / sp.Symbol("eps")
    assert abs(sp.N(finite - (2 - sp.EulerGamma - sp.log(3) + sp.I * sp.pi))) < 1e-14
