"""Exact affine forms: the exponents, Gamma arguments and brackets of a series."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq

from mob.algebra.rationals import ZERO, Rational, rational, to_sympy

__all__ = ["Affine"]

_ONE = fmpq(1)


@dataclass(frozen=True, slots=True)
class Affine:
    """constant + Σ coefficient·name, with rational coefficients.

    >>> print(2 * Affine.of("n") - Affine.of("eps") + 1)
    -eps + 2*n + 1
    """

    constant: fmpq = ZERO
    terms: tuple[tuple[str, fmpq], ...] = ()

    @staticmethod
    def of(value: Affine | str | Rational | sp.Expr) -> Affine:
        """The form of a name, a rational or a SymPy expression; ValueError if that is not affine.

        >>> Affine.of(sp.Symbol("n") / 2 + 1) == Affine.of("n") / 2 + 1
        True
        """
        if isinstance(value, Affine):
            return value
        if isinstance(value, str):
            return Affine(ZERO, ((value, _ONE),))
        if not isinstance(value, sp.Expr) or value.is_Rational:
            return Affine(rational(value))
        parts = sp.expand(value).as_coefficients_dict()
        if not all(c.is_Rational and (part.is_Symbol or part == 1) for part, c in parts.items()):
            raise ValueError(f"{value} is not linear with rational coefficients")
        terms = ((part.name, rational(c)) for part, c in parts.items() if part.is_Symbol)
        return Affine.collect(rational(parts.get(sp.S.One, 0)), terms)

    @staticmethod
    def collect(constant: fmpq, terms: Iterable[tuple[str, fmpq]]) -> Affine:
        """The form with these terms; a name may repeat."""
        merged: dict[str, fmpq] = {}
        for name, coefficient in terms:
            merged[name] = merged[name] + coefficient if name in merged else coefficient
        return Affine(constant, tuple(sorted([item for item in merged.items() if item[1]])))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.terms)

    __iter__ = None  # or Python would iterate through __getitem__ for ever

    def __getitem__(self, name: str) -> fmpq:
        for known, coefficient in self.terms:
            if known == name:
                return coefficient
        return ZERO

    def __hash__(self) -> int:
        # Hashing an fmpq goes through Fraction and takes 20 µs. Numerators tell most forms apart.
        return hash((self.constant.p, *[(name, c.p) for name, c in self.terms]))

    def __bool__(self) -> bool:
        return bool(self.terms or self.constant)

    def __add__(self, other: Affine | Rational) -> Affine:
        if not isinstance(other, Affine):
            return Affine(self.constant + rational(other), self.terms)
        return Affine.collect(self.constant + other.constant, self.terms + other.terms)

    __radd__ = __add__

    def __mul__(self, number: Rational) -> Affine:
        factor = rational(number)
        if not factor:
            return Affine()
        return Affine(self.constant * factor, tuple((name, c * factor) for name, c in self.terms))

    __rmul__ = __mul__

    def __truediv__(self, number: Rational) -> Affine:
        return self * (1 / rational(number))

    def __neg__(self) -> Affine:
        return Affine(-self.constant, tuple([(name, -c) for name, c in self.terms]))

    def __sub__(self, other: Affine | Rational) -> Affine:
        return self + -other

    def __rsub__(self, other: Rational) -> Affine:
        return -self + other

    def substitute(self, values: Mapping[str, Affine]) -> Affine:
        """Replace names by forms, all at once.

        >>> print((2 * Affine.of("n") + 1).substitute({"n": Affine.of("k") - 1}))
        2*k - 1
        """
        constant, terms, is_changed = self.constant, [], False
        for name, coefficient in self.terms:
            value = values.get(name)
            if value is None:
                terms.append((name, coefficient))
            else:
                is_changed = True
                constant += coefficient * value.constant
                terms += [(inner, coefficient * c) for inner, c in value.terms]
        return Affine.collect(constant, terms) if is_changed else self

    def without(self, names: Iterable[str]) -> Affine:
        """The form with `names` set to zero."""
        dropped = set(names)
        return Affine(self.constant, tuple(term for term in self.terms if term[0] not in dropped))

    def at(self, values: Mapping[str, fmpq]) -> fmpq:
        """The exact value; names that are not given count as zero."""
        return sum((c * values[name] for name, c in self.terms if name in values), self.constant)

    def is_pole(self) -> bool:
        """Whether Γ of this form is infinite whatever the names are.

        >>> Affine.of(-2).is_pole(), (Affine.of("eps") - 2).is_pole()
        (True, False)
        """
        return not self.terms and self.constant.q == 1 and bool(self.constant <= 0)

    def expression(self, symbols: Mapping[str, Any] | None = None) -> sp.Expr:
        """The SymPy form, with `symbols` standing for the names that it holds."""
        known = symbols or {}
        return _expression(self, *[known.get(name) for name, _ in self.terms])

    def __str__(self) -> str:
        """As SymPy prints the expression. Forms are sorted by this text, and SymPy is slow."""
        parts = [_signed_text(c, name) for name, c in self.terms]
        if self.constant or not parts:
            is_first = self.constant > 0 and len(parts) == 1 and self.terms[0][1] < 0
            parts.insert(0 if is_first else len(parts), _signed_text(self.constant))
        sign, text = " ".join(parts).split(" ", 1)
        return text if sign == "+" else f"-{text}"


@lru_cache(maxsize=4096, typed=True)
def _expression(form: Affine, *symbols: Any) -> sp.Expr:
    parts = (
        to_sympy(c) * (sp.Symbol(name) if symbol is None else symbol)
        for (name, c), symbol in zip(form.terms, symbols, strict=True)
    )
    return sp.Add(to_sympy(form.constant), *parts)


def _signed_text(coefficient: fmpq, name: str = "") -> str:
    above, below = abs(coefficient.p), coefficient.q
    text = str(above) if not name else name if above == 1 else f"{above}*{name}"
    return f"{'-' if coefficient < 0 else '+'} {text}{'' if below == 1 else f'/{below}'}"
