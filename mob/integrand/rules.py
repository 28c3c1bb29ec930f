"""Rules P1 and P2 applied to one product: its bracket series."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

import sympy as sp

from mob.affine import Affine, rational
from mob.brackets import BracketSeries
from mob.errors import Outside
from mob.integrand.constants import is_complex
from mob.integrand.normal import Variables, by_monomial, is_negative, outside
from mob.integrand.splitting import Product
from mob.integrand.transforms import argument, is_known, kernel

DECAY = sp.Dummy("y", positive=True)
RATE = sp.Dummy("rate", positive=True)
MOST_INDEX = 9

Monomial = tuple[sp.Expr, dict[sp.Expr, sp.Expr]]  # a coefficient, and powers of variables and sums


def shift(i: int) -> sp.Symbol:
    """The regulator in the exponent of variable i."""
    return sp.Symbol(f"shift#{i}")


def log_exponent(i: int) -> sp.Symbol:
    """The exponent whose derivatives give the powers of logarithm i."""
    return sp.Symbol(f"log#{i}")


@dataclass(frozen=True)
class Comb:
    """Exponentials inside sums: function(DECAY) = Σ c_n·DECAY^n, where term n has RATE = start + n·step."""

    function: sp.Expr
    start: sp.Expr
    step: sp.Expr
    bare: BracketSeries  # for a term whose rate is zero


@dataclass(frozen=True, eq=False)
class Term:
    """constant · series, for `product` less its coefficient. `meanings` explains the series' names."""

    product: Product
    constant: sp.Expr
    series: BracketSeries
    meanings: Mapping[str, sp.Expr]
    comb: Comb | None
    bounds: tuple[Affine, ...]  # positive in the strips of the functions that oscillate


def expand(product: Product, variables: Variables, digits: int | None = None) -> Term:
    """The bracket series of `product`. With `digits`, irrational exponents are rounded to that many."""
    ways = [_expand(product, variables, digits, by_monomial)]
    if any(x.is_Pow and x.base.is_Add for f in product.body.atoms(sp.exp) for x in f.atoms(sp.Pow)):
        # exp(-(x+y)²) is shorter as it stands, and exp(-(x+1)²) multiplied out.
        with suppress(Outside):
            ways.append(_expand(product, variables, digits, _as_written))
    term = min(ways, key=lambda way: way.series.index)
    if (index := term.series.index) > MOST_INDEX:
        raise outside(product.body, f"its index is {index}, above the limit of {MOST_INDEX}")
    return term


def _as_written(total: sp.Expr, variables: Variables) -> dict[sp.Expr, sp.Expr]:
    parts: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(total):
        coefficient, rest = term.as_independent(*variables, as_Add=False)
        if not is_negative(coefficient) and rest != 1:
            raise outside(total)
        for base in (x.base for x in rest.atoms(sp.Pow) if x.base.is_Add):
            if not base.is_positive:
                raise outside(total)
        parts[rest] = parts.get(rest, 0) + coefficient
    return parts


def _expand(
    product: Product,
    variables: Variables,
    digits: int | None,
    split: Callable[[sp.Expr, Variables], dict[sp.Expr, sp.Expr]],
) -> Term:
    exponentials, combs, others = sp.S.Zero, sp.S.One, []
    for factor in sp.Mul.make_args(product.body):
        if isinstance(factor, sp.exp):
            for monomial, c in split(factor.args[0], variables).items():
                if _has_exponential(monomial, variables):
                    combs *= sp.exp(c * monomial)
                else:
                    exponentials += c * monomial
        elif _has_exponential(factor, variables):
            combs *= factor
        else:
            others.append(factor)
    rates = {monomial: -c for monomial, c in split(exponentials, variables).items()}
    front = sp.exp(-rates.pop(sp.S.One, 0))
    others += [base ** log_exponent(i) for i, (base, _) in enumerate(product.logs)]
    builder, comb = _Builder(variables, digits), None
    if combs != 1:
        function, monomial, step = _comb(combs, variables)
        start = rates.pop(monomial, sp.S.Zero)
        comb = Comb(function, start, step, builder.build(others, rates)[1])
        rates[monomial] = RATE
    constant, series = builder.build(others, rates)
    return Term(product, front * constant, series, builder.meanings, comb, tuple(builder.bounds))


def _has_exponential(expression: sp.Expr, variables: Variables) -> bool:
    return any(call.has(*variables) for call in expression.atoms(sp.exp))


