"""A family as a sum of products of solved bracket series."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

import mob
from feyn.blocks import split
from feyn.errors import InputError
from feyn.family import Family
from feyn.numerators import scalar_terms
from feyn.search import Representation, representations
from feyn.symanzik import is_scaleless, symanzik


@dataclass(frozen=True, eq=False)
class Block:
    """A factor that cannot be split further, with its representations, best first."""

    family: Family
    representations: tuple[Representation, ...]

    @property
    def best(self) -> mob.Mellin:
        return self.representations[0].mellin


@dataclass(frozen=True, eq=False)
class Term:
    """coefficient · front · ∏ blocks, where `front` holds the plain powers that bridges give."""

    coefficient: sp.Expr
    front: mob.Mellin
    blocks: tuple[Block, ...]


@lru_cache(maxsize=64)
def derive(family: Family, budget: int) -> tuple[Term, ...]:
    """The terms of `family`. A scaleless integral has none."""
    if not symanzik(family).u:
        return ()
    terms = []
    for coefficient, scalar in scalar_terms(family):
        mob.checkpoint("searching representations")
        powers, families = split(scalar)
        if any(is_scaleless(symanzik(block)) for block in families):
            continue
        if any(base == 0 for base, _ in powers):
            raise InputError(
                "a line outside every loop is on its mass shell, so the diagram is infinite"
            )
        blocks = tuple(Block(block, representations(block, budget)) for block in families)
        terms.append(Term(coefficient, mob.Mellin.of((), (), (), powers), blocks))
    return tuple(terms)
