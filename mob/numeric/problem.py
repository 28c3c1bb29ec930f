"""A solved bracket series at a point, and its series ordered by a weight."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import lcm, prod

import sympy as sp
from flint import fmpq

from mob.algebra.affine import Affine
from mob.algebra.gaussian import Gaussian
from mob.algebra.lattice import Vector, dot
from mob.balls.sizes import smallness
from mob.series.basis import EPS, REGULATOR, Series, regulated
from mob.series.cones import cone, generic, rays
from mob.series.mellin import Mellin


@dataclass(frozen=True)
class Problem:
    """An integral with the values of its bases. Any parameter besides eps tends to zero."""

    mellin: Mellin
    bases: tuple[Gaussian, ...]

    @staticmethod
    def at(mellin: Mellin, point: Mapping[sp.Symbol, sp.Expr]) -> Problem:
        """The integral with the values of `point` put into its bases."""
        bases = tuple(Gaussian.of(base.xreplace(point)) for base, _ in mellin.powers)
        return Problem(mellin, bases)

    @cached_property
    def logs(self) -> tuple[complex, ...]:
        return tuple(base.log() for base in self.bases)

    @cached_property
    def arguments(self) -> tuple[complex, ...]:
        """log z for each variable s, where the integrand holds z^s."""
        rows = list(zip(self.logs, self.mellin.exponents, strict=True))
        return tuple(sum((x * row[i] for x, row in rows), 0j) for i in range(self.mellin.index))

    def argument(self, shift: Vector) -> Gaussian:
        """z^shift, exactly."""
        powers = zip(self.bases, self.mellin.exponents, strict=True)
        return prod((base ** dot(row, shift) for base, row in powers), start=Gaussian(fmpq(1)))


@dataclass(frozen=True)
class Graded:
    """A series with the power of t in its terms, when each z is scaled to z·t^w."""

    series: Series
    start: Affine  # the power in the first term
    weights: Vector  # what each index adds to it, in units of 1/grain
    grain: int

    @property
    def period(self) -> fmpq:
        """The greatest weight of an index: within so many powers of t, each index has moved on."""
        return fmpq(max(self.weights, default=1), self.grain)

    def limit(self, cut: fmpq) -> int:
        """The last shell whose power of t is at most `cut`.

        The power is taken with eps and the regulator at zero, so that terms whose poles cancel
        one another are all kept or all left out.
        """
        return int(((cut - self.start.constant) * self.grain).floor())


@lru_cache(maxsize=256)
def graded(mellin: Mellin, weight: Vector) -> tuple[Graded, ...]:
    """The series of the cone of `weight`, which must be `inside` it."""
    result = []
    for series in regulated(mellin, cone(mellin.poles, generic(weight))):
        power = sum((s * w for s, w in zip(series.location, weight, strict=True)), Affine())
        slope = series.slope(power)
        grain = lcm(*(int(x.q) for x in slope))
        weights = tuple(int((x * grain).p) for x in slope)
        result.append(Graded(series, power.without(series.indices), weights, grain))
    return tuple(result)


@lru_cache(maxsize=4096)
def inside(mellin: Mellin, weight: Vector) -> bool:
    """Whether the weight has series, whose indices all have positive weight and no factorial growth."""
    directions = rays(mellin.poles, cone(mellin.poles, generic(weight)))
    return bool(directions) and all(
        dot(ray, weight) > 0 >= dot(ray, mellin.imbalance) for ray in directions
    )


def parameters(mellin: Mellin, eps: fmpq, bits: int) -> dict[str, fmpq]:
    """eps, and regulators so small that they change no more than the last of `bits`."""
    tiny = fmpq(1, 2 ** (bits + smallness(eps) + 24))
    outer = dict.fromkeys(mellin.parameters - {EPS}, tiny)
    # The integral's own regulators may pinch the contour, so ours must vanish long before them.
    return outer | {EPS: eps, REGULATOR: tiny ** (mellin.index + 2) if outer else tiny}
