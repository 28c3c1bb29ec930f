"""Results as a piece of a LaTeX document, which needs only the package amsmath."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import sympy as sp

import mob
from feyn.integral import Integral
from feyn.model.values import EPS
from feyn.notation.equations import equation
from feyn.notation.formulas import with_i0
from feyn.notation.names import LatexNames
from feyn.notation.prose import paragraph


def derivation(lines: Iterable[str], names: LatexNames) -> Iterator[str]:
    """Steps that were written as text, in which only headings are not indented."""
    for line in lines:
        yield from paragraph(line, names, is_bold=not line.startswith(" "))


def polynomials(integral: Integral) -> Iterator[str]:
    diagram = integral.diagram
    yield from equation("U", in_order(diagram.U), diagram._latex_names)
    yield from equation("F", in_order(diagram.F), diagram._latex_names)


def in_order(total: sp.Expr) -> sp.Expr:
    """With its terms in the order in which text has them."""
    return sp.Add(*total.as_ordered_terms(), evaluate=False)


def expansion(result: mob.Expansion, names: LatexNames) -> list[str]:
    """One equation, in rising powers of eps."""
    terms = [with_i0(x) * EPS**k for k, x in sorted(result.coefficients.items()) if x != 0]
    if result.order is None:
        return equation("I", sp.Add(*terms), names)
    rest = sp.Order(EPS ** (result.order + 1), EPS)
    return equation("I", sp.Add(*terms, rest, evaluate=False), names)
