"""Horner's rule for the couplings of a block: factors that several of them share are taken out.

A block has one denominator, with a factor for every singular point of the blocks before it, but each
coupling is singular at only a few. Its numerator then holds all the other factors. Multiplying by
those once for many couplings about halves what they cost in a Taylor step.

The greedy choice is that of M. Ceberio and V. Kreinovich, SIGSAM Bull. 38 (2004) 8.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import reduce
from math import prod
from operator import and_
from typing import NamedTuple

from flint import fmpz_poly


class Nesting(NamedTuple):
    """factor·(Σ terms + Σ inner). A term is a polynomial, by its number, over the factors around it."""

    factor: fmpz_poly
    terms: list[int]
    inner: list[Nesting]


def nested(polynomials: Mapping[int, fmpz_poly], factors: Sequence[fmpz_poly]) -> Nesting:
    """The sum of these polynomials, each times something else, with the irreducible `factors` taken out.

    >>> t = fmpz_poly([0, 1])
    >>> nested({0: t**3 + t**2, 1: t**2, 2: t + 5}, [t])
    Nesting(factor=1, terms=[2], inner=[Nesting(factor=x^2, terms=[0, 1], inner=[])])
    """
    counts = {
        number: Counter({k: multiplicity(p, factor) for k, factor in enumerate(factors)})
        for number, p in polynomials.items()
    }
    return _nest(counts, factors)


def multiplicity(polynomial: fmpz_poly, factor: fmpz_poly) -> int:
    """How often the factor divides it; 0 if it is zero."""
    count = 0
    while polynomial and (polynomial // factor) * factor == polynomial:
        polynomial, count = polynomial // factor, count + 1
    return count


def _nest(counts: dict[int, Counter[int]], factors: Sequence[fmpz_poly]) -> Nesting:
    shared = reduce(and_, counts.values()) if len(counts) > 1 else Counter()
    rest = {number: own - shared for number, own in counts.items()}
    inner = []
    while True:
        users = Counter(k for own in rest.values() for k in own)
        gains = {k: (count - 1) * factors[k].degree() for k, count in users.items()}
        if not any(gains.values()):
            break
        best = max(gains, key=gains.__getitem__)
        inner.append(_nest({n: rest.pop(n) for n in list(rest) if rest[n][best]}, factors))
    factor = prod((factors[k] ** power for k, power in shared.items()), start=fmpz_poly(1))
    return Nesting(factor, list(rest), inner)
