"""Search the representations of one block for the least index.

Small subloops are integrated one at a time, and at every stage the rest may be taken whole. A
representation is *global* if all loops are taken at once. There are too many orders to try, so
each stage keeps only the best few, as many as the *budget*: a beam search. It goes over lines in
canonical order, so it is deterministic and does not depend on labels. It runs with symbols for the
powers, and so serves all of them.

The search is our own, and rests on the steps in `schwinger` and `subloops`. On why the index should
be least, see I. Gonzalez, K. Kohl and V. H. Moll, "Evaluation of entries in Gradshteyn and Ryzhik
employing the method of brackets" (2014), section 6.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

import mob
from feyn.brackets.cusps import aligned
from feyn.brackets.definedness import pinching
from feyn.brackets.schwinger import Factorisation, factorisations, unfactorised
from feyn.brackets.subloops import subloops
from feyn.brackets.symanzik import symanzik
from feyn.model.family import Family

# The widths of the search, measured by `benchmark.py tuning_search`. They are margins for diagrams
# that were not tried: the reference diagrams reach their indices with 1 for any one of them. A budget
# of 2 is enough for the triple box too, and saves a third of the time.
BUDGET = 8
ENDINGS = 2  # ways to take the rest whole, after each subloop
KEPT_PER_BUDGET = 2  # recipes with subloops that are solved in the end

ANY_DIMENSION = "#D"  # no name of a user's has a #
ANALYTIC = "#regulator"
PLAIN_INDICES = range(3, 15)  # limits: below, any form is cheap; above, the system cannot be built


class MellinForm(NamedTuple):
    """What evaluation needs of a representation."""

    mellin: mob.Mellin
    is_global: bool  # made from U and F of the whole block, so that its branches need no check


@dataclass(frozen=True, eq=False)
class Recipe:
    """A bracket series for any powers and dimension, with the steps that made it."""

    label: str
    steps: tuple[Factorisation, ...]
    series: mob.BracketSeries

    @property
    def is_global(self) -> bool:
        return len(self.steps) == 1


START = Recipe("", (), mob.BracketSeries())


@dataclass(frozen=True, eq=False)
class Representation:
    """A recipe at the block's own powers, with its brackets solved and Barnes' lemmas applied."""

    recipe: Recipe
    mellin: mob.Mellin

    @property
    def preference(self) -> tuple[int, ...]:
        """The lower the better: the index first, then plain ratios of the user's scales."""
        sums = sum(1 for base, _ in self.mellin.powers if base.is_Add)
        gammas = sum(1 for slope in self.mellin.slopes if any(slope))
        return (
            self.mellin.index,
            ANALYTIC in self.mellin.parameters,
            sums,
            not self.recipe.is_global,
            gammas,
        )


@lru_cache(maxsize=256)
def least_index(block: Family) -> int:
    """Each independent ratio of the scales needs a sum, unless rescaling the x takes it away."""
    polynomials = symanzik(block)
    # Without linear lines, only a rescaling of all x alike keeps U, and the degree tells that.
    terms = {
        (m if block.has_linear_lines else (sum(m),), c.primitive()[1])
        for m, c in (*polynomials.u.items(), *polynomials.f().items())
    }
    symbols = sorted(set().union(*(c.free_symbols for _, c in terms)), key=str)
    if not symbols:
        return 0
    # The rank of the logarithmic Jacobian at an arbitrary point counts the independent scales.
    point = {symbol: sp.Integer(3) ** (i + 7) + 5**i for i, symbol in enumerate(symbols)}
    rows = [
        [*(k * c.xreplace(point) for k in (*m, 1)), *(c.diff(s).xreplace(point) for s in symbols)]
        for m, c in terms
    ]
    jacobian = sp.Matrix(rows)
    return int(jacobian.to_DM().rank() - jacobian[:, : -len(symbols)].to_DM().rank())


@lru_cache(maxsize=256)
def representations(block: Family, budget: int) -> tuple[Representation, ...]:
    """The representations found, best first."""
    found = (_specialise(recipe, block) for recipe in _recipes(_general(block), budget))
    return tuple(sorted((one for one in found if one), key=lambda one: one.preference))


@lru_cache(maxsize=256)
def plain_form(block: Family) -> mob.Mellin | None:
    """One loop of N lines, expanded term by term; None where that has nothing to offer.

    Its differential system has a rank below 2^N. Where scales are equal, shared sums and
    Barnes' lemmas lower the index, but they can raise the rank tenfold.
    """
    if block.loops != 1:
        return None
    way = unfactorised(symanzik(block))
    if way.index not in PLAIN_INDICES:
        return None
    general = _extended(START, _general(block), way).series.solve()
    return None if general is None else _with_powers(general, block)


