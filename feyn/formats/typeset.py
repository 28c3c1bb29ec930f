"""Results as a piece of a LaTeX document, which needs only the package amsmath."""

import re
from collections.abc import Iterable, Iterator, Sequence

import sympy as sp

import mob
from feyn.formats import remainders
from feyn.model.values import EPS
from feyn.notation.equations import equation
from feyn.notation.latex_printer import latex
from feyn.notation.names import LatexNames
from feyn.notation.prose import paragraph


def derivation(lines: Iterable[str], names: LatexNames) -> Iterator[str]:
    """Steps that were written as text, in which only headings are not indented."""
    for line in lines:
        yield from paragraph(line, names, is_bold=not line.startswith(" "))


def left_side(label: str, names: LatexNames) -> str:
    """The integral, or with a label the coefficient of the first tensor structure in it."""
    if not label:
        return "I"
    structure = re.split(", |:", label)[0]
    return rf"I\big|_{{{latex(sp.Symbol(structure), names)}}}"


def polynomials(u: sp.Expr, f: sp.Expr, names: LatexNames) -> Iterator[str]:
    yield from equation("U", in_order(u), names)
    yield from equation("F", in_order(f), names)


def in_order(total: sp.Expr) -> sp.Expr:
    """With its terms in the order in which text has them."""
    return sp.Add(*total.as_ordered_terms(), evaluate=False)


def expansion(
    result: mob.Expansion, small: Sequence[str], names: LatexNames, left: str
) -> list[str]:
    """One equation, in rising powers of eps and of the small scales."""
    terms = []
    for k, value in sorted(result.coefficients.items()):
        own = [x for group in remainders.rising(value, small) for x in group]
        if k and len(own) > 1:
            own = [sp.Mul(EPS**k, sp.Add(*own, evaluate=False), evaluate=False)]
        elif own and k:
            own = [own[0] * EPS**k]
        terms += own
    terms += remainders.left_out(result, small)
    if result.order is not None:
        terms.append(sp.Order(EPS ** (result.order + 1), EPS))
    return equation(left, sp.Add(*terms, evaluate=False), names)
