"""A family at a point, as a sum of integrals whose lines and numerators are independent.

An integral depends on the external momenta only through their products. So where the Gram determinant
vanishes, a combination that is orthogonal to all of them can be set to zero, though it need not be.
That has to be done: integration by parts alone does not find out that such a vector has no effect.
"""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from feyn.model.family import Family, Line, Numerator
from feyn.model.kinematics import Kinematics, Momentum
from feyn.reduction.fractions import partial_fractions
from feyn.reduction.topology import (
    LinePowers,
    Propagator,
    Scalar,
    ScalarSum,
    Space,
    Topology,
    echelon_basis,
)
from mob import Unreachable, checkpoint
from mob.algebra.gaussian import NOUGHT, ONE, Gaussian
from mob.algebra.rationals import rational, to_sympy


def denominators(family: Family) -> Scalar:
    """The family without its numerators. Its powers must be whole, and its scales numbers."""
    space = Space(family.loops, tuple(tuple(map(_number, row)) for row in family.kinematics.gram))
    return Scalar.of(space, ((propagator(x), int(x.power.constant.p)) for x in family.lines))


def propagator(line: Line) -> Propagator:
    """A line whose mass is a number."""
    return Propagator.of(
        map(rational, line.momentum), _number(line.mass2), map(rational, line.velocity)
    )


def sums(family: Family) -> list[ScalarSum]:
    """Sums that add up to the family. The integrals of each fit into one topology."""
    family = _without_null_vectors(family)
    whole = denominators(family)
    if not all(any(row) or constant for row, constant in map(whole.space.linear_form, whole.lines)):
        raise Unreachable(
            "a line outside every loop is on its mass shell, so the diagram is infinite"
        )
    result = []
    for scalar, coefficient in partial_fractions(whole).items():
        topology = Topology.around(whole.space, _with_numerators(scalar, family))
        expanded = {topology.powers(scalar): coefficient}
        for numerator in family.numerators:
            for _ in range(numerator.degree):
                expanded = _times(expanded, topology, numerator)
        result.append({topology.scalar(powers): c for powers, c in expanded.items()})
    return result


def _without_null_vectors(family: Family) -> Family:
    """With each external momentum written in those that have a Gram determinant."""
    loops, old = family.loops, denominators(family).space
    rows, kept = old.external_basis
    if len(kept) == len(old.gram):
        return family
    change = sp.diag(
        sp.eye(loops), sp.Matrix(len(kept), len(old.gram), lambda i, j: to_sympy(rows[i][j]))
    )

    def moved(momentum: Momentum) -> Momentum:
        return tuple(change * sp.Matrix(momentum)) if momentum else ()

    gram = tuple(tuple(old.gram[i][j].expression() for j in kept) for i in kept)
    return replace(
        family,
        lines=tuple(
            replace(x, momentum=moved(x.momentum), velocity=moved(x.velocity)) for x in family.lines
        ),
        numerators=tuple(
            replace(
                x, form=tuple(zip(*map(moved, zip(*map(moved, x.form), strict=True)), strict=True))
            )
            for x in family.numerators
        ),
        kinematics=Kinematics(tuple(family.kinematics.momenta[i] for i in kept), gram),
    )


def _number(value: sp.Expr) -> Gaussian:
    # The integral does not depend on a product that the kinematics leave open.
    return Gaussian.of(value.xreplace(dict.fromkeys(value.atoms(sp.Dummy), sp.S.One)))


def _with_numerators(scalar: Scalar, family: Family) -> list[Propagator]:
    """The lines, and the numerators that are squares and independent of them: those stay one term."""
    lines = list(scalar.lines)
    for numerator in family.numerators:
        rows, _ = echelon_basis([list(map(rational, row)) for row in numerator.form])
        if len(rows) == 1 and scalar.space.are_independent([*lines, Propagator.of(rows[0])]):
            lines.append(Propagator.of(rows[0]))
    return lines


def _times(
    terms: dict[LinePowers, Gaussian], topology: Topology, numerator: Numerator
) -> dict[LinePowers, Gaussian]:
    space = topology.space
    form = [list(map(rational, row)) for row in numerator.form]
    row = [-form[a][b] * (1 if a == b else 2) for a, b in space.products]
    outer = (
        product.times(c)
        for entries, products in zip(form[space.loops :], space.gram, strict=True)
        for c, product in zip(entries[space.loops :], products, strict=True)
    )
    weights, constant = topology.in_lines(row, _number(numerator.mass2) - sum(outer, NOUGHT))
    factors = [(i, ONE.times(weight)) for i, weight in enumerate(weights) if weight]
    result: dict[LinePowers, Gaussian] = {}
    for powers, coefficient in terms.items():
        checkpoint("expanding the numerator")
        for lowered, factor in [(-1, constant), *factors]:
            key = tuple(a - (i == lowered) for i, a in enumerate(powers))
            result[key] = result.get(key, NOUGHT) + coefficient * factor
    return {powers: c for powers, c in result.items() if c}
