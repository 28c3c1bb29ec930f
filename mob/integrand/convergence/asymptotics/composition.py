"""The asymptotic series of an integrand along a ray or next to a point, from those of its parts.

Where a function is analytic, its Taylor series is used. Where its argument tends to a singular
point, the argument's sign is known, so the function has a normal form, and `mellin_barnes` expands
that. The method is our own, and rests on the arithmetic of `series`.
"""

from collections.abc import Mapping
from functools import reduce

import sympy as sp
from flint import acb, acb_series, fmpq
from sympy.core.function import AppliedUndef

from mob.balls.constants import constant
from mob.errors import Unreachable
from mob.integrand.convergence.asymptotics.mellin_barnes import exact, extreme
from mob.integrand.convergence.asymptotics.series import AsymptoticSeries
from mob.integrand.convergence.asymptotics.shapes import ONE, TermShape
from mob.integrand.functions.pointwise import at, orders_of
from mob.integrand.functions.power_series import composed, conjugated, series_length
from mob.integrand.functions.primitives import exponent_at_one, singular_argument
from mob.integrand.functions.transforms import argument, is_known
from mob.integrand.rewriting.normal_form import normal
from mob.integrand.terms import outside
from mob.watch import checkpoint

_SIZE = sp.Dummy("z", positive=True)


def behaviour(
    expression: sp.Expr, at: Mapping[sp.Symbol, AsymptoticSeries], depth: int
) -> AsymptoticSeries:
    """The expansion when each variable has the expansion that `at` gives, to `depth` terms a series.

    The expression is made of primitive functions, or is a normal form.
    """
    return _Expander(at, depth, in_normal_form=False).of(expression)


class _Expander:
    def __init__(
        self, at: Mapping[sp.Symbol, AsymptoticSeries], depth: int, in_normal_form: bool
    ) -> None:
        self._known: dict[sp.Expr, AsymptoticSeries] = dict(at)
        self._depth, self._in_normal_form = depth, in_normal_form

    def of(self, expression: sp.Expr) -> AsymptoticSeries:
        if expression not in self._known:
            checkpoint("expanding the integrand at an end")
            self._known[expression] = self._expansion(expression)
        return self._known[expression]

    def _expansion(self, expression: sp.Expr) -> AsymptoticSeries:
        depth = self._depth
        if expression.is_number and not expression.has(AppliedUndef):
            return AsymptoticSeries.term(constant(expression))
        if expression.is_Add:
            # All at once: two terms that cancel leave a ball in which a third may be lost.
            parts = list(map(self.of, expression.args))
            return AsymptoticSeries.of(
                (run for x in parts for run in x.runs), (x.error for x in parts)
            )
        if expression.is_Mul:
            return reduce(AsymptoticSeries.__mul__, map(self.of, expression.args))
        if expression.is_Pow:
            base, k = self.of(expression.base), constant(expression.exp)
            if k.imag.is_zero():
                return base.power(exact(expression.exp), depth)
            return base.log(depth).scaled(k).exp(depth)
        if not expression.is_Function:
            raise outside(expression)
        z = self.of(expression.args[-1])
        if isinstance(expression, sp.exp | sp.log):
            return z.exp(depth) if isinstance(expression, sp.exp) else z.log(depth)
        if isinstance(expression, sp.sin | sp.cos):
            up, down = (z.scaled(acb(0, k)).exp(depth) for k in (1, -1))
            weight = acb(0, -0.5) if isinstance(expression, sp.sin) else acb(0.5)
            return up.scaled(weight) + down.scaled(weight.conjugate())
        if isinstance(expression, sp.Abs):
            return _modulus(z, depth)
        return self._function(expression, z)

    def _function(self, call: sp.Expr, z: AsymptoticSeries) -> AsymptoticSeries:
        singular = 0 if isinstance(call, AppliedUndef) else singular_argument(call)
        if z.size is None or z.size.growth < 0:
            return self._extreme(call, z) if singular == 0 else self._near(call, acb(0), z)
        if z.size.growth > 0:
            return self._extreme(call, z)
        if singular is None and _is_waving(z):
            return AsymptoticSeries([], ONE)
        shape, centre, _ = z.leading()
        if shape != ONE:
            raise Unreachable("the argument of a function goes round in circles")
        if isinstance(call, AppliedUndef):
            return AsymptoticSeries([], ONE)
        if singular and centre.overlaps(acb(singular)):
            return _at_one(call, z + AsymptoticSeries.term(-1))
        return self._near(call, centre, z + AsymptoticSeries.term(-centre))

    def _near(self, call: sp.Expr, centre: acb, rest: AsymptoticSeries) -> AsymptoticSeries:
        def coefficients(count: int) -> list[acb]:
            with series_length(count + 1):
                series = composed(call, orders_of(call), acb_series([centre, 1], prec=count + 1))
            return [series[k] for k in range(count)]

        return rest.taylor(coefficients, self._depth)

    def _extreme(self, call: sp.Expr, z: AsymptoticSeries) -> AsymptoticSeries:
        """The function where its argument tends to zero or to infinity."""
        if self._in_normal_form or isinstance(call, AppliedUndef):
            if not is_known(call):
                raise outside(call)
            return extreme(call, self.of(argument(call)), self._depth)
        shape, c, _ = z.leading()
        # The normal form of a positive argument holds in the right half-plane, but for that of Ei.
        is_continued = c.real > 0 and not isinstance(call, sp.Ei)
        if shape.oscillates or not (c.imag.contains(0) or is_continued):
            raise outside(call, "its argument is complex")
        sign = 1 if c.real > 0 else -1
        form = normal(call.func(*call.args[:-1], sign * _SIZE, evaluate=False), [_SIZE])
        return _Expander({_SIZE: z.scaled(sign)}, self._depth, in_normal_form=True).of(form)


def _is_waving(z: AsymptoticSeries) -> bool:
    """Whether a bounded argument has no limit that is known."""
    return not z.runs or any(run.shape.oscillates and not run.shape.growth for run in z.runs)


def _modulus(z: AsymptoticSeries, depth: int) -> AsymptoticSeries:
    if z.size is None or not z.runs or any(run.shape.oscillates for run in z.runs):
        return AsymptoticSeries([], z.size)
    mirrored = [run._replace(series=conjugated(run.series)) for run in z.runs]
    return (z * AsymptoticSeries(mirrored, z.error)).power(fmpq(1, 2), depth)


def _at_one(call: sp.Expr, rest: AsymptoticSeries) -> AsymptoticSeries:
    """pFq at its singular point is analytic plus (1-z)^excess, perhaps with a logarithm."""
    excess = exact(exponent_at_one(call))
    if rest.size is None or rest.size.rate:
        raise Unreachable("a function is singular on the range")
    size = rest.size.raised(min(excess, fmpq(1))).times(TermShape(logs=fmpq(1)))
    limit = at(call, orders_of(call), acb(1)) if excess > 0 else acb(0)
    return AsymptoticSeries.term(limit) + AsymptoticSeries([], size)
