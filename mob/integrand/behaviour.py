"""The asymptotic expansion of an integrand along a ray, or next to a point.

A function's behaviour comes from its transform: the poles on one side give the powers, and for a
large argument the saddle point of Stirling's formula gives the exponential.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from math import factorial

import sympy as sp
from flint import acb, acb_series, arb

from mob.errors import Unreachable
from mob.integrand.asymptotics import ONE, Expansion, ball, fraction
from mob.integrand.constants import constant
from mob.integrand.normal import outside
from mob.integrand.transforms import Kernel, argument, is_known, kernel
from mob.watch import checkpoint


def behaviour(expression: sp.Expr, at: Mapping[sp.Symbol, Expansion], depth: int) -> Expansion:
    """The expansion when each variable has the expansion that `at` gives, to `depth` terms a series."""
    checkpoint("checking convergence")
    if expression.is_number and not expression.has(sp.core.function.AppliedUndef):
        return Expansion.constant(constant(expression))
    if expression.is_Symbol:
        return at[expression]
    if is_known(expression) and not isinstance(expression, sp.sin | sp.cos):
        return _function(expression, behaviour(argument(expression), at, depth), depth)
    if expression.is_Pow:
        return behaviour(expression.base, at, depth).power(_exact(expression.exp), depth)
    if not (
        expression.is_Add
        or expression.is_Mul
        or isinstance(expression, sp.exp | sp.log | sp.sin | sp.cos)
    ):
        raise outside(expression)
    first, *others = (behaviour(part, at, depth) for part in expression.args)
    if others:
        return reduce(Expansion.__add__ if expression.is_Add else Expansion.__mul__, others, first)
    if isinstance(expression, sp.exp | sp.log):
        return first.exp(depth) if isinstance(expression, sp.exp) else first.log(depth)
    up, down = ((first * Expansion.constant(acb(0, k))).exp(depth) for k in (1, -1))
    weights = (
        (acb(0, -0.5), acb(0, 0.5)) if isinstance(expression, sp.sin) else (acb(0.5), acb(0.5))
    )
    return up * Expansion.constant(weights[0]) + down * Expansion.constant(weights[1])


def _exact(number: sp.Expr) -> Fraction:
    if not number.is_real:
        raise outside(number, "exponents and orders must be real")
    return Fraction(number.p, number.q) if number.is_Rational else fraction(constant(number).real)


def _function(call: sp.Expr, z: Expansion, depth: int) -> Expansion:
    transform = kernel(call)
    shape, c, _ = z.leading()
    if shape == ONE:
        return _near(call, c, z + Expansion.constant(-c), depth)
    if shape.growth > 0 and c.real < 0:
        return _saddle(transform, z * Expansion.constant(-1), depth, negative=True)
    powers = _residues(transform, z, -shape.growth, depth)
    return powers + _saddle(transform, z, depth, negative=False) if shape.growth > 0 else powers


def _near(call: sp.Expr, centre: acb, rest: Expansion, depth: int) -> Expansion:
    """Taylor's series about a finite argument; only the size, for a function that SymPy lacks."""
    z = sp.Dummy()
    plain = call.func(*call.args[:-1], -z if isinstance(call, sp.hyper) else z)
    if isinstance(plain, sp.core.function.AppliedUndef):
        return Expansion([], ONE)
    place = sp.Float(centre.real.mid().str(80, radius=False), 80)
    values = (
        plain.diff(z, j).subs(z, place).evalf(70) / factorial(j) for j in range(min(depth, 4))
    )
    return rest.taylor([constant(value) + acb(arb(0, 1e-55)) for value in values])


def _residues(transform: Kernel, z: Expansion, side: int, depth: int) -> Expansion:
    """The poles on the left (side 1, for small z) or on the right (side -1)."""
    above, below = (
        [(_exact(c), _exact(v)) for c, v in forms] for forms in (transform.above, transform.below)
    )
    poles = {-(c + k) / v for c, v in above if v * side > 0 for k in range(depth + 6)}
    z = z * Expansion.constant(1 / constant(transform.scale))
    total, found = Expansion([]), 0
    for pole in sorted(poles, key=lambda s: -side * s)[: depth + 6]:
        order, series = _laurent(above, below, pole)
        if order > 0:
            if found == depth:
                total += Expansion([], z.power(-pole, 1).size)
                break
            found += 1
            # The residue of M(s)·z^-s
            logs = Expansion([])
            for j in reversed(range(order)):
                weight = Expansion.constant(side * (-1) ** j * series[order - 1 - j] / factorial(j))
                logs = logs * z.log(depth) + weight if logs.size else weight
            total += logs * z.power(-pole, depth) if pole else logs
    return total * Expansion.constant(constant(transform.constant))


def _laurent(
    above: list[tuple[Fraction, Fraction]], below: list[tuple[Fraction, Fraction]], s: Fraction
) -> tuple[int, list[acb]]:
    """The order of the pole of the Gammas at s, and their Laurent coefficients from there on."""
    length = min(len(above), 8)
    order, series = 0, acb_series([1], prec=length)
    for sign, forms in ((1, above), (-1, below)):
        for c, v in forms:
            x = c + v * s
            inverse = acb_series([ball(x), ball(v)], prec=length + 1).rgamma()
            if x.denominator == 1 and x <= 0:
                inverse, order = acb_series(inverse.coeffs()[1:], prec=length), order + sign
            series = series / inverse if sign > 0 else series * inverse
    return order, [*series.coeffs(), *[acb(0)] * length]


def _saddle(transform: Kernel, z: Expansion, depth: int, negative: bool) -> Expansion:
    """The leading exponential for large z, or for large -z if the argument is `negative`."""
    forms = transform.gammas
    slope = _exact(sum(sign * v for sign, _, v in forms))
    turn = _exact(sp.S(sum(sign * v for sign, _, v in forms if v < 0))) + negative
    if slope < 0 or (slope == 0 and (turn >= 0 or negative)):
        raise Unreachable("a function is singular on the half-line")
    if turn < 0:
        return Expansion([])
    # Above the real axis, Γ(c + v·s) ~ √(2π)·(v·s)^(c + v·s - 1/2)·exp(-v·s).
    front, rate, power = (
        constant(transform.constant),
        constant(transform.scale).log(),
        Fraction(1, 2),
    )
    for sign, c, v in forms:
        log = acb(constant(abs(v)).real.log(), -arb.pi() * bool(v < 0))
        front *= ((2 * arb.pi()).log() / 2 + (constant(c) - 0.5) * log).exp() ** sign
        rate += sign * constant(v) * log
        power += sign * (_exact(c) - Fraction(1, 2))
    log_s = (acb(0, arb.pi() * negative) - rate) / ball(slope)
    front *= (log_s * ball(power)).exp() / (2 * arb.pi() * ball(slope)).sqrt()
    root, total = z.power(1 / slope, depth), Expansion([])
    relative = Expansion([(ONE, acb(1))], root.power(Fraction(-1), 1).size)
    pairs = [(front, log_s), (front.conjugate(), log_s.conjugate())]
    for weight, direction in pairs[: 1 if negative or not turn else 2]:
        wave = (root * Expansion.constant(-ball(slope) * direction.exp())).exp(depth)
        total += (
            wave
            * Expansion.constant(weight)
            * (root.power(power, depth) if power else Expansion.constant(1))
            * relative
        )
    return total
