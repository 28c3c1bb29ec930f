"""The positive zeros of a real function for which there is no algebra, from its values on a grid.

A simple zero shows as a change of sign, and a double one as a dip at which the derivative changes
sign. Two zeros within one cell are missed; a Taylor step that meets them then refuses.
The grid is our own choice; a zero is then refined by bisection and the secant method.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise

import sympy as sp
from flint import acb, arb, ctx

from mob.balls.constants import height
from mob.balls.expressions import BallFunction
from mob.errors import Unreachable
from mob.integrand.functions.pointwise import on_balls
from mob.integrand.terms import outside
from mob.watch import checkpoint

# Limits on the work: more zeros count as endless, and further dips are not looked into.
MOST_ZEROS = 100
MOST_DIPS = 12


class Endless(Exception):
    """The zeros are periodic, or too many."""


def scanned_zeros(base: sp.Expr, y: sp.Symbol, reach: arb | None) -> Iterator[acb]:
    """The zeros up to `reach`, at the working precision."""
    # The poles of a sum are singular points in their own right, and must not pass for its zeros.
    numerator = base.as_numer_denom()[0]
    function, grid = on_balls(numerator, [y]), _grid(20 + min(height(base), 200), reach)
    with ctx.workprec(128):
        balls = [(x, function([acb(x)])) for x in grid]
    values = [(x, v.real) for x, v in balls if v.imag.contains(0) and not v.real.contains(0)]
    changes = [(a, b) for (a, u), (b, v) in pairwise(values) if u * v < 0]
    if len(changes) > MOST_ZEROS:
        raise Endless
    for a, b in changes:
        if (zero := _zero(function, a, b)) is None:
            raise outside(base, "it changes sign at a point that cannot be found")
        yield zero
    triples = zip(values, values[1:], values[2:], strict=False)
    dips = [(a, c) for (a, u), (_, v), (c, w) in triples if u / v > 1 and w / v > 1]
    with suppress(Unreachable):  # the derivative may hold a function that FLINT lacks
        for a, c in dips[:MOST_DIPS]:
            turn = _zero(on_balls(numerator.diff(y), [y]), a, c)
            if turn is not None and (value := function([turn])).is_finite() and value.contains(0):
                yield turn


def _grid(octaves: int, reach: arb | None) -> list[arb]:
    """Even in log y for that many octaves, and in y if the range is finite; then ever wider."""
    far = [side * octaves * 2**k for side in (1, -1) for k in range(1, 12)]
    exponents = [j / 8 + 0.01 for j in range(-8 * octaves, 8 * octaves)] + far
    grid = [(arb(2) ** k).mid() for k in exponents]
    if reach is None:
        return sorted(grid)
    grid += [(reach * (j + 0.01) / 256).mid() for j in range(257)]
    return sorted(y for y in grid if y < 1.01 * reach)


def _zero(function: BallFunction, a: arb, b: arb) -> acb | None:
    checkpoint("looking for singular points")
    bits = ctx.prec
    with ctx.workprec(2 * bits):
        zero = _refined(lambda y: function([acb(y)]).real.mid(), a, b, bits)
    return None if zero is None else acb(zero)


def _refined(function: Callable[[arb], arb], a: arb, b: arb, bits: int) -> arb | None:
    """A simple zero between a and b, by bisection and then the secant; None if it is not one."""
    low, high, at_a = a, b, function(a)
    for _ in range(20):
        middle = ((a + b) / 2).mid()
        a, b = (middle, b) if function(middle) * at_a > 0 else (a, middle)
    at_a = function(a)
    for _ in range(40):
        at_b = function(b)
        a, at_a, b = b, at_b, (b - at_b * (b - a) / (at_b - at_a)).mid()
        if not low <= b <= high:
            return None
        if abs(b - a) < b * arb(2) ** -bits:
            return b * arb(1, arb(2) ** (8 - bits))
    return None
