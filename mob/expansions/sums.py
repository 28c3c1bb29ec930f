"""The sums that an exact expansion leaves: merged, and done where they are `harmonic`."""

from collections.abc import Sequence

import sympy as sp

from mob.expansions.harmonic import IteratedIntegral, summed
from mob.expansions.tidy import tidy


def merged(
    expression: sp.Expr, indices: Sequence[sp.Symbol], iterated: IteratedIntegral | None
) -> sp.Expr:
    """The expression with one sum for each number of indices, so that their terms may cancel.

    A single sum of z^n times rational functions and polygammas becomes polylogarithms.
    """
    summands: dict[int, sp.Expr] = {}
    for total in sorted(expression.atoms(sp.Sum), key=sp.default_sort_key):
        mark, count = sp.Dummy(), len(total.variables)
        weight = expression.xreplace({total: mark}).diff(mark)
        term = _signed(
            total.function.xreplace(dict(zip(total.variables, indices, strict=False))), indices
        )
        summands[count] = summands.get(count, 0) + weight * term
        expression = expression.xreplace({total: sp.S.Zero})
    for count, summand in summands.items():
        for term in sp.Add.make_args(tidy(summand)):
            closed = _closed(term, indices[0], iterated) if count == 1 or term == 0 else None
            if closed is None:
                expression += sp.Sum(term, *((n, 0, sp.oo) for n in indices[:count]))
            else:
                expression += closed
    return expression


def _signed(term: sp.Expr, indices: Sequence[sp.Symbol]) -> sp.Expr:
    """The term with its powers of -1 in one form."""
    exponent, rest = sp.S.Zero, []
    for factor in sp.Mul.make_args(term):
        if (
            factor.is_Pow
            and factor.base == -1
            and all(factor.exp.diff(n).is_Integer for n in indices)
        ):
            exponent += factor.exp
        else:
            rest.append(factor)
    odd = sp.Add(*(n for n in indices if exponent.diff(n) % 2))
    return (
        sp.Mul(*rest) * (-1) ** odd * (-1) ** exponent.xreplace(dict.fromkeys(indices, sp.S.Zero))
    )


def _closed(term: sp.Expr, n: sp.Symbol, iterated: IteratedIntegral | None) -> sp.Expr | None:
    if term == 0:
        return term
    ratio, rest = sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if (slope := exponent.diff(n)).is_Integer and slope and not base.has(n):
            ratio, factor = ratio * base**slope, base ** exponent.subs(n, 0)
        rest *= factor
    if ratio.is_number and abs(ratio) >= 1:
        return None
    return summed(rest, n, ratio, iterated)
