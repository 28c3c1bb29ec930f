"""A file's integrals, as whole powers of its propagators under a polynomial."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from feyn.model.amplitude import NO_NUMERATOR, NumeratorTerm
from feyn.model.family import Family, Line, Numerator
from feyn.model.kinematics import Kinematics, SymmetricMatrix
from feyn.model.values import Point
from feyn.reduction.sectors import SectorBits
from feyn.reduction.topology import LinePowers

Upstairs = tuple[NumeratorTerm, ...]  # a sum; the forms of its products may hold symbols
PLAIN: Upstairs = NO_NUMERATOR.terms

FIRST_OPEN = 1000  # products that the kinematics leave open get the primes from this one on


class Summed(NamedTuple):
    """One integrand of a sum."""

    powers: LinePowers
    upstairs: Upstairs


@dataclass(frozen=True)
class Setting:
    """What all integrals of a file share. Only propagators that some have as denominators are lines."""

    loops: int
    propagators: tuple[Line | Numerator, ...]
    kinematics: Kinematics
    dimension: sp.Expr

    @staticmethod
    def of(
        family: Family, propagators: Sequence[Line | Numerator], lists: Sequence[LinePowers]
    ) -> Setting:
        """A propagator that is never used becomes 0, so that its mass is no variable."""
        used: list[Line | Numerator] = []
        for x, powers in zip(propagators, zip(*lists, strict=True), strict=True):
            if not any(powers):
                used.append(Numerator(((sp.S.Zero,) * len(x.form),) * len(x.form), sp.S.Zero, 1))
            else:
                used.append(x if max(powers) > 0 else Numerator(x.form, x.mass2, 1))
        return Setting(family.loops, tuple(used), family.kinematics, family.dimension.expression())

    @property
    def gram(self) -> SymmetricMatrix:
        return self.kinematics.gram

    def lines(self, sector: SectorBits) -> tuple[Line, ...]:
        own = (x for i, x in enumerate(self.propagators) if sector >> i & 1)
        return tuple(x for x in own if isinstance(x, Line))

    @property
    def invariants(self) -> list[sp.Expr]:
        return [*(x for row in self.gram for x in row), *(x.mass2 for x in self.propagators)]

    @property
    def open_products(self) -> Point:
        """A value for each product that the kinematics leave open. No integral depends on them."""
        unknown = {x for value in self.invariants for x in value.atoms(sp.Dummy)}
        ordered = enumerate(sorted(unknown, key=lambda x: x.dummy_index))
        return {x: sp.Integer(sp.prime(FIRST_OPEN + k)) for k, x in ordered}

    def at(self, point: Point) -> Setting:
        """ZeroDivisionError if a value is infinite there."""
        lines = tuple(replace(x, mass2=value_at(x.mass2, point)) for x in self.propagators)
        kinematics = replace(self.kinematics, gram=_matrix_at(self.gram, point))
        return Setting(self.loops, lines, kinematics, value_at(self.dimension, point))


def value_at(value: sp.Expr, point: Point) -> sp.Expr:
    """A rational function, with values for some symbols. ZeroDivisionError if it is infinite there."""
    return value if value.is_Rational else _value_at(value, frozenset(point.items()))


@lru_cache(maxsize=4096)
def _value_at(value: sp.Expr, point: frozenset[tuple[sp.Symbol, sp.Expr]]) -> sp.Expr:
    above, below = (sp.expand(x.xreplace(dict(point))) for x in value.as_numer_denom())
    if below == 0:
        raise ZeroDivisionError
    return sp.expand(above / below) if below.is_number else above / below


def _matrix_at(matrix: SymmetricMatrix, point: Point) -> SymmetricMatrix:
    return tuple(tuple(value_at(x, point) for x in row) for row in matrix)


def upstairs_at(upstairs: Upstairs, point: Point) -> Upstairs:
    return tuple(
        NumeratorTerm(
            value_at(term.coefficient, point),
            tuple(
                Numerator(_matrix_at(x.form, point), value_at(x.mass2, point), x.degree)
                for x in term.products
            ),
        )
        for term in upstairs
    )


def formulas(polynomials: Iterable[Upstairs]) -> Iterator[sp.Expr]:
    """All in them that may hold a symbol."""
    for term in (term for upstairs in polynomials for term in upstairs):
        yield term.coefficient
        for product in term.products:
            yield from (product.mass2, *(x for row in product.form for x in row))
