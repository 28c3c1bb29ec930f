"""The formulas of one region: one for each of an amplitude's sums.

Up to three regulators go to zero, in this order: the δ that parts colliding poles; the analytic one of
a representation that is pinched without it; and eps, if the user's dimension is fixed. `mob` takes δ
and one more in the formula. What it cannot take, or would make too long, is left as a Limit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import count, islice
from typing import Protocol

import sympy as sp

import mob
from feyn.brackets.derivation import Term
from feyn.brackets.search import ANALYTIC
from feyn.evaluation import whole_values
from feyn.evaluation.fixed_formulas import formula_at_zero, is_finite
from feyn.model.amplitude import Amplitude
from feyn.model.values import EPS
from mob.algebra.names import unused

# Coefficients, each with the numbers of its integrals.
_NumberedProducts = tuple[tuple[sp.Expr, tuple[int, ...]], ...]
_total = lru_cache(maxsize=256)(mob.Region.total)


class _FormulaWriter(Protocol):
    def formula(self, taken: frozenset[str], named: bool) -> sp.Expr: ...


def integrals_of(sums: Sequence[Sequence[Term]]) -> list[mob.Mellin]:
    """The integrals that a region of these sums is made of, in the order in which it numbers them."""
    terms = (term for own in sums for term in own)
    return [x for term in terms for x in (term.front, *(block.best for block in term.blocks))]


@dataclass(frozen=True, eq=False)
class RegionFormulas:
    """With `is_limit`, the terms were derived with an eps that the user's dimension does not have."""

    region: mob.Region
    sums: Sequence[Sequence[Term]]
    factor: sp.Expr
    amplitude: Amplitude
    taken: frozenset[str]
    is_limit: bool

    @cached_property
    def for_programs(self) -> list[sp.Expr]:
        """In SymPy's own functions, and right at whole values of the parameters too."""
        # The powers reach their values before the dimension does.
        taken = set(self.taken)
        return [self._fixed(whole_values.approached(x, self.amplitude, taken)) for x in self._plain]

    @cached_property
    def for_readers(self) -> list[sp.Expr]:
        """With the names of Appell's and Lauricella's functions, for generic values of the parameters."""
        return [self._fixed(writer.formula(self.taken, True)) for writer in self._writers]

    @property
    def is_fragile(self) -> bool:
        """Whether whole values of the parameters can put single terms at a pole."""
        return bool(self.amplitude.family.parameters) and any(
            whole_values.fragile(x, self.amplitude) for x in self._plain
        )

    def prepare(self) -> None:
        """Do now most of the work, which both forms share."""
        _ = self._writers

    @cached_property
    def _plain(self) -> list[sp.Expr]:
        return [writer.formula(self.taken, False) for writer in self._writers]

    @cached_property
    def _writers(self) -> list[_FormulaWriter]:
        return list(map(self._writer, self._products()))

    def _products(self) -> Iterator[_NumberedProducts]:
        numbers = count()
        for terms in self.sums:
            yield tuple(
                (self.factor * x.coefficient, tuple(islice(numbers, len(x.blocks) + 1)))
                for x in terms
            )

    def _writer(self, products: _NumberedProducts) -> _FormulaWriter:
        own = (self.region.integrals[i] for _, numbers in products for i in numbers)
        is_pinched = any(ANALYTIC in mellin.parameters for mellin in own)
        is_fixed = self.is_limit and not self.amplitude.family.parameters
        choices = [ANALYTIC] if is_pinched else [EPS.name, None] if is_fixed else [None]
        for last in choices:
            try:
                total = _total(self.region, products, last)
            except mob.Unreachable:
                continue
            if not total.may_diverge or is_finite(self.amplitude):
                return total
            if not is_fixed:
                break
        return _TermByTerm(self.region, products)

    def _fixed(self, formula: sp.Expr) -> sp.Expr:
        if not self.is_limit:
            return formula
        formula = formula_at_zero(formula, set(self.taken)) if formula.has(EPS) else formula
        if formula.has(sp.Limit):
            is_finite(self.amplitude)  # or it raises
        return formula


@dataclass(frozen=True, eq=False)
class _TermByTerm:
    """The series as the rules give them, inside the limits of their regulators."""

    region: mob.Region
    products: _NumberedProducts

    def formula(self, taken: frozenset[str], named: bool) -> sp.Expr:
        used = [i for _, numbers in self.products for i in numbers]
        integrals, bases = self.region.integrals, self.region.bases
        own = mob.Region(tuple(integrals[i] for i in used), tuple(bases[i] for i in used))
        each = dict(zip(used, own.formulas(taken, named, signed=True), strict=True))
        total = sp.Add(*(sp.Mul(c, *(each[i] for i in numbers)) for c, numbers in self.products))
        if not total.has(sp.Symbol(ANALYTIC)):
            return total
        eta = sp.Symbol(unused("eta", taken))
        return sp.Limit(total.xreplace({sp.Symbol(ANALYTIC): eta}), eta, 0)
