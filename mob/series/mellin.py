"""A bracket series with its brackets solved: one variable for each unit of index.

Solving the brackets for any basis and writing Γ(-n) for every φ_n gives the same function of
the remaining variables, whichever basis was used. It is the integrand of a Mellin-Barnes
integral, and the series of rule E2 are its families of residues. In this form equal Gammas
cancel, Barnes' lemmas apply, and every numerator Gamma is a family of poles.

The *slope* of a Gamma or a power is the vector of the coefficients of the variables in its argument
or exponent. For the rules, see mob/series/brackets.py.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from flint import fmpq

from mob.algebra.affine import Affine
from mob.algebra.lattice import Vector, Vectors, integer_coordinates

__all__ = ["Mellin"]

Powers = tuple[tuple[sp.Expr, Affine], ...]


def merge_powers(powers: Iterable[tuple[sp.Expr, Affine]]) -> Powers:
    """Add the exponents of equal bases, and drop what is 1."""
    merged: dict[sp.Expr, Affine] = {}
    for base, exponent in powers:
        merged[base] = merged[base] + exponent if base in merged else exponent
    one = sp.S.One  # comparing with a Python integer would convert it for every base
    return tuple((base, exponent) for base, exponent in merged.items() if exponent and base != one)


@dataclass(frozen=True, eq=False)
class Mellin:
    """factor · ∫ ∏ ds/(2πi) · ∏Γ(above)/∏Γ(below) · ∏ base^exponent.

    The contour leaves all the poles of each Gamma on one side. Make one with `Mellin.of`, which
    picks variables in which every slope is an integer. A negative base has the phase -π.

    This is ∫ ds/(2πi) Γ(-s)·Γ(s + 1)·z^s = 1/(1 + z):

    >>> import mob
    >>> s, z = mob.Affine.of("s"), sp.Symbol("z")
    >>> mellin = mob.Mellin.of(["s"], [-s, s + 1], [], [(z, s)])
    >>> mellin.index, mob.expand([(sp.S.One, mellin)], [z], 3).expression
    (1, z**2 - z + 1)
    """

    variables: tuple[str, ...]
    above: tuple[Affine, ...]
    below: tuple[Affine, ...]
    powers: Powers
    factor: fmpq

    @staticmethod
    def of(
        variables: Iterable[str],
        above: Iterable[Affine],
        below: Iterable[Affine],
        powers: Iterable[tuple[sp.Expr, Affine]],
        factor: fmpq | int = 1,
    ) -> Mellin:
        """The integral of these factors, with equal Gammas cancelled.

        >>> a, b = Affine.of("a"), Affine.of("b")
        >>> print(Mellin.of([], [a, b], [b, a + b], []))
        Γ(a) /Γ(a + b)
        """
        top, bottom = Counter(above), Counter(below)
        raw = Mellin(
            tuple(variables),
            tuple((top - bottom).elements()),
            tuple((bottom - top).elements()),
            merge_powers(powers),
            fmpq(factor),
        )
        return raw._with_integer_slopes()

    def _with_integer_slopes(self) -> Mellin:
        if not self.variables:
            return self
        forms = (*self.above, *self.below, *(exponent for _, exponent in self.powers))
        change = integer_coordinates([[form[s] for s in self.variables] for form in forms])
        names = tuple(f"#z{i + 1}" for i in range(self.index))
        rows = (Affine.collect(fmpq(0), zip(names, row, strict=True)) for row in change.tolist())
        moved = self._mapped(dict(zip(self.variables, rows, strict=True)))
        return replace(moved, variables=names, factor=self.factor * abs(change.det()))

    def _mapped(self, values: Mapping[str, Affine]) -> Mellin:
        return replace(
            self,
            above=tuple(form.substitute(values) for form in self.above),
            below=tuple(form.substitute(values) for form in self.below),
            powers=tuple((base, exponent.substitute(values)) for base, exponent in self.powers),
        )

    def substitute(self, values: Mapping[str, Affine]) -> Mellin:
        """Give values to parameters. Gammas that become equal cancel.

        >>> a, b = Affine.of("a"), Affine.of("b")
        >>> print(Mellin.of([], [a, b], [2 * a - 1], []).substitute({"a": Affine.of(1)}))
        Γ(b)
        """
        new = self._mapped(values)
        return Mellin.of(new.variables, new.above, new.below, new.powers, new.factor)

    def __mul__(self, other: Mellin) -> Mellin:
        """The product of two integrals, as one."""
        names = {s: Affine.of(f"{s}'") for s in other.variables}
        moved = other._mapped(names)
        return Mellin.of(
            (*self.variables, *(f"{s}'" for s in names)),
            self.above + moved.above,
            self.below + moved.below,
            self.powers + moved.powers,
            self.factor * moved.factor,
        )

    @property
    def index(self) -> int:
        """The number of sums in each series (rule P3)."""
        return len(self.variables)

    @cached_property
    def parameters(self) -> frozenset[str]:
        forms = (*self.above, *self.below, *(exponent for _, exponent in self.powers))
        return frozenset(name for form in forms for name in form.names) - set(self.variables)

    def slope(self, form: Affine) -> Vector:
        return tuple(int(form[s].p) for s in self.variables)

    @cached_property
    def poles(self) -> Vectors:
        """The slopes of the numerator Gammas."""
        return tuple(map(self.slope, self.above))

    @cached_property
    def slopes(self) -> Vectors:
        """The slopes of all Gammas, once those below are reflected into the numerator."""
        return self.poles + tuple(self.slope(-form) for form in self.below)

    @cached_property
    def reflected(self) -> Mellin:
        """The integrand with 1/Γ(f) as Γ(1-f). Its series include all others with the same equations."""
        return replace(self, above=(*self.above, *(1 - form for form in self.below)), below=())

    @cached_property
    def imbalance(self) -> Vector:
        """Terms fall factorially against this direction. It is zero for every diagram."""
        return tuple(map(sum, zip(*self.slopes, strict=True)))

    @cached_property
    def exponents(self) -> Vectors:
        """The slopes of the powers."""
        return tuple(self.slope(exponent) for _, exponent in self.powers)

    def __str__(self) -> str:
        parts = [str(self.factor)] if self.factor != 1 else []
        parts += [f"∫d{s}" for s in self.variables]
        parts.append(factors_text(self.powers, self.above, self.below))
        return " ".join(parts).replace("#", "")


def factors_text(powers: Powers, above: Iterable[Affine], below: Iterable[Affine]) -> str:
    """Powers and Gammas on one line."""
    parts = [f"{base if base.is_Symbol else f'({base})'}^({exponent})" for base, exponent in powers]
    parts += [f"Γ({form})" for form in above] + [f"/Γ({form})" for form in below]
    return " ".join(parts).replace("**", "^")
