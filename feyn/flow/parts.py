"""A sum of families at a point, sorted into parts that can each be reduced as one target."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from feyn.model.amplitude import FamilySum
from feyn.model.values import EPS
from feyn.reduction.topology import LinePowers
from mob import Affine
from mob.algebra.gaussian import NOUGHT, Gaussian


class PartKind(NamedTuple):
    """What the integrals of one part of a sum have in common."""

    topology: int
    dimension: Affine
    divisor: sp.Expr  # a polynomial in the eps of D = 4 - 2·eps


SumParts = dict[PartKind, dict[int, dict[LinePowers, Gaussian]]]  # each by its powers of that eps


def parts_of(total: FamilySum, placed: Iterator[dict[int, dict[LinePowers, Gaussian]]]) -> SumParts:
    """`placed` gives each of its families in the topologies of an `Arrangement`."""
    parts: SumParts = {}
    for (coefficient, family), own in zip(total, placed, strict=True):
        factors, divisor = _in_own_eps(coefficient, family.dimension)
        for number, terms in own.items():
            part = parts.setdefault(PartKind(number, family.dimension, divisor), {})
            for degree, factor in factors:
                target = part.setdefault(degree, {})
                for powers, c in terms.items():
                    target[powers] = target.get(powers, NOUGHT) + factor * c
    nonzero = (
        (
            kind,
            {
                k: kept
                for k, terms in part.items()
                if (kept := {x: c for x, c in terms.items() if c})
            },
        )
        for kind, part in parts.items()
    )
    return {kind: part for kind, part in nonzero if part}


@lru_cache(maxsize=1024)
def _in_own_eps(
    coefficient: sp.Expr, dimension: Affine
) -> tuple[list[tuple[int, Gaussian]], sp.Expr]:
    """A function of the user's eps, in that of D = 4 - 2·eps: the terms of its numerator, and its divisor."""
    if not coefficient.has(EPS):
        return [(0, Gaussian.of(coefficient))], sp.S.One
    users = (4 - 2 * Affine.of(EPS.name) - dimension.constant) / dimension[EPS.name]
    above, below = sp.fraction(sp.together(coefficient.xreplace({EPS: users.expression()})))
    divisor = sp.Poly(below, EPS)
    terms = sp.Poly(above, EPS).terms()
    return [(k, Gaussian.of(c / divisor.LC())) for (k,), c in terms], divisor.monic().as_expr()
