"""The front door: a diagram's index, formulas and numbers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp

import mob
from feyn.brackets.components import Components
from feyn.brackets.derivation import Term
from feyn.brackets.schwinger import plain_index
from feyn.brackets.search import BUDGET, least_index
from feyn.brackets.symanzik import symanzik
from feyn.diagram import Diagram
from feyn.errors import InputError, prefixed
from feyn.evaluation import lists
from feyn.evaluation.derived_sums import DerivedSums, derived_sums
from feyn.evaluation.numerics import Answer, Goal
from feyn.evaluation.region_formulas import RegionFormulas, integrals_of
from feyn.evaluation.request import method_name
from feyn.limits import MOST_DIGITS, MOST_ORDER, MOST_SEARCH
from feyn.model import conventions, values
from feyn.notation.formulas import with_i0
lazy from feyn.evaluation.sweeps import scanned
lazy from feyn.expander import DiagramExpander
lazy from feyn.notation.latex_printer import latex

__all__ = ["Integral", "Region"]


MOST_REGIONS = 6  # by default, since a reader wants few
MOST_PLACED = 200  # a limit on the work for the diagram's points, whose regions are listed first


@dataclass(frozen=True)
class Region:
    """A formula for the whole integral, which holds where every monomial in `small` is small enough.

    Below its threshold, the bubble with one mass is a series in s/m2:

    >>> bubble = Diagram([(1, 2, {"mass2": "m2"}), (1, 2)], {"p": 1, "q": 2}, {"p^2": "s"})
    >>> (below,) = (x for x in Integral(bubble).regions if str(x.small) == "(s/m2,)")
    >>> below.expression.atoms(sp.hyper)
    {hyper((1, eps), (2 - eps,), s/m2)}
    """

    small: tuple[sp.Expr, ...]
    _integral: Integral = field(repr=False)
    _series: mob.Region = field(repr=False)

    @cached_property
    def expression(self) -> sp.Expr:
        """The formula, in SymPy's own functions and on their principal branches.

        Values of any sign may be put in: (-s - i0)^(-eps) is written as (-1/s)**eps. Where whole
        values of symbolic powers would put single terms at a pole, the formula is a Limit.

        The tadpole is Γ(eps - 1)·m2^(1 - eps):

        >>> Integral(Diagram([(1, 1, {"mass2": "m2"})])).regions[0].expression
        (1/m2)**(eps - 1)*gamma(eps - 1)
        """
        return sp.Add(*(sp.Symbol(name) * x if name else x for name, x in self.tensors.items()))

    @cached_property
    def tensors(self) -> dict[str, sp.Expr]:
        """With open indices, the formula for each structure; `expression` has those as symbols.

        >>> line = (1, 1, {"mass2": "m2", "momentum": "k"})
        >>> Integral(Diagram([line], numerator="k[mu]*k[nu]")).regions[0].tensors
        {'g[mu,nu]': -(1/m2)**(eps - 2)*gamma(eps - 2)/2}
        """
        return self._integral._components.by_structure(self._formulas.for_programs)

    @cached_property
    def _formulas(self) -> RegionFormulas:
        integral, diagram = self._integral, self._integral.diagram
        return RegionFormulas(
            self._series,
            integral._derived,
            integral._factor,
            diagram._amplitudes[0],
            frozenset(symbol.name for symbol in diagram.symbols),
            integral._is_limit,
        )

    def _repr_latex_(self) -> str:
        names = self._integral.diagram._latex_names
        return f"$\\displaystyle {latex(with_i0(self.expression), names)}$"


class Integral:
    """The integral of a diagram. Nothing is derived until it is asked for, and then only once.

    `budget` is the width of the search for the least index, and `regions` the most that are listed.
    `method` is the default of `evaluate`.

    The massless bubble is 1/eps + 2 - log(-s) in the convention "msbar":

    >>> bubble = Diagram([(1, 2), (1, 2)], legs={"p": 1, "q": 2}, kinematics={"p^2": "s"})
    >>> value = Integral(bubble, "msbar").evaluate({"s": -1})
    >>> float(value[-1]), float(value[0])
    (1.0, 2.0)
    """

    def __init__(
        self,
        diagram: Diagram,
        convention: str = "default",
        budget: int = BUDGET,
        regions: int = MOST_REGIONS,
        method: str | None = None,
    ) -> None:
        if not isinstance(diagram, Diagram):
            raise InputError("Integral takes a Diagram; make one with feyn.load or feyn.Diagram")
        self.diagram, self.convention = diagram, convention
        self._budget = values.integer(budget, 1, MOST_SEARCH)
        self._most_regions = values.integer(regions, 1, MOST_SEARCH)
        self._method = method_name(method)
        self._factor = conventions.factor(convention, diagram._family)

    @cached_property
    def integrals(self) -> tuple[Integral, ...]:
        """One for each list of powers in the diagram's `integrals`; without those, just this one.

        Formulas are asked of these, and numbers are cheapest from the whole list.

        >>> family = Diagram([(1, 2, {"mass2": "m2"}), (1, 2)], {"p": 1, "q": 2}, {"p^2": "s"},
        ...                  integrals=[[1, 0], [1, 1]])
        >>> [integral.index for integral in Integral(family).integrals]
        [0, 1]
        """
        if not self.diagram._is_list:
            return (self,)
        settings = self.convention, self._budget, self._most_regions, self._method
        return tuple(Integral(diagram, *settings) for diagram in self.diagram.integrals)

    @cached_property
    def _source(self) -> DerivedSums:
        if self.diagram._is_list:
            raise InputError(
                "this diagram lists many powers; ask one of its `integrals` for formulas"
            )
        return derived_sums(self.diagram._amplitudes[0], self._budget)

    @property
    def _components(self) -> Components:
        return self._source.components

    @property
    def _is_limit(self) -> bool:
        return self._source.is_limit

    @property
    def _derived(self) -> tuple[tuple[Term, ...], ...]:
        return self._source.sums

    @property
    def _terms(self) -> tuple[Term, ...]:
        return self._source.terms

    @property
    def index(self) -> int:
        """The number of sums in the best representation found, which may be that of the masters.

        The massless sunrise is a product of Gammas:

        >>> Integral(Diagram([(1, 2), (1, 2), (1, 2)], {"p": 1, "q": 2}, {"p^2": "s"})).index
        0
        """
        return self._source.index

    @property
    def plain_index(self) -> int:
        """The index when U and F are expanded term by term.

        Here F = m2·x1² + m2·x1·x2 - s·x1·x2 and U = x1 + x2: five sums and three brackets.

        >>> bubble = Diagram([(1, 2, {"mass2": "m2"}), (1, 2)], {"p": 1, "q": 2}, {"p^2": "s"})
        >>> Integral(bubble).plain_index
        2
        """
        return max(plain_index(symanzik(self.diagram._family)), self.index) if self._terms else 0

    @property
    def least_index(self) -> int:
        """The number of ratios of scales, below which no representation can go.

        >>> bubble = Diagram([(1, 2, {"mass2": "m2"}), (1, 2)], {"p": 1, "q": 2}, {"p^2": "s"})
        >>> Integral(bubble).least_index
        1
        """
        bounds = (
            sum(min(least_index(b.family), b.best.index) for b in term.blocks)
            for term in self._terms
        )
        return max(bounds, default=0)

    @cached_property
    def _regions(self) -> tuple[tuple[Region, ...], bool]:
        found, complete = self._regions_of(integrals_of(self._derived), self._most_regions)
        marks = ((sp.S.One,) * (x.is_formal and 1 not in x.small) for x in found)
        regions = (Region(x.small + mark, self, x) for x, mark in zip(found, marks, strict=True))
        return tuple(regions), complete

    def _regions_of(
        self, integrals: Sequence[mob.Mellin], most: int
    ) -> tuple[list[mob.Region], bool]:
        return mob.regions(integrals, self.diagram.points[:MOST_PLACED], most)

    @property
    def regions(self) -> tuple[Region, ...]:
        """The formulas, those for the diagram's own points first.

        >>> bubble = Diagram([(1, 2, {"mass2": "m2"}), (1, 2)], {"p": 1, "q": 2}, {"p^2": "s"})
        >>> sorted(str(region.small) for region in Integral(bubble).regions)
        ['(m2/s,)', '(s/m2,)']
        """
        return self._regions[0]

    @property
    def regions_complete(self) -> bool:
        """Whether `regions` holds all that were found.

        >>> bubble = Diagram([(1, 2, {"mass2": "m2"}), (1, 2)], {"p": 1, "q": 2}, {"p^2": "s"})
        >>> Integral(bubble).regions_complete, Integral(bubble, regions=1).regions_complete
        (True, False)
        """
        return self._regions[1]

    def evaluate(
        self,
        point: Mapping[Any, Any] | None = None,
        order: int | None = None,
        digits: int | None = None,
        method: str | None = None,
    ) -> Any:
        """The `Laurent` coefficients through eps^order, to `digits` of the largest one.

        With open indices, a dict with such a series for each tensor structure. For a diagram with
        `integrals`, a list with the result for each.

        A `method`, "series", "transport" or "flow", insists on that one. By default the cheapest is
        taken, and the next if it fails.

        Raises InputError for a bad point, and Unreachable if the result cannot be had or confirmed.

        The tadpole of mass 1 is Γ(eps - 1) = -1/eps + γ - 1 + …

        >>> import mpmath
        >>> value = Integral(Diagram([(1, 1, {"mass2": "m2"})])).evaluate({"m2": 1}, digits=25)
        >>> mpmath.nstr(value[-1], 20), mpmath.nstr(value[0], 20)
        ('-1.0', '-0.42278433509846713939')
        """
        exact = values.point(point or {}, self.diagram.symbols)
        goal = self._goal(order, digits, method)
        result = self._result(lists.answers(self.diagram._amplitudes, exact, goal))
        if isinstance(result, mob.Unreachable):
            raise result
        return result

    def scan(
        self,
        points: Iterable[Mapping[Any, Any]],
        order: int | None = None,
        digits: int | None = None,
        method: str | None = None,
    ) -> list[Any]:
        """What `evaluate` gives at each point, or the Unreachable that it would raise there.

        Points that differ in one scale are reached from one another, so that hundreds cost as much
        as a few. Each has its own confirmed errors.

        With two lines of mass 1, the bubble's imaginary part is π·√(1 - 4/s) above s = 4:

        >>> lines = [(1, 2, {"mass2": 1}), (1, 2, {"mass2": 1})]
        >>> bubble = Integral(Diagram(lines, {"p": 1, "q": 2}, {"p^2": "s"}))
        >>> [round(float(x[0].imag), 6) for x in bubble.scan({"s": s} for s in (3, 5, 7))]
        [0.0, 1.404963, 2.056655]
        """
        if isinstance(points, Mapping | str) or not isinstance(points, Iterable):
            raise InputError("scan takes a list of points, as in [{'s': -1}, {'s': -2}]")
        exact = []
        for number, point in enumerate(points, 1):
            with prefixed(f"point {number}"):
                exact.append(values.point(point, self.diagram.symbols))
        found = scanned(self.diagram._amplitudes, exact, self._goal(order, digits, method))
        return list(map(self._result, found))

    def _goal(self, order: int | None, digits: int | None, method: str | None) -> Goal:
        diagram = self.diagram
        return Goal(
            self.convention,
            values.integer(diagram.order if order is None else order, -MOST_ORDER, MOST_ORDER),
            values.integer(diagram.digits if digits is None else digits, 1, MOST_DIGITS),
            self._budget,
            method_name(method) or self._method,
        )

    def _result(self, answers: Sequence[Answer]) -> Any:
        """That of one point, or why there is none."""
        results, is_list = [], self.diagram._is_list
        for number, answer in enumerate(answers, 1):
            if isinstance(answer, mob.Unreachable):
                return mob.Unreachable(f"integral {number}: {answer}") if is_list else answer
            results.append(_unless_scalar(answer))
        return results if is_list else results[0]

    def expand(
        self,
        small: object | Sequence[object] = (),
        terms: int = 3,
        order: int | None = None,
        at: Mapping[Any, Any] | None = None,
    ) -> Any:
        """The exact `Expansion` in the first `terms` powers of a small scale, or of several alike.

        It is exact in eps, or expanded through eps^order; through the diagram's own order if no exact
        form is found. Sums that are left may close for the signs of a point `at`, which then become the
        `condition`. Open indices and `integrals` give a dict and a list, as in `evaluate`.

        With no small scale it has the Laurent coefficients in closed form, for the region of the point
        `at`, which is by default the diagram's first. Its `condition` says where they hold. At index 0
        and without `at` they hold for any signs, and without `order` the formula is exact in eps.

        With two lines of mass 1, the bubble's finite part is -∫ log(1 - s·x·(1 - x)) dx over (0, 1):

        >>> lines = [(1, 2, {"mass2": 1}), (1, 2, {"mass2": 1})]
        >>> bubble = Integral(Diagram(lines, {"p": 1, "q": 2}, {"p^2": "s"}), "msbar")
        >>> bubble.expand("s", terms=3, order=0).coefficients
        {-1: 1, 0: s**2/60 + s/6}

        With one line of mass 1, above its threshold:

        >>> lines = [(1, 2, {"mass2": 1}), (1, 2)]
        >>> bubble = Integral(Diagram(lines, {"p": 1, "q": 2}, {"p^2": "s"}), "msbar")
        >>> closed = bubble.expand(order=0, at={"s": 3})
        >>> closed.coefficients[0], closed.condition
        (2 + (1 - s)*(log(s - 1) - I*pi)/s, s > 1)
        """
        each = [_unless_scalar(x._expander.result(small, terms, order, at)) for x in self.integrals]
        return each if self.diagram._is_list else each[0]

    @property
    def _expander(self) -> DiagramExpander:
        return DiagramExpander(self.diagram, self.convention, self._budget)

    def _repr_latex_(self) -> str | None:
        if self.diagram._is_list:
            return None
        region, names = self.regions[0], self.diagram._latex_names
        small = ", ".join(f"|{latex(x, names)}|" for x in region.small if x != 1)
        where = f" \\quad \\text{{for small }} {small}" if small else ""
        return f"$\\displaystyle {latex(with_i0(region.expression), names)}{where}$"

    def __repr__(self) -> str:
        return f"<Integral of {self.diagram.name}, {self.convention} convention>"


def _unless_scalar[T](by_structure: dict[str, T]) -> T | dict[str, T]:
    return by_structure.get("", by_structure)
