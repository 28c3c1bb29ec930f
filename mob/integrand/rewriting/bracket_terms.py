"""One product as a bracket series, with its logarithms and its exponentials in sums set apart.

A factor such as 1/(e^x - 1) has no series in x whose coefficients are Gammas. It is expanded in
e^-x instead, as a Dirichlet series Σ c_n·exp(-rate_n·x). One bracket series, with the rate as a
symbol, then serves all its terms. Of the ways to expand an exponential, the one of least index is
taken (rule P3).

Reference: I. Gonzalez, K. Kohl and V. H. Moll, "Evaluation of entries in Gradshteyn and Ryzhik
employing the method of brackets", Scientia 25 (2014) 65, section 2.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

import sympy as sp
from flint import fmpq_poly

from mob.algebra.affine import Affine
from mob.algebra.rationals import rational
from mob.balls.constants import is_complex, rounded
from mob.errors import Outside
from mob.integrand.functions.primitives import bases
from mob.integrand.rewriting.builder import SeriesBuilder
from mob.integrand.rewriting.splitting import Product
from mob.integrand.terms import Variables, as_written, by_monomial, is_negative, outside
from mob.series.brackets import BracketSeries

DECAY = sp.Dummy("y", positive=True)  # e^(-step·x), in which a sum of exponentials is expanded
RATE = sp.Dummy("rate", positive=True)  # of the exponential in one term of that expansion
MOST_INDEX = 9  # a limit: the choices of free indices grow exponentially with it


def log_exponent(i: int) -> sp.Symbol:
    """The exponent whose derivatives give the powers of logarithm i."""
    return sp.Symbol(f"log#{i}")


@dataclass(frozen=True)
class DirichletSeries:
    """Exponentials inside sums: function(DECAY) = Σ c_n·DECAY^n, where term n has RATE = start + n·step."""

    function: sp.Expr
    start: sp.Expr
    step: sp.Expr
    bare: BracketSeries  # for a term whose rate is zero

    @property
    def condition(self) -> sp.Basic:
        """What suffices for the series in DECAY to converge on the whole range, 0 < DECAY < 1."""
        return sp.And(*(_has_no_zero_in_disc(base) for base, _ in bases(self.function, [DECAY])))


def _has_no_zero_in_disc(base: sp.Expr) -> sp.Basic:
    numerator = base.as_numer_denom()[0]
    if not numerator.is_polynomial(DECAY):
        return sp.false
    # A power of DECAY itself is met, and refused, when the series is made.
    first, *others = (c for _, c in reversed(sp.Poly(numerator, DECAY).terms()))
    if numerator.free_symbols != {DECAY} or len(others) < 2:
        return sp.Add(*map(abs, others)) <= abs(first)
    terms = sp.Poly(numerator, DECAY).all_coeffs()[::-1]
    if any(map(is_complex, terms)):
        return sp.false
    roots = fmpq_poly([rational(rounded(c, 200)) for c in terms]).complex_roots()
    return sp.S(not any(0 < abs(root) < 1 - 1e-12 for root, _ in roots))


@dataclass(frozen=True, eq=False)
class BracketTerm:
    """constant · series, for `product` less its coefficient. `meanings` explains the series' names."""

    product: Product
    constant: sp.Expr
    series: BracketSeries
    meanings: Mapping[str, sp.Expr]
    dirichlet: DirichletSeries | None
    bounds: tuple[Affine, ...]  # positive in the strips of the functions that oscillate


def expand(
    product: Product, variables: Variables, digits: int | None = None, most_index: int = MOST_INDEX
) -> BracketTerm:
    """The bracket series of `product`. With `digits`, irrational exponents are rounded to that many."""
    ways = [_expand(product, variables, digits, by_monomial)]
    if any(x.is_Pow and x.base.is_Add for f in product.body.atoms(sp.exp) for x in f.atoms(sp.Pow)):
        # exp(-(x+y)²) is shorter as it stands, and exp(-(x+1)²) multiplied out.
        with suppress(Outside):
            ways.append(_expand(product, variables, digits, _unexpanded))
    term = min(ways, key=lambda way: way.series.index)
    if (index := term.series.index) > most_index:
        raise outside(product.body, f"its index is {index}, above the limit of {most_index}")
    return term


def _unexpanded(total: sp.Expr, variables: Variables) -> dict[sp.Expr, sp.Expr]:
    parts = as_written(total, variables)
    for monomial, coefficient in parts.items():
        sums = (x.base for x in monomial.atoms(sp.Pow) if x.base.is_Add)
        if monomial != 1 and not (is_negative(coefficient) and all(x.is_positive for x in sums)):
            raise outside(total)
    return parts


def _expand(
    product: Product,
    variables: Variables,
    digits: int | None,
    split: Callable[[sp.Expr, Variables], dict[sp.Expr, sp.Expr]],
) -> BracketTerm:
    exponentials, nested, others = sp.S.Zero, sp.S.One, []
    for factor in sp.Mul.make_args(product.body):
        if isinstance(factor, sp.exp):
            for monomial, c in split(factor.args[0], variables).items():
                if _has_exponential(monomial, variables):
                    nested *= sp.exp(c * monomial)
                else:
                    exponentials += c * monomial
        elif _has_exponential(factor, variables):
            nested *= factor
        else:
            others.append(factor)
    rates = {monomial: -c for monomial, c in split(exponentials, variables).items()}
    front = sp.exp(-rates.pop(sp.S.One, 0))
    others += [base ** log_exponent(i) for i, (base, _) in enumerate(product.logs)]
    builder, dirichlet = SeriesBuilder(variables, digits), None
    if nested != 1:
        function, monomial, step = _in_decay(nested, variables)
        start = rates.pop(monomial, sp.S.Zero)
        dirichlet = DirichletSeries(function, start, step, builder.build(others, rates)[1])
        rates[monomial] = RATE
    constant, series = builder.build(others, rates)
    return BracketTerm(
        product, front * constant, series, builder.meanings, dirichlet, builder.bounds()
    )


def _has_exponential(expression: sp.Expr, variables: Variables) -> bool:
    return any(call.has(*variables) for call in expression.atoms(sp.exp))


def _in_decay(factor: sp.Expr, variables: Variables) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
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
