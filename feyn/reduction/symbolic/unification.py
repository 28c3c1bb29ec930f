"""One list of masters for all charts, and any sum of integrals in them.

Each kind of sector is surveyed once, in the chart and at the place where it is simplest. Every chart
is then reduced to whatever its own elimination leaves, and with it the masters that were chosen for the
sectors that it reaches. These rows are a small linear system, whose solution changes the basis.

Lines with a relation Σ c·D = 0 have more sectors than partial fractions need. The identities among
them join the same system, and so do the `hidden` relations between sectors.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from operator import add

from feyn.reduction.cut import Cut
from feyn.reduction.masters import MasterReduction, learn, recorded
from feyn.reduction.sectors import Catalogue, SectorBits, Shape, members, sector_of, simplicity
from feyn.reduction.size import require_count, require_few_masters
from feyn.reduction.symbolic.charts import Chart
from feyn.reduction.symbolic.forms import CONSTANT, LinearForms, NodeSum
from feyn.reduction.symbolic.hidden import hidden_relations
from feyn.reduction.symbolic.integrands import PLAIN, Summed
from feyn.reduction.symbolic.survey import masters_of, spares
from feyn.reduction.topology import LinePowers
from mob import Unreachable, checkpoint
from mob.algebra.elimination import Solution, solve
from mob.algebra.programs import Node
from mob.watch import progress

MOST_CHARTS = 500  # a limit

ChartTerm = tuple[Node, Chart, LinePowers]  # a coefficient, and an integral of a chart


class Atlas:
    """Charts that hold all independent sectors at or below those `asked`, and the masters of these."""

    def __init__(
        self, forms: LinearForms, general: LinearForms | None, asked: list[SectorBits]
    ) -> None:
        self._forms, self._variables = forms, forms.variables
        self._asked = asked
        self._tops: dict[SectorBits, Chart] = {}
        for top in sorted({x for sector in self._asked for x in forms.bases(sector)}):
            chart = next((x for x in self._tops.values() if top & x.bits == top), None)
            self._tops[top] = chart or Chart(forms, top)
            self._tops[top].ask(top)
            if len(set(self._tops.values())) > MOST_CHARTS:
                raise Unreachable(f"partial fractions give more than {MOST_CHARTS} families")
        self._charts = list(dict.fromkeys(self._tops.values()))
        self._chart_of = cache(self._first_chart)
        self._chosen: list[LinePowers] = []  # in the setting's propagators
        self._kinds: list[SectorBits] = []  # likewise; one sector of each kind
        # For each chart and sector: the masters that were chosen, there, with their numbers.
        self._known: dict[Chart, dict[SectorBits, dict[LinePowers, int]]] = {}
        self._survey(general)

    @property
    def chosen(self) -> list[LinePowers]:
        """The integrals that may be masters. A reduction may add to them, though it seldom does."""
        return list(self._chosen)

    def _first_chart(self, sector: SectorBits) -> Chart:
        return next(chart for top, chart in self._tops.items() if sector & top == sector)

    def _survey(self, general: LinearForms | None) -> None:
        for chart in self._charts:
            require_few_masters(chart.cut, chart.sectors.firsts)
            self._known[chart] = {}
        places = [(chart, sector) for chart in self._charts for sector in chart.sectors.firsts]
        places.sort(key=lambda place: simplicity(place[0].lines_of(place[1])))
        catalogue, kinds = Catalogue(), dict[Shape, range]()
        for number, (chart, sector) in enumerate(places, 1):
            first, ways = catalogue.find(chart.sectors.shapes[sector])
            if first not in kinds:
                with progress(f"the masters of sector {number} of {len(places)}"):
                    found = masters_of(chart, chart.cut(sector), general)
                kinds[first] = range(len(self._chosen), len(self._chosen) + len(found))
                self._chosen += map(chart.outside, found)
                self._kinds.append(chart.lines_of(sector))
                ways = [tuple(range(sector.bit_count()))]
            self._known[chart][sector] = {
                _placed(self._chosen[k], ways[0], sector, chart.size): k for k in kinds[first]
            }
            require_count(len(self._chosen))

    def terms(self, integrands: Iterable[Summed]) -> Iterator[ChartTerm]:
        """Their sum, by partial fractions and with the numerators expanded."""
        for powers, upstairs in integrands:
            degrees = tuple(max(-a, 0) for a in powers)
            for below, c in self._forms.fractions(tuple(max(a, 0) for a in powers)).items():
                chart = self._chart_of(sector_of(below))
                own = chart.inside(below)
                for above, factor in chart.expanded(degrees, upstairs).items():
                    yield self._variables.times(c, factor), chart, tuple(map(add, own, above))

    def _vanishing(self) -> Iterator[list[ChartTerm]]:
        """Sums that are 0, and that may relate masters of different sectors."""
        # The highest first, whose polynomials hold those of the others.
        hidden = (x for own in self._kinds[::-1] for x in hidden_relations(self._forms, own))
        for sums in (*self._splittings(), *hidden):
            yield [
                (self._variables.times(c, factor), chart, x)
                for powers, c in sums.items()
                for factor, chart, x in self.terms([Summed(powers, PLAIN)])
            ]

    def _splittings(self) -> Iterator[NodeSum]:
        """A master, times a 1 that brings in a further line, less the master."""
        for master in self._chosen:
            own = sector_of(master)
            lines = {i for top in self._asked if top & own == own for i in members(top & ~own)}
            for line in sorted(lines):
                last, row = self._forms.relation(own | 1 << line) or (None, {})
                if last == line and row and CONSTANT not in row:
                    yield self._forms.lowered(master, line, row) | {master: self._variables.minus}

    def reduce(self, sums: Sequence[list[ChartTerm]]) -> tuple[list[LinePowers], list[Solution]]:
        """The masters, in the setting's propagators, and each sum's coefficients by their positions."""
        variables, zeros = self._variables, list(self._vanishing())
        targets: dict[Chart, set[LinePowers]] = {chart: set() for chart in self._charts}
        for _, chart, powers in (term for terms in (*sums, *zeros) for term in terms):
            targets[chart].add(powers)
        reductions = {chart: self._reduced(chart, own) for chart, own in targets.items()}
        # The masters that the charts' own eliminations leave are numbered after those chosen.
        count, firsts = len(self._chosen), {}
        for chart, reduction in reductions.items():
            firsts[chart], count = count, count + len(reduction.masters)

        def row(terms: Iterable[ChartTerm]) -> Solution:
            checkpoint("collecting the coefficients")
            return variables.combination(
                (c, {firsts[chart] + k: x for k, x in reductions[chart].rows[powers].items()})
                for c, chart, powers in terms
            )

        equations = [
            row([(variables.one, chart, powers)]) | {k: variables.minus}
            for chart, sectors in self._known.items()
            for known in sectors.values()
            for powers, k in known.items()
            if powers in reductions[chart].rows
        ]
        equations += map(row, zeros)
        solved = solve(variables.recorder, map(variables.equation, equations), range(count))
        free = [k for k, solution in enumerate(solved) if k in solution]
        if any(k >= len(self._chosen) for k in free):
            raise Unreachable("integrals with dots do not span the masters that were found")
        free.sort(key=lambda k: simplicity(sector_of(self._chosen[k])))
        positions = {k: position for position, k in enumerate(free)}
        change = [{positions[k]: c for k, c in solution.items()} for solution in solved]
        rows = [variables.combination((c, change[k]) for k, c in row(x).items()) for x in sums]
        return [self._chosen[k] for k in free], rows

    def _reduced(self, chart: Chart, targets: set[LinePowers]) -> MasterReduction:
        known, cut = self._known[chart], chart.cut

        def companions(own: Cut, found: Sequence[LinePowers]) -> list[LinePowers]:
            here = known.setdefault(own.sector, {})
            if here.keys() >= set(found):
                return []
            for powers in spares(own, list(here), found):
                here[powers] = len(self._chosen)
                self._chosen.append(chart.outside(powers))
            return list(here)

        wanted = sorted(targets)
        lessons = learn(cut, chart.sectors, wanted, companions, has_eta=False)
        return recorded(self._variables.recorder, cut, lessons, wanted)


def _placed(master: LinePowers, way: Sequence[int], sector: SectorBits, size: int) -> LinePowers:
    """The same integral in a sector whose line i is the master's line way[i]."""
    powers = [a for a in master if a]
    moved = dict(zip(members(sector), (powers[j] for j in way), strict=True))
    return tuple(moved.get(i, 0) for i in range(size))
