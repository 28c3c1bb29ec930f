"""What a closed form is asked for, and how its constants are normalised."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from flint import arb

from feyn.brackets.components import components
from feyn.closed.numbers import BallSeries, normalised_balls
from feyn.closed.scaling import Scaling, scaling
from feyn.model.amplitude import Amplitude, FamilySum
from feyn.model.values import EPS, Point


@dataclass(frozen=True, eq=False)
class Task:
    """The amplitude has eps in its dimension, and no parameters. The point is real."""

    amplitude: Amplitude
    point: Point
    order: int
    convention: str
    budget: int
    taken: set[str]  # the names that an abbreviation must not have

    @cached_property
    def sums(self) -> tuple[FamilySum, ...]:
        return components(self.amplitude).sums

    @cached_property
    def scales(self) -> Scaling:
        return scaling(self.sums, self.point)

    @cached_property
    def dimension(self) -> sp.Expr:
        """At eps = 0."""
        return self.amplitude.family.dimension.expression().coeff(EPS, 0)

    @property
    def roots_of_pi(self) -> int:
        """In an odd dimension the measure leaves a factor √π for each loop."""
        return self.amplitude.family.loops if self.dimension.is_odd else 0

    def weight(self, power: int) -> int:
        """A bound on the weight at this power of eps: D/2 for each loop, and at least 2."""
        return power + self.amplitude.family.loops * max(2, int(sp.ceiling(self.dimension / 2)))

    def numbers(
        self, amplitudes: Sequence[Amplitude], orders: Sequence[int], digits: int
    ) -> list[BallSeries]:
        """At the point, without the unit, Euler's constant and the `roots_of_pi`."""
        found = normalised_balls(amplitudes, self.point, self.scales, orders, digits, self.budget)
        factor = arb.pi().sqrt() ** self.roots_of_pi
        return [{k: x / factor for k, x in series.items()} for series in found]
