"""The checks of a diagram's input that need more than its model: U and F, or the sides of its poles."""

from collections.abc import Sequence

import sympy as sp

from feyn.brackets.components import components
from feyn.brackets.definedness import PINCH, pinching
from feyn.brackets.numerators import scalar_sum
from feyn.brackets.symanzik import symanzik
from feyn.errors import InputError, shown
from feyn.model.amplitude import Amplitude
from feyn.model.skeleton import Skeleton


def require_no_pinched_lines(skeleton: Skeleton) -> None:
    """Raise InputError, naming the lines, if some list of powers has linear ones of opposite sign."""
    written, momenta = skeleton.propagators, skeleton.momenta
    linear = {i: x.below for i, x in enumerate(written) if x.below and x.below.velocity}
    for number, row in enumerate(skeleton.rows):
        used = [i for i in linear if not row[i].is_pole()]
        if found := pinching([linear[i] for i in used], momenta.loops, momenta.kinematics):
            raise InputError(
                f"{' and '.join(shown(written[used[j]].text) for j in found)}: {PINCH}",
                ("integrals", number) if skeleton.is_list else ("propagators", used[found[-1]]),
            )


def require_invariants(amplitudes: Sequence[Amplitude]) -> None:
    """Raise InputError, naming an invariant to add, unless the kinematics fix all that are needed."""
    kinematics = amplitudes[0].family.kinematics
    if not any(x.has(sp.Dummy) for row in kinematics.gram for x in row):
        return
    for amplitude in amplitudes:
        needed = list(symanzik(amplitude.family).f().values())
        if amplitude.family.numerators or any(x.products for x in amplitude.numerator.terms):
            needed += [c for total in components(amplitude).sums for c, _ in scalar_sum(total)]
        for value in sorted((x for x in needed if x.has(sp.Dummy)), key=sp.count_ops):
            kinematics.require(value)
