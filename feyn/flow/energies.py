"""The energies of linear lines, and whether one of them is the only scale of an integral."""

from collections.abc import Sequence

from flint import fmpq

from feyn.reduction.topology import (
    Propagator,
    Scalar,
    ScalarSum,
    echelon_basis,
    with_fewest_momenta,
)
from mob.algebra.gaussian import NOUGHT, Gaussian


def with_unit_velocities(terms: ScalarSum) -> ScalarSum:
    """With each velocity starting with ±1, so that lines of the same energy have the same mass2."""
    result: ScalarSum = {}
    for scalar, coefficient in terms.items():
        factors = []
        for (momentum, mass2, velocity), power in scalar.factors:
            size = abs(next((c for c in velocity if c), fmpq(1)))
            line = Propagator(momentum, mass2.times(1 / size), tuple(c / size for c in velocity))
            factors.append((line, power))
            coefficient = coefficient.times(size**-power)
        key = Scalar.of(scalar.space, factors)
        result[key] = result.get(key, NOUGHT) + coefficient
    return result


def only_scale(scalars: Sequence[Scalar]) -> Gaussian | None:
    """The mass2 that all linear denominators share, if there is no other scale or external momentum.

    It must not be zero on any of them, since `heavy_quarks` needs η on each.
    """
    below = [line for x in scalars for line, power in x.factors if power > 0 and line.velocity]
    if not below or not all(line.mass2 for line in below):
        return None
    given = list(dict.fromkeys(line for scalar in scalars for line in scalar.lines))
    space, lines = with_fewest_momenta(scalars[0].space, given)
    if any(any(x.momentum[space.loops :]) or (x.mass2 and not x.velocity) for x in lines):
        return None
    if len(echelon_basis([x.velocity for x in lines if x.velocity])[1]) < len(space.gram):
        return None
    energies = {line.mass2 for line in lines if line.mass2}
    return energies.pop() if len(energies) == 1 else None
