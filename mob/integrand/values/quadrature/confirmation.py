"""Hold a value against quadrature.

Rewriting an integrand takes many decisions about signs and branches, and both evaluations of its
series would share a wrong one. Quadrature shares only the places at which the range is cut.

There are three outcomes. The value is confirmed if both agree to DIGITS digits, and vetoed if
quadrature settles far from it. Otherwise it is given with the reason for doubt.
"""

from collections.abc import Sequence
from contextlib import suppress

import sympy as sp
from flint import acb, arb, ctx

from mob.balls.constants import constant
from mob.balls.sizes import magnitude
from mob.errors import Unreachable
from mob.integrand.convergence.singular_points import special_points
from mob.integrand.functions.primitives import WAVES
from mob.integrand.ranges import Range, straightened
from mob.integrand.values.quadrature.nested import Points, quadrature
from mob.integrand.values.quadrature.trapezoid import EXACT, Estimate, added

DIGITS = 6  # that are confirmed, as the documentation promises
BITS = 26  # of the first try: those digits, and room for a little cancellation
MOST_BITS = 1200  # a limit on the cancellation that is followed
# Operations on balls after which quadrature gives up; the wait for an unconfirmed value. In
# `benchmark.py tuning_integrand` they take 7 s, and a quarter of them 2 s.
MOST_WORK = 8_000_000


class Disagreement(Unreachable):
    """Quadrature settles on another value."""


def doubt(integrands: Sequence[sp.Expr], ranges: Sequence[Range], value: acb) -> str:
    """Why `value` is not confirmed as the sum of the integrals; empty if it is. Raises Disagreement."""
    try:
        found = _close_enough(integrands, ranges, value)
    except Unreachable as error:
        return str(error)
    with ctx.workprec(MOST_BITS):
        # A zero has no digits, so it is held against the size of the integrand.
        allowed = (found.size / 10 if value.is_zero() else abs(value)) / 10**DIGITS
        gap = abs(found.value - value)
        if gap + found.error <= allowed:
            return ""
        if gap > allowed + 100 * found.error and found.error < found.size / 1000:
            raise Disagreement("the series and quadrature disagree, so no value is given")
    return f"quadrature does not reach {DIGITS} digits"


def _close_enough(integrands: Sequence[sp.Expr], ranges: Sequence[Range], value: acb) -> Estimate:
    """An estimate with as many more bits as cancel, if that can be had."""
    found = estimate(integrands, ranges, BITS if len(ranges) < 3 else BITS - 4)
    if value.is_zero() or not abs(found.value - value) < 100 * found.error:
        return found
    lost = magnitude(found.size) - magnitude(value)
    if found.error * 2 * 10**DIGITS > abs(value) and 0 < lost < MOST_BITS:
        with suppress(Unreachable):
            return estimate(integrands, ranges, BITS + int(lost))
    return found


def estimate(integrands: Sequence[sp.Expr], ranges: Sequence[Range], bits: int) -> Estimate:
    """The sum of the integrals, aiming at 2^-bits of their size."""
    work = MOST_WORK // len(integrands)
    parts = [quadrature(*_problem(integrand, ranges), bits, work) for integrand in integrands]
    with ctx.workprec(2 * bits + 30):
        total = added(parts)
    if not (total.error.is_finite() and total.value.is_finite()):
        raise Unreachable("quadrature does not settle")
    return total


def _problem(
    integrand: sp.Expr, ranges: Sequence[Range]
) -> tuple[sp.Expr, dict[sp.Symbol, Points]]:
    """The integrand and its cuts. Variables with waves come first, as only the outermost can have shells."""
    integrand, ranges = straightened(integrand, ranges)
    waves = [call.args[-1] for call in integrand.atoms(*WAVES)]
    ordered = sorted(ranges, key=lambda span: -sum(z.has(span.variable) for z in waves))
    with ctx.workprec(EXACT):
        return integrand, {span.variable: _cuts(integrand, span) for span in ordered}


def _cuts(integrand: sp.Expr, span: Range) -> Points:
    """The ends, and the places of those parts of the integrand that hold no other variable."""
    low, high = (constant(end).real if end.is_finite else None for end in span.ends)
    inner: list[arb] = []
    for part in _parts_in(integrand, span.variable):
        found = special_points(part, span.variable, low, high)
        for point in (*found.singular, *found.landmarks):
            if not any(point.overlaps(other) for other in inner):
                inner.append(point)
    return [low, *sorted(inner, key=arb.mid), high]


def _parts_in(expression: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    if expression.free_symbols <= {x}:
        return [expression] if expression.has(x) else []
    return [part for argument in expression.args for part in _parts_in(argument, x)]
