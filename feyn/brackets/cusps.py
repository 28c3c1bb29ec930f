"""The terms of F that would complete a square in the parameters of the linear lines.

Two linear lines give x² + y² + 2·c·x·y, for v² = u² = 1 and v·u = c. Written as
(x + y)² + 2·(c - 1)·x·y, that shares its sum with the energies, w·(x + y), and costs one sum fewer.
The series then run in c - 1: they are the expansion in the angle of the cusp.

A. G. Grozin, "Heavy Quark Effective Theory" (Springer, 2004), has the one-loop cusp in this form.
"""

from collections.abc import Sequence

import sympy as sp

from feyn.brackets.symanzik import symanzik
from feyn.model.family import Family, Line
from feyn.model.kinematics import Kinematics
from mob import Affine
from mob.algebra.monomials import Polynomial

_UNIT = Kinematics((sp.Symbol("v"),), ((sp.S.One,),))


def aligned(lines: Sequence[Line], loops: int, kinematics: Kinematics) -> Polynomial:
    """The terms of F in two linear lines, as they would be if velocities of equal square were equal."""
    linear = [i for i, line in enumerate(lines) if line.velocity]
    if len(linear) < 2:
        return {}
    size = len(kinematics.momenta)
    squares = {i: sp.expand(kinematics.square(lines[i].velocity[-size:])) for i in linear}
    unit = (*[sp.S.Zero] * loops, sp.S.One)
    straight = tuple(
        Line((*x.momentum[:loops], sp.S.Zero), sp.S.Zero, Affine(), unit if x.velocity else ())
        for x in lines
    )
    result = {}
    for monomial, c in symanzik(Family(loops, straight, (), _UNIT, Affine())).kinetic.items():
        pair = [squares[i] for i in linear if monomial[i]]
        if len(pair) == 2 and pair[0] == pair[1] != 0:
            result[monomial] = abs(c) * pair[0]
    return result
