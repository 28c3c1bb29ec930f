"""Complete sets of independent propagators, with their identities and sectors.

A file whose propagators are independent has one chart, which massless numerators fill up if need be.
Dependent ones need a chart for each set of denominators that partial fractions leave.

The identities are those of `identities`, combined for each sector in the same way. Sectors and their
symmetries are found with the exact numbers of the point at which the recording is made.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

import sympy as sp

from feyn.model.family import Line, Numerator, form_of
from feyn.reduction.cut import Cut
from feyn.reduction.identities import NONE, complexity
from feyn.reduction.sectors import SectorBits, Sectors, members, sector_of
from feyn.reduction.symbolic.forms import CONSTANT, FIRST_PRODUCT, LinearForms, NodeSum, moved
from feyn.reduction.symbolic.integrands import Upstairs
from feyn.reduction.topology import LinePowers, Topology
from mob import checkpoint
from mob.algebra.elimination import Solution, solve
from mob.algebra.programs import Node, Recorder
from mob.algebra.rationals import to_sympy


class RecordedTerm(NamedTuple):
    """A term of an identity whose coefficient is in the recording already."""

    raised: int
    lowered: int
    sample: int
    coefficient: Node

    def node(self, recorder: Recorder) -> Node:
        return self.coefficient


class Chart:
    """The independent `denominators`, and as many more of the setting's propagators as there is room for.

    `places` holds their positions in the setting. Numerators that it lacks come after them.
    """

    def __init__(self, forms: LinearForms, denominators: SectorBits) -> None:
        self._forms, self.variables = forms, forms.variables
        setting, chosen = forms.setting, denominators
        order = sorted(enumerate(setting.propagators), key=lambda x: not isinstance(x[1], Line))
        for i, _ in order:
            if forms.relation(chosen | 1 << i) is None:
                chosen |= 1 << i
        self.places, self.bits = members(chosen), chosen
        self._tops: set[SectorBits] = set()  # the sectors that are asked for
        self._space = forms.space
        self._own = [setting.propagators[i] for i in self.places]
        offered = [*self._own, *self._numerators()]
        lines = {i: forms.form(x.form, x.mass2) for i, x in enumerate(offered)}
        kept = [i for i, row in enumerate(forms.solved(lines, lines)) if i in row]
        self.propagators = [offered[i] for i in kept]
        self.size, self.count = len(kept), setting.loops * self._space.size
        products = range(FIRST_PRODUCT, FIRST_PRODUCT + len(self._space.products))
        solutions = forms.solved({j: lines[i] for j, i in enumerate(kept)}, products)
        self._products = dict(zip(products, solutions, strict=True))
        self._products[CONSTANT] = {CONSTANT: self.variables.one}
        self._expanded: dict[tuple[LinePowers, Upstairs], NodeSum] = {}

    def _numerators(self) -> Iterator[Numerator]:
        lines = [self._forms.at_sample(x) for x in self._own if isinstance(x, Line)]
        for x in Topology.around(self._space, lines).lines[len(lines) :]:
            form = tuple(tuple(map(to_sympy, row)) for row in form_of(x.momentum, x.velocity))
            yield Numerator(form, sp.S.Zero, 1)

    @cached_property
    def sectors(self) -> Sectors:
        return Sectors(self._space, tuple(map(self._forms.at_sample, self._own)), 0, self._tops)

    def cut(self, sector: SectorBits) -> Cut:
        return Cut(sector, self.size, self, self.sectors)

    def inside(self, powers: LinePowers) -> LinePowers:
        """From the setting's propagators to the chart's, which must have all that are used."""
        return (*(powers[i] for i in self.places), *[0] * (self.size - len(self.places)))

    def outside(self, powers: LinePowers) -> LinePowers:
        """The reverse, for an integral without numerators."""
        own = dict(zip(self.places, powers, strict=False))
        return tuple(own.get(i, 0) for i in range(len(self._forms.lines)))

    def lines_of(self, sector: SectorBits) -> SectorBits:
        """A sector of the chart, in the setting's propagators."""
        return sum(1 << self.places[i] for i in members(sector))

    def ask(self, lines: SectorBits) -> SectorBits:
        """The reverse. The sector is noted as a top, so this must come before any use of `sectors`."""
        sector = sum(1 << self.places.index(i) for i in members(lines))
        self._tops.add(sector)
        return sector

    def in_lines(self, form: Solution) -> Solution:
        return self.variables.combination((c, self._products[k]) for k, c in form.items())

    def expanded(self, degrees: LinePowers, upstairs: Upstairs) -> NodeSum:
        """A polynomial times powers of the setting's propagators, as powers of the chart's."""
        if (degrees, upstairs) not in self._expanded:
            sums: dict[LinePowers, list[Node]] = {}
            for term in upstairs:
                terms = {self.inside(tuple(-k for k in degrees)): self.variables.one}
                for x in term.products:
                    terms = self._times(terms, self._forms.form(x.form, x.mass2), x.degree)
                for powers, c in terms.items():
                    sums.setdefault(powers, []).extend((c, self.variables.node(term.coefficient)))
            terms = self.variables.totals(sums)
            for i in members(sector_of(degrees) & ~self.bits):
                terms = self._times(terms, self._forms.lines[i], degrees[i])
            self._expanded[degrees, upstairs] = terms
        return self._expanded[degrees, upstairs]

    def _times(self, terms: NodeSum, form: Solution, degree: int) -> NodeSum:
        factors = self.in_lines(form)
        for _ in range(degree):
            checkpoint("expanding the numerator")
            sums: dict[LinePowers, list[Node]] = {}
            for (line, factor), (powers, c) in product(factors.items(), terms.items()):
                sums.setdefault(moved(powers, line), []).extend((c, factor))
            terms = self.variables.totals(sums)
        return terms

    @cached_property
    def _identities(self) -> list[dict[tuple[int, int], Node]]:
        """For each, the coefficients by the line that is raised and the one that is lowered."""
        forms, node = self._forms, self.variables.node
        rows = []
        for k in range(self._space.loops):
            for v in range(self._space.size):
                row = {(NONE, NONE): node(forms.setting.dimension)} if k == v else {}
                for j, line in enumerate(self.propagators):
                    parts = enumerate(line.form[k])
                    slope = self.variables.combination(
                        (node(2 * c), forms.product(b, v)) for b, c in parts if c
                    )
                    row |= {
                        (j, NONE if i == CONSTANT else i): c
                        for i, c in self.in_lines(slope).items()
                    }
                rows.append(row)
        return rows

    def of(self, sector: SectorBits) -> list[list[RecordedTerm]]:
        """The combinations of the identities that suit a sector, simplest first."""
        variables = self.variables
        used = {column for row in self._identities for column in row}
        columns = sorted(used, key=lambda x: (complexity(sector, *x), -x[0], -x[1]))
        numbers = {column: number for number, column in enumerate(columns)}
        rows = [
            variables.equation({numbers[x]: c for x, c in row.items()}) for row in self._identities
        ]
        solutions = enumerate(solve(variables.recorder, rows, numbers.values()))
        return [
            [
                RecordedTerm(*columns[k], variables.recorder.values[c], variables.first(c))
                for k, c in (row | {pivot: variables.minus}).items()
            ]
            for pivot, row in solutions
            if pivot not in row
        ]
