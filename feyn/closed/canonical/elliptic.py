"""Tell that a diagram is elliptic, on the evidence of `branching`.

That needs only one line through the space of its scales. So it can be told of a diagram that has too
many ratios for a closed form anyway.
"""

from collections.abc import Sequence
from random import Random

import sympy as sp

from feyn.closed.canonical.branching import Branching
from feyn.closed.canonical.matrices import AnyRows, part
from feyn.closed.canonical.system import MasterSystem, master_system
from feyn.closed.formula import Elliptic
from feyn.model.amplitude import Amplitude
from feyn.model.family import Line
from feyn.model.values import Point
from feyn.notation.formulas import plain_text
from mob import Unreachable

# By the number of loops; limits, within which the test takes some seconds. One loop is never elliptic.
MOST_LINES = {2: 5, 3: 4}


def branchings(
    system: MasterSystem, matrices: Sequence[AnyRows], blocks: Sequence[range]
) -> list[Branching]:
    """One for each block of the `matrices`, which are the system's in any coordinates. Raises Elliptic."""
    found = []
    for block in blocks:
        found.append(Branching.of([part(x, block, block) for x in matrices]))
        if found[-1].is_elliptic:
            raise elliptic(system, block)
    return found


def elliptic(system: MasterSystem, block: range) -> Elliptic:
    lines = system.masters[block[-1]].lines
    masses = ", ".join(plain_text(line.mass2) for line in lines)
    return Elliptic(
        f"the diagram is elliptic: its sector of {len(lines)} lines with squared masses {masses} has "
        f"{len(block)} coupled masters whose solutions at eps = 0 are not algebraic, like the periods "
        "of an elliptic curve or of a higher variety. It has no closed form in polylogarithms; "
        "feyn series gives its series"
    )


def refuse_if_elliptic(amplitude: Amplitude, fixed: Point) -> None:
    """Raise Elliptic if a small amplitude with whole powers and any number of scales is found to be so.

    Of the scales that are not `fixed`, one varies. The others are random squares, so that thresholds
    are rational.
    """
    family = amplitude.family
    if len(family.lines) > MOST_LINES.get(family.loops, 0):
        return
    powers = (int(x.power.constant.p) if isinstance(x, Line) else -x.degree for x in family.factors)
    # An invariant is the most likely to occur in every sector, so it comes last.
    masses = {x for own in family.lines for x in own.mass2.free_symbols}
    scales = sorted(amplitude.scales - fixed.keys(), key=lambda x: (x not in masses, x.name))
    line = {x: sp.Integer(Random(x.name).randrange(10**3, 10**4)) ** 2 for x in scales[:-1]}
    try:
        system = master_system(amplitude, family.factors, [tuple(powers)], fixed | line)
        branchings(system, system.matrices, [x for x in system.blocks if len(x) > 1])
    except Elliptic:
        raise
    except Unreachable:
        return
