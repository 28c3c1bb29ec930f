"""The singular points of a system in one variable x, with eps and the other variables as parameters.

A point is an irreducible polynomial p, or infinity. All roots of p are treated at once by calculating
modulo p, so no algebraic number is ever needed. With u = p, or u = 1/x, the system is u·dY/du = N·Y.
The pole is simple if N is finite at u = 0, and its value there is the residue.
"""

from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_mpoly

from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.matrices import AnyRows, QuotientMatrix, mapped, solved
from mob import Unreachable

# Eigenvalues a + b·eps are read off at this point, where a and b·eps cannot be confused. The values of
# the variables are squares, so that thresholds are rational there.
SAMPLE_POINT = (fmpq(1, 1_000_003), fmpq(1009, 7) ** 2, fmpq(2003, 31) ** 2, fmpq(3001, 11) ** 2)
EXPONENT_STEPS = 120  # a limit: a and b are multiples of its inverse
MOST_SLOPE = 100  # a limit on b


class LocalExponent(NamedTuple):
    """An eigenvalue of a residue, and its `constant` part, which is left at eps = 0."""

    value: Quotient
    constant: fmpq


class SingularPlace:
    """The roots of a `polynomial` in one `variable`; infinity if there is none."""

    def __init__(self, x: fmpq_mpoly, polynomial: fmpq_mpoly | None) -> None:
        self.variable, self.polynomial, self._x = x.degrees().index(1), polynomial, x
        self.unit = 1 / Quotient.of(x) if polynomial is None else Quotient.of(polynomial)
        self.degree = 1 if polynomial is None else int(polynomial.degrees()[self.variable])
        self._step = (
            self.unit * self.remainder(1 / self.unit.derivative(self.variable))
            if polynomial
            else -Quotient.of(x)
        )

    def excess(self, matrix: AnyRows) -> int:
        """By how much the pole is higher than simple; negative if there is none."""
        return max((self._pole(x) for row in matrix for x in row if x), default=0) - 1

    def leading(self, matrix: AnyRows, excess: int) -> QuotientMatrix:
        """The coefficient of u^-excess in N."""
        factor = self._step * self.unit**excess
        return mapped(
            lambda x: self.remainder(x * factor) if x and self._pole(x) > excess else x * 0, matrix
        )

    def remainder(self, function: Quotient) -> Quotient:
        """Its value here, as a polynomial in x of a degree below that of the place."""
        high, low = (int(x.degrees()[self.variable]) for x in (function.above, function.below))
        if low == 0 and high < self.degree:
            return function
        if self.polynomial is None:
            return Quotient.of(function.above // self._x**low, function.below // self._x**low)
        above, below = map(self._divided, (function.above, function.below))
        return self.remainder(above * self._inverse(below))

    def exponents(self, residue: AnyRows) -> list[LocalExponent]:
        """The different eigenvalues."""
        eps = Quotient.generators(self.unit.context())[0]
        has_eps = any(x.has(0) for row in (*residue, [self.unit]) for x in row)
        roots = self._sampled(residue).charpoly().roots()
        if sum(count for _, count in roots) < len(residue) * self.degree:
            raise _strange_exponents()
        found = []
        for root, _ in roots:
            constant = fmpq((root * EXPONENT_STEPS).round(), EXPONENT_STEPS)
            slope = (root - constant) / SAMPLE_POINT[0]
            if EXPONENT_STEPS % slope.q or abs(slope) > MOST_SLOPE:
                raise _strange_exponents()
            found.append(
                LocalExponent(eps * slope + constant if has_eps else eps * 0 + root, constant)
            )
        return found

    def _pole(self, function: Quotient) -> int:
        """The order of the pole of function·dx."""
        rest, order = function.below, 0
        if self.polynomial is None:
            return int(function.above.degrees()[self.variable] - rest.degrees()[self.variable]) + 2
        while not (parts := divmod(rest, self.polynomial))[1]:
            rest, order = parts[0], order + 1
        return order

    def _divided(self, dividend: fmpq_mpoly) -> Quotient:
        """The remainder of a polynomial."""
        x, divisor = self._x, self.unit.above
        lead, scale = divisor // x**self.degree, x**0
        while (degree := dividend.degrees()[self.variable]) >= self.degree:
            top = dividend // x**degree * x ** (degree - self.degree)
            dividend, scale = dividend * lead - top * divisor, scale * lead
        return Quotient.of(dividend, scale)

    def coefficients(self, remainder: Quotient) -> list[Quotient]:
        """Those of 1, x, x², … below the degree of the place."""
        parts = (remainder.above // self._x**k % self._x for k in range(self.degree))
        return [Quotient.of(x, remainder.below) for x in parts]

    def _multiplication(self, remainder: Quotient) -> QuotientMatrix:
        """The matrix that multiplies by it, in the basis 1, x, x², …"""
        multiples = (remainder * Quotient.of(self._x**k) for k in range(self.degree))
        columns = [self.coefficients(self.remainder(x)) for x in multiples]
        return list(map(list, zip(*columns, strict=True)))

    def _inverse(self, remainder: Quotient) -> Quotient:
        if not remainder.has(self.variable):
            return 1 / remainder
        one = [[x] for x in self.coefficients(remainder**0)]
        parts = solved(self._multiplication(remainder), one)
        return sum((c * Quotient.of(self._x**k) for k, (c,) in enumerate(parts)), remainder * 0)

    def _sampled(self, residue: AnyRows) -> fmpq_mat:
        """As a matrix of numbers, in which each entry has become a block."""
        point = SAMPLE_POINT[: self.unit.context().nvars()]
        blocks = [list(map(self._multiplication, row)) for row in residue]
        return fmpq_mat(
            [
                [x(point) for own in row for x in own[k]]
                for row in blocks
                for k in range(self.degree)
            ]
        )


def _strange_exponents() -> Unreachable:
    return Unreachable(
        "the masters have a singular point whose exponents are not of the form a + b*eps with "
        "simple fractions a and b"
    )


def denominator_factors(functions: Iterable[Quotient]) -> list[fmpq_mpoly]:
    """The irreducible ones, each once, the shortest first."""
    found: list[fmpq_mpoly] = []
    for rest in {x.below.repr(): x.below for x in functions if x}.values():
        for known in found:
            while not (parts := divmod(rest, known))[1]:
                rest = parts[0]
        found += (factor for factor, _ in rest.factor()[1])
    return sorted(found, key=lambda x: (x.total_degree(), len(x), str(x)))


def finite_places(matrix: AnyRows, variable: int) -> list[SingularPlace]:
    x = matrix[0][0].context().gen(variable)
    factors = denominator_factors(entry for row in matrix for entry in row)
    return [SingularPlace(x, factor) for factor in factors if factor.degrees()[variable]]


def infinity(matrix: AnyRows, variable: int) -> SingularPlace:
    return SingularPlace(matrix[0][0].context().gen(variable), None)
