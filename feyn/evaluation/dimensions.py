"""A fixed dimension, as a value of a regulated one."""

from dataclasses import replace
from math import lcm

from flint import fmpq

import mob
from feyn.model.family import Family
from feyn.model.values import EPS

# A margin. Poles, and exponents of the regions that meet, need k·D/2 plus a sum of powers to be
# whole. There k counts loops, or is twice that where a square root enters.
MULTIPLES_PER_LOOP = 8


def regulated(family: Family) -> Family:
    """The family in D - 2·eps dimensions. A symbol of the dimension moves in the powers too."""
    dimension, shift = family.dimension, -2 * mob.Affine.of(EPS.name)
    moved = {name: mob.Affine.of(name) + shift / dimension[name] for name in dimension.names[:1]}
    lines = (
        tuple(replace(x, power=x.power.substitute(moved)) for x in family.lines)
        if moved
        else family.lines
    )
    return replace(family, lines=lines, dimension=dimension + shift)


def divergence(family: Family) -> str:
    """What is said where the limit does not exist."""
    fixed = family.dimension.expression()
    return f"the integral diverges in {fixed} dimensions; regulate it with 'dimension: {fixed} - 2*eps'"


def is_generic(family: Family) -> bool:
    """Whether no pole can lie at the fixed dimension. It and the powers must be numbers."""
    grain = lcm(*(int(line.power.constant.q) for line in family.lines))
    return int((family.dimension.constant * grain / 2).q) > MULTIPLES_PER_LOOP * max(
        family.loops, 1
    )


def nearest_regulated(family: Family) -> tuple[Family, fmpq]:
    """A regulated family, and the eps at which it is this one. That is not 0 if it `is_generic`.

    Series are cut as if eps were 0, so that terms whose poles nearly cancel stay together; and power
    divergences are sought there. So eps is kept within 1/16, from a multiple of 1/4.
    """
    fixed = family.dimension.constant
    plain = fmpq((4 * fixed + fmpq(1, 2)).floor(), 4)
    return regulated(replace(family, dimension=mob.Affine(plain))), (plain - fixed) / 2
