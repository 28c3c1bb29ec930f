"""An integrand on an interval, as a polynomial in τ from -1 to 1 and an error.

Every subexpression gets such a Taylor model, and the error of each is added to the ball of its
constant term, so that FLINT carries it on. A narrow peak therefore cannot hide behind a smooth
background, as it could in the series of the whole. The error of a product is a bound. That of a
function is estimated, from its last coefficients and from its true values at both ends.

Reference: K. Makino and M. Berz, "Taylor models and other validated functional inclusion
methods" (2003).
"""

from collections.abc import Callable
from functools import partial, reduce
from math import log2

import sympy as sp
from flint import acb, acb_poly, acb_series, arb

from mob.balls.constants import constant
from mob.integrand.functions.pointwise import at, orders_of
from mob.integrand.functions.power_series import composed, conjugated, series_length

LAST = 4  # coefficients that stand for the tail; a margin, since some may vanish by symmetry
_INTERVAL = acb(arb(0, 1))


class Singular(ArithmeticError):
    """The interval is too long for a Taylor model, or a singular point is on it."""


class TaylorModels:
    """The Taylor models of expressions in x = centre + half·τ.

    They have enough terms for `bits` if no singular point is within three half-widths.
    """

    def __init__(self, x: sp.Symbol, centre: arb, half: arb, bits: int) -> None:
        self._known = {x: acb_poly([centre, half])}
        self._x, self._bits, self._count = x, bits, int(bits / log2(3)) + 2 * LAST
        self.truncated = False  # whether a shorter interval would help: some tail is above 2^-bits

    def of(self, expression: sp.Expr) -> acb_poly:
        if expression not in self._known:
            self._known[expression] = self._model(expression)
        return self._known[expression]

    def _model(self, expression: sp.Expr) -> acb_poly:
        if not expression.has(self._x):
            return acb_poly([constant(expression)])
        if expression.is_Add:
            return sum(map(self.of, expression.args), acb_poly([]))
        if expression.is_Mul:
            return reduce(self._times, map(self.of, expression.args))
        if expression.is_Pow:
            return self._power(self.of(expression.base), expression.exp)
        inner = self.of(expression.args[-1])
        if isinstance(expression, sp.Abs):
            return self._modulus(inner)
        orders = orders_of(expression)
        return self._function(
            inner, partial(composed, expression, orders), partial(at, expression, orders)
        )

    def _times(self, left: acb_poly, right: acb_poly) -> acb_poly:
        product = left * right
        kept, tail = product.truncate(self._count), _span(product.right_shift(self._count))
        self._notice(tail, _span(kept))
        return kept + tail

    def _power(self, base: acb_poly, exponent: sp.Expr) -> acb_poly:
        if not exponent.is_Integer:
            k = constant(exponent)
            return self._function(base, lambda z: (z.log() * k).exp(), lambda z: z**k)
        if exponent < 0:
            base = self._function(base, acb_series.inv, lambda z: 1 / z)
        result = base
        for bit in bin(abs(exponent))[3:]:
            result = self._times(result, result)
            if bit == "1":
                result = self._times(result, base)
        return result

    def _modulus(self, inner: acb_poly) -> acb_poly:
        values = inner(_INTERVAL)
        if values.contains(0):
            self.truncated = True
            return acb_poly([abs(values)])
        if values.imag.is_zero():
            return inner * values.real.sgn()
        square = acb_poly([c.real for c in self._times(inner, conjugated(inner)).coeffs()])
        return self._power(square, sp.S.Half)

    def _function(
        self,
        inner: acb_poly,
        series: Callable[[acb_series], acb_series],
        value: Callable[[acb], acb],
    ) -> acb_poly:
        if (model := self._expanded(inner, series, value)) is not None:
            return model
        # Where the function is negligible or constant, as exp(-x²) is far out, its range will do.
        self.truncated = True
        if not (values := value(inner(_INTERVAL))).is_finite():
            raise Singular
        return acb_poly([values])

    def _expanded(
        self,
        inner: acb_poly,
        series: Callable[[acb_series], acb_series],
        value: Callable[[acb], acb],
    ) -> acb_poly | None:
        """The model from the Taylor series; None if its terms are not yet falling."""
        try:
            with series_length(self._count):
                model = acb_poly(series(acb_series(inner, prec=self._count)).coeffs())
        except ValueError, ZeroDivisionError:
            return None
        varying, last = (_span(model.right_shift(k)) for k in (1, self._count - LAST))
        if not (model[0] + varying).is_finite() or abs(last).upper() > abs(varying).upper() / 256:
            return None
        misses = [value(inner(end)) - model(end) for end in (acb(1), acb(-1))]
        if not all(miss.is_finite() for miss in misses):
            return None
        # A miss within its own ball says nothing: the argument's error is in the model already.
        certain = [miss.mid() * _INTERVAL for miss in misses if not miss.contains(0)]
        tail = 4 * sum(certain, last)
        self._notice(tail, model[0] + varying)
        return model + tail

    def _notice(self, tail: acb, size: acb) -> None:
        self.truncated |= abs(tail).upper() > abs(size).upper() * arb(2) ** -self._bits


def _span(polynomial: acb_poly) -> acb:
    """A ball about zero that holds every value of the polynomial. It is real if that is."""
    return polynomial(_INTERVAL) * _INTERVAL
