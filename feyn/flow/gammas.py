"""Where every flow ends: integrals whose bracket series has index 0, and so is a product of Gammas."""

from collections.abc import Iterable
from functools import lru_cache

import sympy as sp

import mob
from feyn.brackets.blocks import split
from feyn.brackets.definedness import pinching
from feyn.brackets.derivation import derive
from feyn.model.family import Family, Line
from feyn.model.kinematics import Kinematics
from feyn.model.values import EPS
from feyn.reduction.topology import Propagator, Scalar, Space
from mob.algebra.gaussian import NOUGHT, ONE
from mob.algebra.rationals import to_sympy

BUDGET = 1  # of the search. What it misses is left to a flow, which gives the same value
_EPS = mob.Affine.of(EPS.name)


@lru_cache(maxsize=256)
def gamma_product(scalar: Scalar) -> mob.Combination | None:
    """The integral as a function of eps, if its series is quickly seen to have no sum."""
    family = _family(scalar.space, ((line, mob.Affine() + a) for line, a in scalar.factors))
    return _summed(family) if all(map(_is_promising, split(family)[1])) else None


def radial(power: int, loops: int, others: int) -> mob.Combination:
    """∫ d^Dk/(iπ^(D/2)) (1 - k²)^-power times a massless propagator diagram that is 1 at k² = -1.

    That diagram has so many `loops`, and its powers add up to `others`.
    """
    massive, massless = (Propagator.of([1], mass2) for mass2 in (ONE, NOUGHT))
    lines = [(massive, mob.Affine() + power), (massless, loops * (_EPS - 2) + others)]
    result = _summed(_family(Space(1, ()), lines))
    assert result, "one loop with one scale has index 0"
    return result


def _is_promising(block: Family) -> bool:
    """Nested bubbles have few lines for their loops, and two masses at most. Energies do not count."""
    if pinching(block.lines, block.loops, block.kinematics):
        return False
    massive = sum(line.mass2 != 0 and not line.velocity for line in block.lines)
    if massive:
        return massive <= 2 and len(block.lines) <= block.loops + 1
    return len(block.lines) <= 2 * block.loops + (block.loops == 1)


def _family(space: Space, lines: Iterable[tuple[Propagator, mob.Affine]]) -> Family:
    momenta = tuple(sp.Symbol(f"p{i}") for i in range(len(space.gram)))
    gram = tuple(tuple(x.expression() for x in row) for row in space.gram)
    return Family.of(
        space.loops,
        (
            Line(tuple(map(to_sympy, q)), mass2.expression(), power, tuple(map(to_sympy, v)))
            for (q, mass2, v), power in lines
        ),
        (),
        Kinematics(momenta, gram),
        4 - 2 * _EPS,
    )


def _summed(family: Family) -> mob.Combination | None:
    terms = derive(family, BUDGET)
    if any(block.best.index for term in terms for block in term.blocks):
        return None
    products = [
        (term.coefficient, [((term.front, True),), *(block.forms[:1] for block in term.blocks)])
        for term in terms
    ]
    try:
        return mob.Combination(products, {}, 64)
    except mob.Unreachable:
        return None
