"""Gaussian rationals a + b·i, the exact numbers that a kinematic point is made of."""

import math
from dataclasses import dataclass

import sympy as sp
from flint import acb, arb, ctx, fmpq, nmod

from mob.algebra.rationals import ZERO, rational, to_sympy


@dataclass(frozen=True, slots=True)
class Gaussian:
    """An exact complex rational. On the negative axis its phase is -π."""

    re: fmpq
    im: fmpq = ZERO

    @staticmethod
    def of(number: sp.Expr) -> Gaussian:
        parts = (number, 0) if number.is_Rational else sp.expand_complex(number).as_real_imag()
        return Gaussian(*map(rational, parts))

    def __hash__(self) -> int:
        # Hashing an fmpq goes through Fraction and takes 20 µs.
        return hash((str(self.re), str(self.im)))

    def __bool__(self) -> bool:
        return bool(self.re or self.im)

    def __add__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.re + other.re, self.im + other.im)

    def __neg__(self) -> Gaussian:
        return Gaussian(-self.re, -self.im)

    def __sub__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.re - other.re, self.im - other.im)

    def __mul__(self, other: Gaussian) -> Gaussian:
        re = self.re * other.re - self.im * other.im
        return Gaussian(re, self.re * other.im + self.im * other.re)

    def __pow__(self, power: int) -> Gaussian:
        if not self.im:
            return Gaussian(self.re**power)
        norm = self.re**2 + self.im**2
        base = self if power >= 0 else Gaussian(self.re / norm, -self.im / norm)
        return math.prod([base] * abs(power), start=Gaussian(fmpq(1)))

    def times(self, factor: fmpq | int) -> Gaussian:
        return Gaussian(self.re * factor, self.im * factor)

    def residue(self, prime: int, unit: int) -> int:
        """This number modulo a prime, with `unit` for i. ZeroDivisionError if it has none."""
        return int(nmod(self.re, prime) + nmod(self.im, prime) * unit)

    def ball(self) -> acb:
        return acb(self.re, self.im)

    def expression(self) -> sp.Expr:
        return to_sympy(self.re) + sp.I * to_sympy(self.im)

    def power(self, exponent: fmpq) -> arb | acb:
        """This number to a rational power; an arb where that is real."""
        if self.im:
            return acb(self.re, self.im) ** acb(exponent)
        if exponent.q == 1:
            return arb(self.re) ** exponent.p
        size = arb(abs(self.re)) ** arb(exponent)
        return size if self.re > 0 else size * acb(-exponent).exp_pi_i()

    def log(self) -> complex:
        """The logarithm in double precision, whatever the size of the number."""
        with ctx.workprec(53):
            value = complex(acb(self.re, self.im).log())
        return value if self.im else value.conjugate()


NOUGHT, ONE = Gaussian(ZERO), Gaussian(fmpq(1))