def _general(block: Family) -> Family:
    """The block with symbols for its powers and dimension."""
    lines = (replace(x, power=mob.Affine.of(f"#a{i + 1}")) for i, x in enumerate(block.lines))
    return replace(block, lines=tuple(lines), dimension=mob.Affine.of(ANY_DIMENSION))


@lru_cache(maxsize=128)
def _recipes(block: Family, budget: int) -> list[Recipe]:
    least = least_index(block)
    whole = _finish(START, block, budget, least)
    found: list[Recipe] = []
    beam = [(START, block)] if whole[0].series.index > least else []
    for _ in range(block.loops - 1):
        beam = _one_loop_further(beam, budget)
        for recipe, family in beam:
            found += _finish(recipe, family, budget, -1)[:ENDINGS]
    best = min(recipe.series.index for recipe in whole + found)
    # Barnes' lemmas may yet take a sum or two from each loop.
    near = [recipe for recipe in found if recipe.series.index <= best + block.loops]
    # One global form is kept whatever its index, since its branches need no check.
    whole = whole[:1] + [
        recipe for recipe in whole[1:] if recipe.series.index <= best + block.loops
    ]
    return whole + sorted(near, key=lambda recipe: recipe.series.index)[: KEPT_PER_BUDGET * budget]


def _one_loop_further(
    beam: list[tuple[Recipe, Family]], budget: int
) -> list[tuple[Recipe, Family]]:
    """The most promising ways to integrate one more loop, each with the family that is left."""
    children: dict[object, tuple[Recipe, Family]] = {}
    for recipe, family in beam:
        for subloop in subloops(family, budget):
            mob.checkpoint("searching representations")
            series, rest = subloop.integrate(recipe.series, family)
            if any(line.power.is_pole() for line in rest.lines):
                continue
            if pinching(rest.lines, rest.loops, rest.kinematics):
                continue
            label = f"{recipe.label}loop of {len(subloop.lines)} lines, "
            longer = Recipe(label, (*recipe.steps, subloop.factorisation), series)
            key = series.index, frozenset((x.momentum, x.mass2, x.velocity) for x in rest.lines)
            children.setdefault(key, (longer, rest))
    # Every further line costs about one more sum.
    ranked = sorted(children.values(), key=lambda pair: pair[0].series.index + len(pair[1].lines))
    return ranked[:budget]


def _finish(recipe: Recipe, family: Family, budget: int, least: int) -> list[Recipe]:
    """Take all the remaining loops at once."""
    polynomials = symanzik(family)
    if not polynomials.u or any(c.has(sp.Dummy) for c in polynomials.f().values()):
        return []
    squares = aligned(family.lines, family.loops, family.kinematics)
    ways = factorisations(polynomials, squares, budget, least)
    return [_extended(recipe, family, way) for way in ways]


def _extended(recipe: Recipe, family: Family, way: Factorisation) -> Recipe:
    series = way.expand(recipe.series, [line.power for line in family.lines], family.dimension)
    for symbol, scale in way.scales.items():
        series = series.replace(symbol, scale)
    label = f"{recipe.label}then the rest" if recipe.steps else "global"
    return Recipe(label, (*recipe.steps, way), series)


@lru_cache(maxsize=1024)
def _solved(recipe: Recipe) -> mob.Mellin | None:
    mellin = recipe.series.solve()
    return None if mellin is None else mob.shorten(mellin)


def _specialise(recipe: Recipe, block: Family) -> Representation | None:
    general = _solved(recipe)
    if general is None:
        return None
    mellin = _with_powers(general, block)
    return Representation(recipe, mellin if ANALYTIC in mellin.parameters else mob.shorten(mellin))


def _with_powers(general: mob.Mellin, block: Family) -> mob.Mellin:
    """Put in the powers. They keep an analytic regulator only if the contour is pinched without it."""
    shift = mob.Affine.of(ANALYTIC)
    # The rates are unrelated, so that the shifts do not cancel in the argument of a Gamma.
    values = {f"#a{i + 1}": line.power + shift * 3**i for i, line in enumerate(block.lines)}
    mellin = general.substitute(values | {ANY_DIMENSION: block.dimension - shift / 7})
    if mob.pinched(mellin, [ANALYTIC]):
        return mellin
    return mellin.substitute({ANALYTIC: mob.Affine()})
