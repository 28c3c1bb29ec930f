"""From a system whose exponents are whole at eps = 0 to one with simple poles and exponents b·eps.

The variables are taken in turn. Once the system is normal in x, the freedom that is left does not depend
on x. So a later variable is treated at any fixed value of the earlier ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from feyn.closed.canonical.couplings import simple_couplings
from feyn.closed.canonical.lattices import normal_basis
from feyn.closed.canonical.matrices import (
    AnyRows,
    QuotientMatrix,
    gauged,
    identity,
    inverted,
    mapped,
    part,
    times,
)
from feyn.closed.canonical.places import denominator_factors
from mob import Unreachable

ROOTS_REMAIN = "the result has roots that no substitution was found to remove"


@dataclass(frozen=True, eq=False)
class Gauge:
    """A basis change·Y, where Y is `back` times it, and its matrix in each variable."""

    matrices: Sequence[AnyRows]
    change: QuotientMatrix
    back: QuotientMatrix

    @staticmethod
    def of(matrices: Sequence[AnyRows]) -> Gauge:
        unit = identity(len(matrices[0]), matrices[0][0][0].context())
        return Gauge(matrices, unit, unit)

    def then(self, change: QuotientMatrix, back: QuotientMatrix) -> Gauge:
        if change == identity(len(change), change[0][0].context()):
            return self
        matrices = [gauged(x, change, back, v) for v, x in enumerate(self.matrices, 1)]
        return Gauge(matrices, times(change, self.change), times(self.back, back))


def normalised(gauge: Gauge, blocks: Sequence[range]) -> Gauge:
    for variable in range(1, len(gauge.matrices) + 1):
        matrix = _restricted(gauge, variable)
        changes = [_normal(part(matrix, block, block), variable) for block in blocks]
        gauge = gauge.then(diagonal(changes), diagonal(list(map(inverted, changes))))
        gauge = gauge.then(*simple_couplings(_restricted(gauge, variable), blocks, variable))
    return gauge


def diagonal(parts: Sequence[AnyRows]) -> QuotientMatrix:
    """The matrix with these blocks."""
    size, zero = sum(map(len, parts)), parts[0][0][0] * 0
    rows: QuotientMatrix = []
    for own in parts:
        rows += [
            [*[zero] * len(rows), *row, *[zero] * (size - len(rows) - len(row))] for row in own
        ]
    return rows


def _normal(matrix: AnyRows, variable: int) -> QuotientMatrix:
    basis = normal_basis(matrix, variable)
    if basis.fractions:
        raise Unreachable(ROOTS_REMAIN)
    if any(basis.twists):
        raise Unreachable("the differential equations of the masters have no normal form")
    return basis.change


def _restricted(gauge: Gauge, variable: int) -> AnyRows:
    """The matrix in one variable, with small numbers for the earlier ones at which none is singular."""
    matrices = gauge.matrices[:variable]
    for earlier in range(1, variable):
        matrices = _at_regular_value(matrices, earlier)[1:]
    return matrices[0]


def _at_regular_value(matrices: Sequence[AnyRows], variable: int) -> list[AnyRows]:
    factors = denominator_factors(x for matrix in matrices for row in matrix for x in row)
    value = next(k for k in count() if all(x.subs({variable: k}) for x in factors))
    return [mapped(lambda x: x.at(variable, value) if x else x, matrix) for matrix in matrices]
