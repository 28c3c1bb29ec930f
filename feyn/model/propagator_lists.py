"""Families with whole powers, as lists of powers of the propagators that they share."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from feyn.model.family import Family, Line, Numerator
from mob import Affine

type Factor = Line | Numerator


def propagators_of(families: Iterable[Family]) -> list[Factor]:
    return list(dict.fromkeys(to_first_power(x) for family in families for x in family.factors))


def to_first_power[Kind: Factor](factor: Kind) -> Kind:
    if isinstance(factor, Line):
        return replace(factor, power=Affine.of(1))
    return replace(factor, degree=1)


def powers_in(family: Family, propagators: Sequence[Factor]) -> tuple[int, ...]:
    powers = dict.fromkeys(propagators, 0)
    for x in family.factors:
        powers[to_first_power(x)] += int(x.power.constant.p) if isinstance(x, Line) else -x.degree
    return tuple(powers.values())


def family_with(like: Family, propagators: Sequence[Factor], powers: Sequence[int]) -> Family:
    """A master, which has no numerators."""
    pairs = zip(propagators, powers, strict=True)
    lines = (replace(x, power=Affine.of(k)) for x, k in pairs if k and isinstance(x, Line))
    return Family(like.loops, tuple(lines), (), like.kinematics, like.dimension)
