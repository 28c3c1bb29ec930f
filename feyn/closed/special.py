"""Points for closed forms: one to take where the user gives none, and surfaces on which a point lies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp
from flint import fmpq

from feyn.brackets.symanzik import symanzik
from feyn.closed.branch import Signs
from feyn.closed.canonical.functions import Quotient
from feyn.closed.corners import by_power, size
from feyn.closed.task import Task
from feyn.closed.writing import RatioWriter
from feyn.model.amplitude import Amplitude
from feyn.model.values import Point
from mob.algebra.multivariate.products import ring


def default_point(amplitude: Amplitude) -> Point:
    """Unrelated values, with the signs that make F positive if any do; its parameters are not whole."""
    coefficients = set(symanzik(amplitude.family).f().values())
    point = {}
    for number, symbol in enumerate(sorted(amplitude.scales, key=str), 1):
        slopes = {c.diff(symbol) for c in coefficients}
        is_negative = all(x.is_nonpositive for x in slopes) and any(slopes)
        point[symbol] = sp.Rational(sp.prime(number + 2), -5 if is_negative else 5)
    parameters = enumerate(sorted(amplitude.family.parameters, key=str), 1)
    return point | {x: 1 + sp.Rational(2, sp.prime(number + 6)) for number, x in parameters}


def restricted(amplitude: Amplitude, values: Point) -> Amplitude:
    """With values for some symbols, which may hold the others. Its derivative is in none of them."""
    terms = tuple(
        replace(x, coefficient=x.coefficient.xreplace(values)) for x in amplitude.numerator.terms
    )
    return Amplitude(
        amplitude.family.substitute(values),
        replace(amplitude.numerator, terms=terms),
        amplitude.derivative,
    )


def surface(
    polynomials: Signs, point: Sequence[fmpq], variables: Sequence[sp.Expr], task: Task
) -> tuple[sp.Expr, sp.Expr]:
    """A variable and its value in the others, on a surface through the point where a polynomial vanishes."""
    writer = RatioWriter(task.scales, variables)
    # Where none is linear in any variable, a plane will do.
    first = next((i for i in range(1, len(point)) if any(x.has(i) for x in polynomials)), 1)
    ratios = Quotient.generators(ring(len(point)))
    choices = []
    for polynomial in sorted(polynomials, key=str):
        for slot in range(1, len(point)):
            rest, *slopes = by_power(polynomial, slot)
            if len(slopes) == 1 and slopes[0].above(*point) != 0:
                choices.append((slot, -rest / slopes[0]))
    slot, value = min(
        choices, key=lambda x: size(x[1]), default=(first, 0 * ratios[0] + point[first])
    )
    variable = variables[slot - 1]
    return variable, writer.expression(value) * task.scales.unit ** task.scales.dimension(variable)
