"""Direct summation of the series of one cone.

Each variable of the Mellin form is given a whole weight, and so each term an order. A shell holds
all terms of one order, from all series of the cone; the series are cut after the same shell, since
their poles in eps and in the regulator cancel shell by shell. Where they converge fast this is the
cheapest method, and the only one whose rounding is bounded rigorously.

The rate of convergence is foreseen by Horn's test (`series.growth`; DLMF §16.13 has the domains of
Appell's series), and the last shells confirm it.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import groupby, product
from math import ceil, exp, expm1, gcd, inf, lgamma, log, log2, pi
from operator import itemgetter
from random import Random

from flint import acb, ctx, fmpq, fmpz_mat

from mob.algebra.lattice import Vector
from mob.balls.reserve import Reserve, require
from mob.balls.sizes import magnitude, uncertainty, widened
from mob.errors import Unreachable
from mob.numeric.phases import SLACK, is_flat, margins
from mob.numeric.problem import Graded, Problem, graded, inside, parameters
from mob.numeric.terms import MOST_TERMS, integer_slope, terms
from mob.series.basis import REGULATOR
from mob.series.growth import growth
from mob.series.mellin import Mellin

# One product of short balls, and the bits at which it takes twice as long. In `benchmark.py costs`
# the guess that they give is five times too high, for every series alike.
PRODUCT_SECONDS, DOUBLING_BITS = 1e-6, 300

# Limits.
LONGEST = 200_000  # values of one index
MOST_TRIES = 12
MOST_LOSS = 150  # times the bits asked for; a sum that cancels further is taken for zero
MOST_WEIGHTS = 6
# Margins.
GUARD, CHECK_BITS = 48, 24
EDGE = 0.02  # in the logarithm of the ratio of terms; the climb in `growth` ends on steps of 20%

_REFUSAL = "the series do not reach the precision asked for"


class Summation:
    """The series of the cone of `weight`, all cut at one order.

    Rounding is bounded by ball arithmetic. The tail is estimated from the last shells. They count as
    convergent where the series of the form `tested` do, which is the problem's own or has more.
    """

    method = "series"

    def __init__(self, problem: Problem, weight: Vector, bits: int, tested: Mellin) -> None:
        self._problem = problem
        self._parts = graded(problem.mellin, weight)
        self._tested = graded(tested, weight) if tested is not problem.mellin else self._parts
        self._period = max((part.period for part in self._parts), default=fmpq(1))
        self._longest = LONGEST * float(self._period) if self._parts else 1e300
        self._reserve = Reserve(_REFUSAL, tries=MOST_TRIES)
        self._stretch = 1.0  # orders needed over orders foreseen; learnt from use
        self._rates: dict[int, float] = {}
        self.cost = self._cost(bits)

    def _cost(self, bits: int) -> float:
        """Rough seconds for one value; ∞ if the series diverge or are too long."""
        orders = self._orders(bits)
        if orders >= self._longest:
            return inf
        counts = [_products(part, orders) for part in self._parts]
        if max(counts, default=0) >= MOST_TERMS:
            return inf
        # Each order of pole in the regulator costs the whole precision again.
        regulated = any(REGULATOR in x.names for part in self._parts for x in part.series.above)
        poles = min(self._problem.mellin.index, 3) if regulated else 0
        return sum(counts) * PRODUCT_SECONDS * (1 + bits * (1 + poles) / DOUBLING_BITS)

    def value(self, eps: fmpq, bits: int, check: bool = False) -> acb:
        """The integral to a relative error of 2^-bits. A `check` differs in every cut-off."""
        if not self._parts:
            return acb(0)
        if check:
            bits += CHECK_BITS
        # Each pole in the regulator loses all the bits again, so the loss is proportional to them.
        return self._reserve.run(partial(self._attempt, eps, bits), bits + GUARD, scale=bits)

    def drops_power(self) -> bool:
        """Series that converge geometrically are off every singular point."""
        return False

    def _attempt(self, eps: fmpq, bits: int, working: int) -> acb:
        """The sum at one precision, with more orders until its tail is negligible."""
        last = max(part.start.constant for part in self._parts)
        for _ in range(MOST_TRIES):
            orders = self._orders(bits) * self._stretch
            if orders > self._longest or self._rate(orders) >= 0:
                break
            with ctx.workprec(working):
                cut = last + (ceil(orders / float(self._period)) + 1) * self._period
                total, tail = self._sum(cut, parameters(self._problem.mellin, eps, bits))
                # What is left out is about a geometric series, which begins with the last period.
                tail += 3 - log2(-expm1(self._rate(orders) * float(self._period)))
                goal = magnitude(total) - bits
                if total.is_zero() and tail == -inf:
                    return total
                if uncertainty(total) > goal:
                    if working > MOST_LOSS * bits:
                        # Nothing but cancellation: the sum is zero to far more digits than were asked.
                        return total
                    require(inf if total.contains(0) else uncertainty(total) - goal)
                if tail <= goal:
                    return widened(total, goal + 1)
                self._stretch *= 1.05 + min(1, (tail - goal) / bits)
        raise Unreachable(_REFUSAL)

    def _sum(self, cut: fmpq, values: dict[str, fmpq]) -> tuple[acb, float]:
        """The sum up to order `cut`, and the magnitude of the shells in its last period."""
        total = acb(0)
        last: dict[fmpq, acb] = defaultdict(acb)
        for part in self._parts:
            factor, found = terms(
                part.series, part.weights, part.limit(cut), values, self._problem.bases
            )
            total += factor * sum(found.values)
            if part.weights:
                first = part.limit(cut - self._period)
                late = (
                    pair for pair in zip(found.orders, found.values, strict=True) if pair[0] > first
                )
                for order, shell in groupby(late, itemgetter(0)):
                    power = part.start.constant + fmpq(order, part.grain)
                    last[power] += factor * sum(map(itemgetter(1), shell))
        return total, magnitude(sum(map(abs, last.values()), acb(0)))

    def _rate(self, order: float) -> float:
        """The logarithm of the ratio of successive orders, near `order`."""
        # Only factorials make it change with the order.
        key = (
            ceil(4 * log2(max(order, float(self._period))))
            if any(self._problem.mellin.imbalance)
            else 0
        )
        if key not in self._rates:
            sizes = [x.real for x in self._problem.logs]
            rate = -inf
            for part in self._tested:
                weights = [w / part.grain for w in part.weights]
                own = growth(part.series, weights, sizes, 2 ** (key / 4))
                # The shells of a series that is only tested are never seen, so they cannot show
                # that the estimate was too low; and on its edge the integral may jump.
                margin = EDGE / min(weights) if self._tested is not self._parts and weights else 0
                rate = max(rate, own + margin)
                if rate >= 0:
                    break
            self._rates[key] = rate
        return self._rates[key]

    def _orders(self, bits: int) -> float:
        """How many orders the terms take to fall by 2^-bits."""
        fall = (bits + 12) * log(2)
        if not any(self._problem.mellin.imbalance):
            return fall / -self._rate(1) if self._rate(1) < 0 else inf
        orders = 2 * float(self._period)
        while orders < self._longest and self._rate(orders) * orders > -fall:
            orders *= 2**0.25
        return orders


def summations(problem: Problem, bits: int, piecewise: bool) -> list[Summation]:
    """The ways of summing that converge at the point."""
    mellin = problem.mellin
    # An integral of waves may jump to another formula where its own series have no singularity,
    # or vanish on one side. The other solutions of its equations show where.
    tested = mellin.reflected if piecewise and is_flat(mellin) else mellin
    ways = [Summation(problem, weight, bits, tested) for weight in _weights(problem, tested)]
    if _is_asymptotic(problem):
        ways.append(Summation(problem, (1 if mellin.imbalance[0] > 0 else -1,), bits, mellin))
    return [way for way in ways if way.cost < inf]


def _is_asymptotic(problem: Problem) -> bool:
    """Whether the divergent series of one sum are off by no more than their last term.

    What is left out is the Mellin-Barnes integral on a later contour. It is of the size of a term
    if the integrand falls away from the real axis, and no zero of 1/Γ makes the terms smaller.
    """
    mellin = problem.mellin
    if mellin.index != 1 or not (pull := mellin.imbalance[0]):
        return False
    if min(margin for _, margin in margins(problem)) < pi / 2 * abs(pull) - SLACK:
        return False
    falling = any(mellin.slope(form)[0] * pull < 0 for form in mellin.below)
    return not falling and bool(graded(mellin, (1 if pull > 0 else -1,)))


def _weights(problem: Problem, mellin: Mellin) -> Iterator[Vector]:
    """Small integer weights that follow -log|z|, so that a shell holds terms of like size."""
    if mellin.index < 2:
        yield from ((w,) for w in (1, -1) if inside(mellin, (w,))) if mellin.index else [()]
        return
    ideal = [-z.real for z in problem.arguments]
    # Arguments equal to 1 leave ties, which only factorials can win.
    nudges = [(0,) * mellin.index]
    if any(mellin.imbalance):
        random = Random(0)
        nudges += [tuple(random.randint(-1, 1) for _ in ideal) for _ in range(6)]
    unit = max(map(abs, ideal)) or 1
    seen = set()
    for scale in (1, 2, 3, 4, 6, 9, 14, 22, 40):
        for nudge, push in product(nudges, (0, 1, 2, 4, 8, 16) if any(mellin.imbalance) else (0,)):
            parts = zip(ideal, mellin.imbalance, nudge, strict=True)
            weight = tuple(round(scale * x / unit) - push * pull + n for x, pull, n in parts)
            weight = tuple(w // (gcd(*weight) or 1) for w in weight)
            if weight not in seen and inside(mellin, weight):
                seen.add(weight)
                yield weight
                if len(seen) >= MOST_WEIGHTS:
                    return
        if len(seen) >= MOST_WEIGHTS // 2:
            return


def _products(part: Graded, orders: float) -> float:
    """About how many multiplications the terms take."""
    series = part.series
    slopes = [integer_slope(series, form)[0] for form in series.above + series.below]
    lengths = [orders * part.grain / weight + 1 for weight in part.weights]
    # A Gamma costs about 30 products, and an entry of its table 3. A layer of `terms` has about as
    # many products as there are lattice points in a simplex, of the dimension that its Gammas see.
    count = 30.0 * len(slopes) + 3 * len(slopes) * max(lengths, default=0)
    for i in range(1, len(lengths)):
        rows = [part.weights[:i], *(slope[:i] for slope in slopes if any(slope[i:]))]
        rank = fmpz_mat(rows).rank() + 1
        length = exp(sum(map(log, lengths[: i + 1])) / (i + 1))
        count += 3 * exp(min(200, lgamma(length + rank) - lgamma(length) - lgamma(rank + 1)))
    return count
