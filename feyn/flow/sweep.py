"""Amplitudes at many values of one scale, from their masters at one.

The masters flow at the first point, and their system in the scale carries them past the others. Where
the scale enters F with one sign, the integral is analytic on one side of the real axis, and one flow
serves for all thresholds. Otherwise, as for s in a box with u = -s - t, each interval between singular
points has a flow of its own. A point that is singular itself is left out.
"""

from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import sympy as sp
from flint import acb, ctx, fmpq, fmpq_poly

from feyn.flow.method import Flow
from feyn.flow.scale_system import ScaleSystem
from feyn.model.amplitude import alone
from feyn.model.family import AtPoint
from feyn.model.values import Point
from mob.algebra.rationals import rational
from mob.ode.blocks.ray import in_doubles
from mob.ode.blocks.steppers import tuned
from mob.ode.blocks.sweep import Track, swept
from mob.ode.blocks.system import BlockSystem

# Limits. Ways are planned in doubles, which cannot tell a point from a singular one that is nearer.
NEAREST = 1e-9
LEAST_IN_A_STRETCH = 5  # points; with its witness, a stretch costs three or four


@dataclass(frozen=True, eq=False)
class Stretch:
    """Points that one flow serves: their `numbers` among those given, and their values of t."""

    system: ScaleSystem
    numbers: tuple[int, ...]
    values: tuple[fmpq, ...]
    track: Track
    equations: BlockSystem

    @property
    def count(self) -> int:
        """Of the results: all targets at the first point, then at the second, and so on."""
        return len(self.numbers) * len(self.system.targets)

    def flow(self, first: Point) -> Flow:
        """Given the first point. It does the exact work, which may raise Unreachable."""
        at_point = AtPoint(first)
        return Flow([alone(at_point(master)) for master in self.system.masters], onward=self)

    def __call__(self, eps: fmpq, masters: Sequence[acb], check: bool) -> list[acb]:
        targets = self.system.targets
        each = swept(self.equations, eps, masters, self.track, self.values, targets, check)
        return [value for own in each for value in own]


def stretches(system: ScaleSystem, scales: Mapping[int, sp.Expr]) -> list[Stretch]:
    """For these real values of the scale, by their numbers."""
    values = {k: rational(x) ** system.step for k, x in scales.items()}
    with ctx.workprec(64):
        roots, poles = (_roots(x) for x in (system.denominators, system.other_denominators))
        ball, _ = in_doubles([x for x in (*roots, *map(acb, values.values())) if not x.is_zero()])
        singular, barred = ([complex(x / ball) for x in own] for own in (roots, roots + poles))
        places = {k: float((acb(x) / ball).real) for k, x in values.items()}
    regular = [
        k
        for k in sorted(values, key=values.__getitem__)
        if all(abs(places[k] - x) > NEAREST * abs(x) for x in barred)
    ]
    cuts = [] if system.side else sorted(x.real for x in singular if not x.imag)
    found = []
    for _, group in groupby(regular, key=lambda k: bisect(cuts, places[k])):
        numbers = tuple(group)
        points = tuple(places[k] for k in numbers)
        if len(set(points)) >= LEAST_IN_A_STRETCH:
            track = Track(ball.real.fmpq(), points, tuple(singular), system.side)
            equations = tuned(system.system, len(track.legs(check=False)))
            found.append(
                Stretch(system, numbers, tuple(values[k] for k in numbers), track, equations)
            )
    return found


def _roots(polynomials: Sequence[fmpq_poly]) -> list[acb]:
    """Real ones have no imaginary part at all."""
    return [root for polynomial in polynomials for root, _ in polynomial.complex_roots()]
