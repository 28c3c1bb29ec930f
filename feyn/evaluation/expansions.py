"""Exact expansions of a diagram: large masses, small masses, Regge limits."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from itertools import product
from math import prod
from types import MappingProxyType
from typing import Any

import sympy as sp

import mob
from feyn.brackets.derivation import Block, Term
from feyn.evaluation.thresholds import PerfectSquare, perfect_square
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
    _scales: Sequence[sp.Symbol] = ()  # those that are small

    def __repr__(self) -> str:
        # Users know it only by the public name.
        return repr(mob.Expansion(**_contents(self)))

    def _repr_latex_(self) -> str:
        text, scales = latex(with_i0(self.expression), self._latex_names), self._scales
        if scales and self.remainder is not None:
            powers = (sp.Pow(x, self.remainder, evaluate=self.remainder == 1) for x in scales)
            text += rf" + O\left({', '.join(latex(x, self._latex_names) for x in powers)}\right)"
        return f"$\\displaystyle {text}$"


def for_notebooks(
    result: mob.Expansion, names: Mapping[str, str], small: Sequence[sp.Symbol] = ()
) -> mob.Expansion:
    shown = _DiagramExpansion(**_contents(result))
    vars(shown).update(_latex_names=names, _scales=small)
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
    iterated: Callable[..., sp.Expr] | None = None,
) -> mob.Expansion:
    """That of `factor` times the terms; see `mob.expand`. A threshold has representations of its own."""
    expander = _TermExpander(factor, small, count, order, point, iterated)
    blocks = (block for term in terms for block in term.blocks)
    if squares := {x: own for x in blocks if (own := perfect_square(x.family, small))}:
        with suppress(mob.Unreachable):
            found = expander.at_threshold(terms, squares)
            if not found.expression.has(sp.Sum):
                return found
    return expander.by_first_form(terms)


@dataclass(frozen=True, eq=False)
class _TermExpander:
    factor: sp.Expr
    small: Sequence[sp.Symbol]
    count: int
    order: int | None
    point: Point
    iterated: Callable[..., sp.Expr] | None

    def by_first_form(self, terms: Sequence[Term]) -> mob.Expansion:
        choices = max((len(block.forms) for term in terms for block in term.blocks), default=1)
        failures = []
        for choice in range(min(choices, MOST_TRIES)):
            blocks = (block for term in terms for block in term.blocks)
            forms = {x: [x.forms[min(choice, len(x.forms) - 1)].mellin] for x in blocks}
            try:
                return self._expanded(terms, forms, self.point)
            except mob.Unreachable as error:
                failures.append(error)
        raise failures[0]

    def at_threshold(
        self, terms: Sequence[Term], squares: Mapping[Block, PerfectSquare]
    ) -> mob.Expansion:
        blocks = (block for term in terms for block in term.blocks)
        forms = {x: squares[x].forms() if x in squares else [x.best] for x in blocks}
        positive = {x: y for square in squares.values() for x, y in square.positive.items()}
        if any(x in self.point and not self.point[x].is_positive for x in positive):
            raise mob.Unreachable("the masses at a threshold must be positive")
        ordered = enumerate(sorted(positive, key=str), 2)
        sizes = {positive[x]: self.point.get(x, sp.Integer(k)) for k, x in ordered}
        found = self._expanded(terms, forms, self.point | sizes)
        plain = {y: x for x, y in positive.items()}
        # What has no cut at positive masses holds for all of them.
        small = (x for x in found.small if _has_cuts(found) or not x.free_symbols <= plain.keys())
        return replace(
            found,
            coefficients={k: x.xreplace(plain) for k, x in found.coefficients.items()},
            small=tuple(x.xreplace(plain) for x in small),
            condition=sp.And(found.condition, *(x > 0 for x in positive)),
        )

    def _expanded(
        self, terms: Sequence[Term], forms: Mapping[Block, Sequence[mob.Mellin]], point: Point
    ) -> mob.Expansion:
        """Each block is the sum of its `forms`."""
        products = [
            (self.factor * term.coefficient, prod(choice, start=term.front))
            for term in terms
            for choice in product(*(forms[block] for block in term.blocks))
        ]
        found = mob.expand(products, self.small, self.count, self.order, point, self.iterated)
        return _DiagramExpansion(**vars(found))


def _has_cuts(result: mob.Expansion) -> bool:
    """Whether it has other functions than powers and logarithms of products and of positive sums."""
    formula = result.expression
    bases = [x.base for x in formula.atoms(sp.Pow) if not x.exp.is_Integer]
    for call in formula.atoms(sp.Function):
        if isinstance(call, sp.log):
            bases.append(call.args[0])
        elif not isinstance(call, sp.gamma | sp.polygamma | sp.exp) and not call.is_number:
            return True
    return not all(total.is_positive for base in bases for total in base.atoms(sp.Add))


def has_open_sums(result: mob.Expansion) -> bool:
    """Whether its Laurent coefficients keep a sum. One that is exact in eps has none to close."""
    return result.order is not None and result.expression.has(sp.Sum)


def best_of(
    by_series: ExpansionRoute, by_equations: ExpansionRoute, for_one_region: bool
) -> list[mob.Expansion]:
    """Bracket series derive their constants, so they go first. Sums that they leave are a last resort.

    They hold for any signs, though. Callers rely on that unless they ask `for_one_region`, so only
    then may closing the sums cost a condition.
    """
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
    if any(map(has_open_sums, found)):
        with suppress(mob.Unreachable):
            closed = by_equations()
            if for_one_region or all(x.condition in (sp.true, found[0].condition) for x in closed):
                return closed
    return found
