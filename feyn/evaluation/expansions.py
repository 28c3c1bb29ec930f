"""Exact expansions of a diagram: large masses, small masses, Regge limits."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from math import prod
from types import MappingProxyType
from typing import Any

import sympy as sp

import mob
from feyn.brackets.derivation import Term
from feyn.model.values import Point
from feyn.notation.formulas import with_i0
from feyn.notation.latex_printer import latex

ExpansionRoute = Callable[
    [], list[mob.Expansion]
]  # gives an expansion for each sum of an amplitude

MOST_TRIES = 8  # representations; a limit on the wait for a refusal


class _DiagramExpansion(mob.Expansion):
    """An expansion of a diagram, which a notebook shows with its -i0 and the diagram's names."""

    _latex_names: Mapping[str, str] = MappingProxyType({})

    def __repr__(self) -> str:
        # Users know it only by the public name.
        return repr(mob.Expansion(**_contents(self)))

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {latex(with_i0(self.expression), self._latex_names)}$"


def for_notebooks(result: mob.Expansion, names: Mapping[str, str]) -> mob.Expansion:
    shown = _DiagramExpansion(**_contents(result))
    vars(shown).update(_latex_names=names)
    return shown


def _contents(result: mob.Expansion) -> dict[str, Any]:
    return {field.name: getattr(result, field.name) for field in fields(result)}


def expansion(
    terms: Sequence[Term],
    factor: sp.Expr,
    small: Sequence[sp.Symbol],
    count: int,
    order: int | None,
    point: Point,
) -> mob.Expansion:
    """The expansion from the first representation that allows one."""
    choices = max((len(block.forms) for term in terms for block in term.blocks), default=1)
    failures = []
    for choice in range(min(choices, MOST_TRIES)):
        products = []
        for term in terms:
            forms = (block.forms[min(choice, len(block.forms) - 1)] for block in term.blocks)
            products.append(
                (factor * term.coefficient, prod((form.mellin for form in forms), start=term.front))
            )
        try:
            return _DiagramExpansion(**vars(mob.expand(products, small, count, order, point)))
        except mob.Unreachable as error:
            failures.append(error)
    raise failures[0]


def best_of(by_series: ExpansionRoute, by_equations: ExpansionRoute) -> list[mob.Expansion]:
    """Bracket series derive their constants, so they go first. Sums that they leave are a last resort."""
    try:
        found = by_series()
    except mob.Unreachable as first:
        try:
            return by_equations()
        except mob.Unreachable as second:
            raise mob.Unreachable(
                f"there is no exact expansion; by bracket series: {first}; by differential "
                f"equations: {second}"
            ) from None
    if any(x.order is not None and x.expression.has(sp.Sum) for x in found):
        with suppress(mob.Unreachable):
            return by_equations()
    return found
