"""Drop the conditions that follow from the others, so that the set stays exactly the same.

A polynomial that is negative somewhere in an open set is so in an open cell. One that is not may still
touch zero, as x² + y² does, but only where its gradient vanishes too.
"""

from collections.abc import Iterable, Sequence

from flint import fmpq, fmpq_mpoly

from mob.algebra.cells.decomposition import OpenCells
from mob.algebra.cells.lines import gaps, univariate
from mob.algebra.cells.projections import Allowance, factors, occurring, resultant


def simplicity(polynomial: fmpq_mpoly) -> tuple[int, int, int, str]:
    """The order in which conditions are preferred."""
    text = str(polynomial)
    return int(polynomial.total_degree()), len(polynomial), len(text), text


def positive_factors(polynomials: Iterable[fmpq_mpoly], point: Sequence[fmpq]) -> list[fmpq_mpoly]:
    """The factors that do not vanish at the point, made positive there, the simplest first."""
    values = [(p, p(*point)) for p in factors(polynomials)]
    return sorted((p if value > 0 else -p for p, value in values if value != 0), key=simplicity)


def pruned(
    conditions: Iterable[fmpq_mpoly], point: Sequence[fmpq], allowance: Allowance
) -> list[fmpq_mpoly]:
    """Those of the irreducible conditions that are needed, the simplest first."""
    kept: list[fmpq_mpoly] = []
    # Taking them in one by one keeps the decompositions small.
    for p in sorted(conditions, key=simplicity):
        if not _follows(p, kept, point, allowance):
            kept.append(p)
    for p in reversed(kept[:-1]):
        others = [q for q in kept if q is not p]
        if _follows(p, others, point, allowance):
            kept = others
    return kept


def _follows(
    p: fmpq_mpoly, conditions: list[fmpq_mpoly], point: Sequence[fmpq], allowance: Allowance
) -> bool:
    if any(OpenCells([*conditions, -p], point, allowance).samples()):
        return False
    gradient = [p.derivative(axis) for axis in occurring([p])]
    return not _may_vanish([p, *gradient], conditions, point, allowance)


def _may_vanish(
    equations: list[fmpq_mpoly],
    conditions: list[fmpq_mpoly],
    point: Sequence[fmpq],
    allowance: Allowance,
) -> bool:
    """False only if the equations have no common zero at which the conditions are positive."""
    equations = sorted((p for p in equations if not p.is_zero()), key=simplicity)
    if any(p.is_constant() and p(*point) <= 0 for p in conditions):
        return False
    if not equations:
        return any(OpenCells(conditions, point, allowance).samples())
    first, *rest = equations
    for factor in factors([first]):
        if factor in conditions or -factor in conditions:
            continue
        axis = min(occurring([factor]), key=lambda i: simplicity(factor.derivative(i)))
        if occurring([factor]) == [axis] and len(gaps([univariate(factor, axis)])) == 1:
            continue
        slope = factor.derivative(axis)
        if slope.is_constant():
            values = list(factor.context().gens())
            values[axis] -= factor / slope
            left = [p.compose(*values) for p in rest]
            signs = [p.compose(*values) for p in conditions]
        else:
            left = [resultant(factor, p, axis, allowance) for p in rest]
            signs = [p for p in conditions if p.degrees()[axis] == 0]
        if _may_vanish(left, signs, point, allowance):
            return True
    return False
