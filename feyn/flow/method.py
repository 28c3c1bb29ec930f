"""A family at one point as a function of eps, by flow, with its errors measured.

The cascade runs at one working precision and carries no error bounds. So its first value is computed
twice, along different paths and with different precisions and cut-offs. Their difference shows how
many bits are lost, and so many are added for the other values. Whoever takes those asks for a `check`
among them, which again has the other paths.

The first pair also tests the spare conditions of every flow in the cascade.
"""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from math import inf, pi
from typing import NamedTuple

from flint import acb, ctx, fmpq

from feyn.flow.cascade import Cascade, Evaluation
from feyn.model.family import Family
from feyn.model.sheet import OFF_THE_SHEET, in_half_plane
from feyn.model.values import EPS
from feyn.reduction.families import denominators, sums
from feyn.reduction.sectors import Sectors, polynomial
from mob import Affine, Unreachable
from mob.algebra.gaussian import Gaussian
from mob.balls.reserve import MARGIN, Reserve, fall_short, require
from mob.balls.sizes import Indeterminate, magnitude, smallness, widened
from mob.balls.threads import EXCLUSIVE
from mob.ode.blocks.pivots import are_real

# Margins, in bits.
CHECK_BITS = 24  # that a check has more
LEAST_BITS = 24  # of the first value, so that a broken condition stands out from rounding
FIRST_LOSS = 32  # a guess, besides two powers of 1/eps for each loop; too low costs a rerun

# Seconds for each pair of different sectors: for the exact work, and for one value of 150 bits at one
# loop and at more. The guesses are within a factor of 5 of the times in `benchmark.py hard`.
PLANNING, AT_ONE_LOOP, AT_MORE_LOOPS = 0.003, 0.002, 0.0008
LEAST = 0.03  # seconds for a value of the smallest diagram; the cascade grows with the loops
USUAL_SPREAD = 5  # of the logarithms of the scales; beyond it the steps grow in proportion
MOST_COUNTED = 10  # lines; with more, even counting the sectors takes too long for a guess

_NO_AGREEMENT = "two paths of the auxiliary mass do not agree on the value"
_DIVERGENCE = (
    "the integral diverges like a power as its masses approach these values (a Landau or an infrared "
    "singularity); the finite value is only that of dimensional regularisation"
)


def obstacle(family: Family) -> str | None:
    """Why flow does not apply to a family whose symbols have their values; None if it does."""
    if any(line.power.names or line.power.constant.q != 1 for line in family.lines):
        return "it needs whole powers"
    if family.has_linear_lines:
        return "it does not take linear lines"
    return None


def estimate(family: Family, values: int) -> float:
    """Rough seconds for the exact work and so many values."""
    whole = denominators(family)
    top = 2 ** len(whole.lines) - 1
    if len(whole.lines) > MOST_COUNTED:
        count = top // 8
    else:
        count = Sectors(whole.space, whole.lines, top if family.loops == 1 else 1, {top}).kinds
    each = AT_ONE_LOOP if family.loops == 1 else AT_MORE_LOOPS
    sizes = [Gaussian.of(x).log().real for x in family.invariants if x.is_number and x != 0] or [0]
    way = max(1, (max(sizes) - min(sizes)) / USUAL_SPREAD)
    return 0.2 + count**2 * PLANNING + values * way * (LEAST * family.loops**2 + count**2 * each)


class _FirstPair(NamedTuple):
    """The first value and its check."""

    eps: fmpq
    values: tuple[acb, acb]
    bits: float  # that they share
    loss: float
    is_noise: bool = False  # terms of different flows cancel, as far as any precision has shown


