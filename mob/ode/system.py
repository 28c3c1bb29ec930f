"""An exact system of differential equations, for all eps at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isqrt

import sympy as sp
from flint import acb_poly, arb_poly, fmpq, fmpq_poly, fmpz_poly, nmod

from mob.algebra.rational_functions import RationalFunctions
from mob.algebra.reconstruction import BlackBox, reconstruct
from mob.balls.matrices import BallPolynomial
from mob.errors import Unreachable

_EPS = sp.Symbol("eps")


@dataclass(frozen=True)
class System:
    """Y' = M·Y, held as Q·t·Y' = N·Y with a polynomial Q and a matrix N of polynomials."""

    entries: RationalFunctions  # of A = t·M = N/Q, row by row

    @staticmethod
    def of(
        matrix: sp.Matrix | Sequence[Sequence[sp.Expr]], t: sp.Symbol, eps: sp.Symbol = _EPS
    ) -> System:
        """The system with this M. ValueError unless it is square, rational and exact."""
        rows = matrix.tolist() if isinstance(matrix, sp.MatrixBase) else matrix
        if not rows or any(len(row) != len(rows) for row in rows):
            raise ValueError("the matrix of a system must be square")
        return System(RationalFunctions.of([t * x for row in rows for x in row], t, eps))

    @staticmethod
    def of_black_box(box: BlackBox, is_real: bool) -> System:
        """The system whose A = t·M the box gives modulo primes, row by row."""
        return System(reconstruct(box, is_real, "the differential system"))

    @property
    def size(self) -> int:
        """The number of unknowns, which is also called the rank."""
        return isqrt(self.entries.count)

    def between(self, start: sp.Expr, end: sp.Expr, scale: sp.Expr = 1) -> System:
        """The same system in a variable u that is 0 at t = `start` and 1 at t = `end`.

        That is t = start + (end - start)·u; from start = ∞ it is t = end + scale·(1 - u)/u, so that
        for a positive scale the lower half-plane of t - end is the upper one of u. The unknowns stay
        what they were, but the powers of a `Start` are now those of u.
        """
        finite = (end, scale) if start == sp.oo else (start, end, scale)
        if not all(
            part.is_Rational for x in finite for part in sp.sympify(x, strict=True).as_real_imag()
        ):
            raise ValueError("the ends must be exact, like 1/2 + I; only the start may be sympy.oo")
        if start == end or scale == 0:
            raise ValueError("the start and the end must differ")
        u = sp.Dummy("u")
        t = end + scale * (1 - u) / u if start == sp.oo else start + (end - start) * u
        change = RationalFunctions.of([t, u * t.diff(u) / t], u, _EPS)

        def box(prime: int, unit: int, eps: int) -> Callable[[int], list[nmod]]:
            old, changed = self.entries.modulo(prime, unit, eps), change.modulo(prime, unit, eps)

            def entries(u: int) -> list[nmod]:
                t, jacobian = changed(u)
                return [jacobian * x for x in old(int(t))]

            return entries

        return System.of_black_box(box, self.entries.is_real and change.is_real)

    def polynomials(self, eps: fmpq) -> tuple[BallPolynomial, list[list[BallPolynomial]]]:
        """Q and N at the working precision. They are real if the system is."""
        real, *imaginary = self._at(eps)
        if imaginary:
            pairs = zip(real, *imaginary, strict=True)
            q, *entries = (acb_poly(re) + acb_poly(im) * 1j for re, im in pairs)
        else:
            q, *entries = (arb_poly(polynomial) * 1 for polynomial in real)  # the product rounds
        return q, self._rows(entries)

    def real_polynomials(self, eps: fmpq) -> tuple[fmpq_poly, list[list[fmpq_poly]]]:
        """Q and N exactly. FLINT has no complex rationals, so a complex system is given as the real
        one of twice the size whose unknowns are Re Y and then Im Y, for real t.
        """
        (q, *entries), *imaginary = (list(map(fmpq_poly, part)) for part in self._at(eps))
        if not imaginary:
            return q, self._rows(entries)
        ((q_im, *entries_im),) = imaginary
        pairs = list(zip(entries, entries_im, strict=True))
        re = self._rows([a * q + b * q_im for a, b in pairs])
        im = self._rows([b * q - a * q_im for a, b in pairs])
        upper = [a + [-x for x in b] for a, b in zip(re, im, strict=True)]
        lower = [b + a for a, b in zip(re, im, strict=True)]
        return q**2 + q_im**2, upper + lower

    def _at(self, eps: fmpq) -> list[list[fmpz_poly]]:
        parts = self.entries.polynomials(eps)
        require_finite([q for q, *_ in parts], eps)
        return parts

    def _rows(self, entries: list[BallPolynomial]) -> list[list[BallPolynomial]]:
        return [entries[i : i + self.size] for i in range(0, len(entries), self.size)]


def require_finite(q: Sequence[fmpz_poly], eps: fmpq) -> None:
    """Refuse a value of eps at which both parts of Q vanish for every t."""
    if all(part.degree() < 0 for part in q):
        raise Unreachable(f"the differential system has a pole at eps = {eps}")
