"""Points for closed forms: one to take where the user gives none, and surfaces on which a point lies."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import sympy as sp

from feyn.brackets.symanzik import symanzik
from feyn.closed.branch import Signs
from feyn.closed.task import Task
from feyn.closed.writing import RatioWriter
from feyn.model.amplitude import Amplitude
from feyn.model.values import Point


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
    polynomials: Signs, variables: Sequence[sp.Expr], task: Task
) -> tuple[sp.Expr, sp.Expr]:
    """A variable and its value in the others, on a surface through the point where a polynomial vanishes.

    In the masses, unlike in their squares, a threshold is a factor that is linear in the invariant.
    """
    writer = RatioWriter(task.scales, variables)
    whole = sp.Mul(*(writer.homogeneous(x.above)[0] for x in polynomials))
    vanishing = [x for x, _ in sp.factor_list(whole)[1] if x.xreplace(task.point) == 0]
    choices = []
    for factor, variable in product(vanishing, variables):
        (symbol,) = variable.free_symbols
        rest, part = factor.as_independent(symbol, as_Add=True)
        slope = sp.expand(part / variable)
        if not slope.has(symbol) and slope.xreplace(task.point) != 0:
            choices.append((variable, sp.factor(-rest / slope)))
    # Where none is linear in any variable, a plane will do.
    first = next((x for x in variables if whole.has(*x.free_symbols)), variables[0])
    ratio = task.scales.ratio(first)
    plane = first, first / ratio * ratio.xreplace(task.point)
    return min(choices, key=lambda x: (sp.count_ops(x[1]), str(x)), default=plane)
