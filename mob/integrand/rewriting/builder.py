"""Rules P1 and P2: the bracket series of a product of powers, exponentials and known functions.

Each exponential and each function brings one summation index, and each sum under a power one for
every term, with a bracket. A function enters by its Mellin transform: the poles of its first Gamma
stand for the terms of a power series. Every variable's exponent gets a `shift`, as a regulator.

Reference: I. Gonzalez, K. Kohl and V. H. Moll, "Evaluation of entries in Gradshteyn and Ryzhik
employing the method of brackets", Scientia 25 (2014) 65, section 2.
"""

from collections.abc import Mapping

import sympy as sp

from mob.algebra.affine import Affine
from mob.algebra.rationals import rational
from mob.balls.constants import is_complex
from mob.integrand.functions.transforms import Kernel, argument, is_known, kernel
from mob.integrand.terms import Variables, as_written, is_negative, outside
from mob.series.brackets import BracketSeries

PowerProduct = tuple[
    sp.Expr, dict[sp.Expr, sp.Expr]
]  # a coefficient, and powers of variables and sums


def shift(i: int) -> sp.Symbol:
    """The regulator in the exponent of variable i."""
    return sp.Symbol(f"shift#{i}")


class SeriesBuilder:
    """Multiplies the series of the factors together. `meanings` explains the names in its exponents."""

    def __init__(self, variables: Variables, digits: int | None) -> None:
        self._variables, self._digits = variables, digits
        self._series = BracketSeries()
        self._sums: dict[frozenset[object], tuple[sp.Symbol, list[PowerProduct]]] = {}
        self._waves: list[tuple[Kernel, sp.Expr]] = []
        self._written: dict[sp.Symbol, sp.Expr] = {}
        self.meanings: dict[str, sp.Expr] = {}

    def build(
        self, factors: list[sp.Expr], rates: Mapping[sp.Expr, sp.Expr]
    ) -> tuple[sp.Expr, BracketSeries]:
        """The constant and the series of ∏ factors · exp(-Σ rate·monomial)."""
        self._series, self._sums, self._waves, constant = BracketSeries(), {}, [], sp.S.One
        for monomial, rate in rates.items():
            size, powers = self._monomial(monomial)
            self._raise((rate * size, powers), self._index())
        for factor in factors:
            call, power = factor.as_base_exp()
            if is_known(call) and power.is_Integer and power > 0:
                constant *= sp.Mul(*(self._function(call) for _ in range(power)))
            else:
                self._raise(self._monomial(call), power, factor)
        # Inner sums were met first, so backwards each is expanded after all that hold it.
        for symbol, terms in reversed(self._sums.values()):
            if power := dict(self._series.powers).get(symbol):
                # P2 reaches a negative term by turning its phase, and the sum must stay off zero
                # on the way. Alone it stays in a half-plane; inside another sum it need not.
                if self._changes_sign(symbol) and any("n#" in name for name in power.names):
                    raise outside(self._written[symbol], "it has both signs, inside another series")
                places = [sp.Dummy() for _ in terms]
                self._series = self._series.multinomial(symbol, places)
                for place, term in zip(places, terms, strict=True):
                    self._series, exponent = self._series.take(place)
                    self._raise(term, exponent.expression())
        for i, x in enumerate(self._variables):
            self._series = self._series.times(x, shift(i).name).integrate(x)
        return constant, self._series

    def bounds(self) -> tuple[Affine, ...]:
        """What is positive in the strips of the functions that oscillate, in the series last built."""
        # Two waves may beat against each other, and then neither helps the integral to converge.
        absolute = len(self._waves) > 1
        return tuple(self._form(wave.wave_edge(absolute) - s) for wave, s in self._waves)

    def _index(self) -> sp.Symbol:
        """A new sum, with its φ."""
        self._series = self._series.exponential([sp.S.One])
        return sp.Symbol(self._series.indices[-1])

    def _form(self, expression: sp.Expr) -> Affine:
        """An affine form in which whatever is not rational, such as a·n or 1/k, is a name."""
        form = Affine()
        for part, c in sp.expand(expression).as_coefficients_dict().items():
            number, rest = part.as_independent(sp.Symbol, as_Add=False)
            if self._digits and number != 1:
                c, part = c * sp.Rational(number.evalf(self._digits)), rest
            if part != 1:
                self.meanings[str(part)] = part
            form += Affine.of(str(part) if part != 1 else 1) * rational(c)
        return form

    def _raise(
        self, monomial: PowerProduct, exponent: sp.Expr, factor: sp.Expr | None = None
    ) -> None:
        coefficient, powers = monomial
        if factor is not None and is_negative(coefficient) and not exponent.is_integer:
            raise outside(factor, "it is not real")
        if is_negative(coefficient):
            coefficient = -coefficient
            self._series = self._series.times(sp.S.NegativeOne, self._form(exponent))
        # A coefficient is taken apart into bases, and cos(2)² is positive while its base is not.
        if not all(
            f.is_positive and f.as_base_exp()[0].is_positive for f in sp.Mul.make_args(coefficient)
        ):
            place = sp.Dummy()
            self._series = self._series.times(place, self._form(exponent)).replace(
                place, coefficient
            )
        else:
            self._series = self._series.times(coefficient, self._form(exponent))
        for base, power in powers.items():
            self._series = self._series.times(base, self._form(exponent * power))

    def _function(self, call: sp.Expr) -> sp.Expr:
        """Multiply by a known function's series, and give its constant."""
        transform = kernel(call)
        size, powers = self._monomial(argument(call))
        entire = isinstance(call, sp.hyper) and len(call.ap) <= len(call.bq)
        if (is_negative(size) and not entire) or any(self._changes_sign(base) for base in powers):
            raise outside(call, "its argument leaves the range in which it has a transform")
        (start, slope), *above = transform.above
        s = -(self._index() + start) / slope
        self._raise((size, powers), -s)
        self._raise((transform.scale, {}), s)
        sides = ([self._form(c + v * s) for c, v in side] for side in (above, transform.below))
        self._series = self._series.times_gammas(*sides)
        if transform.wave_edge(absolute=False) is not None:
            self._waves.append((transform, s))
        return transform.constant / abs(slope)

    def _changes_sign(self, base: sp.Expr) -> bool:
        return any(
            symbol == base and any(is_negative(c) for c, _ in terms)
            for symbol, terms in self._sums.values()
        )

    def _monomial(self, expression: sp.Expr) -> PowerProduct:
        coefficient, rest = expression.as_independent(*self._variables, as_Add=False)
        powers: dict[sp.Expr, sp.Expr] = {}
        for factor in sp.Mul.make_args(rest) if rest != 1 else ():
            base, power = factor.as_base_exp()
            if base.is_Symbol:
                size, inner = sp.S.One, {base: sp.S.One}
            elif base.is_Add:
                size, inner = self._sum(base)
            elif base.is_Mul:
                size, inner = self._monomial(base)
            else:
                raise outside(factor)
            coefficient *= size**power
            for symbol, k in inner.items():
                powers[symbol] = powers.get(symbol, 0) + k * power
        return coefficient, powers

    def _sum(self, total: sp.Expr) -> PowerProduct:
        """A sum as its lowest term times a symbol, so that multiples of one sum share it."""
        terms = []
        for monomial, c in as_written(total, self._variables).items():
            size, powers = self._monomial(monomial)
            terms.append((c * size, powers))
        if any(is_complex(c) for c, _ in terms):
            raise outside(total, "its coefficients are complex")
        terms.sort(
            key=lambda term: (
                is_negative(term[0]),
                sp.default_sort_key(sp.Mul(*(b**k for b, k in term[1].items()))),
            )
        )
        (size, lowest), *_ = terms
        if len(terms) == 1:
            return terms[0]
        ratios = [(c / size, _quotient(powers, lowest)) for c, powers in terms]
        key = frozenset((c, frozenset(powers.items())) for c, powers in ratios)
        symbol, _ = self._sums.setdefault(
            key, (sp.Dummy(f"W{len(self._sums) + 1}", positive=True), ratios)
        )
        self._written[symbol] = total
        return size, {**lowest, symbol: sp.S.One}


def _quotient(
    above: dict[sp.Expr, sp.Expr], below: dict[sp.Expr, sp.Expr]
) -> dict[sp.Expr, sp.Expr]:
    """The powers in a ratio of two products."""
    differences = {base: above.get(base, 0) - below.get(base, 0) for base in {*above, *below}}
    return {base: k for base, k in differences.items() if k != 0}
