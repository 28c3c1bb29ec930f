"""Sums of families at one point as functions of eps, by flow, with their errors measured.

The cascade runs at one working precision and carries no error bounds. So its first values are computed
twice, along different paths and with different precisions and cut-offs. Their difference shows how
many bits are lost, and so many are added for the other values. Whoever takes those asks for a `check`
among them, which again has the other paths.

The first pair also tests the spare conditions of every flow in the cascade.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from math import inf, pi
from typing import NamedTuple

from flint import acb, ctx, fmpq

from feyn.brackets.definedness import NULL_LINE, is_regulated_by_dimension
from feyn.flow.energies import only_scale
from feyn.flow.one_loop import is_plain_loop
from feyn.flow.runs import Onward, RunOrder, Runs
from feyn.model.amplitude import FamilySum
from feyn.model.family import Family, largest
from feyn.model.sheet import OFF_THE_SHEET, in_half_plane
from feyn.model.values import EPS
from feyn.reduction.families import denominators
from feyn.reduction.sectors import Sectors, polynomial
from feyn.reduction.topology import Scalar, echelon_basis
from feyn.sharing import hands
from mob import Unreachable
from mob.algebra.gaussian import Gaussian
from mob.balls.laurent import Call
from mob.balls.reserve import MARGIN, Reserve, fall_short, require
from mob.balls.sizes import magnitude, smallness, widened
from mob.balls.threads import EXCLUSIVE
from mob.ode.blocks.pivots import are_real

# Margins, in bits.
CHECK_BITS = 24  # that a check has more
NOTHING_SHARED = 2  # as many as unrelated values may have in common
LEAST_BITS = 24  # of the first value, so that a broken condition stands out from rounding
# A guess, besides one bit for each master and some powers of 1/eps. Too low costs a rerun.
FIRST_LOSS = 20

# Seconds for each pair of different sectors: for the exact work, and for one value of 150 bits at one
# loop and at more. The guesses are within a factor of 5 of the times in `benchmark.py hard`.
PLANNING, AT_ONE_LOOP, AT_MORE_LOOPS = 0.0015, 0.0006, 0.0002
PLAIN_LOOP = 0.001  # for each sector and value; it has no exact work to speak of
LEAST = 0.02  # seconds for a value of the smallest diagram; the cascade grows with the loops
USUAL_SPREAD = 5  # of the logarithms of the scales; beyond it the steps grow in proportion
# In sectors, as `benchmark.py linear` compares them with the times. Cusps end in flows that are larger
# than their own, and the propagators of HQET need only a reduction and a few masters.
PER_CUSP_LINE, ONE_ENERGY_SAVES = 6, 4
MOST_COUNTED = 10  # lines; with more, even counting the sectors takes too long for a guess

_NO_AGREEMENT = "two paths of the auxiliary mass do not agree on the value"


def obstacle(family: Family) -> str | None:
    """Why flow does not apply to a family whose symbols have their values; None if it does."""
    if not family.has_whole_powers:
        return "it needs whole powers"
    if family.has_linear_lines:
        whole = denominators(family)
        terms = polynomial(whole.space, whole.lines)
        if terms and not all(map(any, zip(*terms, strict=True))):
            return NULL_LINE
        if not is_regulated_by_dimension(terms):
            return "with other powers these lines have a rapidity divergence, so they cannot be reduced"
    return None


def estimate(family: Family, values: int) -> float:
    """Rough seconds for the exact work and so many values."""
    whole = denominators(family)
    each = AT_ONE_LOOP if family.loops == 1 else AT_MORE_LOOPS
    sizes = [Gaussian.of(x).log().real for x in family.invariants if x.is_number and x != 0] or [0]
    way = max(1, (max(sizes) - min(sizes)) / USUAL_SPREAD)
    if is_plain_loop(whole) and not family.numerators:
        return values * way * 2 ** len(whole.lines) * PLAIN_LOOP
    count = _sectors(whole)
    return 0.2 + count**2 * PLANNING + values * way * (LEAST * family.loops**2 + count**2 * each)


def _sectors(whole: Scalar) -> int:
    """The number of different sectors, or with linear lines one that stands for as much work."""
    space, top = whole.space, 2 ** len(whole.lines) - 1
    if len(whole.lines) > MOST_COUNTED:
        return top // 8
    linear = sum(1 << i for i, line in enumerate(whole.lines) if line.velocity)
    count = Sectors(space, whole.lines, linear or (top if space.loops == 1 else 1), {top}).kinds
    if len(echelon_basis([x.velocity for x in whole.lines if x.velocity])[1]) > 1:
        return max(count, PER_CUSP_LINE * linear.bit_count() * (space.loops - 1))
    return count // ONE_ENERGY_SAVES if only_scale([whole]) else count


class _FirstPair(NamedTuple):
    """The first values and their checks."""

    eps: fmpq
    values: tuple[list[acb], list[acb]]
    bits: float  # that they all share
    loss: float
    noise: set[int]  # the sums whose terms cancel, as far as any precision has shown

    def answers(self, eps: fmpq, bits: int) -> bool:
        return self.eps == eps and self.bits >= bits


class Flow:
    """The exact work is done as it is made. Raises Unreachable if that fails or would be too large.

    The families share their kinematics, and their dimensions differ by whole numbers. `choice` takes
    other lines for the auxiliary mass, which must not change the values. With an `onward`, the results
    are those that it makes of the sums.

    In three dimensions, the bubble with two lines of mass 1 is 2·√π·arctan(p/2)/p at p² = -s:

    >>> import feyn
    >>> from feyn.model.amplitude import alone
    >>> lines = [(1, 2, {"mass2": 1}), (1, 2, {"mass2": 1})]
    >>> bubble = feyn.Diagram(lines, {"p": 1, "q": 2}, {"p^2": -4}, dimension="3 - 2*eps")
    >>> flow = Flow([alone(bubble._family)])
    >>> flow(fmpq(1, 10**12), bits=40)[0].real.str(10, radius=False)  # π^(3/2)/4
    '1.392081999'
    """

    def __init__(
        self, wanted: Sequence[FamilySum], choice: int = 0, onward: Onward | None = None
    ) -> None:
        tops = largest(family for total in wanted for _, family in total)
        self._dimension, self._loops = tops[0].dimension, tops[0].loops
        with EXCLUSIVE:
            self._runs = Runs(wanted, choice, _half_plane(tops), onward)
        self.route = self._runs.route
        self._is_onward = bool(onward)
        self.notes: list[tuple[str, ...]] = [()] * (onward.count if onward else len(wanted))
        self._pair: _FirstPair | None = None
        self._ready: dict[Call, list[acb]] = {}
        # The sizes of the values that had nothing in common.
        self._noise: dict[int, list[float]] = {}

    @property
    def width(self) -> int:
        """How many values are computed at once."""
        return hands() if self._runs.is_long else 1

    def ahead(self, calls: Sequence[Call]) -> None:
        """Compute the values of the next calls together, so that they can be shared out."""
        with EXCLUSIVE:
            pair = self._first_pair(*calls[0][:2])
            own = [call for call in calls if not pair.answers(*call[:2])]
            orders = [_order(eps, check, bits + self._loss(pair, eps)) for eps, bits, check in own]
            runs = zip(own, self._runs(orders), strict=True)
            self._ready = {call: run.values for call, run in runs if run}

    def __call__(self, eps: fmpq, bits: int, check: bool = False) -> list[acb]:
        """Each sum to about 2^-bits of itself. A `check` has its own paths and precision."""
        with EXCLUSIVE:
            pair = self._first_pair(eps, bits)
            if pair.answers(eps, bits):
                values = pair.values[check]
            elif not (values := self._ready.pop((eps, bits, check), [])):
                reserve = Reserve(_NO_AGREEMENT, self._loss(pair, eps), tries=3)
                values = reserve.run(partial(self._values, eps, check), bits)
            with ctx.workprec(bits + 64):
                return [
                    widened(x, magnitude(x) + (CHECK_BITS if i in pair.noise else -bits))
                    for i, x in enumerate(values)
                ]

    def _first_pair(self, eps: fmpq, bits: int) -> _FirstPair:
        if self._pair is None:
            powers = 1 if self._runs.are_plain_loops else 2 * self._loops
            guess = FIRST_LOSS + self._runs.masters + powers * self._nearness(eps)
            goal = max(bits, LEAST_BITS)
            reserve = Reserve(_NO_AGREEMENT, guess, tries=8)
            self._pair = reserve.run(partial(self._confirmed, eps, goal), goal)
        return self._pair

    def _loss(self, pair: _FirstPair, eps: fmpq) -> int:
        """The bits to add at this eps, if the first pair lost as many powers of its eps as it can have."""
        first = self._nearness(pair.eps)
        powers = (pair.loss + MARGIN // 2) // first
        return int(pair.loss + powers * max(self._nearness(eps) - first, 0)) + MARGIN

    def _nearness(self, eps: fmpq) -> int:
        """In bits, how near the dimension is to a whole one. Terms cancel by powers of that distance."""
        dimension = self._dimension.at({EPS.name: eps})
        return max(smallness(dimension - dimension.round()), 1)

    def _values(self, eps: fmpq, check: bool, working: int) -> list[acb]:
        (run,) = self._runs([_order(eps, check, working)])
        return run.values if run else fall_short()

    def _confirmed(self, eps: fmpq, bits: int, working: int) -> _FirstPair:
        one, other = self._runs([_order(eps, flag, working, watch=True) for flag in (False, True)])
        if not (one and other):
            fall_short()
        with ctx.workprec(working + CHECK_BITS):
            each = list(map(_shared_bits, one.values, other.values))
            # Two values with nothing in common say nothing of how much is missing.
            noise = {i for i, shared in enumerate(each) if shared <= NOTHING_SHARED}
            for i in noise:
                # Either may have been rounded to exactly zero.
                size = max(magnitude(one.values[i]), magnitude(other.values[i]))
                self._noise.setdefault(i, []).append(size)
            may_vanish = self._is_onward or all(map(self.route.way.may_vanish, noise))
            if not (may_vanish and all(_only_falls(self._noise[i]) for i in noise)):
                fall_short()
            if are_real(one.misses, other.misses):
                raise Unreachable("a spare condition on the flow of the auxiliary mass is not met")
            shared = min([working, *(x for x in each if x > NOTHING_SHARED)])
            require(bits - shared)
            if not self._is_onward:
                self.notes = self.route.way.notes(are_real(one.growth, other.growth))
        loss = max(working - shared, working // 4 if noise else 0)
        return _FirstPair(eps, (one.values, other.values), 0 if noise else shared, loss, noise)


def _order(eps: fmpq, check: bool, working: int, watch: bool = False) -> RunOrder:
    return RunOrder(eps, working + CHECK_BITS * check, check, watch)


def _shared_bits(value: acb, check: acb) -> float:
    difference = value - check
    return inf if difference.is_zero() else magnitude(value) - magnitude(difference)


def _only_falls(sizes: list[float]) -> bool:
    """Whether values fell like rounding errors the last three times that the precision was doubled."""
    return len(sizes) > 3 and all(b < a - LEAST_BITS for a, b in pairwise(sizes[-4:]))


def _half_plane(families: Sequence[Family]) -> float:
    """The middle angle of a half-plane that holds every term of U + F. With η in it, F stays off zero."""
    wholes = map(denominators, families)
    terms = {c for whole in wholes for c in polynomial(whole.space, whole.lines).values()}
    if not in_half_plane(terms):
        raise Unreachable(OFF_THE_SHEET)
    return max([0.0, *(c.log().imag for c in terms)]) - pi / 2
