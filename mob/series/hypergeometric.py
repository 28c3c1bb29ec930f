"""Series as formulas: Gammas at index 0, pFq at index 1, and named functions or sums above.

Parameters are read off the slopes of the Gammas, with no simplification by SymPy, which can lose a
sign on a cut. A slope other than ±1 is split by Gauss's multiplication formula.

References: DLMF §5.5(iii) for that formula, and §16.13 for Appell's functions.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import count
from math import lcm

import sympy as sp

from mob.algebra.affine import Affine
from mob.algebra.names import unused
from mob.algebra.rationals import to_sympy
from mob.series.basis import REGULATOR, Series

# A limit for readability, on the residue classes that each make a pFq; more are left as one sum.
MOST_CLASSES = 12
Symbols = Mapping[str, sp.Symbol]

# Pochhammer symbols (above, below) in the sum of all indices, then in each index alone.
_FAMILIES = {
    (1, 1, 1, 0): ("F1", "FD"),
    (1, 0, 1, 1): ("F2", "FA"),
    (0, 1, 2, 0): ("F3", "FB"),
    (2, 0, 0, 1): ("F4", "FC"),
}


def fresh(stem: str, taken: Iterable[str]) -> sp.Symbol:
    """A symbol called `stem`, with underscores added if the user has one of that name."""
    return sp.Symbol(unused(stem, set(taken)))


def formula(series: Sequence[Series], taken: Iterable[str], named: bool) -> sp.Expr:
    """The sum of `series`, inside a Limit if they hold the regulator.

    With `named`, functions that SymPy lacks appear as F2, F4, FC and so on: for reading only.
    """
    used = set(taken)
    symbols = {REGULATOR: fresh("delta", used)}
    for one in series[:1]:
        symbols |= {n: fresh(n[1:], used) for n in one.indices}
    total = sp.Add(*(single(one, symbols, named) for one in series))
    return sp.Limit(total, symbols[REGULATOR], 0) if total.has(symbols[REGULATOR]) else total


def single(series: Series, symbols: Symbols, named: bool = False) -> sp.Expr:
    """One series."""
    if not series.indices:
        return _term(series, {}, symbols)
    if len(series.indices) == 1 and period(series, series.indices[0]) <= MOST_CLASSES:
        return sp.Add(*_by_residue(series, symbols))
    return _multiple(series, symbols, named) or _sum(series, symbols)


def argument(series: Series, index: str, times: int = 1) -> sp.Expr:
    """The monomial that is raised to `index`, to the power `times`."""
    slopes = ((base, exponent[index]) for base, exponent in series.powers)
    return _monomial(*[(base, to_sympy(slope * times)) for base, slope in slopes if slope])


@lru_cache(maxsize=4096)
def _monomial(*powers: tuple[sp.Expr, sp.Rational]) -> sp.Expr:
    """The series of a region have few arguments between them, and more than SymPy's cache holds."""
    return sp.Mul(*(base**k for base, k in powers))


def period(series: Series, index: str) -> int:
    """The least step of `index` that moves every Gamma and power by an integer."""
    forms = (*series.above, *series.below, *(exponent for _, exponent in series.powers))
    return lcm(*(int(form[index].q) for form in forms))


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """base^exponent, where a negative number has the phase -π."""
    if base.is_number and base.is_negative and not exponent.is_Integer:
        return (-base) ** exponent * sp.exp(-sp.I * sp.pi * exponent)
    return base**exponent


def _gamma(form: Affine, symbols: Symbols) -> sp.Expr:
    return sp.gamma(form.expression(symbols), evaluate=not form.terms)


def _term(series: Series, at: Mapping[str, Affine], symbols: Symbols) -> sp.Expr:
    """One term without its φ."""
    return sp.Mul(
        to_sympy(series.factor),
        *(
            power(base, exponent.substitute(at).expression(symbols))
            for base, exponent in series.powers
        ),
        *(_gamma(form.substitute(at), symbols) for form in series.above),
        *(1 / _gamma(form.substitute(at), symbols) for form in series.below),
    )


