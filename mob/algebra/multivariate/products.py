"""Rational functions as products of polynomials, which is how they read best.

The last variable of each polynomial stands for i. It occurs only in numerators, to the first power.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import prod
from operator import mul
from random import Random

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, nmod_poly

from mob.algebra.monomials import Monomial
from mob.algebra.primes import short_primes
from mob.algebra.rationals import to_sympy

MOST_FACTORISED = 20_000  # terms; a limit, since so long a polynomial is not read by anyone
# Margins. A root looks so small by chance once in 10,000 times, which costs only time.
SMALL_ABOVE, SMALL_BELOW, FEW_ROOTS = 1000, 12, 16
ROOT_PRIME = next(short_primes())


def ring(variables: int) -> fmpq_mpoly_ctx:
    # Over the integers, python-flint 0.9 overflows as it sorts factors with long coefficients.
    return fmpq_mpoly_ctx.get(("x", variables))


@dataclass(frozen=True)
class Factored:
    """number · ∏ variable^exponent · ∏ polynomial^power. The polynomials have whole coefficients.

    >>> x, y, i = ring(3).gens()
    >>> Factored.of(x**3 - x * y**2, [(2 * x + y, 1)]).expression(sp.symbols("x y"))
    x*(x - y)*(x + y)/(2*x + y)
    """

    number: fmpq
    monomial: Monomial = ()
    factors: tuple[tuple[fmpq_mpoly, int], ...] = ()

    @staticmethod
    def of(numerator: fmpq_mpoly, below: Iterable[tuple[fmpq_mpoly, int]]) -> Factored:
        """The denominator is given by its irreducible factors and their powers."""
        if numerator.is_zero():
            return Factored(fmpq(0))
        number, above = _factors(numerator)
        monomial, factors = [0] * numerator.context().nvars(), []
        for factor, power in [*above, *((x, -power) for x, power in below if power)]:
            if len(factor) > 1:
                sign = 1 if factor.leading_coefficient() > 0 else -1
                number *= sign ** abs(int(power))
                factors.append((sign * factor, int(power)))
            else:
                monomial = [
                    a + int(k * power) for a, k in zip(monomial, factor.monomial(0), strict=True)
                ]
        return Factored(number, tuple(monomial), tuple(sorted(factors, key=_order)))

    def __bool__(self) -> bool:
        return bool(self.number)

    def expression(self, symbols: Sequence[sp.Expr]) -> sp.Expr:
        """With these for the variables."""
        values = (*symbols, sp.I)

        def term(monomial: Monomial, c: fmpq) -> sp.Expr:
            powers = zip(values, monomial, strict=False)
            return sp.Mul(to_sympy(c), *(x ** int(k) for x, k in powers if k))

        factors = (sp.Add(*(term(*x) for x in p.terms())) ** power for p, power in self.factors)
        return sp.Mul(term(self.monomial, self.number), *factors)


def _factors(polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
    polynomial, linear = _without_small_roots(polynomial)
    is_short = len(polynomial) <= MOST_FACTORISED
    number, factors = polynomial.factor() if is_short else polynomial.factor_squarefree()
    return number, [*linear, *factors]


def _without_small_roots(polynomial: fmpq_mpoly) -> tuple[fmpq_mpoly, list[tuple[fmpq_mpoly, int]]]:
    """Split off factors like 2·x + 7 in the first variable. FLINT is slow where there are dozens."""
    context = polynomial.context()
    if polynomial.degrees()[0] <= FEW_ROOTS:
        return polynomial, []
    others = {k: Random(k).getrandbits(20) for k in range(1, context.nvars())}
    terms = {int(monomial[0]): c for monomial, c in polynomial.subs(others).terms()}
    line = fmpq_poly([terms.get(k, 0) for k in range(max(terms, default=0) + 1)]).numer()
    image = nmod_poly(line, ROOT_PRIME)
    linear = [(b * context.gen(0) - a, k) for a, b, k in small_roots(image)] if image else []
    rest, remainder = divmod(polynomial, prod((x**k for x, k in linear), start=context.constant(1)))
    return (polynomial, []) if remainder else (rest, linear)


def small_roots(polynomial: nmod_poly) -> Iterator[tuple[int, int, int]]:
    """The numerator, denominator and multiplicity of each root that looks like a small fraction."""
    prime = polynomial.modulus()
    for root, multiplicity in polynomial.roots():
        for b in range(1, SMALL_BELOW + 1):
            if abs(a := (int(root) * b + prime // 2) % prime - prime // 2) <= SMALL_ABOVE:
                yield a, b, int(multiplicity)
                break


def _order(item: tuple[fmpq_mpoly, int]) -> tuple[int, bool, int, list[fmpq]]:
    """Short factors first, and those in the first variable before the others."""
    factor = item[0]
    is_other = any(factor.degrees()[1:])
    return factor.total_degree(), is_other, len(factor), list(map(abs, factor.coeffs()[:2]))


def homogenised(polynomial: fmpq_mpoly, weights: Sequence[int]) -> tuple[fmpq_mpoly, int]:
    """With the first variable of weight 1 put back, and its degree then."""
    place = weights.index(1)
    others = (*weights[:place], *weights[place + 1 :])
    terms = [(m, sum(map(mul, m, others)), c) for m, c in polynomial.terms()]
    top = max((degree for _, degree, _ in terms), default=0)
    whole = {(*m[:place], top - degree, *m[place:]): c for m, degree, c in terms}
    return ring(len(weights)).from_dict(whole), int(top)
