"""Truncated series in powers and logarithms of one small variable v, with exact coefficients.

A coefficient is a sum of rational functions of the other scales, each times square roots of different
irreducible polynomials, and times a product of transcendentals. Those roots are independent, so an
algebraic coefficient is zero exactly if it has no term.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from feyn.closed.canonical.functions import Quotient
from mob import checkpoint

ENDLESS = fmpq(10**6)  # stands for the end of a series that is exact


class PuiseuxTerm(NamedTuple):
    """v^power·log(v)^logs·∏√roots·mark"""

    power: fmpq = fmpq(0)
    logs: int = 0
    roots: frozenset[Quotient] = frozenset()
    mark: sp.Expr = sp.S.One


@dataclass(frozen=True, eq=False)
class Puiseux:
    """Nothing is known of the powers from `end` on."""

    terms: Mapping[PuiseuxTerm, Quotient]
    end: fmpq = ENDLESS

    @staticmethod
    def of(terms: Iterable[tuple[PuiseuxTerm, Quotient]], end: fmpq = ENDLESS) -> Puiseux:
        found: dict[PuiseuxTerm, Quotient] = {}
        for term, c in terms:
            if term.power < end:
                found[term] = found[term] + c if term in found else c
        return Puiseux({term: c for term, c in found.items() if c}, end)

    @cached_property
    def low(self) -> fmpq:
        return min((term.power for term in self.terms), default=self.end)

    def at(self, power: fmpq) -> Puiseux:
        """The coefficient of that power, with its logarithms."""
        own = self.terms.items()
        return Puiseux({x._replace(power=fmpq(0)): c for x, c in own if x.power == power})

    def shifted(self, power: fmpq) -> Puiseux:
        """Times v^power."""
        terms = {x._replace(power=x.power + power): c for x, c in self.terms.items()}
        return Puiseux(terms, self.end + power)

    def scaled(self, factor: Quotient | fmpq | int) -> Puiseux:
        return Puiseux.of(((x, c * factor) for x, c in self.terms.items()), self.end)

    def __add__(self, other: Puiseux) -> Puiseux:
        return Puiseux.of([*self.terms.items(), *other.terms.items()], min(self.end, other.end))

    def __sub__(self, other: Puiseux) -> Puiseux:
        return self + other.scaled(-1)

    def __mul__(self, other: Puiseux) -> Puiseux:
        checkpoint("expanding the closed form")
        end = min(self.end + other.low, other.end + self.low)
        products = (
            (
                PuiseuxTerm(x.power + y.power, x.logs + y.logs, x.roots ^ y.roots, x.mark * y.mark),
                prod(x.roots & y.roots, start=a * b),
            )
            for x, a in self.terms.items()
            for y, b in other.terms.items()
            if x.power + y.power < end
        )
        return Puiseux.of(products, end)

    def reciprocal(self) -> Puiseux:
        """That of an algebraic coefficient, by multiplying with its conjugates."""
        for term in self.terms:
            for root in term.roots:
                other = Puiseux({x: -c if root in x.roots else c for x, c in self.terms.items()})
                return other * (self * other).reciprocal()
        return Puiseux({term: 1 / c for term, c in self.terms.items()})

    def power_series(self, coefficient: Callable[[int], fmpq], reach: int) -> Puiseux:
        """Σ coefficient(k)·self^k from k = 1, below v^reach. It must vanish at v = 0."""
        end = min(self.end, fmpq(reach)) if self.terms else self.end
        total, power, k = Puiseux({}, end), Puiseux.of(self.terms.items(), end), 1
        while power.terms:
            total += power.scaled(coefficient(k))
            power, k = Puiseux.of((power * self).terms.items(), end), k + 1
        return total

    def slope(self) -> Puiseux:
        """v·d/dv"""
        own = self.terms.items()
        lower = ((x._replace(logs=x.logs - 1), c * x.logs) for x, c in own if x.logs)
        return Puiseux.of([*((x, c * x.power) for x, c in own), *lower], self.end)

    def primitive(self) -> Puiseux:
        """∫ dv/v, with no constant term."""
        terms = []
        for term, c in self.terms.items():
            if term.power == 0:
                terms.append((term._replace(logs=term.logs + 1), c / (term.logs + 1)))
                continue
            share = c / term.power
            for logs in range(term.logs, -1, -1):
                terms.append((term._replace(logs=logs), share))
                share = share * -logs / term.power
        return Puiseux.of(terms, self.end)
