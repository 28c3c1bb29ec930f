"""A formula in roots, logarithms and classical polylogarithms, as a `Puiseux` series.

Roots and logarithms of products are taken apart, with the sign that each irreducible factor has at a
point. Those signs are recorded, and the series holds wherever they are the same. A polylogarithm is
integrated from the one below it, and its constant is its limit, or comes from the inversion formula.

Reference: DLMF 25.12(ii), and L. Lewin, "Polylogarithms and associated functions" (1981), A.2.7.
"""

from collections.abc import Iterator
from functools import reduce
from math import prod
from operator import add, mul

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from feyn.closed.canonical.functions import Quotient
from feyn.closed.limits.puiseux import Puiseux, PuiseuxTerm
from feyn.model.values import Point
from mob import Unreachable
from mob.algebra.rationals import rational

HALF = fmpq(1, 2)


class TooShort(Exception):
    """All the known terms of a series cancel."""


class LocalForms:
    """The `small` scale is sign·v. Each function is expanded to `reach` powers past its first."""

    def __init__(self, small: sp.Symbol, sign: int, point: Point, reach: int) -> None:
        self._small, self._sign, self._reach = small, sign, reach
        self._symbols = sorted(point.keys() - {small}, key=str)
        self._values = [rational(point[x]) for x in self._symbols]
        self._context = fmpq_mpoly_ctx.get(("x", len(self._symbols)))
        self._one = Quotient.constant(1, self._context)
        self._known: dict[sp.Expr, Puiseux] = {}
        self.positive: set[Quotient] = set()

    def formula(self, coefficient: Puiseux, logarithm: sp.Expr) -> sp.Expr:
        """A series with only the power 0, with this for log(v)."""
        brackets: dict[sp.Expr, sp.Expr] = {}
        for term, c in coefficient.terms.items():
            number, front = self.written(c).as_coeff_Mul()
            front *= sp.Mul(*(sp.sqrt(self.written(x)) for x in term.roots))
            brackets[front] = brackets.get(front, 0) + number * term.mark * logarithm**term.logs
        return sp.Add(*(front * bracket for front, bracket in brackets.items()))

    def written(self, function: Quotient) -> sp.Expr:
        return function.expression(self._symbols)

    def series(self, part: sp.Expr) -> Puiseux:
        if part not in self._known:
            self._known[part] = self._new(part)
        return self._known[part]

    def _new(self, part: sp.Expr) -> Puiseux:
        if part == self._small:
            return self._term(power=fmpq(1)).scaled(self._sign)
        if part.is_Rational or part.is_Symbol:
            return self._term().scaled(Quotient.from_sympy(part, self._symbols, self._context))
        if part == sp.I:
            return self._term(roots=frozenset({-self._one}))
        if part.is_Add or part.is_Mul:
            return reduce(add if part.is_Add else mul, map(self.series, part.args))
        if part.is_Pow and part.exp.is_Integer and part.exp > 0:
            return reduce(mul, [self.series(part.base)] * int(part.exp))
        if part.is_Pow and (2 * part.exp).is_Integer:
            return self._power(self.series(part.base), rational(part.exp))
        if isinstance(part, sp.log):
            return self._logarithm(self.series(part.args[0]))
        if not part.has(self._small):
            return self._term(mark=part)
        if isinstance(part, sp.polylog):
            return self._polylogarithm(int(part.args[0]), self.series(part.args[1]))
        raise Unreachable("its closed form has more than classical polylogarithms")

    def _term(self, **parts: object) -> Puiseux:
        return Puiseux({PuiseuxTerm()._replace(**parts): self._one})  # type: ignore[arg-type]

    def _split(self, f: Puiseux) -> tuple[Puiseux, Puiseux]:
        """c and u in f = c·v^low·(1 + u)."""
        if not f.terms:
            raise TooShort
        if any(term.logs or term.mark != 1 for term in f.terms):
            raise Unreachable("its closed form has a function of a logarithm")
        lead = f.at(f.low)
        return lead, f.shifted(-f.low) * lead.reciprocal() - self._term()

    def factors(self, function: Quotient) -> Iterator[tuple[Quotient, int]]:
        """Its primes and its polynomials that are positive at the point, and -1 if it is negative."""
        number = fmpq(1)
        for side, polynomial in ((1, function.above), (-1, function.below)):
            content, found = polynomial.factor()
            number *= content**side
            for factor, power in found:
                if (value := factor(*self._values)) == 0:
                    raise Unreachable("the point lies on a singularity of the expansion")
                sign = 1 if value > 0 else -1
                number *= sign ** int(power)
                self.positive.add(Quotient.of(factor * sign))
                yield Quotient.of(factor * sign), side * int(power)
        primes = sp.factorrat(sp.Rational(int(number.p), int(number.q)))
        yield from ((self._one * int(p), int(k)) for p, k in primes.items())

    def sign(self, function: Quotient) -> int:
        """That at the point. Those of its factors are recorded."""
        return -1 if -self._one in dict(self.factors(function)) else 1

    def _power(self, f: Puiseux, exponent: fmpq) -> Puiseux:
        lead, rest = self._split(f)
        base = lead
        if exponent.q == 2:
            if set(lead.terms) != {PuiseuxTerm()}:
                raise Unreachable("its closed form has a root of a root")
            factors = list(self.factors(lead.terms[PuiseuxTerm()]))
            base = self._term(roots=frozenset(x for x, k in factors if k % 2))
            base = base.scaled(prod((x ** (k // 2) for x, k in factors), start=self._one))
        front = reduce(mul, [base if exponent > 0 else base.reciprocal()] * abs(int(exponent.p)))
        binomial = rest.power_series(
            lambda k: prod(((exponent - j) / (j + 1) for j in range(k)), start=fmpq(1)), self._reach
        )
        return (front * (self._term() + binomial)).shifted(f.low * exponent)

    def _logarithm(self, f: Puiseux) -> Puiseux:
        lead, rest = self._split(f)
        series = rest.power_series(lambda k: fmpq((-1) ** (k + 1), k), self._reach)
        series += self._term(logs=1).scaled(f.low)
        if len(lead.terms) > 1:
            return series + self._term(mark=sp.log(self.formula(lead, sp.S.Zero)))
        ((term, c),) = lead.terms.items()
        turns = fmpq(0)  # of the phase, in units of π
        for x, k in (*self.factors(c), *((root, HALF) for root in term.roots)):
            if x == -1:
                turns += k
            else:
                series += self._term(mark=sp.log(self.written(x))).scaled(k)
        if turns > 1 or (turns == 1 and self._rises(rest)):
            turns -= 2
        return series + self.series(sp.I * sp.pi).scaled(turns)

    def _rises(self, u: Puiseux) -> bool:
        """Whether its imaginary part is positive, so that -(1 + u) comes to the cut from below."""
        imaginary = Puiseux({x: c for x, c in u.terms.items() if -self._one in x.roots})
        first = list(imaginary.at(imaginary.low).terms.values())
        if len(first) > 1:
            raise Unreachable("its closed form nears a cut from a side that is not known")
        return any(self.sign(c) > 0 for c in first)

    def _polylogarithm(self, weight: int, f: Puiseux) -> Puiseux:
        if f.low > 0:
            return f.power_series(lambda k: fmpq(1, k**weight), self._reach + int(f.low.ceil()))
        if weight == 1:
            return self._logarithm(self._term() - f).scaled(-1)
        logarithm = self._logarithm(f.scaled(-1))
        series = (self._polylogarithm(weight - 1, f) * logarithm.slope()).primitive()
        if f.low == 0:
            return series + self.series(sp.polylog(weight, self.formula(f.at(f.low), sp.S.Zero)))
        constant, x = (
            Puiseux({t: c for t, c in logarithm.at(fmpq(0)).terms.items() if not t.logs}),
            sp.Dummy(),
        )
        turn = 2 * sp.pi * sp.I
        inversion = (
            -(turn**weight) * sp.bernoulli(weight, sp.S.Half + x / turn) / sp.factorial(weight)
        )
        total = Puiseux({})
        for c in sp.Poly(sp.expand(inversion), x).all_coeffs():
            total = total * constant + self.series(c)
        return series + total
