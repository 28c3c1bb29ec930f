"""Quadrature of an integrand as it was given. It confirms a value or vetoes it, and never supplies one.

It knows no series, no transform and no normal form. Each variable's range is cut into segments,
for the trapezoid rule, and the variables are nested. `trapezoid` has the rules and their sources.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import log

import sympy as sp
from flint import acb, arb, ctx

from mob.balls.constants import height
from mob.errors import Unreachable
from mob.integrand.functions.pointwise import on_balls
from mob.integrand.values.quadrature.trapezoid import EXACT, Estimate, Rule, Segment, added

# Work is counted in operations on balls. These rough weights decide only when quadrature gives up.
SPECIAL = 70  # for a Bessel function or the like
OVERHEAD = 12  # at each node, besides the integrand's own
Points = Sequence[arb | None]  # the ends of the segments; None is infinite


def quadrature(integrand: sp.Expr, cuts: dict[sp.Symbol, Points], bits: int, work: int) -> Estimate:
    """The integral, aiming at 2^-bits of its size. The last variable is the innermost."""
    with ctx.workprec(2 * bits + 30):
        return _Nest(integrand, cuts, bits, work).over([], arb(0))


class _Nest:
    def __init__(
        self, integrand: sp.Expr, cuts: dict[sp.Symbol, Points], bits: int, work: int
    ) -> None:
        self._function = on_balls(integrand, list(cuts))
        # A peak at an end is about as narrow as the constants are long.
        reach = min(8 + height(integrand) * log(2), 500)
        self._segments = [[Segment(*ends, reach) for ends in pairwise(x)] for x in cuts.values()]
        self._bits, self._left = bits, work
        # The error of an inner integral is noise to the outer. Three variables can afford less.
        self._more_bits = 7 if len(cuts) == 2 else 2
        calls = [call for call in integrand.atoms(sp.Function) if call.has(*cuts)]
        self._arguments = [on_balls(call.args[-1], list(cuts)) for call in calls]
        special = [call for call in calls if not _is_cheap(call)]
        operations = OVERHEAD + sp.count_ops(integrand) + SPECIAL * len(special)
        self._cost = operations * (1 + bits // 100)

    def over(self, outer: Sequence[acb], floor: arb) -> Estimate:
        """The integral over the variables that `outer` gives no values for."""
        further = self.over if len(outer) + 1 < len(self._segments) else self._point
        parts = []
        for segment in self._segments[len(outer)]:
            rule = Rule(
                lambda x, least: further([*outer, x], least),
                segment,
                self._bits + self._more_bits * len(outer),
                floor,
                nested=len(self._segments) > 1,
            )
            # Shells cost ten times more, which an inner integral cannot afford.
            parts.append(rule.double_exponential() if outer else rule.best(self._phases))
        return added(parts)

    def _phases(self, x: acb) -> list[acb]:
        """The arguments of the functions, for a value of the outermost variable."""
        xs = [x, *(segments[-1].node(arb(0))[0] for segments in self._segments[1:])]
        return [argument(xs) for argument in self._arguments]

    def _point(self, xs: Sequence[acb], floor: arb) -> Estimate:
        self._left -= self._cost
        if self._left < 0:
            raise Unreachable("quadrature does not settle")
        value, bits = self._function(xs), ctx.prec
        # Parts of the integrand may cancel.
        while value.rel_accuracy_bits() < self._bits + 24 and not value.rad() < floor:
            if (bits := 3 * bits) > 2 * EXACT:
                break
            self._left -= self._cost * (1 + bits // 300)
            with ctx.workprec(bits):
                value = self._function(xs)
        return Estimate(value.mid(), value.rad(), value.abs_lower())


def _is_cheap(call: sp.Expr) -> bool:
    return call.func.__module__.startswith("sympy.functions.elementary")
