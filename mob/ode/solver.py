"""The value at t = 1 of one solution of a system: the stages in their order.

1. The singular points at this eps are found, and a path is planned among them.
2. The series about t = 0 are summed at the first point of the path.
3. Taylor steps carry all unknowns along it.
4. If t = 1 is singular, the path stops short of it and `endpoint` takes over.
"""

from functools import partial
from itertools import pairwise
from math import inf

from flint import acb, ctx, fmpq

from mob.algebra.rationals import Rational, rational
from mob.balls.reserve import Reserve, require
from mob.balls.sizes import Number, largest, magnitude, noise, widened
from mob.balls.threads import EXCLUSIVE
from mob.ode import divergence
from mob.ode.endpoint import SingularEnd
from mob.ode.equations import Specializer
from mob.ode.singular_points import SingularPoints
from mob.ode.start import FirstValue, Start
from mob.ode.steps.path import NO_STEP, Path, Sector, route
from mob.ode.steps.poles import PartialFractions
from mob.ode.steps.taylor import step
from mob.ode.system import System

# In `benchmark.py tuning_transport`, a quarter of the first share, or steps of 0.25, take 15% longer.
# Larger values gain nothing.
FIRST_SHARE = 0.2  # of the way from t = 0 to the nearest singular point, where the path begins
STEP_SHARE = 0.39  # of the radius of convergence, that a step covers
# With no singular point nearer than this, the first series converges at t = 1 about as fast as a step.
NO_STEP_RADIUS = 1.8

GUARD = 12  # bits, for the errors that the steps add up to
# A check must share no cut-off with the value that it checks.
CHECK_BITS = 16
CHECK_SHRINKS, CHECK_SHORTENS = 0.8, 0.87  # the sector and the first share; the steps


def solve(
    system: System,
    start: Start,
    sector: Sector,
    eps: Rational = 0,
    bits: int = 64,
    regulate: bool = False,
) -> acb:
    """The first unknown at t = 1 to 2^-bits of itself, confirmed along a second path.

    Precision rises until the two agree. Raises Unreachable if they never do, as for a value of zero.
    `regulate` is as for a `Solver`. The docstring of this package has an example.
    """
    exact = rational(eps)

    def attempt(working: int) -> acb:
        value, check = solver.value(exact, working), solver.value(exact, working, check=True)
        with ctx.workprec(working + CHECK_BITS):
            # A check is exactly zero only if all unknowns are, since it is spoilt in proportion to them.
            if not (value.is_zero() and check.is_zero()):
                agreed = magnitude(value) - magnitude(value - check)
                # Two values with nothing in common say nothing of how much is missing.
                require(bits + GUARD // 2 - agreed if agreed > 2 else inf)
            return widened(value.mid(), magnitude(value) - bits - 3)

    with EXCLUSIVE:
        solver = Solver(system, start, sector, regulate)
        refusal = "two paths do not agree on the value; it may be zero"
        return Reserve(refusal).run(attempt, bits + GUARD)


class Solver:
    """One solution of one system, for many values of eps.

    Singular points are certified and the tail of every step is checked, but errors are not
    propagated: the radius of a value is an estimate, and the caller confirms it by a `check`.

    A branch point at t = 1 is refused unless asked to `regulate` it, which drops all terms (1-t)^λ
    whose λ is not whole.

    A check shows only errors that it makes. Where unknowns are coupled sparsely, rounding may never
    reach one that is tiny or grows, so a check is given errors on purpose. A caller whose unknowns
    are all coupled may turn that `spoil` off.
    """

    def __init__(
        self,
        system: System,
        start: Start,
        sector: Sector,
        regulate: bool = False,
        spoil: bool = True,
    ) -> None:
        self._sector, self._spoil = sector, spoil
        self._singular = SingularPoints(system)
        self._first = FirstValue(start, Specializer(system, self._singular), system.size)
        self._end = SingularEnd(regulate)

    def value(self, eps: fmpq, bits: int, check: bool = False) -> acb:
        """The first unknown at t = 1, to about 2^-bits. A `check` has its own path and precision."""
        if check:
            bits += CHECK_BITS
        path = self._path(eps, check)
        carry = partial(self._carry, eps, path, spoil=check and self._spoil)
        if path.singular_end:
            value = self._end.value(carry, path, eps, bits, check)
        else:
            _, (value, *_) = carry(bits + GUARD)
        with ctx.workprec(bits + GUARD):
            return widened(value, magnitude(value) - bits)

    def drops_power(self) -> bool:
        """Whether the values given so far leave out a term that grows like a power at t = 1."""
        if not self._end.is_branch_point:
            return False
        path = self._path(divergence.SAMPLE_EPS, check=False)
        fractions, values = self._carry(divergence.SAMPLE_EPS, path, divergence.FINE + GUARD)
        return divergence.grows(fractions, values, path.points[-1])

    def _path(self, eps: fmpq, check: bool) -> Path:
        singular = self._singular.positions(eps)
        if check:
            sector = Sector(CHECK_SHRINKS * self._sector.low, CHECK_SHRINKS * self._sector.high)
            return route(singular, sector, CHECK_SHRINKS * FIRST_SHARE, CHECK_SHORTENS * STEP_SHARE)
        if all(abs(point.t) > NO_STEP_RADIUS for point in singular):
            return NO_STEP
        return route(singular, self._sector, FIRST_SHARE, STEP_SHARE)

    def _carry(
        self, eps: fmpq, path: Path, bits: int, spoil: bool = False
    ) -> tuple[PartialFractions, list[Number]]:
        """The system, and Y at the last point of the path."""
        points = [point.exact() for point in path.points]
        fractions, values = self._first.at(eps, points[0], bits, spoil)
        if spoil and (height := largest(values)) > -inf:
            # A little above what a step would pass over.
            errors = noise(len(values), height - bits + GUARD)
            with ctx.workprec(2 * bits):
                values = [(x + error).mid() for x, error in zip(values, errors, strict=True)]
        for (here, there), shape in zip(pairwise(points), path.shapes, strict=True):
            values = step(fractions, values, here, there, bits, shape).values
        return fractions, values
