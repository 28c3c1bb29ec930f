"""A family at a point, as a sum of integrals whose lines and numerators are independent."""

from __future__ import annotations

import sympy as sp

from feyn.model.family import Family, Numerator
from feyn.reduction.fractions import partial_fractions
from feyn.reduction.topology import Powers, Propagator, Scalar, Space, Topology, echelon_basis
from mob import Unreachable, checkpoint
from mob.algebra.gaussian import NOUGHT, ONE, Gaussian
from mob.algebra.rationals import rational


def denominators(family: Family) -> Scalar:
    """The family without its numerators. Its powers must be whole, and its scales numbers."""
    space = Space(family.loops, tuple(tuple(map(_number, row)) for row in family.kinematics.gram))
    lines = (
        (Propagator.of(map(rational, x.momentum), _number(x.mass2)), int(x.power.constant.p))
        for x in family.lines
    )
    return Scalar.of(space, lines)


def scalars(family: Family) -> dict[Scalar, Gaussian]:
    """The integrals and their coefficients."""
    whole = denominators(family)
    space = whole.space
    if not all(any(row) or constant for row, constant in map(space.linear_form, whole.lines)):
        raise Unreachable(
            "a line outside every loop is on its mass shell, so the diagram is infinite"
        )
    terms = partial_fractions(whole)
    if not family.numerators:
        return terms
    total: dict[Scalar, Gaussian] = {}
    for scalar, coefficient in terms.items():
        topology = Topology.around(space, _with_numerators(scalar, family))
        expanded = {topology.powers(scalar): coefficient}
        for numerator in family.numerators:
            for _ in range(numerator.degree):
                expanded = _times(expanded, topology, numerator)
        for powers, c in expanded.items():
            term = topology.scalar(powers)
            total[term] = total.get(term, NOUGHT) + c
    return {term: c for term, c in total.items() if c}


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
    terms: dict[Powers, Gaussian], topology: Topology, numerator: Numerator
) -> dict[Powers, Gaussian]:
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
    result: dict[Powers, Gaussian] = {}
    for powers, coefficient in terms.items():
        checkpoint("expanding the numerator")
        for lowered, factor in [(-1, constant), *factors]:
            key = tuple(a - (i == lowered) for i, a in enumerate(powers))
            result[key] = result.get(key, NOUGHT) + coefficient * factor
    return {powers: c for powers, c in result.items() if c}
