"""The inequalities under which an integrand of one variable is integrable at the ends of its range.

Each term of its expansion at an end has a margin: how far its power is below -1, or its rate of
growth below 0. That is nearly always linear in the parameters, so it is read off from the
expansions at a few neighbouring points. The inequalities only ever narrow a formula's condition.
The method is our own, and rests on the tests of `convergence.criteria`.
"""

from collections.abc import Sequence

import sympy as sp
from flint import ctx, fmpq

from mob.algebra.rationals import to_sympy
from mob.errors import Unreachable
from mob.integrand.convergence.asymptotics.shapes import TermShape
from mob.integrand.convergence.criteria import BITS
from mob.integrand.convergence.cut_range import CutRange
from mob.integrand.formulas.assumptions import Substitution
from mob.integrand.ranges import Range, straightened
from mob.integrand.reading import substituted

# Margins of safety. The step is so small that the terms keep their order, and its cube is far
# above the rounding at BITS. Only leading terms count, so a few suffice.
STEP = sp.Rational(1, 10**9)
DEPTH = 3


def end_conditions(
    integrand: sp.Expr, span: Range, sample: Substitution, tie: Substitution
) -> sp.Basic | None:
    """The inequalities; None if they cannot be had. On a boundary, `tie` gives one symbol by the others."""
    free = [x for x in sample if x not in tie]

    def margins(steps: Sequence[int]) -> list[sp.Rational]:
        point = {x: sample[x] + STEP * k for x, k in zip(free, steps, strict=True)}
        point |= {x: place.xreplace(point) for x, place in tie.items()}
        return _margins(substituted(integrand, point), span.replaced(point))

    try:
        here = margins([0] * len(free))
        moved = [margins([1 if x == y else 0 for y in free]) for x in free]
        # A far step in all at once shows whether they are linear.
        steps = [1000 * (i + 1) for i in range(len(free))]
        far = margins(steps)
    except Unreachable, ValueError:
        return None
    if any(len(other) != len(here) for other in (*moved, far)):
        return None
    forms = set()
    for i, margin in enumerate(here):
        slopes = [((other[i] - margin) / STEP).limit_denominator(1000) for other in moved]
        if abs(margin + STEP * sum(map(sp.Mul, slopes, steps)) - far[i]) > STEP**3:
            return None
        start = margin - sum(slope * sample[x] for slope, x in zip(slopes, free, strict=True))
        if any(slopes):
            forms.add(sum(map(sp.Mul, slopes, free)) + _short(start))
    needed = (f for f in forms if not any(f != g and (f - g).is_nonnegative for g in forms))
    return sp.And(*(form > 0 for form in needed))


def _short(number: sp.Rational) -> sp.Rational:
    """A fraction that is no larger, and equal but for rounding if it is a simple one."""
    near = number.limit_denominator(1000)
    return near if abs(near - number) < STEP**3 else sp.floor(number * 1000) / 1000


def _margins(integrand: sp.Expr, span: Range) -> list[sp.Rational]:
    integrand, (span,) = straightened(integrand, [span])
    cut_range = CutRange(integrand, span, BITS)
    with ctx.workprec(cut_range.bits):
        expansions = [
            cut_range.expansion(end, DEPTH) for pair in cut_range.segments() for end in pair
        ]
    return [to_sympy(_margin(run.shape)) for x in expansions for run in x.runs]


def _margin(shape: TermShape) -> fmpq:
    if shape.rate:
        return -shape.rate
    return (shape.phase[0][0] if shape.phase else 0) - 1 - shape.power
