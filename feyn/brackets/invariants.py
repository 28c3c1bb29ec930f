"""Whether the kinematics fix every product that an amplitude depends on."""

from collections.abc import Sequence

import sympy as sp

from feyn.brackets.components import components
from feyn.brackets.numerators import scalar_sum
from feyn.brackets.symanzik import symanzik
from feyn.model.amplitude import Amplitude


def require_invariants(amplitudes: Sequence[Amplitude]) -> None:
    """Raise InputError, naming an invariant to add, unless they do. All have the same kinematics."""
    kinematics = amplitudes[0].family.kinematics
    if not any(x.has(sp.Dummy) for row in kinematics.gram for x in row):
        return
    for amplitude in amplitudes:
        needed = list(symanzik(amplitude.family).f().values())
        if amplitude.family.numerators or any(x.products for x in amplitude.numerator.terms):
            needed += [c for total in components(amplitude).sums for c, _ in scalar_sum(total)]
        for value in sorted((x for x in needed if x.has(sp.Dummy)), key=sp.count_ops):
            kinematics.require(value)
