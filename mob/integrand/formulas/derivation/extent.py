"""Where the series of a region converge, as inequalities in the parameters.

For one sum that is exact, by the ratio test. For several, the true domain has a curved edge that
is no simple inequality; so a box is given inside which the terms fall in every direction of the
indices. That is Horn's test, which `mob.series.growth` carries out.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from math import log

import sympy as sp

from mob.algebra.affine import Affine
from mob.errors import Unreachable
from mob.integrand.formulas.derivation.chambers import Chamber
from mob.integrand.rewriting.bracket_terms import RATE
from mob.series.basis import Series, regulated
from mob.series.cones import Basis
from mob.series.growth import growth
from mob.series.hypergeometric import argument
from mob.series.mellin import Mellin
from mob.series.regions import Region

# The sides of the boxes that are tried. Horn's test is met with equality by 1, 1/4 and 1/9 often.
RADII = tuple(sp.Rational(1, n) for n in (1, 2, 4, 9, 16, 27, 64, 256, 1024))


def extent(region: Region, chambers: Collection[Chamber]) -> tuple[sp.Basic, tuple[sp.Expr, ...]]:
    """A condition that suffices, and the small monomials."""
    signs, vague = sp.And(*(x.condition for x in chambers)), {m for x in chambers for m in x.small}
    if vague - {1}:
        raise Unreachable("its exponents allow too many cases, so only values can be had")
    small = (*(x for x in region.small if not x.has(RATE)), *vague)
    bounds: list[sp.Basic] = []
    for mellin, bases in zip(region.integrals, region.bases, strict=True):
        if mellin.index > 1:
            bounds += map(_box, regulated(mellin, bases))
        elif not (z := _edge(mellin, bases)).is_number and not z.has(RATE):
            bounds.append(z < 1)
    return sp.And(signs, *bounds), tuple(dict.fromkeys(small))


def _box(series: Series) -> sp.Basic:
    """Bounds on the arguments of a multiple series. An index whose terms fall factorially needs none."""
    pulls = {n: sum(sign * form[n] for form, sign in series.gammas) - 1 for n in series.indices}
    arguments = {n: abs(argument(series, n)) for n, pull in pulls.items() if pull == 0}
    if max(pulls.values()) > 0 or any(z.has(RATE) for z in arguments.values()):
        return sp.false
    powers = tuple((z, Affine.of(n)) for n, z in arguments.items())
    balanced = replace(series, indices=tuple(arguments), powers=powers)
    for radius in RADII:
        sizes = [float(sp.log(z)) if z.is_number else log(radius) for z in arguments.values()]
        # The box is open, so it is tested just inside.
        if growth(balanced, [1.0] * len(sizes), [size - 1e-6 for size in sizes], 1000) < 0:
            return sp.And(*(z < radius for z in arguments.values() if not z.is_number))
    return sp.false


def _edge(mellin: Mellin, bases: Sequence[Basis]) -> sp.Expr:
    """What is below 1 where a balanced series of one sum is the value; 0 if there is no edge."""
    if mellin.index != 1 or any(mellin.imbalance) or not any(v for (v,) in mellin.poles):
        return sp.S.Zero
    z = sp.Mul(*(abs(b) ** k for (b, _), (k,) in zip(mellin.powers, mellin.exponents, strict=True)))
    z *= sp.Mul(*(sp.Integer(abs(v)) ** v for (v,) in mellin.slopes))
    # Poles of a falling Gamma lie to the right. With no series, the region is the side without poles.
    slope = mellin.poles[bases[0][0]][0] if bases else -max(mellin.poles, key=any)[0]
    return z if slope < 0 else 1 / z
