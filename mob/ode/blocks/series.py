"""Laurent polynomials of balls, which stand for truncated series."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, log2

from flint import acb, acb_poly, ctx, fmpq

SPARE_TERMS = 6  # a margin, for powers of n in the terms; what it leaves is measured as a loss
SLOWEST = fmpq(1, 10)  # growth counts from t^-SLOWEST on, as in `divergence`; t^-eps is a logarithm


@dataclass(frozen=True, slots=True)
class Truncated:
    """x^low times a polynomial in x."""

    low: int
    polynomial: acb_poly

    @staticmethod
    def of(low: int, coefficients: list[acb]) -> Truncated:
        """With `low` raised past the coefficients that are exactly zero."""
        skipped = next((k for k, c in enumerate(coefficients) if not c.is_zero()), 0)
        return Truncated(low + skipped, acb_poly(coefficients[skipped:]))

    def __bool__(self) -> bool:
        return bool(self.polynomial.length())

    def __getitem__(self, order: int) -> acb:
        return self.polynomial[order - self.low] if order >= self.low else acb(0)

    def __call__(self, x: acb) -> acb:
        return self.polynomial(x) * x**self.low

    def __add__(self, other: Truncated) -> Truncated:
        if not (self and other):
            return self or other
        first, second = (self, other) if self.low <= other.low else (other, self)
        shifted = second.polynomial.left_shift(second.low - first.low)
        return Truncated(first.low, first.polynomial + shifted)

    def __mul__(self, other: Truncated) -> Truncated:
        return Truncated(self.low + other.low, self.polynomial * other.polynomial)

    def scaled(self, factor: acb | int, shift: int = 0) -> Truncated:
        """Times factor·x^shift."""
        return Truncated(self.low + shift, self.polynomial * factor)

    def through(self, top: int) -> Truncated:
        """Without the orders above `top`."""
        return Truncated(self.low, self.polynomial.truncate(max(top + 1 - self.low, 0)))

    def orders(self, low: int, top: int) -> list[acb]:
        """The coefficients from an order that is not above its own lowest."""
        found = self.polynomial.left_shift(self.low - low).coeffs() if self else []
        return found[: top + 1 - low] + [acb(0)] * (top + 1 - low - len(found))

    def over(self, other: Truncated, top: int) -> Truncated:
        """The quotient through the order `top`."""
        low, (first, *rest) = self.low - other.low, other.polynomial.coeffs()
        quotient: list[acb] = []
        for k in range(top + 1 - low):
            known = sum(a * b for a, b in zip(rest, reversed(quotient), strict=False))
            quotient.append(((self.polynomial[k] - known) / first).mid())
        return Truncated(low, acb_poly(quotient))


NO_TERMS = Truncated(0, acb_poly([]))


def length(rate: float, bits: int | None = None) -> int:
    """How many terms reach so many bits, or the working precision, if they fall by this factor."""
    return ceil((bits or ctx.prec) / -log2(rate)) + SPARE_TERMS


def total(terms: Iterable[Truncated]) -> Truncated:
    return sum(terms, NO_TERMS)


def about(polynomial: acb_poly, infinity: bool) -> Truncated:
    """A polynomial in t as a series in x = t, or in x = 1/t."""
    coefficients = polynomial.coeffs()
    if infinity:
        return Truncated.of(1 - len(coefficients), coefficients[::-1])
    return Truncated.of(0, coefficients)
