"""The masters of one sector, whatever is asked of it.

Integrals without numerators are always enough: a numerator is a sum of such integrals in higher
dimensions, and those reduce to the same ones in this dimension (O. V. Tarasov, arXiv:hep-th/9606018;
T. Bitoun et al., arXiv:1712.09215). They need no propagators besides the file's own, and they have
every symmetry of U + F.

Dots are added until one more brings nothing new, and nor does a numerator. Of the masters that are
then possible, `basis` takes those whose denominators keep eps apart from the scales.
"""

from collections.abc import Sequence

from feyn.reduction.basis import unmixed
from feyn.reduction.cut import Cut, shell
from feyn.reduction.sectors import SectorBits, shell_of
from feyn.reduction.symbolic.charts import Chart
from feyn.reduction.symbolic.forms import LinearForms
from feyn.reduction.topology import LinePowers
from mob import Unreachable

MOST_DOTS = 6  # a limit
LEAST_DOTS = 2  # a margin: where one dot brings nothing new, a second is still tried


def masters_of(chart: Chart, cut: Cut, general: LinearForms | None = None) -> list[LinePowers]:
    """The simplest first.

    `general` has the same propagators before numbers were put in. The choice is made there, since a
    number does not show what it was mixed with; so a point has the masters of its neighbours.
    """
    candidates = _candidates(cut)
    masters = cut.independent(candidates)
    if all(shell_of(powers) == (0, 0) for powers in masters):
        return masters
    if general:
        advised = [chart.inside(powers) for powers in _advice(general, chart.lines_of(cut.sector))]
        cut.masters(advised)
        masters = cut.independent([*advised, *candidates])
        candidates = list(dict.fromkeys([*candidates, *advised]))
    variables = chart.variables
    return unmixed(cut, masters, candidates, variables.recorder, variables.plane)[0]


def _advice(general: LinearForms, lines: SectorBits) -> list[LinePowers]:
    chart = Chart(general, lines)
    top = chart.ask(lines)
    found = masters_of(chart, chart.cut(top)) if top in chart.sectors.shapes else []
    return list(map(chart.outside, found))


def _candidates(cut: Cut) -> list[LinePowers]:
    """Integrals with dots that span the sector. They are reduced."""
    numerators = list(shell(cut.sector, cut.size, 0, 1))
    for dots in range(LEAST_DOTS, MOST_DOTS + 1):
        dotted = cut.dotted(dots)
        cut.masters([*dotted, *numerators])
        if cut.rank([*dotted, *numerators]) == cut.rank(cut.dotted(dots - 1)):
            return dotted
    raise _not_closed()


def spares(cut: Cut, known: Sequence[LinePowers], found: Sequence[LinePowers]) -> list[LinePowers]:
    """What must join the `known` masters of a sector to span all that were `found` in it.

    That is seldom anything, and seeds with more dots mostly show that the others are no masters.
    """
    rank = max(shell_of(powers)[1] for powers in found)
    extra: list[LinePowers] = []
    cut.masters(known)
    for dots in range(LEAST_DOTS, MOST_DOTS + 2):
        if cut.rank([*known, *extra, *found]) == cut.rank([*known, *extra]):
            return extra
        cut.seed(dots - 1, rank + 1)
        cut.masters(dotted := cut.dotted(dots))
        extra = [powers for powers in cut.independent([*known, *dotted]) if powers not in known]
    raise _not_closed()


def _not_closed() -> Unreachable:
    return Unreachable(f"the masters of a sector would need more than {MOST_DOTS - 1} dots")
