"""The terms that an amplitude's formulas and expansions are made from: its own, or its masters'."""

from dataclasses import dataclass, replace
from functools import lru_cache

import mob
from feyn.brackets.components import Components, components
from feyn.brackets.derivation import Block, Term, derive_sum, index_of
from feyn.brackets.search import least_index
from feyn.evaluation.by_masters import in_masters, may_help
from feyn.evaluation.dimensions import is_generic, regulated
from feyn.evaluation.fixed_formulas import needs_limit
from feyn.model.amplitude import Amplitude

# Limits on the indices at which forms are compared, and on their number. Each takes some milliseconds.
COMPARED, MOST_COMPARED = (1, 2), 12


@dataclass(frozen=True, eq=False)
class DerivedSums:
    """The terms of each of the components' sums."""

    components: Components
    sums: tuple[tuple[Term, ...], ...]
    is_limit: bool  # they have an eps that the user's dimension does not have
    own: DerivedSums | None = None  # if they are those of masters: the amplitude's own

    @property
    def terms(self) -> tuple[Term, ...]:
        return tuple(term for terms in self.sums for term in terms)

    @property
    def index(self) -> int:
        return index_of(self.terms)


@lru_cache(maxsize=64)
def derived_sums(amplitude: Amplitude, budget: int) -> DerivedSums:
    """Those with the fewest sums."""
    moving = replace(amplitude, family=regulated(amplitude.family))
    is_limit = needs_limit(amplitude, budget)
    own = _derived(components(moving if is_limit else amplitude), budget, is_limit)
    family = amplitude.family
    if not own.index or not family.has_whole_powers:
        return own
    # At a fixed dimension the coefficients of the masters have poles, even if no term of its own has.
    is_fixed = not family.dimension.names and not is_generic(family)
    start = _derived(components(moving), budget, True) if is_fixed and not is_limit else own
    if not may_help(start.terms, budget):
        return own
    sums = in_masters(start.components.sums, budget, own.index)
    if sums is None:
        return own
    return replace(_derived(replace(start.components, sums=sums), budget, start.is_limit), own=own)


def _derived(parts: Components, budget: int, is_limit: bool) -> DerivedSums:
    derived = (derive_sum(total, budget) for total in parts.sums)
    sums = tuple(
        tuple(replace(term, blocks=tuple(map(_convergent, term.blocks))) for term in terms)
        for terms in derived
    )
    return DerivedSums(parts, sums, is_limit)


@lru_cache(maxsize=256)
def _convergent(block: Block) -> Block:
    """With the form first whose series converge in the most regions, among those of the least index."""
    best = block.best
    if (
        best.index not in COMPARED
        or best.index <= least_index(block.family)
        or not _formal_share(best)
    ):
        return block
    alike = [
        x
        for x in block.forms
        if (x.mellin.index, x.mellin.parameters) == (best.index, best.parameters)
    ]
    chosen = min(alike[:MOST_COMPARED], key=lambda form: _formal_share(form.mellin))
    if chosen.mellin is best:
        return block
    return Block(block.family, (chosen, *(x for x in block.forms if x is not chosen)))


def _formal_share(mellin: mob.Mellin) -> float:
    regions, _ = mob.regions([mellin])
    return sum(region.is_formal for region in regions) / len(regions)
