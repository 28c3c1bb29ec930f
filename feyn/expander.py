"""The way to an exact result: a closed form, or an expansion in small scales by series or by equations.

Whatever needs the masters is imported late. It loads NumPy, which the other commands can do without.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

import mob
from feyn.diagram import Diagram
from feyn.errors import InputError, suggestion
from feyn.evaluation.derived_sums import DerivedSums, derived_sums
from feyn.evaluation.expansions import best_of, expansion, for_notebooks
from feyn.evaluation.fixed_formulas import expansion_at_zero
from feyn.limits import MOST_ORDER
from feyn.model import conventions, values
from feyn.model.amplitude import Amplitude
from feyn.model.values import Point
lazy from feyn.closed.check import require_everywhere
lazy from feyn.closed.limits.method import expansions
lazy from feyn.closed.method import closed_forms
lazy from feyn.closed.polylogs.function import MPL
lazy from feyn.closed.special import default_point
lazy from feyn.closed.task import Task


@dataclass(frozen=True)
class DiagramExpander:
    """For a diagram that is no list. Results are by tensor structure."""

    diagram: Diagram
    convention: str
    budget: int

    def result(
        self,
        small: object | Sequence[object],
        terms: int,
        order: int | None,
        at: Mapping[Any, Any] | None,
    ) -> dict[str, mob.Expansion]:
        """From the arguments of `Integral.expand`."""
        point = None if at is None else values.point(at, self.diagram.symbols)
        scales, count = self._scales(small), values.integer(terms, 1, MOST_ORDER)
        top = None if order is None else values.integer(order, -MOST_ORDER, MOST_ORDER)
        if not scales and (point is not None or self._source.index):
            return self._closed(self.diagram.order if top is None else top, point)
        found = self.in_scales(scales, count, top, point)
        if not scales and top is not None:
            require_everywhere(self._task({}, top), found)
        return {
            name: for_notebooks(x, self.diagram._latex_names, scales) for name, x in found.items()
        }

    def in_scales(
        self, scales: Sequence[sp.Symbol], count: int, order: int | None, point: Point | None = None
    ) -> dict[str, mob.Expansion]:
        """With no scale the index must be 0, and the result holds for any signs."""
        source, family = self._source, self.diagram._family
        own = point or next(iter(self.diagram.points), {})

        def by_series() -> list[mob.Expansion]:
            factor, reach = (
                conventions.factor(self.convention, family),
                0 if source.is_limit else order,
            )
            each = [expansion(x, factor, scales, count, reach, own, MPL) for x in source.sums]
            return [expansion_at_zero(x, order, family) for x in each] if source.is_limit else each

        def by_equations() -> list[mob.Expansion]:
            return expansions(
                self._task(own, self.diagram.order if order is None else order), scales, count
            )

        return source.components.by_structure(
            best_of(by_series, by_equations, point is not None) if scales else by_series()
        )

    def _closed(self, order: int, point: Point | None) -> dict[str, mob.Expansion]:
        given = point or next(iter(self.diagram.points), None)
        if not given:
            missing = (x.name for x in self._amplitude.family.parameters)
            values.require(missing, "a closed form needs a point, as in --at ")
        found = closed_forms(self._task(given or default_point(self._amplitude), order))
        names = self.diagram._latex_names
        return {
            name: replace(x, latex_names={**x.latex_names, **names}) for name, x in found.items()
        }

    def _scales(self, small: object | Sequence[object]) -> list[sp.Symbol]:
        given = small if isinstance(small, list | tuple) else [small]
        scales, known = list(dict.fromkeys(map(values.name, given))), self._amplitude.scales
        if self.diagram._is_member:  # it may lack a line that others of its list have
            known |= self.diagram.symbols - self.diagram._family.parameters
        for symbol in set(scales) - known:
            hint = suggestion(symbol.name, (x.name for x in known))
            raise InputError(f"the diagram has no scale {symbol}; {hint}")
        return scales

    @property
    def _amplitude(self) -> Amplitude:
        return self.diagram._amplitudes[0]

    @property
    def _source(self) -> DerivedSums:
        return derived_sums(self._amplitude, self.budget)

    def _task(self, point: Point, order: int) -> Task:
        taken = {symbol.name for symbol in self.diagram.symbols}
        return Task(self._amplitude, point, order, self.convention, self.budget, taken)
