"""A letter with numbers for coefficients: its separate zeros, and what keeps them off a straight path.

The path from 0 to y passes through a zero a only if y/a is real, which means y/ȳ = a/ā. The minimal
polynomial of a/ā turns that into a rational function of the coordinates, which must not vanish.
"""

from functools import lru_cache

import sympy as sp
from flint import fmpq_poly

from feyn.closed.branch import Branch, Signs
from feyn.closed.canonical.functions import Quotient
from feyn.closed.zeros import AlgebraicNumber, RationalCoefficients, horner, zeros_of


@lru_cache(maxsize=256)
def separate_zeros(
    letter: RationalCoefficients, numerator: RationalCoefficients | None
) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
    """Each a and c in numerator/letter = Σ c/(y - a); none if square roots do not suffice.

    Without a numerator, the form is the dlog of the letter.

    >>> from flint import fmpq
    >>> separate_zeros((fmpq(-2), fmpq(0), fmpq(1)), (fmpq(4),))
    ((-sqrt(2), -sqrt(2)), (sqrt(2), sqrt(2)))
    """
    slope, found = fmpq_poly(list(letter)).derivative().coeffs(), []
    for zero in zeros_of(letter):
        if (exact := zero.in_square_roots) is None:
            return ()
        residue = zero.with_conjugate(
            lambda a, _: (horner(numerator or slope, a), horner(slope, a))
        )
        if (weight := residue.in_square_roots) is None:
            return ()
        found.append((exact, weight))
    return tuple(found)


def off_the_path(letter: RationalCoefficients, y: Quotient, branch: Branch) -> Signs | None:
    """What keeps all zeros off the path while y is finite and not 0; None if that cannot be had here."""
    signs, other = branch.nonzero(horner(letter, y)), branch.conjugate(y)
    for zero in zeros_of(letter):
        if _is_beyond(zero, y * other):
            continue
        direction = zero.with_conjugate(lambda a, b: (a, b)).minimal
        if crossing := horner(direction.coeffs(), y / other) * other ** direction.degree():
            signs |= branch.nonzero(crossing)
            continue
        # The path keeps its direction, so a zero could only get onto it through its end.
        share = zero.value / branch.value(y)
        if share.imag.contains(0) and not (share.real < 0 or share.real > 1):
            return None
    return None if branch.vanishing(signs) else signs


def _is_beyond(zero: AlgebraicNumber, square: Quotient) -> bool:
    """Whether the path has a fixed length, with this square, and the zero is at least that far away."""
    if not (square.above.is_constant() and square.below.is_constant()):
        return False
    length, own = square.above.leading_coefficient(), zero.with_conjugate(lambda a, b: (a * b, 1))
    return bool(own.value.real > length or own.minimal(length) == 0)
