"""Integrals as sums of masters, with exact coefficients in the dimension and the scales."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import sympy as sp
from flint import fmpq

from feyn.brackets.definedness import PINCH, is_regulated_by_dimension, pinching
from feyn.errors import InputError
from feyn.limits import MOST_SYMBOLIC
from feyn.model.amplitude import DIMENSION_SYMBOL, Amplitude
from feyn.model.family import Family, Line, Numerator
from feyn.model.values import EPS, Point
from feyn.reduction.sectors import SectorBits, polynomial, sector_of
from feyn.reduction.symbolic.charts import Chart
from feyn.reduction.symbolic.forms import LinearForms
from feyn.reduction.symbolic.integrands import Setting, Summed, formulas, upstairs_at
from feyn.reduction.symbolic.slopes import Slope
from feyn.reduction.symbolic.unification import Atlas
from feyn.reduction.symbolic.variables import SymbolNodes
from feyn.reduction.topology import LinePowers
from mob import Unreachable
from mob.algebra.elimination import Solution
from mob.algebra.multivariate.functions import reconstruct_products
from mob.algebra.multivariate.products import Factored

NOTHING = Factored(fmpq(0))


@dataclass(frozen=True)
class ExactTable:
    """A row for each integral, with a coefficient for each master."""

    masters: tuple[LinePowers, ...]
    rows: tuple[tuple[Factored, ...], ...]
    variables: tuple[tuple[sp.Symbol, int], ...]  # those of the coefficients are these powers


def exact_table(
    amplitude: Amplitude,
    propagators: Sequence[Line | Numerator],
    lists: Sequence[LinePowers],
    point: Point,
) -> ExactTable:
    """The amplitude with each list of powers in place of its own. `point` has values for some symbols."""
    general, setting, point = settings(amplitude, propagators, lists, point)
    distinct = list(dict.fromkeys(lists))
    above = upstairs_at(amplitude.numerator.terms, {DIMENSION_SYMBOL: general.dimension})
    sums = derived(general, [Summed(x, above) for x in distinct], amplitude.derivative, point)
    variables = _variables(setting, sums)
    atlas = atlas_of(general, setting, variables, lists)
    masters, solutions = atlas.reduce([list(atlas.terms(own)) for own in sums])
    rows = dict(zip(distinct, exact_rows(variables, solutions, range(len(masters))), strict=True))
    steps = tuple(zip(variables.symbols, variables.steps, strict=True))
    return ExactTable(tuple(masters), tuple(map(rows.__getitem__, lists)), steps)


def settings(
    amplitude: Amplitude,
    propagators: Sequence[Line | Numerator],
    lists: Sequence[LinePowers],
    point: Point,
) -> tuple[Setting, Setting, Point]:
    """The setting with all its symbols and at the point; and the point, with the open products."""
    general = Setting.of(amplitude.family, propagators, lists)
    point = point | general.open_products
    general = general.at(general.open_products)
    try:
        above = upstairs_at(amplitude.numerator.terms, {DIMENSION_SYMBOL: general.dimension})
        upstairs_at(above, point)
        return general, general.at(point), point
    except ZeroDivisionError:
        raise InputError(
            "a mass, an invariant or the numerator divides by zero at these values; change them"
        ) from None


def atlas_of(
    general: Setting, setting: Setting, variables: SymbolNodes, lists: Sequence[LinePowers]
) -> Atlas:
    """For all sectors at or below those of the lists."""
    forms, asked = LinearForms(setting, variables), _highest(set(map(sector_of, lists)))
    for sector in asked:
        _require_defined(forms, sector)
    return Atlas(forms, _general_forms(general, setting), asked)


def exact_rows(
    variables: SymbolNodes, solutions: Sequence[Solution], masters: Sequence[int]
) -> list[tuple[Factored, ...]]:
    """The coefficients of the masters with these numbers."""
    # Symmetries make many coefficients equal.
    nodes = list(dict.fromkeys(variables.first(c) for row in solutions for c in row.values()))
    name = f"the coefficients of {len(masters)} masters"
    exact = dict(
        zip(nodes, reconstruct_products(variables.recorder.program(nodes), name), strict=True)
    )
    return [
        tuple(exact[variables.first(row[k])] if k in row else NOTHING for k in masters)
        for row in solutions
    ]


def has_master(family: Family) -> bool:
    """Whether the integral with each of these lines once stays, when those with fewer are left out."""
    corner = (1,) * len(family.lines)
    setting = Setting.of(family, family.lines, [corner])
    setting = setting.at(setting.open_products)
    forms, top = LinearForms(setting, _variables(setting, [])), sector_of(corner)
    if forms.relation(top) is not None:
        return False
    chart = Chart(forms, top)
    sector = chart.ask(top)
    return sector in chart.sectors.shapes and bool(
        chart.cut(sector).masters([chart.inside(corner)])
    )


def _highest(sectors: set[SectorBits]) -> list[SectorBits]:
    """Those that lie below no other."""
    found: list[SectorBits] = []
    for sector in sorted(sectors, reverse=True):
        if not any(sector & top == sector for top in found):
            found.append(sector)
    return found


def _require_defined(forms: LinearForms, sector: SectorBits) -> None:
    """Integration by parts needs every integral of a sector with linear lines to have a value."""
    setting, lines = forms.setting, forms.setting.lines(sector)
    if any(line.velocity for line in lines):
        if pinching(lines, setting.loops, setting.kinematics):
            raise InputError(PINCH)
        if not is_regulated_by_dimension(
            polynomial(forms.space, tuple(map(forms.at_sample, lines)))
        ):
            raise InputError(
                "with some powers these linear lines have a rapidity divergence, which dimensional "
                "regularisation does not define, so integration by parts does not hold for them"
            )


def derived(
    general: Setting, integrands: list[Summed], scales: Sequence[sp.Symbol], point: Point
) -> list[list[Summed]]:
    """The derivative of each, at the point."""
    sums = [[integrand] for integrand in integrands]
    at_point = cache(lambda upstairs: upstairs_at(upstairs, point))
    try:
        for scale in scales:
            sums = list(map(Slope(general, scale).of, sums))
        return [[Summed(powers, at_point(upstairs)) for powers, upstairs in own] for own in sums]
    except ZeroDivisionError:
        names = ", ".join(dict.fromkeys(map(str, scales)))
        raise Unreachable(
            f"the derivative in {names} cannot be reduced where the Gram determinant of the external "
            "momenta vanishes; reduce it away from that point, or take its value by feyn run"
        ) from None


def _variables(setting: Setting, sums: list[list[Summed]]) -> SymbolNodes:
    polynomials = {integrand.upstairs for own in sums for integrand in own}
    every = {setting.dimension, *setting.invariants, *formulas(polynomials)}
    regulator = min(setting.dimension.free_symbols, key=lambda x: (x != EPS, x.name), default=None)
    scales = sorted({x.name for value in every for x in value.free_symbols - {regulator}})
    if len(scales) > MOST_SYMBOLIC:
        example = ",".join(f"{name}={k}" for k, name in enumerate(scales[MOST_SYMBOLIC:], 2))
        raise InputError(
            f"{len(scales)} scales are left as symbols ({', '.join(scales)}), and the limit is "
            f"{MOST_SYMBOLIC}; give numbers for the others, as in --at {example}"
        )
    return SymbolNodes(regulator, every)


def _general_forms(general: Setting, setting: Setting) -> LinearForms | None:
    """The propagators with all their symbols, and in any dimension; None if they have these already."""
    if general == setting and not setting.dimension.is_number:
        return None
    variables = SymbolNodes(DIMENSION_SYMBOL, general.invariants)
    return LinearForms(replace(general, dimension=DIMENSION_SYMBOL), variables)
