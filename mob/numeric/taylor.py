"""Taylor steps of the system t·dY/dt = M·Y.

With t = t0 + h·x the coefficients obey (n+1)·y[n+1] = h/t0·((M·Y)[n] - n·y[n]). Only midpoints are
carried: radii would grow far faster than the errors do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from flint import acb, acb_mat, arb_mat, ctx

from mob.errors import Unreachable
from mob.numeric.numbers import largest, magnitude, precision
from mob.numeric.poles import Fractions, Number
from mob.watch import checkpoint

GUARD = 24
FALL = 0.9  # bits a term, in a step that goes little more than half-way to a singular point
STRIDE = 5  # terms between looks at their size


@dataclass(frozen=True)
class Step:
    """The value at the end of a step, and the Taylor coefficients of its first entry."""

    values: list[Number]
    first: list[Number]


def step(system: Fractions, values: Sequence[Number], start: acb, end: acb, bits: int) -> Step:
    """Carry Y from `start` to `end`, with a tail below 2^-bits of its first entry."""
    result = attempt(system, values, start, end, bits, 6 * bits + 2000, FALL)
    if result is None:
        raise Unreachable("a Taylor series of the differential system does not converge")
    return result


def attempt(
    system: Fractions,
    values: Sequence[Number],
    start: acb,
    end: acb,
    bits: int,
    most: int,
    fall: float,
    guard: int = GUARD,
) -> Step | None:
    """Like `step`, but None if the tail is not negligible after `most` terms.

    Every part of the recurrence shrinks by at least `fall` bits a term, and precision with it.
    """
    real = system.is_real and all(acb(x).imag.is_zero() for x in (start, end, *values))
    if real:
        start, end, values = start.real, end.real, [acb(x).real for x in values]
    size = largest(values)
    if size == -inf:
        return Step(list(values), [values[0]])
    floor = max(magnitude(values[0]), size - bits) - bits
    guard += system.cancellation
    span = int(size - floor)
    full = span + guard
    with precision(full):
        product = system.about(start, end - start, real)
        ratio = ((end - start) / start).mid()
        terms = [(arb_mat if real else acb_mat)(len(values), 1, values)]
        term = terms[0]
        for n in range(most):
            term = ((product.push(term) - term * n) * (ratio / (n + 1))).mid()
            terms.append(term)
            if not (n + 1) % STRIDE:
                size = largest(term.entries() + terms[-2].entries())
                if size < floor:
                    break
                ctx.prec = int(max(size - floor + 2 * STRIDE, span - fall * n)) + guard
                full = max(full, ctx.prec)
                checkpoint("carrying the value to the point")
        else:
            return None
    with precision(full):
        return Step(sum(terms[1:], terms[0]).mid().entries(), [term[0, 0] for term in terms])
