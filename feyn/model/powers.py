"""A diagram's propagators and its lists of powers. Each list makes a family of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from feyn.errors import InputError, within
from feyn.limits import MOST_INTEGRALS
from feyn.model import values
from feyn.model.family import Family, Line, Numerator
from feyn.model.kinematics import Kinematics
from feyn.model.propagators import propagator
from mob import Affine

PowerList = tuple[Affine, ...]
FIRST = Affine.of(1)


@dataclass(frozen=True)
class Written:
    """A propagator to the first power, as a numerator and as a line. Not each can be a line."""

    above: Numerator
    below: Line | None
    text: object = ""  # as it was given; an edge has none

    @staticmethod
    def of_line(line: Line) -> Written:
        return Written(Numerator(line.form, line.mass2, 1), replace(line, power=FIRST))

    @staticmethod
    def of_text(
        text: object,
        powers: Iterable[Affine],
        loops: Sequence[sp.Symbol],
        kinematics: Kinematics,
        is_euclidean: bool,
    ) -> Written:
        """Raises InputError if one of the `powers` makes a line of what cannot be one.

        The `kinematics` are in the signature of the text.
        """
        above, below = propagator(text, -FIRST, loops, kinematics), None
        try:
            below = propagator(text, FIRST, loops, kinematics)
        except InputError as error:
            if not all(power.is_pole() for power in powers):
                raise InputError(_as_euclidean(str(error))) if is_euclidean else error from None
        assert isinstance(above, Numerator)
        assert not isinstance(below, Numerator)
        if is_euclidean:  # q² + m² was read as if its squared mass were -m²
            above, below = (
                replace(above, mass2=-above.mass2),
                below and replace(below, mass2=-below.mass2),
            )
        return Written(above, below, text)


def _as_euclidean(message: str) -> str:
    return message.replace("-q^2 + m^2", "q^2 + m^2").replace("q^2 - m^2", "q^2 + m^2")


def power_list(given: Iterable[object]) -> PowerList:
    powers = []
    for i, power in enumerate(given):
        with within(i):
            powers.append(_exponent(power) if type(power) in (str, int) else values.exponent(power))
    return tuple(powers)


_exponent = lru_cache(maxsize=1024)(values.exponent)  # long lists repeat a few


def power_lists(integrals: object, count: int) -> list[PowerList]:
    """The key `integrals` of a diagram with so many propagators."""
    if not (rows := _listed(integrals)) or len(rows) > MOST_INTEGRALS:
        raise InputError(
            f"integrals must be from 1 to {MOST_INTEGRALS} lists of powers, like [[1, 1], [2, 1]]"
        )
    lists = []
    for i, row in enumerate(rows):
        with within(i):
            if (powers := _listed(row)) is None:
                raise InputError(f"integral {i + 1} must be a list of powers, like {[1] * count}")
            if len(powers) != count:
                raise InputError(
                    f"integral {i + 1} has {len(powers)} powers for {count} lines; give one for each"
                )
            lists.append(power_list(powers))
    return lists


def _listed(given: object) -> list[object] | None:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    return list(given) if is_list else None  # type: ignore[call-overload]


def family(
    loops: int,
    propagators: Sequence[Written],
    powers: PowerList,
    kinematics: Kinematics,
    dimension: Affine,
) -> Family:
    lines, numerators = [], []
    for one, power in zip(propagators, powers, strict=True):
        if not power.is_pole():
            assert one.below, "it was read for these powers"
            lines.append(one.below if power == FIRST else replace(one.below, power=power))
        elif power:
            numerators.append(replace(one.above, degree=-int(power.constant.p)))
    return Family.of(loops, lines, numerators, kinematics, dimension)


def covering(lists: Sequence[PowerList]) -> PowerList:
    """The power 1 for each line that is a denominator in some list, and 0 for the others."""
    columns = zip(*lists, strict=True)
    return tuple(Affine() if all(map(Affine.is_pole, x)) else FIRST for x in columns)
