"""The zeros of a polynomial with rational coefficients, as balls and in square roots.

A zero a can be written in square roots exactly if its field is a tower of quadratic extensions. The last
step of that tower pairs a with another zero b, so that a + b and (a - b)² have at most half its degree.
They are written first, and a = (a + b ± √(a - b)²)/2. Resultants give polynomials for such numbers, and
balls tell which factor and which sign is meant (H. Cohen, A Course in Computational Algebraic Number
Theory, section 4.2).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp
from flint import acb, acb_poly, ctx, fmpq, fmpq_mpoly_ctx, fmpq_poly

from feyn.closed.canonical.functions import Quotient
from feyn.closed.polylogs.function import ball
from mob import Unreachable, checkpoint
from mob.algebra.rationals import to_sympy

BITS = 1024  # a limit: numbers that so many bits cannot tell apart are refused

_T, _A, _B = fmpq_mpoly_ctx.get(("z", 3)).gens()
RationalCoefficients = tuple[fmpq, ...]  # of a polynomial in one variable, the lowest first
# The numerator and the denominator of a function of two numbers; both balls and polynomials go in.
_PairFunction = Callable[[Any, Any], tuple[Any, Any]]


@dataclass(frozen=True, eq=False)
class AlgebraicNumber:
    """The zero of the irreducible polynomial `minimal` that lies in the ball `value`."""

    minimal: fmpq_poly
    value: acb

    def with_other(self, other: acb, function: _PairFunction) -> AlgebraicNumber:
        """A function of this number and another zero of its polynomial."""
        checkpoint("finding the zeros of a letter")
        above, below = function(_A, _B)
        candidates = _eliminated(Quotient.of(_T * below - above), tuple(self.minimal.coeffs()))
        with ctx.workprec(BITS):
            above, below = function(self.value, other)
            value = above / below
            minimal = _only([x for x in candidates if acb_poly(x)(value).contains(0)])
        return _only([x for x in zeros_of(tuple(minimal.coeffs())) if x.value.overlaps(value)])

    def with_conjugate(self, function: _PairFunction) -> AlgebraicNumber:
        return self.with_other(self.value.conjugate(exact=True), function)

    @cached_property
    def in_square_roots(self) -> sp.Expr | None:
        """The shortest that is found; None if there is none.

        >>> zeros_of((1, 0, -10, 0, 1))[-1].in_square_roots
        sqrt(2) + sqrt(3)
        """
        degree = self.minimal.degree()
        if degree == 1:
            return to_sympy(-self.minimal[0] / self.minimal[1])
        if degree.bit_count() > 1:
            return None
        others = (
            x.value
            for x in zeros_of(tuple(self.minimal.coeffs()))
            if not x.value.overlaps(self.value)
        )
        found = [x for other in others if (x := self._paired(other)) is not None]
        return min(found, key=lambda x: (is_nested(x), sp.count_ops(x)), default=None)

    def _paired(self, other: acb) -> sp.Expr | None:
        middle = self.with_other(other, lambda a, b: (a + b, 2))
        square = self.with_other(other, lambda a, b: ((a - b) ** 2, 1))
        if 2 * max(middle.minimal.degree(), square.minimal.degree()) > self.minimal.degree():
            return None
        centre, radicand = middle.in_square_roots, square.in_square_roots
        if centre is None or radicand is None:
            return None
        # No root is taken on its cut, where the side would depend on the program that reads it.
        root = sp.I * sp.sqrt(-radicand) if radicand.is_negative else sp.sqrt(radicand)
        with ctx.workprec(BITS):
            both = (centre + root / 2, centre - root / 2)
            return _only([x for x in both if ball(x, {}).overlaps(self.value)])


@lru_cache(maxsize=1024)
def zeros_of(irreducible: RationalCoefficients) -> tuple[AlgebraicNumber, ...]:
    """The real ones come first, in ascending order, and are exactly real."""
    minimal = fmpq_poly(list(irreducible))
    with ctx.workprec(BITS):
        return tuple(AlgebraicNumber(minimal, x) for x, _ in minimal.complex_roots())


@lru_cache(maxsize=1024)
def _eliminated(relation: Quotient, minimal: RationalCoefficients) -> list[fmpq_poly]:
    """The irreducible polynomials of all t that have this relation to two zeros a and b."""
    left = relation.above
    for i, x in enumerate((_A, _B), 1):
        if left.degrees()[i]:
            left = left.resultant(horner(minimal, x), i)
    every = fmpq_poly([left[k, 0, 0] for k in range(left.degrees()[0] + 1)])
    return [x for x, _ in every.factor()[1]]


def horner(coefficients: Sequence[Any], x: Any) -> Any:
    """The polynomial with these coefficients, the lowest first."""
    total = 0 * x
    for c in reversed(coefficients):
        total = total * x + c
    return total


def is_nested(number: sp.Expr) -> bool:
    """Whether it has the root of something that is not rational."""
    return any(not (x.exp.is_Integer or x.base.is_Rational) for x in number.atoms(sp.Pow))


def _only(candidates: Sequence[Any]) -> Any:
    if len(candidates) != 1:
        raise Unreachable("the zeros of a letter of the polylogarithms cannot be told apart")
    return candidates[0]
