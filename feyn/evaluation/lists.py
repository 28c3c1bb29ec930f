"""A list of amplitudes at a point, where one that fails must not take the others with it.

They are evaluated together. If that fails they are halved, from the simplest to the dearest, so that
a few bad ones are found in a few more tries.
"""

from collections.abc import Sequence

import mob
from feyn.evaluation.numerics import Answer, Goal, evaluate, kind
from feyn.evaluation.request import NoValue
from feyn.model.amplitude import Amplitude
from feyn.model.values import Point

MOST_HOPELESS = (
    4  # a limit: once so many of the simplest have failed, the dearer ones are not tried
)


def answers(amplitudes: Sequence[Amplitude], point: Point, goal: Goal) -> list[Answer]:
    """For each its value, or why there is none."""
    kinds: dict[object, list[Amplitude]] = {}
    for amplitude in sorted(dict.fromkeys(amplitudes), key=_size):
        kinds.setdefault(kind(amplitude, point), []).append(amplitude)
    found: dict[Amplitude, Answer] = {}
    for alike in kinds.values():
        found |= zip(alike, _halving(alike, point, goal), strict=True)
    return [found[amplitude] for amplitude in amplitudes]


def _halving(amplitudes: Sequence[Amplitude], point: Point, goal: Goal) -> list[Answer]:
    try:
        return evaluate(amplitudes, point, goal)
    except mob.Unreachable as error:
        if len(amplitudes) == 1:
            return [error]
        reason = error
    half = len(amplitudes) // 2
    simpler = _halving(amplitudes[:half], point, goal)
    if half >= MOST_HOPELESS and all(map(_is_too_hard, simpler)):
        untried = mob.Unreachable(
            f"it was not tried alone, since simpler ones of the list fail: {reason}"
        )
        return simpler + [untried] * (len(amplitudes) - half)
    return simpler + _halving(amplitudes[half:], point, goal)


def _is_too_hard(answer: Answer) -> bool:
    return isinstance(answer, mob.Unreachable) and not isinstance(answer, NoValue)


def _size(amplitude: Amplitude) -> tuple[int, float]:
    family = amplitude.family
    powers = sum(abs(float(line.power.constant)) for line in family.lines)
    return len(family.lines), powers + sum(x.degree for x in family.numerators)