class Flow:
    """The exact work is done as it is made. Raises Unreachable if that fails or would be too large.

    `choice` takes other lines for the auxiliary mass, which must not change the value.

    In three dimensions, the bubble with two lines of mass 1 is 2·√π·arctan(p/2)/p at p² = -s:

    >>> import feyn
    >>> lines = [(1, 2, {"mass2": 1}), (1, 2, {"mass2": 1})]
    >>> bubble = feyn.Diagram(lines, {"p": 1, "q": 2}, {"p^2": -4}, dimension="3 - 2*eps")
    >>> flow = Flow(bubble._family)
    >>> flow(fmpq(1, 10**12), bits=40).real.str(10, radius=False)  # π^(3/2)/4
    '1.392081999'
    """

    method = "flow"
    notes: tuple[str, ...] = ()

    def __init__(self, family: Family, choice: int = 0) -> None:
        self._dimension, self._loops = family.dimension, family.loops
        self._middle = _half_plane(family)
        with EXCLUSIVE:
            self.cascade = Cascade(sums(family), choice)
        self._pair: _FirstPair | None = None
        self._noise: list[float] = []  # the sizes of the values that had nothing in common

    def __call__(self, eps: fmpq, bits: int, check: bool = False) -> acb:
        """The integral to about 2^-bits of itself. A `check` has its own paths and precision."""
        own = 2 - self._dimension.substitute({EPS.name: Affine(eps)}).constant / 2
        with EXCLUSIVE:
            if self._pair is None:
                goal, guess = max(bits, LEAST_BITS), FIRST_LOSS + 2 * self._loops * _nearness(own)
                reserve = Reserve(_NO_AGREEMENT, guess, tries=6)
                self._pair = reserve.run(partial(self._confirmed, own, goal), goal)
            pair = self._pair
            if pair.eps == own and pair.bits >= bits:
                value = pair.values[check]
            else:
                loss = pair.loss * max(_nearness(own) / _nearness(pair.eps), 1)
                reserve = Reserve(_NO_AGREEMENT, loss + MARGIN, tries=3)
                value, _ = reserve.run(partial(self._run, own, check), bits)
            with ctx.workprec(bits + 64):
                return widened(value, magnitude(value) + (CHECK_BITS if pair.is_noise else -bits))

    def _run(self, eps: fmpq, check: bool, working: int) -> tuple[acb, Evaluation]:
        watched = () if self._pair else self.cascade.outermost
        with ctx.workprec(working + CHECK_BITS if check else working):
            evaluation = Evaluation(eps, self._middle, check, watched)
            try:
                return evaluation(self.cascade.rule), evaluation
            except Indeterminate:
                fall_short()

    def _confirmed(self, eps: fmpq, bits: int, working: int) -> _FirstPair:
        (value, one), (check, other) = (self._run(eps, flag, working) for flag in (False, True))
        with ctx.workprec(working + CHECK_BITS):
            shared = min(_shared_bits(value, check), working)
            # Two values with nothing in common say nothing of how much is missing.
            if shared <= 2:
                self._noise.append(magnitude(value))
                if not _only_falls(self._noise):
                    fall_short()
            if are_real(one.misses, other.misses):
                raise Unreachable("a spare condition on the flow of the auxiliary mass is not met")
            if shared <= 2:
                return _FirstPair(eps, (value, check), 0, working // 4, is_noise=True)
            require(bits - shared)
            self.notes = (_DIVERGENCE,) if are_real(one.growth, other.growth) else ()
        return _FirstPair(eps, (value, check), shared, working - shared)


def _shared_bits(value: acb, check: acb) -> float:
    difference = value - check
    return inf if difference.is_zero() else magnitude(value) - magnitude(difference)


def _only_falls(sizes: list[float]) -> bool:
    """Whether values fell like rounding errors each time that the precision was doubled."""
    return len(sizes) > 3 and all(after < before - LEAST_BITS for before, after in pairwise(sizes))


def _nearness(eps: fmpq) -> int:
    """In bits, how near the dimension is to a whole one. Terms cancel by powers of that distance."""
    return max(smallness(2 * eps - (2 * eps).round()), 1)


def _half_plane(family: Family) -> float:
    """The middle angle of a half-plane that holds every term of U + F. With η in it, F stays off zero."""
    whole = denominators(family)
    terms = set(polynomial(whole.space, whole.lines).values())
    if not in_half_plane(terms):
        raise Unreachable(OFF_THE_SHEET)
    return max([0.0, *(c.log().imag for c in terms)]) - pi / 2
