"""Sums of z^n times rational functions and polygammas of n, as polylogarithms of z.

A polygamma of n + 1 is a constant plus a harmonic sum, and a product of those is a sum of nested ones,

    Z(n; m1, m2, …) = Σ_{n ≥ i1 > i2 > …} 1/(i1^m1·i2^m2·…).

Then Σ z^n·Z(n; m) = Li_m(z)/(1 - z) and Σ z^(n+1)·Z(n; m)/(n + 1)^k = Li_{k,m}(z). Any other pole is
moved to n = -1 step by step, and a power of n is z·d/dz. All of this holds for |z| < 1, where no
function that it gives is on a cut.

References: S. Moch, P. Uwer and S. Weinzierl, hep-ph/0110083; E. Remiddi and J. Vermaseren,
hep-ph/9905237.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache, reduce
from math import factorial
from typing import NamedTuple

import sympy as sp

Depths = tuple[int, ...]  # the m of a nested sum or of a polylogarithm
IteratedIntegral = Callable[..., sp.Expr]  # G(a1, …, an, z)

_Z = sp.Dummy("z")
_LOG = sp.log(1 - _Z)


class _HarmonicTerm(NamedTuple):
    """n^degree·Z(n; depths)/∏(n + a), over the a in `poles`, which are in order and may repeat."""

    depths: Depths = ()
    degree: int = 0
    poles: tuple[int, ...] = ()


class _OtherSum(Exception):
    """The term is not of this kind."""


def summed(
    term: sp.Expr, n: sp.Symbol, z: sp.Expr, iterated: IteratedIntegral | None = None
) -> sp.Expr | None:
    """Σ z^n·term from n = 0, or None. Beyond weight 3 it may need the `iterated` integral.

    >>> n, z = sp.symbols("n z")
    >>> summed((sp.polygamma(0, n + 1) + sp.EulerGamma) / (n + 1), n, z)
    log(1 - z)**2/(2*z)
    """
    try:
        parts = _combined((c, _sum(x)) for x, c in _read(term, n).items())
        total = sp.Add(
            *(c * _polylogarithm(_word(depths), iterated) for depths, c in parts.items())
        )
    except _OtherSum:
        return None
    return total.xreplace({_Z: z})


def _combined[K](parts: Iterable[tuple[sp.Expr, Mapping[K, sp.Expr]]]) -> dict[K, sp.Expr]:
    """A linear combination of linear combinations."""
    found = defaultdict(list)
    for factor, own in parts:
        for key, c in own.items():
            found[key].append(factor * c)
    return {key: total for key, terms in found.items() if (total := sp.Add(*terms)) != 0}


def _read(term: sp.Expr, n: sp.Symbol) -> dict[_HarmonicTerm, sp.Expr]:
    base, power = term.as_base_exp()
    if not term.has(n):
        return {_HarmonicTerm(): term}
    if term == n:
        return {_HarmonicTerm(degree=1): sp.S.One}
    if term.is_Add:
        return _combined((sp.S.One, _read(x, n)) for x in term.args)
    if term.is_Mul:
        return reduce(_product, (_read(x, n) for x in term.args))
    if isinstance(term, sp.polygamma) and term.args[1] == n + 1:
        k = int(term.args[0])
        harmonic = sp.Integer((-1) ** k * factorial(k))
        return {_HarmonicTerm(): sp.polygamma(k, 1), _HarmonicTerm((k + 1,)): harmonic}
    if power.is_Integer and power > 1:
        return reduce(_product, [_read(base, n)] * int(power))
    if power.is_Integer and power < 0 and (start := base - n).is_Integer and start > 0:
        return {_HarmonicTerm(poles=(int(start),) * int(-power)): sp.S.One}
    raise _OtherSum


def _product(
    left: Mapping[_HarmonicTerm, sp.Expr], right: Mapping[_HarmonicTerm, sp.Expr]
) -> dict[_HarmonicTerm, sp.Expr]:
    return _combined(
        (a * b, {_HarmonicTerm(x, p.degree + q.degree, tuple(sorted(p.poles + q.poles))): sp.S.One})
        for p, a in left.items()
        for q, b in right.items()
        for x in _stuffles(p.depths, q.depths)
    )


def _stuffles(left: Depths, right: Depths) -> list[Depths]:
    """The nested sums that add up to the product of two."""
    if not (left and right):
        return [left + right]
    (a, *_), (b, *_) = left, right
    choices = ((a, left[1:], right), (b, left, right[1:]), (a + b, left[1:], right[1:]))
    return [(first, *rest) for first, x, y in choices for rest in _stuffles(x, y)]


@cache
def _sum(term: _HarmonicTerm) -> dict[Depths, sp.Expr]:
    """The rational function of z that stands before each Li."""
    depths, degree, poles = term
    if not poles and not degree:
        return {depths: 1 / (1 - _Z)}
    if not poles:
        parts = [x for own in _sum(term._replace(degree=degree - 1)).items() for x in _theta(*own)]
    elif degree:  # n = (n + a) - a
        lower = term._replace(degree=degree - 1)
        parts = [(1, _sum(lower._replace(poles=poles[1:]))), (-poles[0], _sum(lower))]
    elif gap := sp.Integer(poles[-1] - poles[0]):
        parts = [
            (sign / gap, _sum(term._replace(poles=x)))
            for sign, x in ((1, poles[:-1]), (-1, poles[1:]))
        ]
    elif poles[0] == 1:
        return {(len(poles), *depths): 1 / _Z}
    else:
        parts = _shifted(depths, poles[0], len(poles))
    return {x: sp.factor(c) for x, c in _combined(parts).items()}


def _theta(depths: Depths, c: sp.Expr) -> list[tuple[sp.Expr, dict[Depths, sp.Expr]]]:
    """z·d/dz of c·Li."""
    parts = [(_Z, {depths: c.diff(_Z)})]
    if depths and depths[0] == 1:
        parts.append((_Z / (1 - _Z), {depths[1:]: c}))
    elif depths:
        parts.append((sp.S.One, {(depths[0] - 1, *depths[1:]): c}))
    return parts


def _shifted(depths: Depths, a: int, k: int) -> list[tuple[sp.Expr, dict[Depths, sp.Expr]]]:
    """The sum with (n + a)^k below, from those with n + a - 1: Z(n) is Z(n + 1) less its last term."""
    parts = [(1 / _Z, _sum(_HarmonicTerm(depths, 0, (a - 1,) * k)))]
    if depths:
        return [*parts, (-1, _sum(_HarmonicTerm(depths[1:], 0, (1,) * depths[0] + (a,) * k)))]
    return [*parts, (-1 / _Z, {(): sp.Integer(a - 1) ** -k})]


def _word(depths: Depths) -> str:
    """The letters of the harmonic polylogarithm H that equals Li."""
    return "".join("0" * (m - 1) + "1" for m in depths)


@cache
def _polylogarithm(word: str, iterated: IteratedIntegral | None) -> sp.Expr:
    """H(word; z), in logarithms and classical polylogarithms as far as those suffice."""
    if "0" not in word:
        return (-_LOG) ** len(word) / factorial(len(word))
    if ones := word.index("0"):  # the shuffle of H(1) with the rest holds this word `ones` times
        rest = word[1:]
        others = (rest[:i] + "1" + rest[i:] for i in range(ones, len(word)))
        product = -_LOG * _polylogarithm(rest, iterated)
        return (product - sum(_polylogarithm(x, iterated) for x in others)) / ones
    if word.count("1") == 1:
        return sp.polylog(len(word), _Z)
    if word == "011":  # Landen's identity for the trilogarithm, on the side of z = 0
        li3 = sp.polylog(3, _Z) + sp.polylog(3, _Z / (_Z - 1))
        return li3 - _LOG * sp.polylog(2, _Z) - _LOG**3 / 6
    if iterated is None:
        raise _OtherSum
    return (-1) ** word.count("1") * iterated(*map(int, word), _Z)
