"""Conjugate constants, as they are shown to a reader."""

import pytest
import sympy as sp

from feyn.closed.polylogs.function import MPL
from feyn.closed.polylogs.real_parts import in_real_parts
from feyn.notation.formulas import PRINTERS

I, x = sp.I, sp.Symbol("x")  # noqa: E741
SIXTH = (1 + sp.sqrt(3) * I) / 2


def odd(function, z):
    return function(z) - function(z.conjugate())


def li(n):
    return lambda z: sp.polylog(n, z)


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (odd(li(2), SIXTH) / I, "2 Cl₂(π/3)"),
        (sp.expand(odd(li(4), SIXTH - 1) ** 2), "-4 Cl₄(2 π/3)^2"),
        (odd(lambda z: MPL(0, z, 1), I) / I, "2 Cl₂(π/2)"),  # MPL(0, i, 1) = -Li₂(-i)
        (odd(li(3), SIXTH / 2) * I, "-2 Im(Li₃(1/4 + sqrt(3) I/4))"),
        (MPL(I, -1, 1) + MPL(-I, -1, 1), "2 Re(G(I, -1; 1))"),
        (x * (1 + sp.log(x) * odd(li(2), SIXTH) * I), "x (-2 Cl₂(π/3) log(x) + 1)"),
    ],
)
def test_a_conjugate_pair_is_one_real_function(formula, text):
    assert PRINTERS["text"](in_real_parts(formula)) == text


def test_in_latex():
    text = PRINTERS["latex"](in_real_parts(odd(li(2), SIXTH) ** 2 + odd(li(3), SIXTH / 2) ** 2))
    assert r"\operatorname{Cl}_{2}" in text
    assert r"\operatorname{Im}" in text


@pytest.mark.parametrize(
    "formula", [sp.polylog(2, SIXTH), MPL(I, x) + MPL(-I, x), MPL(I, 0, -1) + MPL(-I, 0, -1)]
)
def test_what_is_no_pair_of_conjugate_constants_stays(formula):
    assert in_real_parts(formula) == formula
