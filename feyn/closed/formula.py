"""A closed form as the user gets it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

import mob
from feyn.model.values import EPS, Point
from feyn.notation.latex_printer import latex
from feyn.notation.reading_order import in_powers

CHECKED_DIGITS = 30  # of the largest coefficient


class Elliptic(mob.Unreachable):
    """Some coupled masters have solutions at eps = 0 that are not algebraic."""


@dataclass(frozen=True, repr=False)
class ClosedForm(mob.Expansion):
    """The `short` coefficients have letters for what stands in `where`. It was `checked` at that point."""

    short: Mapping[int, sp.Expr] = field(default_factory=dict)
    where: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    checked: Point = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # those of the numbers, as on a power divergence
    latex_names: Mapping[str, str] = field(default_factory=dict)

    def _repr_latex_(self) -> str:
        formula = latex(in_powers(self.short, EPS, self.order), self.latex_names, keep_order=True)
        letters = (latex(sp.Eq(x, value), self.latex_names) for x, value in self.where.items())
        lines = r", \quad ".join([formula, *letters, latex(self.condition, self.latex_names)])
        return f"$\\displaystyle {lines}$"

    def __repr__(self) -> str:
        # Users know it only by the public name.
        return repr(
            mob.Expansion(self.coefficients, self.order, None, (), self.condition, self.fitted)
        )
