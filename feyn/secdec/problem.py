"""A family as input for pySecDec. It evaluates its input, so no name or text of a user's goes in."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from math import lcm
from typing import Any

import sympy as sp

from feyn.brackets.symanzik import symanzik
from feyn.model.amplitude import NO_NUMERATOR, TensorPolynomial
from feyn.model.family import Family, Line, Numerator
from feyn.model.kinematics import SymmetricMatrix
from feyn.model.values import Point
from feyn.secdec import numerators


def problem(
    family: Family, points: Sequence[Point], order: int, numerator: TensorPolynomial = NO_NUMERATOR
) -> dict[str, Any]:
    """What the driver needs, with a point for each of `points` and each tensor structure.

    The scales must enter `family` and `numerator` as polynomials.
    """
    scales = sorted(family.scales | numerator.symbols, key=str)
    if any(term.coefficient.has(sp.I) for term in numerator.terms):
        # Without a complex parameter pySecDec writes code for real numbers, which does not compile.
        scales, points = [*scales, sp.I], [point | {sp.I: sp.I} for point in points]
    names = {x: sp.Symbol(f"scale{i}") for i, x in enumerate(scales)}
    loops = sp.symbols(f"k:{family.loops}")
    external = sp.symbols(f"p:{len(family.kinematics.momenta)}")

    def text(value: sp.Expr) -> str:
        # F does not depend on the products that the kinematics leave open.
        return str(value.xreplace(names | dict.fromkeys(value.atoms(sp.Dummy), sp.S.Zero)))

    def propagator(factor: Line | Numerator, multiple: int) -> str:
        vector = sp.Matrix([*loops, *external])
        square = (vector.T * sp.Matrix(factor.form) * vector)[0]
        return f"{sp.expand(multiple * square)} - ({text(multiple * factor.mass2)})"

    gram, pairs = family.kinematics.gram, combinations_with_replacement(range(len(external)), 2)
    powers = [x.power.expression() for x in family.lines] + [-x.degree for x in family.numerators]
    factors: list[Line | Numerator] = [*family.lines, *family.numerators]
    multiples = [_whole_multiple(x.form, family.loops) for x in factors]
    # 1/P^a = c^a/(c·P)^a, and a positive c leaves the side of the cut alone.
    prefactor = sp.Mul(*(sp.Integer(c) ** a for c, a in zip(multiples, powers, strict=True)))
    prefactor /= numerators.denominator(numerator)
    rank = len(numerator.indices)
    selectors = list(numerators.selectors(rank, len(external)).values())
    above, indices = numerators.written(numerator, list(map(str, (*loops, *external))), text)
    rules = [(f"p{i}*p{j}", text(gram[i][j])) for i, j in pairs]
    is_complex = {x: any(not point[x].is_real for point in points) for x in names}
    terms = (c.xreplace(point) for c in symanzik(family).f().values() for point in points)
    return {
        "integral": {
            "propagators": list(map(propagator, factors, multiples)),
            "loop_momenta": list(map(str, loops)),
            "external_momenta": [*map(str, external), *(f"n{i}" for i in range(rank))],
            "numerator": above,
            "Lorentz_indices": indices,
            "powerlist": list(map(str, powers)),
            "dimensionality": str(numerators.dimension(family)),
            "replacement_rules": rules + selectors,
        },
        "package": {
            "additional_prefactor": str(prefactor),
            "requested_orders": [order if family.is_regulated else min(order, 0)],
            "real_parameters": [str(names[x]) for x in names if not is_complex[x]]
            + [name for _, name in selectors],
            "complex_parameters": [str(names[x]) for x in names if is_complex[x]],
            "contour_deformation": not all(sp.expand(c).is_nonnegative for c in terms),
        },
        "points": [
            {str(name): list(map(float, point[x].as_real_imag())) for x, name in names.items()}
            | {name: [value, 0] for name, value in selection.items()}
            for point in points
            for selection in numerators.selections(numerator, family).values()
        ],
    }


def _whole_multiple(form: SymmetricMatrix, loops: int) -> int:
    """The least factor that makes the matrix of the loop momenta whole.

    pySecDec 1.6.6 cuts off the fractions in that matrix without a word. They come from
    (k/2 + p)², and also from a plain k·l, whose two entries are 1/2.
    """
    return lcm(*(int(entry.q) for row in form[:loops] for entry in row[:loops]))