def _by_residue(series: Series, symbols: Symbols) -> Iterator[sp.Expr]:
    """One pFq for each residue class of the index, by Gauss's multiplication formula."""
    (n,) = series.indices
    step = period(series, n)
    gammas = [*series.gammas, (Affine.of(n) + 1, -1)]
    for residue in range(step):
        # Terms are zero while a rising Gamma below is at a pole, so the series starts after them.
        first = next(
            k
            for k in count(residue, step)
            if not any(
                form[n] > 0 and form.substitute({n: Affine.of(k)}).is_pole()
                for form in series.below
            )
        )
        at = {n: Affine.of(first)}
        if any(form.substitute(at).is_pole() for form in series.below):
            continue
        z = argument(series, n, step) * (-1) ** step
        sides: dict[int, list[Affine]] = {1: [Affine.of(1)], -1: []}
        for form, sign in gammas:
            if slope := int((form[n] * step).p):
                start, side = form.substitute(at), sign
                if slope < 0:  # reflection moves a falling Gamma to the other side
                    start, side = 1 - start, -sign
                sides[side] += [(start + j) / abs(slope) for j in range(abs(slope))]
                z *= sp.Integer(slope) ** (slope * sign)
        for form in list(sides[1]):
            if form in sides[-1]:
                sides[1].remove(form)
                sides[-1].remove(form)
        upper, lower = ([form.expression(symbols) for form in sides[side]] for side in (1, -1))
        function = 1 if 0 in upper else sp.hyper(upper, lower, z)
        yield (-1) ** first * _term(series, at, symbols) / sp.factorial(first) * function


def _multiple(series: Series, symbols: Symbols, named: bool) -> sp.Expr | None:
    """An Appell, Lauricella or Kampé de Fériet function, if the series is one and may be shown so."""
    at = dict.fromkeys(series.indices, Affine())
    signs, pochhammers = [-1] * len(at), []
    if any(period(series, n) > 1 for n in at):
        return None
    for form, sign in series.gammas:
        slope, start = tuple(int(x.p) for x in series.slope(form)), form.substitute(at)
        if any(slope) and start.is_pole():
            return None
        if min(slope) < 0:
            slope, start, sign = tuple(-x for x in slope), 1 - start, -sign
            signs = [s * (-1) ** (x % 2) for s, x in zip(signs, slope, strict=True)]
        if any(slope):
            if set(slope) != {1} and (sum(slope), min(slope)) != (1, 0):
                return None  # no function has such a symbol, so the others need not be written
            pochhammers.append((slope, start.expression(symbols), sign))
    points = [s * argument(series, n) for s, n in zip(signs, at, strict=True)]
    function = named_function(pochhammers, points, named)
    return None if function is None else _term(series, at, symbols) * function


def named_function(
    pochhammers: Iterable[tuple[tuple[int, ...], sp.Expr, int]],
    points: Sequence[sp.Expr],
    named: bool,
) -> sp.Expr | None:
    """Σ ∏ (start)_(slope·n)^(±1) · ∏ point^n/n!, if it has a name; without `named`, one of SymPy's."""
    size = len(points)
    shapes = [(1,) * size] + [tuple(int(i == j) for j in range(size)) for i in range(size)]
    groups: list[dict[int, list[sp.Expr]]] = [{1: [], -1: []} for _ in shapes]
    for slope, start, sign in pochhammers:
        if slope not in shapes:
            return None
        groups[shapes.index(slope)][sign].append(start)
    joint, *own = groups
    kinds = {(len(joint[1]), len(joint[-1]), len(g[1]), len(g[-1])) for g in own}
    names = _FAMILIES.get(kinds.pop()) if len(kinds) == 1 else None
    upper, lower = ([x for g in groups for x in g[side]] for side in (1, -1))
    if names and names[0] == "F1" and size == 2:
        return sp.appellf1(*upper, *lower, *points, evaluate=False)
    if not named:
        return None
    if names:
        appell, lauricella = names
        name = lauricella if size > 2 else appell
        return sp.Function(name)(sp.Tuple(*upper), sp.Tuple(*lower), sp.Tuple(*points))
    lists = [sp.Tuple(*(sp.Tuple(*g[side]) for g in groups)) for side in (1, -1)]
    return sp.Function("KdF")(*lists, sp.Tuple(*points))


def _sum(series: Series, symbols: Symbols) -> sp.Expr:
    """The explicit sum, with whatever does not depend on the indices in front."""
    front = [to_sympy(series.factor)]
    inside: list[sp.Expr] = []
    for form, sign in series.gammas:
        factors = inside if any(series.slope(form)) else front
        factors.append(_gamma(form, symbols) ** sign)
    front += [
        power(base, e.without(series.indices).expression(symbols)) for base, e in series.powers
    ]
    for n in series.indices:
        index = symbols[n]
        inside.append(1 / sp.factorial(index, evaluate=False))
        if all(exponent[n].q == 1 for _, exponent in series.powers):
            inside.append(sp.Pow(-argument(series, n), index, evaluate=False))
        else:
            inside += [(-1) ** index, *(power(b, to_sympy(e[n]) * index) for b, e in series.powers)]
    return sp.Mul(
        *front, sp.Sum(sp.Mul(*inside), *((symbols[n], 0, sp.oo) for n in series.indices))
    )
