"""Rules E1 and E2: the series of one basis, and the regulator that keeps its terms finite.

A *basis* is a choice of numerator Gammas of the Mellin form, one for each variable, with independent
slopes. Its series is the sum of the residues where all of them are at a pole. The rules call this
the choice of free indices.

Where a further Gamma is at a pole too, the rules give an infinite term. We shift such Gammas by a
*regulator* δ and let δ → 0 in the sum, so that all poles stay simple and all terms products of
Gammas. The choice of shifts is our own.

Reference: I. Gonzalez, K. Kohl and V. H. Moll, "Evaluation of entries in Gradshteyn and Ryzhik
employing the method of brackets" (2014), section 2.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count
from math import gcd, lcm

from flint import fmpq

from mob.algebra.affine import Affine
from mob.series.cones import Basis, cone, generic, tableau
from mob.series.mellin import Mellin, Powers
from mob.watch import checkpoint

__all__ = ["pinched"]

EPS = "eps"
REGULATOR = "#delta"


@dataclass(frozen=True, eq=False)
class Series:
    """factor · Σ ∏φ_n · ∏Γ(above)/∏Γ(below) · ∏ base^exponent, each index n from 0 to ∞."""

    basis: Basis
    indices: tuple[str, ...]
    above: tuple[Affine, ...]
    below: tuple[Affine, ...]
    powers: Powers
    factor: fmpq
    location: tuple[Affine, ...]  # the pole of the Mellin form that a term is the residue at

    @property
    def gammas(self) -> list[tuple[Affine, int]]:
        """The argument of each Gamma, with its power 1 or -1."""
        return [(form, 1) for form in self.above] + [(form, -1) for form in self.below]

    def slope(self, form: Affine) -> tuple[fmpq, ...]:
        return tuple(form[n] for n in self.indices)

    def is_null(self) -> bool:
        """Whether a Gamma in the denominator is infinite in every term."""
        return any(
            form.without(self.indices).is_pole()
            and all(x <= 0 and x.q == 1 for x in self.slope(form))
            for form in self.below
        )


def solve(mellin: Mellin, basis: Basis) -> Series:
    """The series in which the Gammas of `basis` are at their poles 0, -1, -2, …"""
    checkpoint("writing series")
    indices = tuple(f"#n{i + 1}" for i in range(mellin.index))
    location = [Affine()] * mellin.index
    volume = 1
    if basis:
        table = tableau(mellin.poles, basis)
        volume = table.volume
        for n, a, ray in zip(indices, basis, table.rays, strict=True):
            step = (Affine.of(n) + mellin.above[a].without(mellin.variables)) / volume
            location = [s + step * x if x else s for s, x in zip(location, ray, strict=True)]
    values = dict(zip(mellin.variables, location, strict=True))
    return Series(
        basis,
        indices,
        tuple(form.substitute(values) for a, form in enumerate(mellin.above) if a not in basis),
        tuple(form.substitute(values) for form in mellin.below),
        tuple((base, exponent.substitute(values)) for base, exponent in mellin.powers),
        mellin.factor / volume,
        tuple(location),
    )


@lru_cache(maxsize=256)
def regulated(mellin: Mellin, bases: tuple[Basis, ...]) -> tuple[Series, ...]:
    """The series of `bases`, with just enough Gammas shifted by multiples of the regulator.

    Where two families of poles coincide, single series are infinite and their sum is not. The
    integral is analytic in each Gamma's argument unless it is `pinched`, so any shifts that part
    the families give the same limit. That they do is checked exactly.
    """
    series = [solve(mellin, basis) for basis in bases]
    clashes = {_relation(mellin, one, a) for one in series for a in _infinite(mellin, one)}
    if clashes:
        shifts = _parting_shifts(sorted(clashes), len(mellin.above))
        delta = Affine.of(REGULATOR)
        above = tuple(form + delta * k for form, k in zip(mellin.above, shifts, strict=True))
        series = [solve(replace(mellin, above=above), basis) for basis in bases]
    return tuple(one for one in series if not one.is_null())


def pinched(mellin: Mellin, at_zero: Sequence[str] = ()) -> bool:
    """Whether poles meet from opposite sides of the contour when the names `at_zero` vanish.

    The integral then has a pole there, and its value depends on how the limit is taken.

    ∫ ds/(2πi) Γ(-s)·Γ(s + a)·2^s = Γ(a)/3^a has a pole at a = 0:

    >>> import sympy as sp
    >>> s, a = Affine.of("s"), Affine.of("a")
    >>> mellin = Mellin.of(["s"], [-s, s + a], [], [(sp.Integer(2), s)])
    >>> pinched(mellin), pinched(mellin, at_zero=["a"])
    (False, True)
    """
    offsets = [form.without((*at_zero, *mellin.variables)) for form in mellin.above]
    if not mellin.index:
        return any(offset.is_pole() for offset in offsets)
    seen = set()
    for basis in cone(mellin.poles, generic([-x for x in mellin.imbalance])):
        table = tableau(mellin.poles, basis)
        # A Gamma whose argument never falls in this series has its poles on the other side.
        for a, row in ((a, row) for a, row in enumerate(table.rows) if max(row) <= 0):
            others = tuple((b, x) for b, x in zip(basis, row, strict=True) if x)
            if (a, others, table.volume) not in seen:
                seen.add((a, others, table.volume))
                start = sum((offsets[b] * -x for b, x in others), offsets[a] * table.volume)
                if (start / gcd(table.volume, *row)).is_pole():
                    return True
    return False


def _infinite(mellin: Mellin, series: Series) -> Iterator[int]:
    """The places in `mellin` of the numerator Gammas that can be at a pole in some term."""
    places = (a for a in range(len(mellin.above)) if a not in series.basis)
    for a, form in zip(places, series.above, strict=True):
        offset, slope = form.without(series.indices), series.slope(form)
        grain = lcm(*(int(x.q) for x in slope))
        on_grid = not offset.terms and (offset.constant * grain).q == 1
        if on_grid and (offset.constant <= 0 or any(x < 0 for x in slope)):
            yield a


def _relation(mellin: Mellin, series: Series, a: int) -> tuple[int, ...]:
    """How the argument of Gamma `a` in this series moves when each Gamma is shifted."""
    relation = [0] * len(mellin.above)
    relation[a] = 1
    if series.basis:
        table = tableau(mellin.poles, series.basis)
        relation[a] = table.volume
        for b, x in zip(series.basis, table.rows[a], strict=True):
            relation[b] = -x
    common = gcd(*relation)
    return tuple(x // common for x in relation)


def _parting_shifts(relations: Sequence[tuple[int, ...]], size: int) -> list[int]:
    """Small integers on which no relation vanishes, most of them zero."""
    shifts, values = [0] * size, [0] * len(relations)
    while stuck := [r for r, value in zip(relations, values, strict=True) if not value]:
        a = max(range(size), key=lambda b: sum(1 for r in stuck if r[b]))
        moved = [(value, r[a]) for r, value in zip(relations, values, strict=True) if r[a]]
        step = next(k for k in count(1) if all(value + k * x for value, x in moved))
        shifts[a] += step
        values = [value + step * r[a] for r, value in zip(relations, values, strict=True)]
    return shifts
