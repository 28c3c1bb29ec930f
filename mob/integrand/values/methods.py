"""The choice of a method for the value of one integral.

The integral is first shown to converge. The methods are then tried by their estimated cost, and
the first whose number quadrature does not veto is taken. In several variables they are the bracket
series of each way to split the integrand. In one variable there are the pieces too, whose cost is
known well and which need no hypothesis on signs; so a series goes first only if it is cheaper.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import ceil, log2
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, ctx

from mob.balls.laurent import SPARE
from mob.errors import Divergent, Outside, Unreachable
from mob.integrand.convergence.criteria import convergent_parts, require_convergence
from mob.integrand.convergence.cut_range import CutRange
from mob.integrand.ranges import Range, on_half_lines
from mob.integrand.rewriting.bracket_terms import MOST_INDEX
from mob.integrand.values.pieces import subdivision
from mob.integrand.values.quadrature.confirmation import Disagreement, doubt
from mob.integrand.values.series.regulated_sum import RegulatedSum, planned_sums

# These are measured by `benchmark.py tuning_integrand`, on eight integrals in one variable.
# Seconds for one value, below which a series is taken at once. Ten times more or less changes the
# time by under 10%.
CHEAP = 0.1
# The digits up to which the pieces are taken to cost CHEAP. At 120 digits, 20 is about as quick and
# 200 takes 1.6 times as long.
CHEAP_DIGITS = 50
# The index up to which a series is planned before the pieces. With 0 the work takes 1.4 times as
# long, and with 4, where planning costs more than it saves, 1.3 times.
LOW_INDEX = 2


class Enclosure(NamedTuple):
    """A ball that holds an integral, the method that gave it, and why it is unconfirmed if it is."""

    ball: acb
    method: str
    doubt: str = ""


Attempt = Callable[[], Enclosure]
Plans = Callable[[], Iterator[Callable[[], RegulatedSum]]]


def bits_for(digits: int) -> int:
    """The precision that a value of that many digits is to have."""
    return ceil(digits * log2(10)) + SPARE


def without_noise(ball: acb) -> acb:
    """The midpoint, with any part that cannot be told from zero made zero."""
    return acb(*(arb(0) if part.contains(0) else part.mid() for part in (ball.real, ball.imag)))


def by_best_method(
    integrand: sp.Expr, ranges: Sequence[Range], digits: int, confirm: bool
) -> Enclosure:
    """The integral by the first method that reaches it. Raises Divergent or Unreachable."""
    ways, parts, part_ranges = attempts(integrand, ranges, digits)
    failures: list[Unreachable] = []
    for attempt in ways:
        try:
            return checked(attempt(), parts, part_ranges, confirm)
        except Unreachable as error:
            failures.append(error)
    failure = next((error for error in failures if isinstance(error, Disagreement)), failures[0])
    if isinstance(failure, Outside | Disagreement):
        raise failure
    raise Unreachable(f"no method reaches the value: {failure}")


def checked(
    found: Enclosure, parts: Sequence[sp.Expr], ranges: Sequence[Range], confirm: bool
) -> Enclosure:
    """`found`, with what quadrature of the sum of `parts` makes of it. Raises Disagreement."""
    if not confirm:
        return found._replace(doubt="quadrature was not asked")
    return found._replace(doubt=doubt(parts, ranges, without_noise(found.ball)))


def attempts(
    integrand: sp.Expr, ranges: Sequence[Range], digits: int
) -> tuple[Iterator[Attempt], list[sp.Expr], Sequence[Range]]:
    """The ways to the integral, the cheapest first; and the parts and ranges for quadrature.

    Raises Divergent, or Unreachable if it cannot be told whether the integral converges.
    """
    if len(ranges) == 1:
        cut_range = CutRange(integrand, ranges[0], subdivision.range_bits(digits))
        require_convergence(cut_range)
        return _in_one_variable(cut_range, ranges, digits), [integrand], ranges
    halves, variables = on_half_lines(integrand, ranges)
    try:
        parts = [part for half in halves for part in convergent_parts(half, variables)]
    except Divergent as error:
        if all(span.is_half_line for span in ranges):
            raise
        raise Divergent(f"{error} (in the variables that make each range a half-line)") from None
    ways = _by_series(partial(planned_sums, sp.Add(*parts), variables, digits, MOST_INDEX))
    if len(parts) > len(halves):
        # The range was cut along a ridge. No product rule follows one, so quadrature needs the cut.
        return ways, parts, list(map(Range, variables))
    return ways, [integrand], ranges


def _in_one_variable(
    cut_range: CutRange, ranges: Sequence[Range], digits: int
) -> Iterator[Attempt]:
    """A bracket series of low index if that is cheap, then the pieces, then any other series."""

    def plans(most_index: int) -> Iterator[Callable[[], RegulatedSum]]:
        halves, variables = on_half_lines(cut_range.integrand, ranges)
        return planned_sums(sp.Add(*halves), variables, digits, most_index)

    # A rough model: beyond CHEAP_DIGITS the pieces grow like the cube. The cost of transport is too
    # uncertain to compete closely with that, as it rises steeply where two frequencies are equal.
    pieces_cost = CHEAP * max(digits / CHEAP_DIGITS, 1) ** 3
    for total in _by_cost(partial(plans, LOW_INDEX), []):
        if total.cost < pieces_cost and (total.method == "series" or pieces_cost > 10 * CHEAP):
            yield partial(_summed, total)
    yield lambda: Enclosure(subdivision.integral(cut_range, bits_for(digits)), "pieces")
    yield from _by_series(partial(plans, MOST_INDEX))


def _by_series(plans: Plans) -> Iterator[Attempt]:
    """Each sum that can be planned; and last, an attempt that says why another could not."""
    failures: list[Unreachable] = []
    for total in _by_cost(plans, failures):
        yield partial(_summed, total)
    if failures:
        yield partial(_fail, failures[0])


def _by_cost(plans: Plans, failures: list[Unreachable]) -> Iterator[RegulatedSum]:
    """Cheap sums as they are found, and then the dear ones. `failures` gathers why others are none."""
    dear = []
    try:
        for plan in plans():
            try:
                total = plan()
            except Unreachable as error:
                failures.append(error)
                continue
            if total.cost < CHEAP:
                yield total
            else:
                dear.append(total)
    except Unreachable as error:
        failures.append(error)
    yield from sorted(dear, key=lambda total: total.cost)


def _fail(error: Unreachable) -> Enclosure:
    raise error


def _summed(total: RegulatedSum) -> Enclosure:
    result = total.limit()
    with ctx.workprec(bits_for(result.digits) + 64):
        error = arb(0, arb(result.errors[0]))
        return Enclosure(acb(result[0]) + acb(error, error if result[0].imag else 0), result.method)
