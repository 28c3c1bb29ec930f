"""Fewer sums, by reducing an amplitude to its masters first.

The kite's own series is a double sum at argument 1, which does not converge. Integration by parts makes
it a sunrise and a product of two bubbles, and those are products of Gammas. So where an index is above
the number of ratios of scales, the masters' series are derived too, and taken if they have fewer sums.

The work is counted by its checkpoints, so whether it is given up does not depend on the machine.
"""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy as sp

import mob
from feyn.brackets.derivation import Block, Term, derive, derive_sum, index_of
from feyn.brackets.saved_forms import from_tree, to_tree
from feyn.brackets.search import least_index
from feyn.errors import InputError
from feyn.evaluation.allowance import REDUCING, at_most
from feyn.evaluation.request import Request
from feyn.limits import MOST_SYMBOLIC
from feyn.model.amplitude import Amplitude, FamilySum, collected
from feyn.model.family import Family
from feyn.model.propagator_lists import family_with, powers_in, propagators_of, to_first_power
from feyn.storage.cache import cached
from mob.watch import progress
lazy from feyn.reduction.symbolic.coefficients import exact_table, has_master

# Limits, in checkpoints of about 0.1 ms: for the test of the highest sector, and for the reduction. The
# three-loop ladder propagator needs 9,000 in all, and that with a heavy quark 17,000.
MOST_TESTED, MOST_REDUCED = 5_000, 30_000
MOST_LINES = 9  # a limit; with more, even the list of sectors takes seconds

_MasterPowers = tuple[int, ...]
_MasterRows = list[list[tuple[sp.Expr, _MasterPowers]]]  # for each family, coefficients and masters


def may_help(terms: Sequence[Term], budget: int) -> bool:
    """Whether each term with the most sums has a factor that its masters might do with fewer."""
    most = index_of(terms)
    blocks = [term.blocks for term in terms if index_of([term]) == most]
    return most > 0 and all(any(_may_fall(block, budget) for block in own) for own in blocks)


def as_gammas(request: Request) -> Request:
    """The request in masters, if it has one scale and those are all products of Gammas; else itself."""
    family, budget = request.family, request.budget
    if (
        family.loops < 2
        or len(family.scales) > 1
        or not family.is_regulated
        or len(request.sums) > 1
    ):
        return request
    if any(x.parameters for _, x in request.sums[0]) or 0 in request.point.values():
        return request
    with suppress(InputError):  # which the request's own series then report
        if not least_index(family) and may_help(derive_sum(request.sums[0], budget), budget):
            return replace(request, sums=in_masters(request.sums, budget, 1) or request.sums)
    return request


def _may_fall(block: Block, budget: int) -> bool:
    family = block.family
    # Below one loop, or below a banana, there are only integrals of another kind, which never suffice.
    if family.loops < 2 or not family.loops + 1 < len(family.lines) <= MOST_LINES:
        return False
    if not family.has_whole_powers or len(family.scales) > MOST_SYMBOLIC:
        return False
    if block.best.index <= least_index(family):
        return False
    corner = replace(family, lines=tuple(map(to_first_power, family.lines)))
    return _is_reducible(corner) or index_of(derive(corner, budget)) < block.best.index


@lru_cache(maxsize=8)
def _is_reducible(corner: Family) -> bool:
    """Whether the sector of all lines has no master. That is seen on its cut, in a tenth of the time."""

    def test() -> bool:
        with suppress(mob.Unreachable), progress(REDUCING), at_most(MOST_TESTED):
            return not has_master(corner)
        return False

    return cached(f"reducible {corner.fingerprint}", test, bool, bool)


def in_masters(sums: Sequence[FamilySum], budget: int, index: int) -> tuple[FamilySum, ...] | None:
    """The same sums, of masters; None if that is too dear, or leaves `index` sums or more."""
    families = list(dict.fromkeys(family for total in sums for _, family in total))
    if not all(family.has_whole_powers for family in families):
        return None
    # Tensors and derivatives shift the dimension, and each dimension has masters of its own.
    groups = [
        [x for x in families if x.dimension == dimension]
        for dimension in dict.fromkeys(x.dimension for x in families)
    ]
    rows = _known_rows(tuple(map(tuple, groups)))
    if rows is None:
        return None
    places = [(family, propagators_of(group)) for group in groups for family in group]
    masters = {
        family: [(c, family_with(family, propagators, powers)) for c, powers in row]
        for (family, propagators), row in zip(places, rows, strict=True)
    }
    reduced = tuple(
        _factorised(collected((c * k, x) for c, family in total for k, x in masters[family]))
        for total in sums
    )
    with suppress(mob.Unreachable, InputError):
        if all(index_of(derive_sum(total, budget)) < index for total in reduced):
            return reduced
    return None


@lru_cache(maxsize=8)  # a run asks for its formulas and for its numbers
def _known_rows(groups: tuple[tuple[Family, ...], ...]) -> _MasterRows | None:
    name = json.dumps(["masters", *(x.fingerprint for group in groups for x in group)])
    return cached(name, lambda: _rows(groups), _encode, _decode)


def _rows(groups: Iterable[Sequence[Family]]) -> _MasterRows | None:
    rows: _MasterRows = []
    with suppress(mob.Unreachable, InputError), progress(REDUCING), at_most(MOST_REDUCED):
        for group in groups:
            propagators = propagators_of(group)
            lists = [powers_in(family, propagators) for family in group]
            table = exact_table(Amplitude(group[0]), propagators, lists, {})
            variables = [symbol**k for symbol, k in table.variables]
            rows += [
                [(c.expression(variables), x) for c, x in zip(row, table.masters, strict=True) if c]
                for row in table.rows
            ]
        return rows
    return None


def _factorised(total: FamilySum) -> FamilySum:
    parts = ((sp.factor(c) if c.is_Add else c, family) for c, family in total)
    return tuple((c, family) for c, family in parts if c != 0)


def _encode(rows: _MasterRows | None) -> Any:
    return rows and [[(to_tree(c), powers) for c, powers in row] for row in rows]


def _decode(saved: Any) -> _MasterRows | None:
    return saved and [[(from_tree(*c), tuple(powers)) for c, powers in row] for row in saved]
