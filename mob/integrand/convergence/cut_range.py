"""An integrand of one variable, with its range cut at the singular points.

Each part has two ends. At every end a variable X is chosen that tends to infinity there, so that
one kind of asymptotic series serves finite and infinite ends alike.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp
from flint import acb, arb, ctx, fmpq

from mob.balls.constants import constant, height
from mob.integrand.convergence.asymptotics.composition import behaviour
from mob.integrand.convergence.asymptotics.series import AsymptoticSeries
from mob.integrand.convergence.asymptotics.shapes import TermShape
from mob.integrand.convergence.singular_points import special_points
from mob.integrand.functions.primitives import primitive
from mob.integrand.ranges import Range


@dataclass(frozen=True)
class End:
    """One side of a singular point, x = point + side/X; or with no point, x = side·X. X → ∞."""

    point: arb | None
    side: int

    def place(self, big: arb) -> arb:
        """The x that belongs to X."""
        return self.side * big if self.point is None else self.point + self.side / big

    def reach(self, x: arb) -> arb:
        """The X that belongs to x; negative on the other side."""
        return self.side * x if self.point is None else self.side / (x - self.point)

    def jacobian(self, big: arb) -> arb:
        return arb(1) if self.point is None else 1 / (big * big)

    def name(self, x: sp.Symbol) -> str:
        if self.point is None:
            return f"{x.name} → {'∞' if self.side > 0 else '-∞'}"
        return f"{x.name} → 0" if self.point.is_zero() else f"{x.name} = {float(self.point):.12g}"


class CutRange:
    """`integrand` on a range whose ends are numbers in rising order. Its places are good to `bits`."""

    def __init__(self, integrand: sp.Expr, span: Range, bits: int) -> None:
        self.integrand, self.x = integrand, span.variable
        self.form = primitive(integrand, [self.x])
        # Constants of many digits can make a coefficient that small without its being zero.
        self.spare = 4 * height(sp.Tuple(integrand, span.low, span.high))
        self.bits = bits + self.spare
        with ctx.workprec(self.bits):
            low, high = (constant(end).real if end.is_finite else None for end in span.ends)
            found = special_points(integrand, self.x, low, high)
        self.points: tuple[arb | None, ...] = (low, *found.singular, high)
        self.landmarks = found.landmarks

    def segments(self) -> Iterator[tuple[End, End]]:
        """The lower and the upper end of each part of the range."""
        for low, high in pairwise(self.points):
            yield End(low, -1 if low is None else 1), End(high, 1 if high is None else -1)

    def expansion(self, end: End, depth: int) -> AsymptoticSeries:
        """The integrand times |dx/dX| for large X."""
        if end.point is None:
            return behaviour(self.form, {self.x: _power(end.side, 1)}, depth)
        near = AsymptoticSeries.term(acb(end.point)) + _power(end.side, -1)
        return behaviour(self.form, {self.x: near}, depth) * _power(1, -2)


def _power(c: int, k: int) -> AsymptoticSeries:
    return AsymptoticSeries.term(c, TermShape(power=fmpq(k)))
