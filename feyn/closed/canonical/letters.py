"""The letters of a normal system, and the matrix that goes with each.

With simple poles only, the system is Σ R·ω for a few known forms ω: the dlog of each denominator p, and
dx/p as well if p is quadratic in x alone. The residue of the system at p gives their matrices R.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq_mpoly

from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.matrices import AnyRows, QuotientMatrix, mapped
from feyn.closed.canonical.places import SingularPlace, denominator_factors
from mob import Unreachable, checkpoint


@dataclass(frozen=True, eq=False)
class LetterForm:
    """dlog letter; or dx/letter if it `is_odd`, where x is the letter's only variable."""

    letter: fmpq_mpoly
    is_odd: bool = False

    def component(self, variable: int) -> Quotient:
        slope = self.letter.derivative(variable)
        return Quotient.of(slope**0 if self.is_odd and slope else slope, self.letter)


def letters_of(matrices: Sequence[AnyRows]) -> list[fmpq_mpoly]:
    """The denominators that are free of eps."""
    factors = denominator_factors(x for matrix in matrices for row in matrix for x in row)
    return [x for x in factors if not x.degrees()[0]]


def decomposed(matrices: Sequence[AnyRows]) -> dict[LetterForm, QuotientMatrix]:
    """The matrices R, as functions of eps. That of an odd form follows that of its letter's dlog."""
    found = {}
    for letter in letters_of(matrices):
        checkpoint("finding the letters")
        degree, variable = min((k, v) for v, k in enumerate(letter.degrees()) if k)
        place = SingularPlace(letter.context().gen(variable), letter)
        residue = place.leading(matrices[variable - 1], 0)
        if sum(letter.degrees()) == degree == 2 and not _is_constant(residue):
            found[LetterForm(letter)], found[LetterForm(letter, True)] = _parts(residue, place)
        elif _is_constant(residue):
            found[LetterForm(letter)] = residue
        else:
            raise Unreachable(
                f"the polylogarithms need the separate roots of a polynomial of degree "
                f"{letter.total_degree()} as letters, and only those of a quadratic in one "
                "variable are within reach"
            )
    return found


def _is_constant(matrix: AnyRows) -> bool:
    variables = range(1, matrix[0][0].context().nvars())
    return not any(x.has(v) for row in matrix for x in row if x for v in variables)


def _parts(residue: AnyRows, place: SingularPlace) -> tuple[QuotientMatrix, QuotientMatrix]:
    """R and B with residue = R + B/p', at a quadratic p."""
    x = place.variable
    basis = place.remainder(1 / place.unit.derivative(x))
    odd = mapped(lambda entry: entry.derivative(x) / basis.derivative(x), residue)
    even = [
        [a - b * basis for a, b in zip(*rows, strict=True)]
        for rows in zip(residue, odd, strict=True)
    ]
    return even, odd
