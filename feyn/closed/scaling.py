"""The one scale that dimensional analysis takes out of an integral.

Each symbol gets a mass dimension, so that all invariants, lines and terms are homogeneous. Then

    I = unit^power · f(ratios),

where the unit is a scale, or its negative, and is positive at the point. So no phase is hidden in the
power, and every iπ is in f. A file that mixes numbers with symbols, as `mass2: 1` does, has no unit.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import gcd

import sympy as sp

from feyn.model.amplitude import FamilySum
from feyn.model.family import Family, Line, Numerator
from feyn.model.values import Point


@dataclass(frozen=True, eq=False)
class Scaling:
    """`dimensions` are in units of the unit's. `fixed` gives its symbol the value that makes it 1."""

    unit: sp.Expr
    fixed: Point
    dimensions: Mapping[sp.Symbol, sp.Expr]
    _mass: sp.Expr  # the dimension of a momentum

    def ratio(self, monomial: sp.Expr) -> sp.Expr:
        """A power of a scale, made a pure number."""
        return monomial / self.unit ** self.dimension(monomial)

    def dimension(self, monomial: sp.Expr) -> sp.Expr:
        return _dimension(monomial, self.dimensions)

    def power(self, total: FamilySum) -> sp.Expr:
        """That of the unit in a sum of families. It is linear in eps."""
        if not total or not self.fixed:
            return sp.S.Zero
        coefficient, family = total[0]
        return sp.expand(_dimension(coefficient, self.dimensions) + self._mass * _of_family(family))

    def rescaled(self, point: Point, factor: sp.Expr) -> Point:
        """The point with the same ratios whose unit is `factor` times as large."""
        return {x: value * factor ** self.dimensions.get(x, 0) for x, value in point.items()}


def scaling(sums: Sequence[FamilySum], point: Point) -> Scaling:
    """The unit is a mass if one will do, and never a scale that vanishes at the point."""
    families = list(dict.fromkeys(family for total in sums for _, family in total))
    formulas = {x for family in families for x in family.invariants}
    formulas |= {coefficient for total in sums for coefficient, _ in total}
    steps = common_powers(formulas, point)
    unknown = {x: sp.Dummy() for x in steps}
    equations = set(_equations(sums, families, unknown))
    nothing = Scaling(sp.S.One, {}, {}, sp.S.Zero)
    solutions = sp.linsolve(list(equations), list(unknown.values())) if equations and steps else ()
    if not solutions:
        return nothing
    # Where only a product of two symbols has a dimension, one of them gets it.
    free = dict.fromkeys(unknown.values(), sp.S.Zero)
    dimensions = {x: d.xreplace(free) for x, d in zip(steps, next(iter(solutions)), strict=True)}
    masses = {x for family in families for line in family.lines for x in line.mass2.free_symbols}
    for symbol in sorted(steps, key=lambda x: (x not in masses, x.name)):
        own = dimensions[symbol] * steps[symbol]
        if (
            own > 0
            and point[symbol] != 0
            and all((dimensions[x] * k / own).q == 1 for x, k in steps.items())
        ):
            sign = sp.sign(point[symbol] ** steps[symbol])
            relative = {x: d / own for x, d in dimensions.items()}
            return Scaling(sign * symbol ** steps[symbol], {symbol: sign}, relative, 1 / own)
    return nothing


def common_powers(formulas: Iterable[sp.Expr], scales: Iterable[sp.Symbol]) -> dict[sp.Symbol, int]:
    """For each scale that occurs, the greatest common divisor of its powers: 2 for a mass m in m²."""
    steps: dict[sp.Symbol, int] = {}
    waiting, wanted = list(formulas), set(scales)
    while waiting:
        base, power = (formula := waiting.pop()).as_base_exp()
        if base in wanted:
            steps[base] = gcd(steps.get(base, 0), int(power))
        else:
            waiting += formula.args
    return dict(sorted(steps.items(), key=lambda item: item[0].name))


def _equations(
    sums: Sequence[FamilySum], families: Sequence[Family], unknown: Mapping[sp.Symbol, sp.Expr]
) -> Iterator[sp.Expr]:
    """What must vanish if all is homogeneous."""
    for family in families:
        momenta = _of_momenta(family)
        outer = momenta[family.loops :]
        wanted = [
            (product, a + b)
            for a, row in zip(outer, family.kinematics.gram, strict=True)
            for b, product in zip(outer, row, strict=True)
        ]
        for factor in family.factors:
            first, *others = _of_factor(factor, momenta)
            wanted.append((factor.mass2, first))
            yield from (sp.Integer(first - other) for other in others)
        for value, dimension in wanted:
            if value != 0 and not value.atoms(sp.Dummy):
                yield _dimension(value, unknown) - dimension
                yield from _balances(value, unknown)
    for total in sums:
        each = [_dimension(c, unknown) + _of_family(family) for c, family in total]
        yield from (sp.expand(x - each[0]) for x in each)
        yield from (x for c, _ in total for x in _balances(c, unknown))


def _balances(value: sp.Expr, unknown: Mapping[sp.Symbol, sp.Expr]) -> Iterator[sp.Expr]:
    for total in value.atoms(sp.Add):
        yield from (_dimension(x, unknown) - _dimension(total, unknown) for x in total.args)


def _dimension(value: sp.Expr, dimensions: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    if value.is_Add:
        return _dimension(value.args[0], dimensions)
    if value.is_Mul:
        return sp.Add(*(_dimension(x, dimensions) for x in value.args))
    if value.is_Pow:
        return value.exp * _dimension(value.base, dimensions)
    return dimensions.get(value, sp.S.Zero)


def _of_momenta(family: Family) -> list[int]:
    """The mass dimension of each loop and external momentum. Velocities have none."""
    size = family.loops + len(family.kinematics.gram)
    velocities = [line.velocity for line in family.lines if line.velocity]
    return [int(not any(v[i] for v in velocities)) for i in range(size)]


def _of_factor(factor: Line | Numerator, momenta: Sequence[int]) -> list[int]:
    """The mass dimensions of its scalar products."""
    rows = zip(momenta, factor.form, strict=True)
    return [a + b for a, row in rows for b, c in zip(momenta, row, strict=True) if c] or [2]


def _of_family(family: Family) -> sp.Expr:
    momenta = _of_momenta(family)
    below = sp.Add(*(x.power.expression() * _of_factor(x, momenta)[0] for x in family.lines))
    above = sum(x.degree * _of_factor(x, momenta)[0] for x in family.numerators)
    return family.loops * family.dimension.expression() + above - below
