"""An amplitude in masters, and their derivatives in the same masters, from one reduction.

The masters are known after the survey, so their derivatives join the amplitude as further integrals to
be reduced. Only the masters that the amplitude reaches are kept, and only their rows are reconstructed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from feyn.limits import MOST_SYMBOLIC
from feyn.model.amplitude import Amplitude
from feyn.model.family import Line, Numerator
from feyn.model.values import EPS, Point
from feyn.reduction.symbolic.coefficients import atlas_of, derived, exact_rows, settings
from feyn.reduction.symbolic.integrands import PLAIN, Setting, Summed, formulas, upstairs_at
from feyn.reduction.symbolic.projections import projections
from feyn.reduction.symbolic.slopes import Slope
from feyn.reduction.symbolic.variables import SymbolNodes
from feyn.reduction.topology import LinePowers
from mob import Unreachable
from mob.algebra.elimination import Solution
from mob.algebra.multivariate.products import Factored

FactoredRows = list[tuple[Factored, ...]]


@dataclass(frozen=True)
class ExactSystem:
    """The coefficients are functions of eps and then of the `variables`, as in an `ExactTable`."""

    masters: list[LinePowers]
    variables: list[tuple[sp.Symbol, int]]
    targets: FactoredRows  # for each list of powers, and in it for each tensor component
    slopes: list[FactoredRows]  # for each variable, and in it for each master


def exact_system(
    amplitude: Amplitude,
    propagators: Sequence[Line | Numerator],
    lists: Sequence[LinePowers],
    point: Point,
) -> ExactSystem:
    """The scales that have no value in `point` are the variables."""
    general, setting, point = settings(amplitude, propagators, lists, point)
    parts = projections(amplitude, general, point)
    integrands = [Summed(powers, above) for powers in lists for above in parts]
    sums = derived(general, integrands, amplitude.derivative, point)
    nodes, variables = _variables(setting, sums)
    atlas = atlas_of(general, setting, nodes, lists)
    chosen = None
    while chosen != atlas.chosen:
        chosen = atlas.chosen
        slopes = [x for variable in variables for x in _slopes(setting, chosen, *variable)]
        masters, rows = atlas.reduce([list(atlas.terms(own)) for own in (*sums, *slopes)])
        if not variables:
            chosen = atlas.chosen
    targets, rest = rows[: len(sums)], rows[len(sums) :]
    matrices = [
        [rest[k * len(chosen) + chosen.index(master)] for master in masters]
        for k in range(len(variables))
    ]
    kept = _reached(targets, matrices)
    wanted = [*targets, *(matrix[k] for matrix in matrices for k in kept)]
    exact = iter(exact_rows(nodes, wanted, kept))
    return ExactSystem(
        [masters[k] for k in kept],
        variables,
        [next(exact) for _ in targets],
        [[next(exact) for _ in kept] for _ in variables],
    )


def _variables(
    setting: Setting, sums: list[list[Summed]]
) -> tuple[SymbolNodes, list[tuple[sp.Symbol, int]]]:
    polynomials = {integrand.upstairs for own in sums for integrand in own}
    every = {setting.dimension, *setting.invariants, *formulas(polynomials)}
    if setting.dimension.free_symbols != {EPS}:
        raise Unreachable(
            "the masters have differential equations in a dimension with eps and no other symbol, "
            f"such as 4 - 2*eps, and this one is {setting.dimension}"
        )
    scales = {x for value in every for x in value.free_symbols} - {EPS}
    if len(scales) > MOST_SYMBOLIC:
        raise Unreachable(
            f"the integral depends on {len(scales)} ratios of scales, and differential equations "
            f"are found for at most {MOST_SYMBOLIC}"
        )
    nodes = SymbolNodes(EPS, every)
    return nodes, [x for x in zip(nodes.symbols, nodes.steps, strict=True) if x[0] in scales]


def _slopes(
    setting: Setting, masters: list[LinePowers], scale: sp.Symbol, step: int
) -> list[list[Summed]]:
    """The derivative of each in scale^step."""
    try:
        slope = Slope(setting.at({scale: scale ** sp.Rational(1, step)}), scale)
    except ZeroDivisionError:
        raise Unreachable(
            f"the masters have no differential equation in {scale}, since the Gram determinant of "
            "the external momenta vanishes for all its values"
        ) from None
    sums = [slope.of([Summed(master, PLAIN)]) for master in masters]
    if step == 1:
        return sums
    back = {scale: scale**step}
    return [[Summed(powers, upstairs_at(above, back)) for powers, above in own] for own in sums]


def _reached(targets: list[Solution], matrices: list[list[Solution]]) -> list[int]:
    found: set[int] = set()
    waiting = [k for row in targets for k in row]
    while waiting:
        if (k := waiting.pop()) not in found:
            found.add(k)
            waiting += (j for matrix in matrices for j in matrix[k])
    return sorted(found)
