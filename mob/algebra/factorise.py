"""Write several polynomials together with few additions.

Products are free in a bracket series and every + costs one unit of index. Any way of sharing sums
can be reached by naming one two-term sum at a time, so the search is a beam over such steps, each
taken wherever the sum divides a pair of terms. Coefficients must be positive: then no step brings
in terms that cancel, and phases stay those of the expanded polynomial.

A beam search keeps only the best few candidates after each step, so it may miss the least number.
The search is our own; the aim is that of
I. González and I. Schmidt, "Optimized negative dimensional integration method (NDIM) and
multiloop Feynman diagram calculation", Nucl. Phys. B 769 (2007) 124, arXiv:hep-th/0702218.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import prod
from typing import NamedTuple

import sympy as sp

from mob.algebra.monomials import Monomial, term
from mob.watch import checkpoint

__all__ = ["factorise"]

MOST_TERMS = 400  # a limit: all pairs of terms are listed, so longer polynomials stay as they are
_PRIME = 2**61 - 1

_Packed = dict[int, sp.Rational]  # the coefficient of each packed monomial
_Pair = tuple[int, int]


class _Packing(NamedTuple):
    """A monomial as one integer, whose digits are its exponents, the first variable's highest.

    Integers then compare as the tuples do, and add as monomials multiply. The top bit of each digit is
    spare: if it is set before a subtraction, it stays set exactly where that digit borrows nothing.
    """

    digits: int
    bits: int

    @property
    def spare(self) -> int:
        return ((1 << self.digits * self.bits) - 1) // ((1 << self.bits) - 1) << (self.bits - 1)

    def packed(self, monomial: Monomial) -> int:
        return sum(int(k) << i * self.bits for i, k in enumerate(reversed(monomial)))

    def exponents(self, monomial: int) -> Monomial:
        digit = (1 << self.bits) - 1
        return tuple([monomial >> i * self.bits & digit for i in reversed(range(self.digits))])


@dataclass(frozen=True)
class _State:
    polynomials: tuple[_Packed, ...]
    packing: _Packing
    values: tuple[int, ...]  # of all variables at one arbitrary point, modulo a prime
    sums: tuple[tuple[Monomial, ...], ...] = ()  # variable (original count + i) stands for sums[i]

    @property
    def additions(self) -> int:
        return len(self.sums) + sum(map(len, self.polynomials)) - len(self.polynomials)

    @property
    def signature(self) -> tuple[int, frozenset[int]]:
        """Equal for states that name the same sums in another order."""
        return self.additions, frozenset(self.values[len(self.values) - len(self.sums) :])


def factorise(
    polynomials: Sequence[Mapping[Monomial, sp.Rational]],
    variables: Sequence[sp.Symbol],
    width: int = 8,
    least: int = 0,
) -> tuple[list[list[sp.Expr]], dict[sp.Symbol, list[sp.Expr]]]:
    """The terms of each polynomial, and the shared sums that they use, outermost first.

    A polynomial maps exponents of `variables` to positive coefficients. The search keeps `width`
    candidates at each step, and stops early once it is down to `least` additions.

    Here x·z + y·z and x + y share one addition:

    >>> x, y, z = sp.symbols("x y z")
    >>> factorise([{(1, 0, 1): 1, (0, 1, 1): 1}, {(1, 0, 0): 1, (0, 1, 0): 1}], [x, y, z])
    ([[_w1*z], [_w1]], {_w1: [y, x]})
    """
    written: Sequence[Mapping[Monomial, sp.Rational]] = polynomials
    shared: Sequence[Sequence[Monomial]] = ()
    monomials = [m for p in polynomials for m in p]
    if len(monomials) <= MOST_TERMS and all(k >= 0 for m in monomials for k in m):
        best = _search(_start(polynomials, len(variables)), width, least)
        written = [{best.packing.exponents(m): c for m, c in p.items()} for p in best.polynomials]
        shared = best.sums
    names = [sp.Dummy(f"w{i + 1}") for i in range(len(shared))]
    every = (*variables, *names)
    sums = {
        name: [term(monomial, 1, every) for monomial in pair]
        for name, pair in zip(names, shared, strict=True)
    }
    terms = [[term(m, c, every) for m, c in p.items()] for p in written]
    return terms, dict(reversed(sums.items()))


def _start(polynomials: Sequence[Mapping[Monomial, sp.Rational]], count: int) -> _State:
    # No step raises the degree, and a digit must hold that of a product of two terms.
    degree = max((int(sum(m)) for p in polynomials for m in p), default=0)
    packing = _Packing(count, (2 * degree + 1).bit_length() + 1)
    return _State(
        tuple({packing.packed(m): _plain(c) for m, c in p.items()} for p in polynomials),
        packing,
        tuple(pow(37, 3 ** (i + 2), _PRIME) for i in range(count)),
    )


def _plain(coefficient: sp.Rational) -> sp.Rational:
    return int(coefficient) if coefficient.denominator == 1 else coefficient


def _search(best: _State, width: int, least: int) -> _State:
    beam = [best]
    while beam and best.additions > least:
        checkpoint("factorising")
        children = [_extract(state, pair) for state in beam for pair in _pairs(state, width)]
        distinct = {child.signature: child for child in reversed(children)}
        in_order = list(distinct.values())[::-1]
        beam = sorted(in_order, key=lambda state: state.additions)[:width]
        if beam and beam[0].additions < best.additions:
            best = beam[0]
    return best


def _pairs(state: _State, most: int) -> list[_Pair]:
    """The two-term sums that divide more than one pair of terms, commonest first."""
    # Two terms have the same ratio, and so the same sum, exactly if they differ by the same integer.
    counts = Counter(
        right - left for p in state.polynomials for left, right in combinations(sorted(p), 2)
    )
    spare, bits = state.packing.spare, state.packing.bits
    ranked = []
    for gap, times in counts.items():
        if times > 1:
            digits = spare - gap
            kept = digits & spare
            left = digits & (kept - (kept >> bits - 1))
            # The remainder is the sum of the digits, as in casting out nines.
            ranked.append((-times, (2 * left + gap) % ((1 << bits) - 1), (left, left + gap)))
    return [pair for *_, pair in sorted(ranked)[:most]]


def _extract(state: _State, pair: _Pair) -> _State:
    packing = state.packing
    monomials = tuple(map(packing.exponents, pair))
    value = sum(prod([x**k for x, k in zip(state.values, m, strict=True) if k]) for m in monomials)
    return _State(
        tuple(dict(_divided(p, pair, packing)) for p in state.polynomials),
        _Packing(packing.digits + 1, packing.bits),
        (*state.values, value % _PRIME),
        (*state.sums, monomials),
    )


def _divided(terms: _Packed, pair: _Pair, packing: _Packing) -> Iterator[tuple[int, sp.Rational]]:
    """With a new last variable for the sum `pair` wherever it divides, and again in the quotient."""
    (left, right), spare, bits = pair, packing.spare, packing.bits
    gap, power = right - left, 0
    while terms:
        rest, quotient = dict(terms), {}
        for monomial in sorted([m for m in terms if m + gap in terms]):
            is_multiple = ((monomial | spare) - left) & spare == spare
            if is_multiple and (shared := min(rest[monomial], rest[monomial + gap])):
                quotient[monomial - left] = shared
                rest[monomial] -= shared
                rest[monomial + gap] -= shared
        yield from [(monomial << bits | power, c) for monomial, c in rest.items() if c]
        terms, power = quotient, power + 1
