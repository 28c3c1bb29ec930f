"""The value of an integral that separates: a product of integrals, or a sum of such products.

Each factor has fewer variables, so it is cheaper, and in one variable it can be had by the pieces.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from math import prod

import sympy as sp
from flint import acb, ctx

from mob.errors import Divergent, Unreachable
from mob.integrand.ranges import Range
from mob.integrand.values.methods import Enclosure, bits_for, by_best_method, checked
from mob.integrand.values.separation import Factor, separated
from mob.numeric.evaluator import joint_method


def enclosure(integrand: sp.Expr, ranges: Sequence[Range], digits: int, confirm: bool) -> Enclosure:
    """The integral, factor by factor if it separates. Raises Divergent or Unreachable."""
    if integrand == 0:
        return Enclosure(acb(0), "series")
    if len(ranges) > 1 and (terms := separated(integrand, ranges)):
        if len(terms) == 1:
            return _product(terms[0], digits, confirm)
        # The terms may diverge where their sum does not.
        with suppress(Unreachable):
            return checked(_sum_of_products(terms, digits), [integrand], ranges, confirm)
    return by_best_method(integrand, ranges, digits, confirm)


def _product(factors: Sequence[Factor], digits: int, confirm: bool) -> Enclosure:
    found, failures = [], []
    for integrand, ranges in factors:
        try:
            found.append(enclosure(integrand, ranges, digits + 1, confirm))
        except Divergent:
            raise
        except Unreachable as error:  # a later factor may yet show that it diverges
            failures.append(error)
    if failures:
        raise failures[0]
    with ctx.workprec(bits_for(digits) + 32):
        ball = prod(factor.ball for factor in found)
    method = joint_method(factor.method for factor in found)
    # One doubt is enough, and any text comes after the empty one.
    return Enclosure(ball, method, max(factor.doubt for factor in found))


def _sum_of_products(terms: Sequence[Sequence[Factor]], digits: int) -> Enclosure:
    factor = cache(partial(enclosure, confirm=False))
    # The terms may cancel.
    for working in (digits + 3, 2 * digits + 10, 4 * digits + 40):
        found = [[factor(*part, working) for part in factors] for factors in terms]
        with ctx.workprec(bits_for(working) + 32):
            total: acb = sum(prod(part.ball for part in row) for row in found)
        if total.rel_accuracy_bits() > bits_for(digits):
            break
    else:
        if not total.contains(0):
            raise Unreachable("the terms of the integrand cancel too much")
    return Enclosure(total, joint_method(part.method for row in found for part in row))
