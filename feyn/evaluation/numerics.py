"""The Laurent expansion of a family at a point."""

from __future__ import annotations

from dataclasses import replace

import mpmath
import sympy as sp

import mob
from feyn.errors import InputError
from feyn.evaluation.choice import result
from feyn.evaluation.dimensions import is_generic, is_regulated, regulated
from feyn.evaluation.request import Request, Sampler
from feyn.evaluation.special_points import degenerate
from feyn.model.family import Family
from feyn.model.values import EPS, Point
from mob.balls.laurent import confirmed, laurent, single_bits, working_bits
from mob.balls.threads import EXCLUSIVE


def evaluate(
    family: Family,
    factor: sp.Expr,
    point: Point,
    order: int,
    digits: int,
    budget: int,
    method: str | None = None,
) -> mob.Laurent:
    """`factor` times the integral at `point`, by `method` or else by the cheapest."""
    if not is_regulated(family) and factor.has(EPS):
        raise InputError("this convention needs eps in the dimension; use default or pysecdec")
    # One value and its check; a fit asks for more.
    request = Request(degenerate(family, point), factor, point, budget, single_bits(digits), 2)
    with EXCLUSIVE:
        if is_regulated(family):
            return _fitted(request, order, digits, method)
        value = _direct(request, digits, method) or _limit(request, digits, method)
    powers = range(min(order, 0), order + 1)
    zero = mpmath.mpf(0)
    return replace(
        value,
        coefficients={k: zero if k else value[0] for k in powers},
        errors={k: zero if k else value.errors[0] for k in powers},
    )


def _fitted(request: Request, order: int, digits: int, method: str | None) -> mob.Laurent:
    loops = request.family.loops
    # A fit takes about two values for each coefficient, and two to find the pole. That is not yet
    # known, and is taken at half of the most.
    count = 2 * max(order + loops + 1, 1) + 2

    def fit(sampler: Sampler) -> mob.Laurent:
        return laurent(sampler, order, digits, 2 * loops, sampler.loss)

    return result(replace(request, bits=working_bits(digits, order), count=count), method, fit)


def _direct(request: Request, digits: int, method: str | None) -> mob.Laurent | None:
    """The value in a fixed dimension without a fit; None where a fit is needed, or may do better."""
    if not is_generic(request.family):
        return None
    started = False

    def value(sampler: Sampler) -> mob.Laurent:
        nonlocal started
        started = True
        return confirmed(sampler, digits)

    try:
        return result(request, method, value)
    except mob.Unreachable:
        if started:
            return None
        raise  # no method came as far as a value, and neither would it for a fit


def _limit(request: Request, digits: int, method: str | None) -> mob.Laurent:
    """A fixed dimension is the limit of a regulated one, if that limit exists."""
    value = _fitted(replace(request, family=regulated(request.family)), 0, digits, method)
    if min(value) < 0:
        fixed = request.family.dimension.expression()
        raise mob.Unreachable(
            f"the integral diverges in {fixed} dimensions; "
            f"regulate it with 'dimension: {fixed} - 2*eps'"
        )
    return value
