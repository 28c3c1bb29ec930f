"""Points at which scales vanish or are equal."""

from collections.abc import Sequence
from functools import lru_cache

import sympy as sp

from feyn.brackets.symanzik import symanzik
from feyn.evaluation.request import NoValue
from feyn.model.amplitude import DIMENSION_SYMBOL, Amplitude
from feyn.model.family import Family
from feyn.model.values import Point


def require_finite(amplitudes: Sequence[Amplitude], point: Point) -> None:
    invariants = {x for amplitude in amplitudes for x in amplitude.family.invariants}
    if any(map(_is_infinite, (x.xreplace(point) for x in invariants))):
        raise NoValue("a mass or an invariant divides by zero at this point")
    if any(map(_is_infinite, coefficients_at(amplitudes[0], point))):  # a list has one numerator
        raise NoValue("the numerator divides by zero at this point")


def coefficients_at(amplitude: Amplitude, point: Point) -> list[sp.Expr]:
    """Those of its numerator that depend on the point or on eps, as functions of eps."""
    dimension = {DIMENSION_SYMBOL: amplitude.family.dimension.expression().xreplace(point)}
    varying = {x.coefficient for x in amplitude.numerator.terms if not x.coefficient.is_number}
    return [coefficient.xreplace(point | dimension) for coefficient in varying]


def _is_infinite(value: sp.Expr) -> bool:
    return not value.is_Rational and bool(sp.expand(value).has(sp.zoo, sp.nan))


def is_one_sided(amplitude: Amplitude, point: Point) -> bool:
    """Whether it is a derivative in a scale that takes a corner off F here, as on a mass shell.

    The integral then has terms with powers of that scale that are not whole, and they are dropped.
    """
    if not amplitude.derivative:
        return False
    f = symanzik(amplitude.family).f()
    kept = {m for m, c in f.items() if sp.expand(c.xreplace(point)) != 0}
    lost = (m for m, c in f.items() if m not in kept and c.has(*amplitude.derivative))
    # One that lies midway between two others is no corner.
    return any(
        kept.isdisjoint(tuple(2 * a - b for a, b in zip(m, other, strict=True)) for other in kept)
        for m in lost
    )


def with_parameters(family: Family, point: Point) -> Family:
    """The family with the point's values in its powers and dimension."""
    if not family.parameters:
        return family
    return family.substitute({symbol: point[symbol] for symbol in family.parameters})


def degenerate(family: Family, point: Point) -> Family:
    """The family with whatever makes this point special built in, since its poles may differ."""
    same: Point = {symbol: point[symbol] for symbol in family.parameters}
    first: dict[sp.Expr, sp.Expr] = {sp.S.Zero: sp.S.Zero}
    for symbol in sorted(family.scales - family.parameters, key=str):
        if (twin := first.setdefault(point[symbol], symbol)) != symbol:
            same[symbol] = twin
    special = _substituted(family, tuple(same.items()))
    if special.has_linear_lines and _has_fewer_directions(special, point):
        return family.substitute(point)
    if any(sp.expand(c.xreplace(point)) == 0 for c in _coefficients(special)):
        return family.substitute(point)
    return special


def _has_fewer_directions(family: Family, point: Point) -> bool:
    """Whether momenta or velocities become dependent, as v and u do at v·u = ±1, which may pinch."""
    gram = sp.Matrix(family.kinematics.gram)
    velocities = sp.Matrix([x.velocity[family.loops :] for x in family.lines if x.velocity])
    return any(
        products.xreplace(point).expand().to_DM().rank() < products.expand().to_DM().rank()
        for products in (gram, velocities * gram * velocities.T)
    )


@lru_cache(maxsize=64)
def _substituted(family: Family, values: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> Family:
    return family.substitute(dict(values)) if values else family


@lru_cache(maxsize=64)
def _coefficients(family: Family) -> frozenset[sp.Expr]:
    return frozenset(symanzik(family).f().values())
