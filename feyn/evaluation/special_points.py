"""Points at which scales vanish or are equal."""

from __future__ import annotations

from functools import lru_cache

import sympy as sp

from feyn.brackets.symanzik import symanzik
from feyn.evaluation.request import NoValue
from feyn.model.family import Family
from feyn.model.values import Point


def degenerate(family: Family, point: Point) -> Family:
    """The family with whatever makes this point special built in, since its poles may differ."""
    same: Point = {symbol: point[symbol] for symbol in family.parameters}
    first: dict[sp.Expr, sp.Expr] = {sp.S.Zero: sp.S.Zero}
    for symbol in sorted(family.scales - family.parameters, key=str):
        if (twin := first.setdefault(point[symbol], symbol)) != symbol:
            same[symbol] = twin
    if any(x.xreplace(point).has(sp.zoo, sp.nan) for x in family.invariants):
        raise NoValue("a mass or an invariant divides by zero at this point")
    special = _substituted(family, tuple(same.items()))
    if any(sp.expand(c.xreplace(point)) == 0 for c in _coefficients(special)):
        return family.substitute(point)
    return special


@lru_cache(maxsize=64)
def _substituted(family: Family, values: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> Family:
    return family.substitute(dict(values)) if values else family


@lru_cache(maxsize=64)
def _coefficients(family: Family) -> frozenset[sp.Expr]:
    return frozenset(symanzik(family).f().values())
