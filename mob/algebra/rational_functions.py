"""Exact rational functions of t and eps, kept so that one value of eps is quickly put in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import sympy as sp
from flint import fmpq, fmpq_mat, fmpz_mat, fmpz_poly, nmod, nmod_mat

from mob.algebra.rationals import rational


@dataclass(frozen=True)
class RationalFunctions:
    """N_1/Q, …, N_count/Q, where Q and the N are polynomials with Gaussian integer coefficients.

    `parts` holds the real parts of those coefficients, and then the imaginary parts if there are
    any. Row k is for eps^k. In it, the coefficients of t^0 in Q, N_1, N_2, … come first, then
    those of t^1, and so on.

    >>> t, eps = sp.symbols("t eps")
    >>> functions = RationalFunctions.of([eps / (1 + 2 * t)], t, eps)
    >>> functions.polynomials(fmpq(1, 3))
    [[6*x + 3, 1]]
    """

    count: int
    parts: tuple[fmpz_mat, ...]

    @staticmethod
    def of(expressions: Sequence[sp.Expr], t: sp.Symbol, eps: sp.Symbol) -> RationalFunctions:
        """From SymPy. ValueError unless all are rational functions with exact coefficients."""
        quotients = [_quotient(sp.sympify(x, strict=True), t, eps) for x in expressions]
        q = reduce(sp.Poly.lcm, (below for _, below in quotients))
        polynomials = [q, *(above * q.exquo(below) for above, below in quotients)]
        return RationalFunctions.from_terms(
            [
                {
                    (k, n, part): rational(x)
                    for (n, k), coefficient in polynomial.terms()
                    for part, x in enumerate(coefficient.as_real_imag())
                }
                for polynomial in polynomials
            ]
        )

    @staticmethod
    def from_terms(polynomials: Sequence[Mapping[tuple[int, int, int], fmpq]]) -> RationalFunctions:
        """From the coefficients of Q and of each N, by the powers of eps, t and i."""
        count = len(polynomials)
        height, length = (1 + max(key[k] for own in polynomials for key in own) for k in (0, 1))
        table = fmpq_mat(2 * height, length * count)
        for j, terms in enumerate(polynomials):
            for (k, n, part), coefficient in terms.items():
                table[part * height + k, n * count + j] = coefficient
        rows = table.numer_denom()[0].tolist()
        return RationalFunctions.from_rows(count - 1, rows[:height], rows[height:])

    @staticmethod
    def from_rows(
        count: int, real: Sequence[Sequence[int]], imaginary: Sequence[Sequence[int]]
    ) -> RationalFunctions:
        """From the rows of the two parts."""
        if any(map(any, imaginary)):
            return RationalFunctions(count, (fmpz_mat(real), fmpz_mat(imaginary)))
        return RationalFunctions(count, (fmpz_mat(real),))

    def as_text(self) -> list[list[str]]:
        """The count, and the rows of each part, in hexadecimal: Python limits the length of decimals."""
        parts = (
            [" ".join(f"{int(x):x}" for x in row) for row in part.tolist()] for part in self.parts
        )
        return [[f"{self.count:x}"], *parts]

    @staticmethod
    def from_text(text: Sequence[Sequence[str]]) -> RationalFunctions:
        count, *parts = ([[int(x, 16) for x in row.split()] for row in part] for part in text)
        return RationalFunctions(count[0][0], tuple(map(fmpz_mat, parts)))

    def __reduce__(self) -> tuple[Callable[..., RationalFunctions], tuple[list[list[str]]]]:
        return RationalFunctions.from_text, (self.as_text(),)  # FLINT's matrices do not pickle

    @property
    def is_real(self) -> bool:
        return len(self.parts) == 1

    @property
    def degree(self) -> int:
        """The highest power of t."""
        return self.parts[0].ncols() // (self.count + 1) - 1

    @property
    def denominator(self) -> RationalFunctions:
        """Q, with no numerators."""
        parts = ([row[:: self.count + 1] for row in part.tolist()] for part in self.parts)
        return RationalFunctions(0, tuple(map(fmpz_mat, parts)))

    def polynomials(self, eps: fmpq) -> list[list[fmpz_poly]]:
        """For each part, Q, N_1, N_2, … at `eps` as polynomials in t, up to one common factor."""
        top, width = self.parts[0].nrows() - 1, self.count + 1
        powers = fmpz_mat([[eps.p**k * eps.q ** (top - k) for k in range(top + 1)]])
        rows = ((powers * part).entries() for part in self.parts)
        return [[fmpz_poly(row[j::width]) for j in range(width)] for row in rows]

    def modulo(self, prime: int, unit: int, eps: int) -> Callable[[int], list[nmod]]:
        """The values as a function of t, with `unit` for i. This is a `BlackBox` of `reconstruction`."""

        def powers(x: int, top: int) -> nmod_mat:
            return nmod_mat([[pow(x, k, prime) for k in range(top + 1)]], prime)

        in_eps = powers(eps, self.parts[0].nrows() - 1)
        row = in_eps * nmod_mat(self.parts[0], prime)
        if not self.is_real:
            row += in_eps * nmod_mat(self.parts[1], prime) * unit
        table = nmod_mat(self.degree + 1, self.count + 1, row.entries(), prime)

        def values(t: int) -> list[nmod]:
            q, *numerators = (powers(t, self.degree) * table).entries()
            return [numerator / q for numerator in numerators]

        return values


def _quotient(expression: sp.Expr, t: sp.Symbol, eps: sp.Symbol) -> tuple[sp.Poly, sp.Poly]:
    """The numerator and the denominator, in lowest terms."""
    try:
        if expression.has(sp.Float):
            raise sp.CoercionFailed
        above, below = (sp.Poly(x, t, eps, domain="QQ_I") for x in expression.as_numer_denom())
    except sp.BasePolynomialError:
        raise ValueError(
            f"{expression} is not a rational function of {t} and {eps} with exact coefficients"
        ) from None
    return above.cancel(below, include=True)
