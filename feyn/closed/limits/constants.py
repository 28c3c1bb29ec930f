"""The coefficients of an expansion as exact numbers: a few are recognised, and the others follow.

Each is a row times the constants b, so there are no more independent ones than masters. A basis is
chosen among the earliest, whose fractions are simplest, and such that the rest are combinations
without poles in eps. So the basis is needed to no higher order than the result. Every relation is
also tested on the numbers.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, combinations_with_replacement
from math import prod
from operator import mul

import sympy as sp
from flint import acb, arb, ctx, fmpq

from feyn.closed.canonical.matrices import AnyRows, QuotientRow, added
from feyn.closed.limits.frobenius import laurent_terms, valuation
from feyn.closed.numbers import BallSeries
from feyn.closed.polylogs.bases import ALTERNATING, ZETAS, Period, bases, expression
from feyn.closed.polylogs.constants import fit
from feyn.closed.polylogs.function import ball
from feyn.closed.polylogs.relations import GUARD_BITS, combination
from mob import Unreachable, checkpoint
from mob.algebra.rationals import to_sympy

ExactSeries = dict[int, sp.Expr]  # by power of eps

MOST_PRIMES = 3  # a limit; each doubles the square roots that are tried
LOGARITHMS_WEIGHT = 3  # a limit, since at higher weights products of logarithms hardly suffice


class Unrecognised(Unreachable):
    """More digits may help."""


def exact_coefficients(
    rows: AnyRows,
    numbers: Sequence[BallSeries],
    weight: Callable[[int], int],
    primes: Sequence[int],
) -> list[ExactSeries]:
    """The `numbers`, which are the rows times b and have at most this `weight` at each power of eps.

    Logarithms and roots of the `primes` may occur.
    """
    places, coordinates = _basis(rows)
    known = {
        slot: {k: _recognised(x, weight(k), primes) for k, x in numbers[i].items()}
        for slot, i in places.items()
    }
    found = []
    for row, own in zip(coordinates, numbers, strict=True):
        factors = {slot: laurent_terms(row[slot], 0, 0, len(own)) for slot in known if row[slot]}
        exact = {
            k: sp.Add(
                *(
                    to_sympy(factors[slot][k - j].above(0, 0)) * x
                    for slot in factors
                    for j, x in known[slot].items()
                    if j <= k
                )
            )
            for k in own
        }
        if not all(ball(exact[k], {}).overlaps(own[k]) for k in own):
            raise Unrecognised("the constants that were recognised do not fit together")
        found.append(exact)
    return found


def _basis(rows: AnyRows) -> tuple[dict[int, int], list[QuotientRow]]:
    """The row that takes the place of each unit vector, where one does; and all rows in that basis."""
    places: dict[int, int] = {}
    table = list(map(list, rows))
    for i in range(len(table)):
        checkpoint("relating the coefficients")
        row = table[i]
        slots = [j for j, x in enumerate(row) if x and (j not in places or valuation(x, 0) < 0)]
        if slots:
            slot = min(slots, key=lambda j: (j in places, valuation(row[j], 0)))
            step = [
                ((x * 0 + 1 if j == slot else x * 0) - x) / row[slot] for j, x in enumerate(row)
            ]
            table = [added(x, x[slot], step) if x[slot] else x for x in table]
            places[slot] = i
    return places, table


def _recognised(number: acb, weight: int, primes: Sequence[int]) -> sp.Expr:
    real, imaginary = (_real(x, max(weight, 0), primes) for x in (number.real, number.imag))
    return sp.expand(real + sp.I * imaginary)


def _real(number: arb, weight: int, primes: Sequence[int]) -> sp.Expr:
    """A root of the small scale brings a factor π, and may bring the root of a prime."""
    surds = [prod(x) for size in range(len(primes) + 1) for x in combinations(primes, size)]
    for is_common in (True, False):
        for surd in surds if is_common else [1]:
            found = fit(number / arb(surd).sqrt(), _candidates(weight, is_common))
            if found is not None:
                return sp.sqrt(surd) * sp.Add(
                    *(to_sympy(c) * expression(x) for x, c in found.items())
                )
    for products in _of_logarithms(min(weight + 1, LOGARITHMS_WEIGHT), primes):
        for surd in surds:
            with ctx.workprec(ctx.prec + 2 * GUARD_BITS):
                values = [ball(x * sp.sqrt(surd), {}).real for x in products]
            if (factors := combination(number, values)) is not None:
                return sp.sqrt(surd) * sp.Add(*map(mul, map(to_sympy, factors), products))
    raise Unrecognised(
        f"its constant {number.str(12, radius=False)} is no known combination of zeta values, "
        "logarithms and polylogarithms at roots of unity"
    )


@cache
def _candidates(weight: int, is_common: bool) -> list[tuple[Period, ...]]:
    """Zeta values and alternating sums, which most numbers are, or else the others; shortest first."""
    every = (x for w in range(weight + 2) for is_odd in (False, True) for x in bases(w, is_odd))
    return sorted((x for x in dict.fromkeys(every) if _is_common(x) == is_common), key=len)


def _is_common(basis: Sequence[Period]) -> bool:
    common = ZETAS | ALTERNATING
    return all(x.surd == 1 and all(factor.roots in common for factor in x.factors) for x in basis)


def _of_logarithms(weight: int, primes: Sequence[int]) -> Iterator[list[sp.Expr]]:
    """Products of π and the logarithms, through each weight in turn: even in π, and odd."""
    generators = [sp.pi, *map(sp.log, primes)]
    for most in range(1, weight + 1):
        words = [x for k in range(most + 1) for x in combinations_with_replacement(generators, k)]
        yield [sp.Mul(*x) for x in words if x.count(sp.pi) % 2 == 0] + [sp.zeta(3)] * (most >= 3)
        yield [sp.Mul(*x) for x in words if x.count(sp.pi) % 2]


def primes_of(singular: Sequence[Sequence[fmpq]]) -> list[int]:
    """2, and the smallest primes in the products of the roots of polynomials with these coefficients."""
    ratios = [x[0] / x[-1] for x in singular]
    found = {int(p) for x in ratios for p in sp.factorint(abs(int(x.p * x.q)), limit=100)}
    return sorted(found | {2})[:MOST_PRIMES]
