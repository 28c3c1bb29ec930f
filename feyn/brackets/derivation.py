"""A family as a sum of products of solved bracket series."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

import mob
from feyn.brackets.blocks import split
from feyn.brackets.definedness import ON_SHELL, require_defined, require_no_pinch
from feyn.brackets.numerators import TERMS, scalar_sum
from feyn.brackets.saved_forms import decode, encode, from_tree, to_tree
from feyn.brackets.search import MellinForm, representations
from feyn.brackets.symanzik import is_scaleless, symanzik
from feyn.errors import InputError
from feyn.model.amplitude import FamilySum, alone
from feyn.model.family import Family
from feyn.storage.cache import cached


@dataclass(frozen=True, eq=False)
class Block:
    """A factor that cannot be split further, with its representations, best first."""

    family: Family
    forms: tuple[MellinForm, ...]
    polynomials: tuple[
        sp.Expr, ...
    ] = ()  # U and F as the best has them, if it takes all loops at once

    @property
    def best(self) -> mob.Mellin:
        return self.forms[0].mellin


@dataclass(frozen=True, eq=False)
class Term:
    """coefficient · front · ∏ blocks, where `front` holds the plain powers that bridges give."""

    coefficient: sp.Expr
    front: mob.Mellin
    blocks: tuple[Block, ...]


def index_of(terms: Iterable[Term]) -> int:
    """The most sums that any of the terms has."""
    return max((sum(block.best.index for block in term.blocks) for term in terms), default=0)


def derive(family: Family, budget: int) -> tuple[Term, ...]:
    """The terms of `family`. A scaleless integral has none."""
    return derive_sum(alone(family), budget)


@lru_cache(maxsize=256)
def derive_sum(total: FamilySum, budget: int) -> tuple[Term, ...]:
    terms = []
    for coefficient, scalar in scalar_sum(total):
        mob.checkpoint(TERMS)
        if parts := factors(scalar):
            front, families = parts
            terms.append(Term(coefficient, front, tuple(_block(x, budget) for x in families)))
    return tuple(terms)


def factors(scalar: Family) -> tuple[mob.Mellin, list[Family]] | None:
    """The plain powers and the blocks of a family without numerators; None if it is scaleless.

    Raises InputError if it has no value.
    """
    require_no_pinch(scalar)
    if not symanzik(scalar).u:
        return None
    powers, families = split(scalar)
    require_defined(families)
    if any(is_scaleless(symanzik(block)) for block in families):
        return None
    if any(base == 0 for base, _ in powers):
        raise InputError(f"{ON_SHELL}; check its vertices")
    return mob.Mellin.of((), (), (), powers), families


@lru_cache(maxsize=256)
def _block(family: Family, budget: int) -> Block:
    def search() -> Block:
        found = representations(family, budget)
        forms = tuple(MellinForm(one.mellin, one.recipe.is_global) for one in found)
        is_global = forms and forms[0].is_global
        return Block(family, forms, found[0].recipe.steps[0].polynomials() if is_global else ())

    return cached(
        f"{family.fingerprint} {budget}",
        search,
        lambda block: [encode(block.forms), list(map(to_tree, block.polynomials))],
        lambda saved: Block(family, decode(saved[0]), tuple(from_tree(*x) for x in saved[1])),
    )
