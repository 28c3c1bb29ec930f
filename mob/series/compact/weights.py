"""Weights: polynomials in logarithms, polygammas and the like, whose coefficients are rational.

Such a transcendental is called a *mark*. Marks are taken as independent variables, so no identity of
theirs is used, and no branch can change. FLINT does the arithmetic, since SymPy's `factor` takes a
hundred times as long.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import starmap
from math import gcd, lcm
from operator import mul
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from mob.algebra.rationals import rational, to_sympy
from mob.watch import checkpoint

_PolynomialPair = tuple[fmpq_mpoly, fmpq_mpoly]
_Factorised = tuple[fmpq, list[tuple[fmpq_mpoly, int]]]

MOST_FACTORISED = (
    4000  # a limit on the terms of a weight that is factorised only to learn its length
)

# Long weights pass a checkpoint for each rough millisecond that a step is going to take, so that their
# work can be bounded before it is done. Margins: the products of two terms, the terms factorised, and the
# terms written in SymPy that take so long.
PRODUCTS, FACTORISED, WRITTEN = 20_000, 100, 10


@dataclass(frozen=True, eq=False)
class Factors:
    """number · ∏ factor^power, where no power is zero."""

    number: sp.Rational
    powers: Mapping[Any, int]

    def __mul__(self, other: Factors) -> Factors:
        powers = dict(self.powers)
        for factor, k in other.powers.items():
            powers[factor] = powers.get(factor, 0) + k
        return Factors(self.number * other.number, {x: k for x, k in powers.items() if k})

    def __pow__(self, times: int) -> Factors:
        return Factors(self.number**times, {x: k * times for x, k in self.powers.items() if times})

    @property
    def expression(self) -> sp.Expr:
        return sp.Mul(self.number, *(factor**k for factor, k in self.powers.items()))


UNITY = Factors(sp.S.One, {})


@lru_cache(maxsize=4096)
def by_marks(weight: sp.Expr) -> dict[sp.Expr, Factors]:
    """The factorised coefficient of each product of marks. Those that are zero are left out.

    >>> x = sp.Symbol("x")
    >>> parts = by_marks((x**2 * sp.log(x) - sp.log(x)) / (x + 1) + 2)
    >>> parts[sp.log(x)].expression, parts[1].expression
    (x - 1, 2)
    """
    variables, parts = _factorised(weight)
    found = {mark: _as_factors(part, variables) for mark, part in parts}
    if len(found) < len(parts):  # as I² is -1·I⁰, or sqrt(x)² is x
        return by_marks(sp.expand(weight, power_exp=False, power_base=False, log=False))
    return found


def length(weight: sp.Expr, most: float = MOST_FACTORISED) -> int:
    """The number of terms in all factors of `by_marks`, which is found without writing them.

    If the weight has over `most` terms when it is multiplied out, it is their number.
    """
    if (terms := len(_expanded(weight)[1])) > most:
        return terms
    parts = _factorised(weight)[1]
    return sum(1 + sum(len(factor) for factor, _ in powers) for _, (_, powers) in parts)


@lru_cache(maxsize=256)
def _factorised(weight: sp.Expr) -> tuple[list[sp.Expr], list[tuple[sp.Expr, _Factorised]]]:
    variables, above, below = _expanded(weight)
    _announce((len(above) + len(below)) // FACTORISED)
    ring = above.context()
    marks = [
        i
        for i, x in enumerate(variables)
        if (x.is_Dummy or not x.is_Symbol) and not below.degrees()[i]
    ]
    parts: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    mask = [int(i not in marks) for i in range(ring.nvars())]
    for row, c in above.terms():
        degrees = tuple(map(int, row))
        parts[tuple(degrees[i] for i in marks)][tuple(map(mul, degrees, mask))] = c
    found = []
    for degrees, terms in parts.items():
        mark = sp.Mul(*(variables[i] ** int(k) for i, k in zip(marks, degrees, strict=True) if k))
        own = ring.from_dict(terms)
        shared = own.gcd(below)
        (top, upper), (bottom, lower) = (own / shared).factor(), (below / shared).factor()
        found.append((mark, (top / bottom, [*upper, *((x, -k) for x, k in lower)])))
    return variables, found


@lru_cache(maxsize=64)
def _expanded(weight: sp.Expr) -> tuple[list[sp.Expr], fmpq_mpoly, fmpq_mpoly]:
    variables = sorted(set(_variables(weight)), key=_order)
    ring = fmpq_mpoly_ctx.get(("x", max(len(variables), 1)))
    return variables, *_fraction(weight, dict(zip(variables, ring.gens(), strict=False)), ring)


_order = lru_cache(maxsize=4096)(sp.default_sort_key)


def factors(function: sp.Expr) -> Factors:
    """The factors of a rational function that is not zero. With marks in it, it may stay whole."""
    parts = by_marks(function)
    if len(parts) > 1:
        return Factors(sp.S.One, {function: 1})
    ((mark, coefficient),) = parts.items()
    return coefficient if mark == 1 else coefficient * Factors(sp.S.One, {mark: 1})


def collected(weight: sp.Expr) -> sp.Expr:
    """The weight with all that cancels gone. It is 0 exactly if nothing is left."""
    return sp.Add(*(mark * part.expression for mark, part in by_marks(weight).items()))


def common(terms: Sequence[Factors]) -> Factors:
    """The factors that all the terms have, with a number that leaves theirs whole and not all negative."""
    numbers = [term.number for term in terms]
    number = sp.Rational(gcd(*(x.p for x in numbers)), lcm(*(x.q for x in numbers)))
    powers = {}
    for factor in terms[0].powers:
        own = [term.powers.get(factor, 0) for term in terms]
        if min(own) > 0 or max(own) < 0:
            powers[factor] = min(own, key=abs)
    return Factors(-number if max(numbers) < 0 else number, powers)


def taken_out(parts: Mapping[sp.Expr, Factors]) -> tuple[Factors, dict[sp.Expr, Factors]]:
    """What is common to all the parts of a weight, marks included, and the parts without it."""
    marks = set.intersection(*(set(sp.Mul.make_args(mark)) for mark in parts)) - {1}
    shared = common(list(parts.values()))
    rests = {
        sp.Mul(*(x for x in sp.Mul.make_args(mark) if x not in marks)): part * shared**-1
        for mark, part in parts.items()
    }
    return shared * Factors(sp.S.One, dict.fromkeys(marks, 1)), rests


def _is_arithmetic(part: sp.Expr) -> bool:
    return bool(part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer))


def _variables(weight: sp.Expr) -> Iterator[sp.Expr]:
    pending, seen = [weight], set()
    while pending:
        part = pending.pop()
        if part not in seen and not part.is_Rational:
            seen.add(part)
            if _is_arithmetic(part):
                pending += part.args
            else:
                yield part


def _fraction(
    weight: sp.Expr, variables: Mapping[sp.Expr, fmpq_mpoly], ring: fmpq_mpoly_ctx
) -> _PolynomialPair:
    one = ring.constant(1)

    @cache
    def convert(part: sp.Expr) -> _PolynomialPair:
        if part.is_Rational:
            return one * rational(part), one
        if not _is_arithmetic(part):
            return variables[part], one
        if part.is_Pow:
            (above, below), k = convert(part.base), int(part.exp)
            return (above**k, below**k) if k > 0 else (below**-k, above**-k)
        (above, below), *others = map(convert, part.args)
        for top, bottom in others:
            _announce((len(above) + len(below)) * (len(top) + len(bottom)) // PRODUCTS)
            if part.is_Mul:
                above, below = above * top, below * bottom
            else:
                shared = below.gcd(bottom)
                above = above * (bottom / shared) + top * (below / shared)
                below *= bottom / shared
        return above, below

    above, below = convert(weight)
    shared = above.gcd(below)
    return above / shared, below / shared


def _as_factors(factorised: _Factorised, variables: list[sp.Expr]) -> Factors:
    def term(degrees: tuple[int, ...], c: fmpq) -> sp.Expr:
        powers = (x ** int(k) for x, k in zip(variables, degrees, strict=False) if k)
        return sp.Mul(to_sympy(c), *powers)

    number, powers = factorised
    _announce(sum(len(f) for f, _ in powers) // WRITTEN)
    return Factors(to_sympy(number), {sp.Add(*starmap(term, f.terms())): int(k) for f, k in powers})


def _announce(milliseconds: int) -> None:
    for _ in range(milliseconds):
        checkpoint("working on long coefficients")
