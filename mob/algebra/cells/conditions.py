"""Conditions for a connected open set around a point, in which some polynomials keep their signs.

The signs alone may hold in several components: (x - 1)(x - 2) is positive on both sides. Separators are
added until every open cell that is left is joined to the point by a path that is checked exactly. The
cells are dense in the set, so the set is then connected. A path that is missed, or work that runs out,
only makes the set smaller than it could be.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from flint import fmpq, fmpq_mpoly

from mob.algebra.cells.decomposition import OpenCells
from mob.algebra.cells.lines import simplest
from mob.algebra.cells.projections import Allowance, TooManyCells, occurring
from mob.algebra.cells.redundancy import positive_factors, pruned
from mob.algebra.cells.separators import separator
from mob.watch import checkpoint

# A limit: with more separators than this, a box is the better condition.
_SEPARATORS = 8


def cell(polynomials: Iterable[fmpq_mpoly], point: Sequence[fmpq]) -> tuple[fmpq_mpoly, ...]:
    """Polynomials that are all positive on a connected set around the point, and only there.

    None of the given polynomials vanishes in that set. It is the whole component of the point where
    simple signs describe that, and a box if there are too many cells to tell.

    >>> from flint import fmpq_mpoly_ctx
    >>> x, y = fmpq_mpoly_ctx.get(("x", "y")).gens()
    >>> cell([x * y, 1 + x + y, (1 - x - y) ** 2 - 4 * x * y], (fmpq(1, 9), fmpq(1, 9)))
    (x, y, -x - y + 1, x^2 - 2*x*y - 2*x + y^2 - 2*y + 1)
    """
    polynomials = list(polynomials)
    if any(p(*point) == 0 for p in polynomials):
        raise ValueError("a polynomial vanishes at the point")
    conditions = positive_factors(polynomials, point)
    with suppress(TooManyCells):
        if (found := _connected(conditions, point, Allowance())) is not None:
            return tuple(found)
    conditions = _convex(conditions, point)
    with suppress(TooManyCells):
        conditions = pruned(conditions, point, Allowance())
    return tuple(conditions)


def _connected(
    conditions: list[fmpq_mpoly], point: Sequence[fmpq], allowance: Allowance
) -> list[fmpq_mpoly] | None:
    for _ in range(_SEPARATORS + 1):
        conditions = pruned(conditions, point, allowance)
        if all(p.total_degree() == 1 for p in conditions):
            return conditions
        cells = OpenCells(conditions, point, allowance)
        joined = cells.component(point)
        if not joined:
            return None
        if all(address in joined for address, _ in cells.samples()):
            return conditions
        conditions = [*conditions, separator(cells, joined)]
    return None


def _convex(conditions: list[fmpq_mpoly], point: Sequence[fmpq]) -> list[fmpq_mpoly]:
    """The linear conditions, and a box in which the others exceed the rest of their Taylor series."""
    curved = [p for p in conditions if p.total_degree() > 1]
    planes = [p for p in conditions if p.total_degree() == 1]
    variables = conditions[0].context().gens()
    sizes = [abs(a) or fmpq(1) for a in point]
    moved = [a + size * x for a, size, x in zip(point, sizes, variables, strict=True)]
    radius = fmpq(1)
    for p in curved:
        terms = [(abs(c), sum(powers)) for powers, c in p.compose(*moved).terms() if any(powers)]
        while sum(c * radius**degree for c, degree in terms) >= p(*point):
            checkpoint("finding the condition")
            radius /= 2
    for axis in occurring(curved):
        x, a, reach = variables[axis], point[axis], radius * sizes[axis]
        planes += [x - simplest(a - reach, a - reach / 2), x - simplest(a + reach / 2, a + reach)]
    return positive_factors(planes, point)
