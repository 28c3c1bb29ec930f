"""A polynomial that is positive on the component around a point, and negative on others.

By Thom's lemma the signs of all derivatives tell apart the intervals between the roots of a polynomial,
and with the projections they do so in more variables: S. Basu, R. Pollack and M.-F. Roy, "Algorithms in
Real Algebraic Geometry" (Springer, 2006), chapter 5. Those that do not cut the component are preferred.
"""

from collections.abc import Iterator, Sequence

from flint import fmpq, fmpq_mpoly

from mob.algebra.cells.decomposition import CellAddress, OpenCells
from mob.algebra.cells.lines import along, gaps, simplest
from mob.algebra.cells.projections import factors, occurring, projection
from mob.algebra.cells.redundancy import positive_factors

# Limits: the candidates that are examined for one separator, and the cells that planes are aimed at.
_TRIALS = 8
_TARGETS = 4


def separator(cells: OpenCells, joined: set[CellAddress]) -> fmpq_mpoly:
    """A condition that holds at the cells' origin, and fails in some cell that is not `joined`."""
    point, samples = cells.origin, dict(cells.samples())
    inside = [x for address, x in samples.items() if address in joined]
    strays = [x for address, x in samples.items() if address not in joined]
    natural = positive_factors(_natural(cells), point)
    planes = [p for x in strays[:_TARGETS] for p in _planes(cells.conditions, point, x)]
    candidates = natural + [p for p in positive_factors(planes, point) if p not in natural]
    useful = [p for p in candidates if any(p(*x) <= 0 for x in strays)]
    lost, left = [0] * len(useful), [0] * len(useful)
    examined: set[int] = set()
    while True:
        cells.allowance.spend(len(useful) * (len(inside) + len(strays)) // 4)
        for i, p in enumerate(useful):
            lost[i] += sum(p(*x) <= 0 for x in inside)
            left[i] += sum(p(*x) > 0 for x in strays)
        ranks = [
            (lost[i], p not in natural, p.total_degree() > 2, left[i], i)
            for i, p in enumerate(useful)
        ]
        best = min(ranks)[-1]
        if best in examined or len(examined) == _TRIALS:
            return useful[best]
        # The samples may miss a part that a candidate cuts off, or one that it leaves. Its own cells
        # do not, and what they show counts against the other candidates too.
        examined.add(best)
        inside = [x for x in _samples(cells, -useful[best]) if cells.locate(x) in joined]
        strays = [x for x in _samples(cells, useful[best]) if cells.locate(x) not in joined]


def _samples(cells: OpenCells, condition: fmpq_mpoly) -> list[tuple[fmpq, ...]]:
    part = OpenCells([*cells.conditions, condition], cells.origin, cells.allowance)
    return [x for _, x in part.samples()]


def _natural(cells: OpenCells) -> Iterator[fmpq_mpoly]:
    """The variables, the derivatives of all orders, and the projections with their derivatives."""
    conditions = list(cells.conditions)
    yield from (conditions[0].context().gen(axis) for axis in cells.axes)
    layer = conditions + [p for i in cells.axes for p in projection(conditions, i, cells.allowance)]
    layer = factors(layer)
    yield from layer
    while layer:
        cells.allowance.spend(sum(len(p) for p in layer))
        layer = factors(q for p in layer for q in _derivatives(p))
        yield from layer


def _derivatives(p: fmpq_mpoly) -> list[fmpq_mpoly]:
    """Those by each variable, and by the scale that was set to 1, which Euler's relation gives."""
    slopes = {axis: p.derivative(axis) for axis in occurring([p])}
    radial = sum(p.context().gen(axis) * slope for axis, slope in slopes.items())
    return [*slopes.values(), p.total_degree() * p - radial]


def _planes(
    conditions: Sequence[fmpq_mpoly], point: Sequence[fmpq], stray: Sequence[fmpq]
) -> Iterator[fmpq_mpoly]:
    """Planes of one fixed coordinate, through each gap on the way from the point to a stray one."""
    for gap in gaps(along(conditions, point, stray)):
        low = fmpq(0) if gap.low is None else max(gap.low, fmpq(0))
        high = fmpq(1) if gap.high is None else min(gap.high, fmpq(1))
        if low < high:
            margin = (high - low) / 8
            for axis in occurring(conditions):
                a, b = point[axis], stray[axis]
                ends = sorted(a + t * (b - a) for t in (low + margin, high - margin))
                yield conditions[0].context().gen(axis) - simplest(*ends)
