"""The letters of a normal system, and the matrix that goes with each.

With simple poles only, the system is Σ R·ω for a few known forms ω: the dlog of each denominator p, and
the odd forms x^j·dx/p with j < deg p - 1 if p has x alone. Together those span the dlogs of the separate
zeros of p, with no algebraic number. The residue of the system at p gives their matrices R.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq_mat, fmpq_mpoly

from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.matrices import AnyRows, QuotientMatrix
from feyn.closed.canonical.places import SingularPlace, denominator_factors
from mob import Unreachable, checkpoint

# The matrix of n·dx/p, by the number of the letter p and the polynomial n. Both have one coordinate x
# alone, and the degree of n is lower by at least 2.
OddResidues = dict[tuple[int, Quotient], fmpq_mat]


@dataclass(frozen=True, eq=False)
class LetterForm:
    """dlog letter; or x^power·dx/letter, where x is the letter's only variable."""

    letter: fmpq_mpoly
    power: int | None = None

    def component(self, variable: int) -> Quotient:
        slope = self.letter.derivative(variable)
        if slope and self.power is not None:
            slope = self.letter.context().gen(variable) ** self.power
        return Quotient.of(slope, self.letter)


def letters_of(matrices: Sequence[AnyRows]) -> list[fmpq_mpoly]:
    """The denominators that are free of eps."""
    factors = denominator_factors(x for matrix in matrices for row in matrix for x in row)
    return [x for x in factors if not x.degrees()[0]]


def decomposed(matrices: Sequence[AnyRows]) -> dict[LetterForm, QuotientMatrix]:
    """The matrices R, as functions of eps. Those of odd forms follow that of their letter's dlog."""
    found = {}
    for letter in letters_of(matrices):
        checkpoint("finding the letters")
        degree, variable = min((k, v) for v, k in enumerate(letter.degrees()) if k)
        place = SingularPlace(letter.context().gen(variable), letter)
        residue = place.leading(matrices[variable - 1], 0)
        if _is_constant(residue):
            found[LetterForm(letter)] = residue
        elif sum(letter.degrees()) == degree:
            found |= _parts(residue, place)
        else:
            raise Unreachable(
                f"the polylogarithms need the separate roots of a polynomial of degree "
                f"{letter.total_degree()} in several variables as letters, and only those of a "
                "polynomial in one are within reach"
            )
    return found


def fewest_odd(parts: Mapping[LetterForm, fmpq_mat], letters: Sequence[fmpq_mpoly]) -> OddResidues:
    """The odd forms of each letter, joined where their matrices are dependent.

    A letter that comes from a quadratic in the ratio then has one, not three.
    """
    found = {}
    for k, letter in enumerate(letters):
        own = [x for x in parts if x.letter == letter and x.power is not None]
        if not own:
            continue
        variable = letter.degrees().index(letter.total_degree())
        numerators = [x.component(variable) * Quotient.of(letter) for x in own]
        echelon, rank = fmpq_mat([parts[x].entries() for x in own]).transpose().rref()
        for row in echelon.tolist()[:rank]:
            terms = [x * c for x, c in zip(numerators, row, strict=True)]
            pivot = next(j for j, c in enumerate(row) if c)
            found[k, sum(terms[1:], terms[0])] = parts[own[pivot]]
    return found


def _is_constant(matrix: AnyRows) -> bool:
    variables = range(1, matrix[0][0].context().nvars())
    return not any(x.has(v) for row in matrix for x in row if x for v in variables)


def _parts(residue: AnyRows, place: SingularPlace) -> dict[LetterForm, QuotientMatrix]:
    """The matrices in residue·p' = R·p' + Σ B_j·x^j, modulo p. Those B that vanish are left out."""
    letter, slope = place.unit.above, place.unit.derivative(place.variable)
    *lower, top = place.coefficients(slope)
    above = [[place.coefficients(place.remainder(x * slope)) for x in row] for row in residue]
    parts = {LetterForm(letter): [[x[-1] / top for x in row] for row in above]}
    for j, c in enumerate(lower):
        odd = [[x[j] - x[-1] / top * c for x in row] for row in above]
        if any(map(any, odd)):
            parts[LetterForm(letter, j)] = odd
    return parts
