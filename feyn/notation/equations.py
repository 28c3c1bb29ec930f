"""Displayed equations that fit the text of a plain `article`. They need only the package amsmath."""

from collections.abc import Iterable, Iterator, Mapping

import sympy as sp

from feyn.notation.boxes import width
from feyn.notation.breaking import broken
from feyn.notation.latex_printer import latex

TEXT_WIDTH = 340  # in points: the 345 of an `article`, less a margin
SHORT_LEFT = 70  # in points; lines are set under the right side only if the left is shorter
MOST_LINES = 200  # in one environment; a limit, since TeX holds it in memory twice


def equation(left: str, expression: sp.Expr, names: Mapping[str, str]) -> list[str]:
    """The lines of a display of `left` = `expression`, where `left` is LaTeX already.

    The terms of the expression stay in the order of its `args`, as do those of any inner sum that was
    put in an order of its own with `evaluate=False`. `names` are those of `Diagram._latex_names`.

    >>> m2, eps = sp.symbols("m2 eps")
    >>> print(*equation("I", m2**2 / eps, {"m2": "m^2"}), sep="\\n")
    \\begin{align*}
    I &= \\frac{m^{4}}{\\epsilon}
    \\end{align*}
    """
    return display(left, latex(expression, names, keep_order=True))


def display(left: str, right: str) -> list[str]:
    """Likewise for two sides in LaTeX. With no `left`, there is no equals sign."""
    if left and width(left) <= SHORT_LEFT:
        first, *others = broken(right, TEXT_WIDTH - width(left + "="))
        first = f"{left} &= {first}"
    else:
        first, *others = broken(f"{left} = {right}" if left else right, TEXT_WIDTH)
        first = f"&{first}"
    return list(_environments([first, *(f"&{line}" for line in others)]))


def together(equations: Iterable[list[str]]) -> list[str]:
    """Short equations in one display."""
    lines: list[str] = []
    for first, *others in equations:
        if lines[-1:] == [r"\end{align*}"] and first == r"\begin{align*}":
            lines[-2:] = [rf"{lines[-2]} \\", *others]
        else:
            lines += [first, *others]
    return lines


def _environments(lines: list[str]) -> Iterator[str]:
    may_break = len(lines) > 2
    yield from [r"\begingroup\allowdisplaybreaks"] * may_break
    for start in range(0, len(lines), MOST_LINES):
        *full, last = lines[start : start + MOST_LINES]
        yield from [r"\begin{align*}", *(rf"{line} \\" for line in full), last, r"\end{align*}"]
    yield from [r"\endgroup"] * may_break
