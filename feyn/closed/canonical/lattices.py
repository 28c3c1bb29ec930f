"""The normal form of a block in one variable: simple poles only, with all exponents in [0, 1) at eps = 0.

At each singular point the bases with this property span one lattice, so nothing has to be searched
for. It is reached by dividing combinations of the unknowns by p, which changes nothing at other finite
points. The lattice at infinity is found on its own, and a row reduction over the polynomials (Birkhoff's
factorisation) brings the two as close as they can be. If powers of x still lie between them, there is
no normal form.

P. Deligne, Lecture Notes in Mathematics 163 (1970); R. N. Lee, arXiv:1411.0911; R. N. Lee and
A. A. Pomeransky, arXiv:1707.07856.
"""

from dataclasses import dataclass

from flint import fmpq

from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.matrices import (
    AnyRows,
    QuotientMatrix,
    added,
    echelon,
    gauged,
    identity,
    inverted,
    kernel,
    mapped,
    times,
    transposed,
)
from feyn.closed.canonical.places import LocalExponent, SingularPlace, finite_places, infinity
from mob import Unreachable, checkpoint

MOST_DIVISIONS = (
    200  # a limit; only an irregular singular point, which no diagram has, would need more
)


@dataclass(frozen=True, eq=False)
class NormalBasis:
    """change·Y is normal at all finite points, and at infinity too if row i is divided by x^twists[i]."""

    change: QuotientMatrix
    twists: list[int]
    fractions: dict[SingularPlace, set[fmpq]]  # the exponents at eps = 0, where some are not whole


def normal_basis(matrix: AnyRows, variable: int) -> NormalBasis:
    far = infinity(matrix, variable)
    outer, _, own = normal_at(matrix, far)
    change, fractions = identity(len(matrix), far.unit.context()), {far: own}
    for place in finite_places(matrix, variable):
        step, matrix, fractions[place] = normal_at(matrix, place)
        change = times(step, change)
    change, twists = _glued(change, inverted(outer), far)
    return NormalBasis(change, twists, {x: own for x, own in fractions.items() if any(own)})


def normal_at(matrix: AnyRows, place: SingularPlace) -> tuple[QuotientMatrix, AnyRows, set[fmpq]]:
    """A basis that is normal at one place, its matrix, and its exponents at eps = 0."""
    change = identity(len(matrix), place.unit.context())
    for _ in range(MOST_DIVISIONS):
        checkpoint("normalising the differential equations")
        excess = max(place.excess(matrix), 0)
        rows = place.leading(matrix, excess)
        if not excess:
            exponents = place.exponents(rows)
            if lowest := min(x.constant.floor() for x in exponents):
                power = place.unit ** -int(lowest)
                change, matrix = mapped(power.__mul__, change), _scaled(matrix, power, place)
                continue
            if not (high := [x for x in exponents if x.constant >= 1]):
                return change, matrix, {x.constant for x in exponents}
            rows = [row for x in high for row in _eigenvectors(rows, x, place)]
        # The derivatives of the unknowns bring the rows of a higher pole into the lattice. Dividing an
        # eigenvector lowers its exponent by 1.
        step, back = _division(rows, place)
        change, matrix = times(step, change), gauged(matrix, step, back, place.variable)
    raise Unreachable("the differential equations of the masters have an irregular singular point")


def _scaled(matrix: AnyRows, factor: Quotient, place: SingularPlace) -> QuotientMatrix:
    return _shifted(matrix, factor.derivative(place.variable) / factor)


def _shifted(matrix: AnyRows, term: Quotient) -> QuotientMatrix:
    return [[x + term if i == j else x for j, x in enumerate(row)] for i, row in enumerate(matrix)]


def _eigenvectors(
    residue: AnyRows, exponent: LocalExponent, place: SingularPlace
) -> QuotientMatrix:
    """The left ones."""
    return kernel(transposed(_shifted(residue, -exponent.value)), place.remainder)


def _division(rows: AnyRows, place: SingularPlace) -> tuple[QuotientMatrix, QuotientMatrix]:
    """The change that divides these combinations of the unknowns by u, and its inverse."""
    step = identity(len(rows[0]), place.unit.context())
    back = list(step)
    for pivot, row in echelon(rows, place.remainder).items():
        step[pivot] = [x / place.unit for x in row]
        back[pivot] = [place.unit if j == pivot else -x for j, x in enumerate(row)]
    return step, back


def _glued(
    change: QuotientMatrix, outer: AnyRows, far: SingularPlace
) -> tuple[QuotientMatrix, list[int]]:
    """Add polynomial multiples of rows to others until those of change·outer are independent at infinity."""
    rows, change = times(change, outer), list(change)
    while True:
        checkpoint("normalising the differential equations")
        excesses = [far.excess([row]) for row in rows]
        leading = [far.leading([row], k)[0] for row, k in zip(rows, excesses, strict=True)]
        if not (relations := kernel(transposed(leading))):
            return change, [k - 1 for k in excesses]
        weights = {i: c for i, c in enumerate(relations[0]) if c}
        top = max(weights, key=lambda i: (excesses[i], -weights[i].size))
        for i in weights.keys() - {top}:
            factor = weights[i] / weights[top] * far.unit ** (excesses[i] - excesses[top])
            rows[top] = added(rows[top], factor, rows[i])
            change[top] = added(change[top], factor, change[i])
