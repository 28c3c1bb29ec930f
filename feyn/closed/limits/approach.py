"""How a limit is approached: the unit scale, the sign of each scale, and where the result holds.

If F is linear in a scale and never falls as ±scale grows, the integral is analytic below the real
axis of ±scale. It is then expanded on the positive side, where its constants are simplest, and holds
on the other side too, as ±scale - i0. Any other scale keeps the sign that it has at the point, and
that becomes a condition: so it is with s and t where u = -s - t has a cut of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import lcm

import sympy as sp
from flint import fmpq

from feyn.brackets.components import components
from feyn.brackets.symanzik import symanzik
from feyn.closed.scaling import Scaling, scaling
from feyn.model.amplitude import Amplitude
from feyn.model.values import Point
from mob import Unreachable
from mob.algebra.rationals import to_sympy


class SeveralRatios(Unreachable):
    """The coefficients are functions, and not constants."""


@dataclass(frozen=True)
class SignedScale:
    """A scale, and the sign that it is given. If it `is_continued`, the other is served too."""

    symbol: sp.Symbol
    sign: int
    is_continued: bool

    @property
    def base(self) -> sp.Expr:
        return self.sign * self.symbol

    @property
    def condition(self) -> sp.Basic:
        if self.is_continued:
            return sp.true
        return self.symbol > 0 if self.sign > 0 else self.symbol < 0

    @property
    def logarithm(self) -> sp.Expr:
        """That of its base, on principal branches; see mob/series/branches.py."""
        return -sp.log(1 / self.base) if self.is_continued else sp.log(self.base)

    def power(self, exponent: sp.Expr) -> sp.Expr:
        """Likewise."""
        whole = sp.floor(exponent)
        root = (
            (1 / self.base, whole - exponent)
            if self.is_continued
            else (self.base, exponent - whole)
        )
        return self.sign**whole * self.symbol**whole * sp.Pow(*root)


@dataclass(frozen=True, eq=False)
class Approach:
    """The `small` scale and the `unit`, which a file that has numbers for its other scales lacks."""

    small: SignedScale
    unit: SignedScale | None
    scales: Scaling

    @property
    def condition(self) -> sp.Basic:
        return self.small.condition & (self.unit.condition if self.unit else sp.true)

    def point(self, base: fmpq) -> Point:
        """Where the base of the unit is 1, and that of the small scale has this value."""
        return {**self.scales.fixed, self.small.symbol: self.small.sign * to_sympy(base)}

    def moved(self, point: Point) -> Point:
        """A point with the same ratio and another unit."""
        steps = (int(sp.S(x).q) for x in self.scales.dimensions.values())
        return self.scales.rescaled(point, sp.Integer(3) ** lcm(*steps))

    def in_units(self, dimension: sp.Expr) -> sp.Expr:
        """The power of the unit's base that has this dimension."""
        return dimension / self.scales.dimensions[self.unit.symbol] if self.unit else sp.S.Zero


def approach(amplitude: Amplitude, small: Sequence[sp.Symbol], point: Point) -> Approach:
    """Raises SeveralRatios unless the integral depends on one ratio."""
    sides = {
        x: signed_scale(amplitude, x, point, x in small) for x in amplitude.scales | set(small)
    }
    # A scale that is zero is never taken for the unit.
    signs = {x: sp.Integer(0 if x in small else side.sign) for x, side in sides.items()}
    scales = scaling(components(amplitude).sums, signs)
    others = sorted(x.name for x in sides.keys() - scales.fixed.keys() - {small[0]})
    if others:
        raise SeveralRatios(
            f"they serve one ratio of scales; in the file, fix the ratio of {' and '.join(others)} "
            "to another scale"
        )
    return Approach(sides[small[0]], next((sides[x] for x in scales.fixed), None), scales)


def signed_scale(
    amplitude: Amplitude, symbol: sp.Symbol, point: Point, is_small: bool
) -> SignedScale:
    """The side on which F is larger, if there is one, and otherwise that of the point."""
    family = amplitude.family
    slopes = {sp.expand(sp.diff(c, symbol)) for c in symanzik(family).f().values()} - {sp.S.Zero}
    signs = {int(sp.sign(x)) if x.is_Rational else 0 for x in slopes}
    if signs in ({1}, {-1}):
        return SignedScale(symbol, signs.pop(), True)
    value = point.get(symbol, sp.S.Zero)
    if value.is_real and value != 0:
        return SignedScale(symbol, int(sp.sign(value)), False)
    # Without a point, an invariant that is small is taken as a momentum transfer.
    is_mass = any(line.mass2.has(symbol) for line in family.lines)
    return SignedScale(symbol, -1 if is_small and not is_mass and 0 not in signs else 1, False)
