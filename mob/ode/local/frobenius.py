"""Sum a solution's series about t = 0, continuing its first orders by the system's recurrence.

This is Frobenius' method (DLMF §2.7(i)) in floating point. Where t·Y' = (R + t·A_1 + …)·Y, the
coefficient y of t^x follows from the earlier ones by solving with x - R. That fails only where x is
an exponent, an eigenvalue of R, since a new constant of integration enters there. So the orders up
to the last exponent must be given. N further orders then cost N steps, where a sum over d indices
would need N^d terms. One given order is kept back, to test the system against.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from itertools import count
from math import factorial, inf
from operator import add

from flint import acb, acb_mat, acb_poly, arb, arb_mat, ctx, fmpq

from mob.balls.matrices import Matrix, norm
from mob.balls.sizes import largest, magnitude, noise
from mob.errors import Unreachable
from mob.ode.local.log_series import LogSeries, whole_order
from mob.ode.local.resolvent import Resolvent
from mob.ode.steps.poles import PartialFractions
from mob.ode.steps.product import Recurrence, recurrence
from mob.watch import checkpoint

# In `benchmark.py tuning_transport`, anything from 1 to 30 takes the same time.
ORDERS_PER_LOOK = 4  # between looks at their size

MOST_EXPONENT = 2**13  # a limit: the start would have to give as many orders
MISS = 30  # bits above the floor, by which the order kept back may differ through rounding
SPOILT = 12  # bits above the floor, of an error that is made on purpose


def last_exponent(residue: acb_mat) -> int:
    """An integer above every real exponent at t = 0, by Descartes' rule; close if all are real."""
    # The radii of the entries would swamp the coefficients, though they hardly move the roots.
    with ctx.workprec(ctx.prec + residue.nrows() * int(max(largest(residue.entries()), 0) + 8)):
        return _above_roots(acb_poly(residue.mid().charpoly()))


def _above_roots(characteristic: acb_poly) -> int:
    def above(x: int) -> bool:
        # Exponents crowd near whole numbers, so the test is made well between two.
        return all(c.real > 0 for c in characteristic(acb_poly([x + fmpq(1, 3), 1])).coeffs())

    low, high = -MOST_EXPONENT, MOST_EXPONENT
    if not above(high):
        raise Unreachable("the exponents of the differential system are out of range")
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if above(middle) else (middle, high)
    return high + 1


def summed(
    system: PartialFractions,
    residue: acb_mat,
    given: Sequence[LogSeries],
    t: acb,
    floor: float,
    quiet_orders: int,
    spoil: bool,
) -> list[acb]:
    """Y at t, continued until more than `quiet_orders` in a row are below 2^floor.

    The series go on side by side and are cut at one order. Their poles in eps cancel order by
    order, so the sum settles long before any one of them does.

    A part of the solution that is negligible at first may grow in later orders. To `spoil` the sum is
    to add a small error to the first order that is computed, which then grows in its place.
    """
    resolvent = Resolvent(residue)
    starts = [whole_order(series.power) for series in given]

    @cache
    def parts(real: bool) -> list[Recurrence]:
        origin = arb(0) if real else acb(0)
        return [recurrence(group, origin, 1, 0, 1) for group in system.groups]

    streams = [
        _terms(parts, resolvent, series, t, floor, system.is_real, spoil) for series in given
    ]
    known = max(start + len(series.orders) for start, series in zip(starts, given, strict=True))
    total = zero = acb_mat(residue.nrows(), 1)
    quiet = 0
    # The end of the range is a limit, many times what a series inside its disc needs.
    for n in range(min(starts), known + 20 * ctx.prec + 2000):
        due = (next(stream) for start, stream in zip(starts, streams, strict=True) if start <= n)
        term = sum(due, zero)
        total += term
        if n >= known and (quiet or n % ORDERS_PER_LOOK == 0):
            checkpoint("starting the differential system")
            quiet = quiet + 1 if norm(term) < floor else 0
            if quiet > quiet_orders:
                return list(total.mid().entries())
    raise Unreachable("the series of the differential system do not converge")


def _terms(
    recurrences: Callable[[bool], list[Recurrence]],
    resolvent: Resolvent,
    series: LogSeries,
    t: acb,
    floor: float,
    is_real: bool,
    spoil: bool,
) -> Iterator[acb_mat]:
    """The orders of one series at t, without end."""
    power = t ** acb(series.power)
    known, phase = _columns(series, floor - magnitude(power) if is_real else -inf)
    parts = recurrences(isinstance(known[0][0], arb_mat))
    states = [[part.rest for part in parts] for _ in known[0]]
    logs = [t.log() ** k / factorial(k) for k in range(len(states))]
    power *= phase
    kept_back = len(known) - 1
    for n in count():
        exponent = arb(series.power + n)
        order = known[n] if n < kept_back else _solve(resolvent, exponent, parts, states)
        if n == kept_back:
            miss = max(norm(a - b) for a, b in zip(order, known[n], strict=True))
            if miss + magnitude(power) > floor + MISS:
                raise Unreachable("the series do not satisfy their differential system")
            if spoil:
                size, kind = order[0].nrows(), type(order[0])
                order[0] += kind(size, 1, noise(size, floor + SPOILT - magnitude(power)))
        term = acb_mat(order[0]) * power
        for column, log in zip(order[1:], logs[1:], strict=True):
            term += acb_mat(column) * (log * power)
        yield term
        # The states run one order ahead, with that order's own part still to come.
        for row, column in zip(states, order, strict=True):
            for i, (_, decay, inputs) in enumerate(parts):
                row[i] = (decay * (row[i] + inputs * column).mid()).mid()
        power = (power * t).mid()


def _columns(series: LogSeries, floor: float) -> tuple[list[list[Matrix]], acb]:
    """The orders as columns, and a factor. They are real if that drops nothing above 2^floor.

    A real system's solution is often a real one times a phase, and real numbers are faster.
    """
    known = [[acb_mat(len(v), 1, v).mid() for v in order] for order in series.orders]
    phase = max((x for order in known for v in order for x in v.entries()), key=magnitude)
    if phase == 0:
        return known, acb(1)
    turned = [[v / phase for v in order] for order in known]
    if all(
        largest(v.imag.entries()) < floor - magnitude(phase) - 8 for order in turned for v in order
    ):
        return [[v.real.mid() for v in order] for order in turned], phase
    return known, acb(1)


def _solve(
    resolvent: Resolvent, power: arb, parts: list[Recurrence], states: list[list[Matrix]]
) -> list[Matrix]:
    """The next order: (power - residue)·y[k] = source[k] - y[k+1] for each power k of the logarithm."""
    columns: list[Matrix] = []
    for row in reversed(states):
        source = reduce(add, (part.outputs * state for part, state in zip(parts, row, strict=True)))
        columns.insert(0, resolvent.solve(power, source - columns[0] if columns else source))
    return columns
