"""Rational functions as Laurent series in eps, exactly or at a point."""

from collections.abc import Sequence
from itertools import dropwhile
from operator import not_

from flint import acb

from feyn.closed.branch import ball_at
from feyn.closed.canonical.functions import Quotient
from feyn.closed.corners import by_power


def valuation(function: Quotient) -> int:
    """The leading power of eps in a function that is not zero."""
    above, below = (min(m[0] for m in x.monoms()) for x in (function.above, function.below))
    return int(above - below)


def by_eps(function: Quotient) -> tuple[list[Quotient], list[Quotient]]:
    """The coefficients of its numerator and denominator, each from the first that is not zero."""
    above, below = (by_power(Quotient.of(x), 0) for x in (function.above, function.below))
    return list(dropwhile(not_, above)), list(dropwhile(not_, below))


def series_of(function: Quotient, last: int) -> dict[int, Quotient]:
    return _divided(*by_eps(function), valuation(function), last)


def series_at(function: Quotient, point: Sequence[acb], last: int) -> dict[int, acb]:
    above, below = ([ball_at(x.above, point) for x in own] for own in by_eps(function))
    return _divided(above, below, valuation(function), last)


def _divided[Field: (Quotient, acb)](
    above: Sequence[Field], below: Sequence[Field], first: int, last: int
) -> dict[int, Field]:
    """The terms of eps^first times the quotient of two power series, through eps^last."""
    terms: list[Field] = []
    for k in range(last - first + 1):
        rest = above[k] if k < len(above) else 0 * below[0]
        for x, y in zip(below[1:], reversed(terms), strict=False):
            rest = rest - x * y
        terms.append(rest / below[0])
    return dict(enumerate(terms, first))
