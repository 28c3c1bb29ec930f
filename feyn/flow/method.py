"""A family at one point as a function of eps, by flow, with its errors measured.

The cascade runs at one working precision and carries no error bounds. So its first value is computed
twice, along different paths and with different precisions and cut-offs. Their difference shows how
many bits are lost, and that reserve is kept for the other values.

The same pair tests the boundary. A spare condition that holds misses only by rounding, which is quite
different in the two runs. One that is broken misses by the same amount in both, however small that is.
"""

from __future__ import annotations

from math import inf, pi

from flint import acb, ctx, fmpq

from feyn.flow.cascade import Cascade, Evaluation
from feyn.model.family import Family
from feyn.model.values import EPS
from feyn.reduction.families import denominators, scalars
from feyn.reduction.sectors import Sectors, polynomial
from mob import Unreachable
from mob.balls.reserve import Reserve, require
from mob.balls.sizes import magnitude, smallness, widened
from mob.balls.threads import EXCLUSIVE
from mob.ode.blocks.pivots import Misses

CHECK_BITS = 24  # that a check has more
LEAST_BITS = 32  # of the first value, so that a broken condition stands out from rounding
SAME_MISS = 12  # bits; rounding errors of two precisions do not share so many
FIRST_RESERVE = 1.0  # bits for each loop and each bit of 1/eps
MOST_COUNTED = 10
PLANNING_SECONDS, SECONDS_AT_ONE_LOOP, SECONDS_AT_MORE_LOOPS = 0.002, 0.002, 0.0005
PHASE_MARGIN = 1e-12  # for rounding in doubles: real scales of both signs span exactly π


def obstacle(family: Family) -> str | None:
    """Why flow does not apply to a family whose symbols have their values; None if it does."""
    if any(line.power.names or line.power.constant.q != 1 for line in family.lines):
        return "flow needs whole powers"
    return None


def estimate(family: Family, values: int) -> float:
    """Rough seconds for the exact work and so many values, from the number of different sectors."""
    lines = denominators(family)
    if len(lines.lines) > MOST_COUNTED:
        count = 2 ** len(lines.lines) / 8
    else:
        top = 2 ** len(lines.lines) - 1
        heavy = top if family.loops == 1 else 1
        count = Sectors(lines.space, lines.lines, heavy, {top}).kinds
    each = SECONDS_AT_ONE_LOOP if family.loops == 1 else SECONDS_AT_MORE_LOOPS
    return 0.2 + count**2 * PLANNING_SECONDS + values * (0.03 + count**2 * each)


class Flow:
    """The exact work is done as it is made. Raises Unreachable if that fails or would be too large.

    `choice` takes other lines for the auxiliary mass, which must not change the value.
    """

    method = "flow"
    notes: tuple[str, ...] = ()

    def __init__(self, family: Family, choice: int = 0) -> None:
        self._dimension, self._middle = family.dimension, _half_plane(family)
        with EXCLUSIVE:
            self.cascade = Cascade(scalars(family), choice)
        refusal = "two paths of the auxiliary mass do not agree on the value; it may be zero"
        self._reserve = Reserve(refusal, FIRST_RESERVE * (family.loops + 1), tries=5)
        self._pair: tuple[fmpq, int, acb, acb] | None = None  # eps, bits, the value and its check

    def __call__(self, eps: fmpq, bits: int, check: bool = False) -> acb:
        """The integral to about 2^-bits of itself. A `check` has its own paths and precision."""
        form = self._dimension.substitute({EPS.name: type(self._dimension)(eps)})
        own = 2 - form.constant / 2
        # Terms cancel by powers of the distance to the nearest whole dimension.
        scale = smallness(2 * own - (2 * own).round()) + 8
        with EXCLUSIVE:
            if self._pair is None:
                goal = max(bits, LEAST_BITS)
                values = self._reserve.run(
                    lambda working: self._confirmed(own, goal, working), goal, scale
                )
                self._pair = own, goal, *values
            if self._pair[0] == own and self._pair[1] >= bits:
                value = self._pair[3 if check else 2]
            else:
                value = self._reserve.run(
                    lambda working: self._run(own, working, check)[0], bits, scale
                )
            with ctx.workprec(bits + 64):
                return widened(value, magnitude(value) - bits)

    def _run(self, eps: fmpq, working: int, check: bool) -> tuple[acb, Misses]:
        with ctx.workprec(working + CHECK_BITS if check else working):
            evaluation = Evaluation(eps, self._middle, check)
            return evaluation(self.cascade.rule), evaluation.misses

    def _confirmed(self, eps: fmpq, bits: int, working: int) -> tuple[acb, acb]:
        (value, misses), (check, others) = (self._run(eps, working, flag) for flag in (False, True))
        with ctx.workprec(working):
            if not (value.is_zero() and check.is_zero()):
                agreed = _shared_bits(value, check)
                # Two values with nothing in common say nothing of how much is missing.
                require(bits + 8 - agreed if agreed > 2 else inf)
            pairs = ((misses[name], others[name]) for name in misses.keys() & others.keys())
            if any(_shared_bits(a, b) > SAME_MISS for a, b in pairs if not a.is_zero()):
                raise Unreachable("a spare condition on the flow of the auxiliary mass is not met")
        return value, check


def _shared_bits(value: acb, check: acb) -> float:
    return magnitude(value) - magnitude(value - check)


def _half_plane(family: Family) -> float:
    """The middle angle of a half-plane that holds every term of U + F. With η in it, F stays off zero."""
    whole = denominators(family)
    phases = [0, *(c.log().imag for c in polynomial(whole.space, whole.lines).values())]
    if max(phases) - min(phases) > pi + PHASE_MARGIN:
        raise Unreachable(
            "the point is off the physical sheet: give squared masses a negative imaginary part, "
            "and invariants a positive one"
        )
    return max(phases) - pi / 2
