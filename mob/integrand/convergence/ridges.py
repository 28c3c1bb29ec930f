"""Ridges: curves along which the terms of a sum cancel, in an integrand of several variables.

exp(-(x-y)²) dies away along every ray but x = y, and 1/|x-y| is singular only there. Such a ridge
is a zero of a face of the sum's Newton polytope, that is of the terms that lead along some ray. If
it has two terms, the range is cut along it, and on each side it becomes an axis. Any other is
refused. The cutting is our own.

Reference for the part that the faces play in convergence: L. Nilsson and M. Passare, "Mellin
transforms of multivariate rational functions", arXiv:1010.5060.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import lcm

import sympy as sp

from mob.algebra.rationals import to_sympy
from mob.integrand.convergence.rays import Ray, rays
from mob.integrand.convergence.signs import SparsePolynomial, is_definite, polynomial
from mob.integrand.functions.primitives import bases
from mob.integrand.functions.reductions import scaled
from mob.integrand.functions.transforms import is_known
from mob.integrand.ranges import tidied
from mob.integrand.rewriting.normal_form import normal
from mob.integrand.terms import Variables, is_mixed, is_negative, outside, products


@dataclass(frozen=True)
class Ridge:
    """variable = place, which is a monomial in the others."""

    variable: sp.Symbol
    place: sp.Expr

    def __str__(self) -> str:
        return f"{self.variable} = {self.place}"


def ridge(integrand: sp.Expr, variables: Variables) -> Ridge | None:
    """One ridge, or None if it is shown that there is none. Raises Outside if neither can be had."""
    for total, terms in _critical(integrand, variables):
        for face in _faces(terms, variables) if terms else ():
            if found := _binomial_zero(face, variables):
                return found
        if not is_definite(terms):
            raise outside(total, "its terms have both signs, and its zeros cannot be found")
    return None


def _critical(
    integrand: sp.Expr, variables: Variables
) -> Iterator[tuple[sp.Expr, SparsePolynomial | None]]:
    """Each sum whose zeros matter, with the polynomial that has them; None if it is no polynomial."""
    for base, _ in bases(integrand, variables):
        for factor in sp.Mul.make_args(base):
            total = factor.as_base_exp()[0]
            # Sums of exponentials, and of other functions, are left to the check of signs.
            if total.is_Add and is_mixed(total, variables) and not _has_function(total, variables):
                yield total, polynomial(total.as_numer_denom()[0], variables)
    for exponent in _exponents(integrand, variables):
        if is_mixed(exponent, variables) and not _has_function(exponent, variables):
            yield from ((exponent, face) for face in _growing_faces(exponent, variables))


def _has_function(expression: sp.Expr, variables: Variables) -> bool:
    return any(call.has(*variables) for call in expression.atoms(sp.Function))


def _exponents(integrand: sp.Expr, variables: Variables) -> Iterator[sp.Expr]:
    """The real part of the whole exponent of each term, with the growth and decay of its functions."""
    form = normal(integrand, variables).replace(
        lambda f: is_known(f) and f.has(*variables), lambda f: scaled(f, decaying=True)
    )
    for term in products(form, variables):
        calls = (f for f in sp.Mul.make_args(term) if isinstance(f, sp.exp))
        parts = (part for f in calls for part in sp.Add.make_args(f.args[0]))
        pairs = (part.as_independent(*variables, as_Add=False) for part in parts)
        yield sp.Add(*(sp.re(c) * monomial for c, monomial in pairs if monomial != 1))


def _growing_faces(exponent: sp.Expr, variables: Variables) -> Iterator[SparsePolynomial | None]:
    """The leading terms of an exponent, along each ray on which they grow."""
    above, below = (polynomial(side, variables) for side in exponent.as_numer_denom())
    if not above or not below:
        yield None
        return
    for ray in rays(
        sp.exp(_expression(above, variables) / _expression(below, variables)), variables
    ):
        if _degree(above, ray) > _degree(below, ray):
            yield _face(above, ray)


def _degree(terms: SparsePolynomial, ray: Ray) -> sp.Rational:
    return max(sum(k * to_sympy(u) for k, u in zip(row, ray, strict=True)) for row in terms)


def _face(terms: SparsePolynomial, ray: Ray) -> SparsePolynomial:
    top = _degree(terms, ray)
    return {row: c for row, c in terms.items() if _degree({row: c}, ray) == top}


def _faces(terms: SparsePolynomial, variables: Variables) -> Iterator[SparsePolynomial]:
    """The polynomial, and all its faces that have terms of both signs."""
    if len(set(map(is_negative, terms.values()))) > 1:
        yield terms
        for ray in rays(_expression(terms, variables), variables):
            if len(face := _face(terms, ray)) < len(terms):
                yield from _faces(face, variables)


def _expression(terms: SparsePolynomial, variables: Variables) -> sp.Expr:
    return sp.Add(*(c * sp.Mul(*map(sp.Pow, variables, row)) for row, c in terms.items()))


def _binomial_zero(terms: SparsePolynomial, variables: Variables) -> Ridge | None:
    grain = lcm(*(k.q for row in terms for k in row))
    whole = {tuple(k * grain for k in row): c for row, c in terms.items()}
    numerator = _expression(whole, variables).as_numer_denom()[0]
    for factor, _ in sp.factor_list(numerator, *variables)[1]:
        if len(pair := sp.Poly(factor, *variables).terms()) == 2:
            (first, a), (second, b) = pair
            if (a * b).is_negative:
                steps = [sp.Rational(i - j, grain) for i, j in zip(first, second, strict=True)]
                step, y = next(
                    (k, x) for k, x in zip(steps[::-1], variables[::-1], strict=True) if k
                )
                monomial = sp.Mul(*map(sp.Pow, variables, steps)) / y**step
                return Ridge(y, (-b / a / monomial) ** (1 / step))
    return None


def halves(integrand: sp.Expr, variables: Variables, cut: Ridge) -> list[sp.Expr]:
    """The integrand on each side, in new variables that run over (0, ∞) under the old names."""
    y, place = cut.variable, cut.place
    slope, x = place.as_independent(*variables, as_Add=False)
    # Below a straight line, a shift keeps polynomials polynomials.
    if x.is_Symbol:
        below, jacobian = {y: slope * x, x: x + y}, slope
    else:
        below, jacobian = {y: place / (1 + y)}, place / (1 + y) ** 2
    return [
        tidied(integrand.xreplace({y: place + y}), variables),
        tidied(integrand.xreplace(below), variables) * jacobian,
    ]
