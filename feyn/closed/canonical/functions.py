"""Rational functions of eps and some variables, in lowest terms.

FLINT has polynomials in many variables but no fractions of them, and SymPy's are a hundred times
slower. In every context generator 0 is eps. Sums and products take their common factors out as early
as they can (P. Henrici, J. ACM 3 (1956) 6).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from mob.algebra.rationals import rational, to_sympy


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Quotient:
    """above/below. They are coprime, and the leading coefficient of `below` is 1; `of` sees to that.

    >>> eps, x = Quotient.generators(fmpq_mpoly_ctx.get(("x", 2)))
    >>> (eps / (1 - x) + eps / (1 + x)).derivative(0).expression(sp.symbols("eps x"))
    -2/((x - 1)*(x + 1))
    """

    above: fmpq_mpoly
    below: fmpq_mpoly

    @staticmethod
    def of(polynomial: fmpq_mpoly, below: fmpq_mpoly | None = None) -> Quotient:
        if below is None:
            return Quotient(polynomial, polynomial.context().constant(1))
        if not below:
            raise ZeroDivisionError
        common = polynomial.gcd(below) * below.leading_coefficient()
        return Quotient(polynomial / common, below / common)

    @staticmethod
    def constant(number: int | fmpq, context: fmpq_mpoly_ctx) -> Quotient:
        return Quotient(context.constant(number), context.constant(1))

    @staticmethod
    def generators(context: fmpq_mpoly_ctx) -> tuple[Quotient, ...]:
        return tuple(map(Quotient.of, context.gens()))

    @staticmethod
    def from_sympy(
        expression: sp.Expr, symbols: Sequence[sp.Expr], context: fmpq_mpoly_ctx
    ) -> Quotient:
        """Each of the `symbols` may be a power, as m**2. ValueError if it is not rational in them."""
        pairs = zip(symbols, Quotient.generators(context), strict=True)
        bases = {x.as_base_exp()[0]: (x.as_base_exp()[1], generator) for x, generator in pairs}

        def read(part: sp.Expr) -> Quotient:
            base, power = part.as_base_exp()
            if part.is_Rational:
                return Quotient.constant(rational(part), context)
            if base in bases and (times := power / bases[base][0]).is_Integer:
                return bases[base][1] ** int(times)
            if part.is_Pow and power.is_Integer and not base.is_Symbol:
                return read(base) ** int(power)
            if not (part.is_Add or part.is_Mul):
                raise ValueError(f"{part} is not a rational function of {tuple(symbols)}")
            result, *others = map(read, part.args)
            for other in others:
                result = result + other if part.is_Add else result * other
            return result

        return read(expression)

    def context(self) -> fmpq_mpoly_ctx:
        return self.above.context()

    @property
    def size(self) -> int:
        """The number of its terms and their degrees, as a measure of how long it is."""
        return sum(len(x) + int(x.total_degree()) for x in (self.above, self.below))

    def has(self, generator: int) -> bool:
        return self.above.degrees()[generator] > 0 or self.below.degrees()[generator] > 0

    def __bool__(self) -> bool:
        return bool(self.above)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Quotient):
            return self.above == other.above and self.below == other.below
        return isinstance(other, int | fmpq) and self.below.is_one() and self.above == other

    def __hash__(self) -> int:
        if self.below.is_one() and self.above.is_constant():
            return hash(self.above.leading_coefficient())
        return hash((*self.above.terms(), *self.below.terms()))

    def __repr__(self) -> str:
        return str(self.above) if self.below.is_one() else f"({self.above})/({self.below})"

    def __neg__(self) -> Quotient:
        return Quotient(-self.above, self.below)

    def __add__(self, other: Quotient | int | fmpq) -> Quotient:
        a, b = self.above, self.below
        if not isinstance(other, Quotient):
            return Quotient(a + b * other, b)
        c, d = other.above, other.below
        if not (a and c):
            return self if a else other
        if b == d:
            total = a + c
            common = total.gcd(b)
            return Quotient(total, b) if common.is_one() else Quotient(total / common, b / common)
        shared = b.gcd(d)
        if shared.is_one():
            return Quotient(a * d + c * b, b * d)
        b = b / shared
        total = a * (d / shared) + c * b
        common = total.gcd(shared)
        if common.is_one():
            return Quotient(total, b * d)
        return Quotient(total / common, b * (d / common))

    __radd__ = __add__

    def __sub__(self, other: Quotient | int | fmpq) -> Quotient:
        return self + -other

    def __rsub__(self, other: int | fmpq) -> Quotient:
        return -self + other

    def __mul__(self, other: Quotient | int | fmpq) -> Quotient:
        a, b = self.above, self.below
        if not isinstance(other, Quotient):
            return Quotient(a * other, b) if other else Quotient.of(a * 0)
        c, d = other.above, other.below
        if not (a and c):
            return other if a else self
        if not (common := a.gcd(d)).is_one():
            a, d = a / common, d / common
        if not (common := c.gcd(b)).is_one():
            c, b = c / common, b / common
        return Quotient(a * c, b * d)

    __rmul__ = __mul__

    def __truediv__(self, other: Quotient | int | fmpq) -> Quotient:
        return self * (other**-1 if isinstance(other, Quotient) else 1 / fmpq(other))

    def __rtruediv__(self, other: int | fmpq) -> Quotient:
        return self**-1 * other

    def __pow__(self, power: int) -> Quotient:
        if power >= 0:
            return Quotient(self.above**power, self.below**power)
        if not self.above:
            raise ZeroDivisionError
        lead = self.above.leading_coefficient()
        return Quotient((self.below / lead) ** -power, (self.above / lead) ** -power)

    def derivative(self, generator: int) -> Quotient:
        a, b = self.above, self.below
        if b.degrees()[generator] <= 0:
            return Quotient.of(a.derivative(generator), b)
        slope = b.derivative(generator)
        common = b.gcd(slope)
        rest = b / common
        return Quotient.of(a.derivative(generator) * rest - a * (slope / common), b * rest)

    def __call__(self, point: Sequence[fmpq]) -> fmpq:
        """With a number for each generator. ZeroDivisionError at a pole."""
        return self.above(*point) / self.below(*point) if self else fmpq(0)

    def at(self, generator: int, value: int | fmpq) -> Quotient:
        """With a number for one generator. ZeroDivisionError at a pole."""
        point = {generator: fmpq(value)}
        return Quotient.of(self.above.subs(point), self.below.subs(point))

    def compose(self, values: Sequence[Quotient]) -> Quotient:
        """With a value for each generator, all of one context. ZeroDivisionError at a pole."""
        context = values[0].context()
        if not self:
            return Quotient.constant(0, context)
        degrees = list(map(max, self.above.degrees(), self.below.degrees()))
        fractions = [i for i, x in enumerate(values) if degrees[i] and not x.below.is_one()]
        # Each polynomial is made homogeneous in the two parts of each fraction.
        wider = fmpq_mpoly_ctx.get(("x", len(values) + len(fractions)))
        parts = [*(x.above for x in values), *(values[i].below for i in fractions)]

        def composed(polynomial: fmpq_mpoly) -> fmpq_mpoly:
            if fractions:
                terms = polynomial.terms()
                whole = {(*m, *(degrees[i] - m[i] for i in fractions)): c for m, c in terms}
                polynomial = wider.from_dict(whole)
            return polynomial.compose(*parts, ctx=context)

        return Quotient.of(composed(self.above), composed(self.below))

    def expression(self, symbols: Sequence[sp.Expr]) -> sp.Expr:
        """As a product of irreducible polynomials, with these for the generators."""
        if not self:
            return sp.S.Zero
        (a, above), (b, below) = self.above.factor(), self.below.factor()
        powers = [*above, *((x, -k) for x, k in below)]
        return sp.Mul(to_sympy(a / b), *(_sum(x, symbols) ** int(k) for x, k in powers))


def _sum(polynomial: fmpq_mpoly, symbols: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Add(
        *(
            sp.Mul(to_sympy(c), *(x ** int(k) for x, k in zip(symbols, m, strict=True) if k))
            for m, c in polynomial.terms()
        )
    )


QuotientRows = tuple[tuple[Quotient, ...], ...]