def _comb(factor: sp.Expr, variables: Variables) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """`factor` as a function of DECAY = exp(-step·monomial), with that monomial and step."""
    innermost = [
        f
        for f in factor.atoms(sp.exp)
        if f.has(*variables) and not _has_exponential(f.args[0], variables)
    ]
    parts = {call: by_monomial(call.args[0], variables) for call in innermost}
    monomials = {monomial for terms in parts.values() for monomial in terms} - {1}
    if len(monomials) > 1:
        raise outside(factor, "its exponentials have unlike arguments")
    (monomial,) = monomials
    rates = [-terms[monomial] for terms in parts.values()]
    ratios = [sp.cancel(rate / rates[0]) for rate in rates]
    if not all(ratio.is_Rational and ratio > 0 for ratio in ratios) or is_negative(rates[0]):
        raise outside(factor, "its exponentials must decay, at rates whose ratios are rational")
    step = rates[0] * reduce(sp.gcd, ratios)
    powers = {
        f: sp.exp(terms.get(1, 0)) * DECAY ** sp.cancel(-terms[monomial] / step)
        for f, terms in parts.items()
    }
    function = factor.xreplace(powers)
    if function.has(*variables):
        raise outside(factor, "it mixes exponentials with other functions of the variable")
    return function, monomial, step


class _Builder:
    def __init__(self, variables: Variables, digits: int | None) -> None:
        self._variables, self._digits = variables, digits
        self._series = BracketSeries()
        self._sums: dict[frozenset[object], tuple[sp.Symbol, list[Monomial]]] = {}
        self.bounds: list[Affine] = []
        self.meanings: dict[str, sp.Expr] = {}

    def build(
        self, factors: list[sp.Expr], rates: Mapping[sp.Expr, sp.Expr]
    ) -> tuple[sp.Expr, BracketSeries]:
        """The constant and the series of ∏ factors · exp(-Σ rate·monomial)."""
        self._series, self._sums, self.bounds, constant = BracketSeries(), {}, [], sp.S.One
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
            if dict(self._series.powers).get(symbol):
                places = [sp.Dummy() for _ in terms]
                self._series = self._series.multinomial(symbol, places)
                for place, term in zip(places, terms, strict=True):
                    self._series, exponent = self._series.take(place)
                    self._raise(term, exponent.expression())
        for i, x in enumerate(self._variables):
            self._series = self._series.times(x, shift(i).name).integrate(x)
        return constant, self._series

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

    def _raise(self, monomial: Monomial, exponent: sp.Expr, factor: sp.Expr | None = None) -> None:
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
        if (edge := transform.wave_edge) is not None:
            self.bounds.append(self._form(edge - s))
        return transform.constant / abs(slope)

    def _changes_sign(self, base: sp.Expr) -> bool:
        return any(
            symbol == base and any(is_negative(c) for c, _ in terms)
            for symbol, terms in self._sums.values()
        )

    def _monomial(self, expression: sp.Expr) -> Monomial:
        coefficient, rest = expression.as_independent(*self._variables, as_Add=False)
        powers: dict[sp.Expr, sp.Expr] = {}
        for factor in sp.Mul.make_args(rest) if rest != 1 else ():
            base, power = factor.as_base_exp()
            if base.is_Symbol:
                size, inner = sp.S.One, {base: sp.S.One}
            elif base.is_Add or base.is_Mul:
                size, inner = self._sum(base) if base.is_Add else self._monomial(base)
            else:
                raise outside(factor)
            coefficient *= size**power
            for symbol, k in inner.items():
                powers[symbol] = powers.get(symbol, 0) + k * power
        return coefficient, powers

    def _sum(self, total: sp.Expr) -> Monomial:
        """A sum as its lowest term times a symbol, so that multiples of one sum share it."""
        parts: dict[sp.Expr, sp.Expr] = {}
        for term in total.args:
            c, monomial = term.as_independent(*self._variables, as_Add=False)
            parts[monomial] = parts.get(monomial, 0) + c
        terms = [
            (c * size, powers)
            for monomial, c in parts.items()
            for size, powers in [self._monomial(monomial)]
        ]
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
        ratios = [
            (
                c / size,
                {
                    b: k
                    for b in {*powers, *lowest}
                    if (k := powers.get(b, 0) - lowest.get(b, 0)) != 0
                },
            )
            for c, powers in terms
        ]
        key = frozenset((c, frozenset(powers.items())) for c, powers in ratios)
        symbol, _ = self._sums.setdefault(
            key, (sp.Dummy(f"W{len(self._sums) + 1}", positive=True), ratios)
        )
        return size, {**lowest, symbol: sp.S.One}
