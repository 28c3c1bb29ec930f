"""Integrands of several variables that are products of integrands of fewer, or sums of such products.

Only the factors that join several variables are opened, by the addition theorems of exp, sin, cos
and log and by multiplying out.
"""

from collections.abc import Iterator, Sequence

import sympy as sp

from mob.errors import Outside
from mob.integrand.ranges import Range
from mob.integrand.terms import Variables, products

MOST_TERMS = 24  # a limit: each term is several integrals of its own
Factor = tuple[sp.Expr, tuple[Range, ...]]


def separated(integrand: sp.Expr, ranges: Sequence[Range]) -> list[list[Factor]] | None:
    """The integral as a sum of products of integrals, as few as may be; None if it is not one."""
    variables = [span.variable for span in ranges]
    if len(factors := _factors(integrand, ranges)) > 1:
        return [factors]
    opened = integrand.replace(
        lambda f: isinstance(f, sp.sin | sp.cos | sp.log) and _is_joint(f, variables),
        lambda f: _opened(f, variables),
    )
    try:
        terms = _multiplied_out(opened, variables)
    except Outside:
        return None
    if not 1 < len(terms) <= MOST_TERMS:
        return None
    result = [_factors(term, ranges) for term in terms]
    return result if all(len(factors) > 1 for factors in result) else None


def _is_joint(expression: sp.Expr, variables: Variables) -> bool:
    return sum(map(expression.has, variables)) > 1


def _opened(call: sp.Expr, variables: Variables) -> sp.Expr:
    """The addition theorem for a wave; a logarithm of positive factors as a sum."""
    if isinstance(call, sp.log):
        return sp.expand_log(call, deep=False)
    x = next(filter(call.has, variables))
    rest, own = sp.expand_mul(call.args[0]).as_independent(x, as_Add=True)
    if isinstance(call, sp.sin):
        return sp.sin(own) * sp.cos(rest) + sp.cos(own) * sp.sin(rest)
    return sp.cos(own) * sp.cos(rest) - sp.sin(own) * sp.sin(rest)


def _multiplied_out(integrand: sp.Expr, variables: Variables) -> list[sp.Expr]:
    """Only the factors that hold several variables: the others may have terms that diverge apart."""
    terms = []
    for term in sp.Add.make_args(integrand):
        joint, single = sp.sift(
            sp.Mul.make_args(term), lambda f: _is_joint(f, variables), binary=True
        )
        terms += [part * sp.Mul(*single) for part in products(sp.Mul(*joint), variables)]
    return terms


def _factors(term: sp.Expr, ranges: Sequence[Range]) -> list[Factor]:
    """Each variable starts in a group of its own, and a factor joins the groups that it meets."""
    groups: list[Factor] = [(sp.S.One, (span,)) for span in ranges]
    for part in _smallest_factors(term):
        met = [(body, own) for body, own in groups if part.has(*(span.variable for span in own))]
        met = met or groups[:1]  # a constant goes anywhere
        spans = tuple(span for span in ranges if any(span in own for _, own in met))
        joined = sp.Mul(part, *(body for body, _ in met)), spans
        groups = [joined, *(group for group in groups if group not in met)]
    return groups


def _smallest_factors(term: sp.Expr) -> Iterator[sp.Expr]:
    """The factors, with the exponential of a sum as a product."""
    for factor in sp.Mul.make_args(term):
        if isinstance(factor, sp.exp):
            yield from map(sp.exp, sp.Add.make_args(sp.expand_mul(factor.args[0], deep=False)))
        else:
            yield factor
