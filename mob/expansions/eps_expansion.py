"""Exact Laurent expansion of a term made of Gammas and powers, in the regulator and in eps.

Off a pole Γ(x+y) = Γ(x)·exp(Σ ψ^(j-1)(x)·y^j/j!), and at one, reflection takes out a factor 1/y.
So a term is a rational prefactor times the exponential of a power series. Writing the regulator
as u·eps and keeping u^0 takes its limit first, as the integral demands.

The coefficients so come from a short recurrence, and no limit is left to SymPy.

References: DLMF §5.5 for recurrence and reflection, and §5.15 for the polygamma functions ψ^(j).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import factorial

import sympy as sp

from mob.algebra.affine import Affine
from mob.algebra.rationals import to_sympy
from mob.errors import Unreachable
from mob.series.basis import EPS, REGULATOR, Series
from mob.series.branches import principal
from mob.series.hypergeometric import Symbols, period, power

_U = sp.Dummy("u")


def fixed(series: Series, values: Mapping[str, Affine]) -> Series:
    """The series with its indices replaced. Those that become numbers are summed no longer."""
    return replace(
        series,
        indices=tuple(n for n in series.indices if n not in values or values[n].terms),
        above=tuple(form.substitute(values) for form in series.above),
        below=tuple(form.substitute(values) for form in series.below),
        powers=tuple((base, exponent.substitute(values)) for base, exponent in series.powers),
    )


def is_finite(series: Series) -> bool:
    """Whether no term has a pole when the regulator is zero."""
    return not any(_may_be_pole(series, form, [REGULATOR]) for form in series.above)


def coefficients(series: Series, symbols: Symbols, order: int | None) -> dict[int, sp.Expr]:
    """The finite part in the regulator: by power of eps up to `order`, or whole under the key 0.

    Sums that are left are expanded term by term.
    """
    small = [REGULATOR] if order is None else [REGULATOR, EPS]
    result: dict[int, sp.Expr] = {}
    for sign, piece in _uniform(series, small):
        limits = [(symbols[n], 0, sp.oo) for n in piece.indices]
        for k, value in _term(principal(piece), symbols, small, order or 0).items():
            if value != 0 and (order is not None or k == 0):
                value *= sp.S.NegativeOne ** sign.expression(symbols)
                result[k] = result.get(k, 0) + (sp.Sum(value, *limits) if limits else value)
    return result


def _may_be_pole(series: Series, form: Affine, small: list[str]) -> bool:
    offset, slope = form.without([*series.indices, *small]), series.slope(form)
    if offset.terms:
        return False
    on_grid = offset.constant.q == 1 or any(x.q != 1 for x in slope)
    return on_grid and (offset.constant <= 0 or any(x < 0 for x in slope))


def _uniform(series: Series, small: list[str]) -> Iterator[tuple[Affine, Series]]:
    """Split the sums until each Gamma is at a pole in all terms of a piece or in none.

    A piece has its φ written out, as a Gamma below and a power of -1 that comes with it.
    """
    own = [Affine.of(n) for n in series.indices]
    pending = [(sum(own, Affine()), replace(series, below=(*series.below, *(n + 1 for n in own))))]
    while pending:
        sign, piece = pending.pop()
        choices = _split(piece, small)
        if choices is None:
            yield sign, piece
        else:
            pending += [(sign.substitute(values), fixed(piece, values)) for values in choices]


def _split(series: Series, small: list[str]) -> list[dict[str, Affine]] | None:
    for n in series.indices:
        if (step := period(series, n)) > 1:
            return [{n: Affine.of(n) * step + residue} for residue in range(step)]
    for form in (*series.above, *series.below):
        slope = series.slope(form)
        if not any(slope) or not _may_be_pole(series, form, small):
            continue
        if min(slope) < 0 < max(slope):
            raise Unreachable(
                "the poles of a multiple sum that is left cannot be taken term by term"
            )
        if max(slope) > 0 or form.constant > 0:
            n = next(n for n in series.indices if form[n])
            return [{n: Affine()}, {n: Affine.of(n) + 1}]
    return None


def _term(series: Series, symbols: Symbols, small: list[str], order: int) -> dict[int, sp.Expr]:
    """One term, by power of the last of the `small` names."""

    def rate(form: Affine) -> sp.Expr:
        drift = to_sympy(form[REGULATOR])
        return to_sympy(form[EPS]) + drift * _U if EPS in small else drift

    front, poles = to_sympy(series.factor), 0
    gammas: list[tuple[Affine, sp.Expr, int]] = []
    for form, sign in series.gammas:
        start, y = form.without(small), rate(form)
        if not _may_be_pole(series, form, small):
            gammas.append((start, y, sign))
        elif y == 0:
            if sign > 0:
                raise Unreachable("a Gamma function of the series is at a pole")
            return {}
        else:
            one = Affine.of(1)
            gammas += [(one, y, sign), (one, -y, sign), (1 - start, -y, -sign)]
            front *= (-1) ** (-start).expression(symbols) / y**sign
            poles += sign
    count = order + poles
    logs = [sp.S.Zero] * (max(count, 1) + 1)
    for start, y, sign in gammas:
        front *= _gamma(start, symbols) ** sign
        if y == 0:
            continue
        for j in range(1, count + 1):
            logs[j] += sign * _polygamma(j - 1, start, symbols) * y**j / factorial(j)
    for base, exponent in series.powers:
        front *= power(base, exponent.without(small).expression(symbols))
        logs[1] += rate(exponent) * (
            sp.log(-base) - sp.I * sp.pi if base.is_negative else sp.log(base)
        )
    # exp of a power series, from f' = (log f)'·f
    taylor = [sp.S.One]
    for k in range(1, count + 1):
        derivative = sp.Add(*(j * logs[j] * taylor[k - j] for j in range(1, k + 1)))
        taylor.append(sp.expand(derivative / k, power_exp=False))
    return {
        k - poles: _constant_in_u(front, value)
        for k, value in enumerate(taylor[: max(count + 1, 0)])
    }


def _constant_in_u(front: sp.Expr, polynomial: sp.Expr) -> sp.Expr:
    """The u^0 coefficient of front·polynomial, where front is a rational function of u."""
    constant, fraction = front.as_independent(_U, as_Add=False)
    numerator, denominator = (
        sp.Poly(side, _U).all_coeffs()[::-1] for side in sp.fraction(sp.together(fraction))
    )
    depth = next(k for k, c in enumerate(denominator) if c)
    taylor = quotient(numerator, denominator[depth:], depth + 1)
    return constant * sp.Add(*(q * polynomial.coeff(_U, depth - k) for k, q in enumerate(taylor)))


def quotient(above: Sequence[sp.Expr], below: Sequence[sp.Expr], count: int) -> list[sp.Expr]:
    """The first Taylor coefficients of a quotient of polynomials, from their own."""
    found: list[sp.Expr] = []
    for k in range(count):
        known = sum(a * b for a, b in zip(below[1:], reversed(found), strict=False))
        found.append(((above[k] if k < len(above) else 0) - known) / below[0])
    return found


def _shifts(form: Affine, symbols: Symbols) -> tuple[sp.Expr, list[sp.Expr], int]:
    """A base x with its constant in (0, 1], the factors that lead from Γ(x) to Γ(form), and their power."""
    others = [c for name, c in form.terms if name != EPS]
    rising = form.constant > 0 and all(c > 0 for c in others) and set(form.names) <= {EPS, *symbols}
    steps = int(form.constant.ceil()) - 1 if rising or not others else 0
    x = (form - steps).expression(symbols)
    return x, [x + k for k in range(min(steps, 0), max(steps, 0))], 1 if steps > 0 else -1


def _gamma(form: Affine, symbols: Symbols) -> sp.Expr:
    x, factors, sign = _shifts(form, symbols)
    return sp.gamma(x) * sp.Mul(*factors) ** sign


def _polygamma(n: int, form: Affine, symbols: Symbols) -> sp.Expr:
    x, factors, sign = _shifts(form, symbols)
    steps = sp.Add(*(f ** (-n - 1) for f in factors))
    return sp.polygamma(n, x) + sign * (-1) ** n * factorial(n) * steps


def usual_gammas(product: sp.Expr) -> sp.Expr:
    """With each Γ of eps alone shifted as above, and Γ(2x + 1) split where Γ(x + 1/2) is below it."""
    own = (x for x in product.atoms(sp.gamma) if x.free_symbols == {sp.Symbol(EPS)})
    product = product.xreplace({x: _gamma(Affine.of(x.args[0]), {}) for x in own})
    for call, times in product.as_powers_dict().items():
        if isinstance(call, sp.gamma) and call.free_symbols:
            x, half = (call.args[0] - 1) / 2, sp.gamma(call.args[0] / 2)
            if product.as_powers_dict()[half] * times < 0:
                split = 2 ** (2 * x) * half * sp.gamma(x + 1) / sp.sqrt(sp.pi)
                product *= (split / call) ** times
    return product
