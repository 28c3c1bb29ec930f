"""One result that a diagram asks for: a family under a numerator, and perhaps a derivative."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from feyn.model.family import Family, Numerator, canonical
from feyn.model.kinematics import Momentum
from feyn.model.values import EPS

# The D of a numerator, which follows the family's dimension. No name of a user's has a #.
DIMENSION_SYMBOL = sp.Symbol("#dimension")

FamilySum = tuple[tuple[sp.Expr, Family], ...]  # coefficients in the scales and eps, and families


def alone(family: Family) -> FamilySum:
    return ((sp.S.One, family),)


def collected(parts: Iterable[tuple[sp.Expr, Family]]) -> FamilySum:
    """With each family once, and none whose coefficient is zero."""
    summands = defaultdict(list)
    for coefficient, family in parts:
        summands[family].append(coefficient)
    totals = ((sp.Add(*own), family) for family, own in summands.items())
    return tuple((c, family) for c, family in totals if c != 0 and sp.expand(c) != 0)


@dataclass(frozen=True)
class NumeratorTerm:
    """coefficient · ∏ products · ∏ q^μ · ∏ g^μν. An open index is given by its number."""

    coefficient: sp.Expr
    products: tuple[Numerator, ...] = ()
    vectors: tuple[tuple[int, Momentum], ...] = ()
    metrics: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class TensorPolynomial:
    """A sum of terms, each of which has all the open `indices`.

    Its products have the usual signs. If it `is_euclidean`, the result is wanted in δ = -g.
    """

    terms: tuple[NumeratorTerm, ...] = (NumeratorTerm(sp.S.One),)
    indices: tuple[str, ...] = ()
    is_euclidean: bool = False

    @cached_property
    def symbols(self) -> frozenset[sp.Symbol]:
        every = (x for term in self.terms for x in term.coefficient.free_symbols if not x.is_Dummy)
        return frozenset(every) - {EPS, DIMENSION_SYMBOL}

    @cached_property
    def description(self) -> str:
        """A text that is the same for equal polynomials, in any process and any version."""
        terms = (
            [
                canonical(term.coefficient),
                sorted(([list(map(str, row)) for row in x.form], x.degree) for x in term.products),
                [(index, list(map(str, q))) for index, q in term.vectors],
                term.metrics,
            ]
            for term in self.terms
        )
        return json.dumps([sorted(map(json.dumps, terms)), self.indices, self.is_euclidean])


NO_NUMERATOR = TensorPolynomial()


@dataclass(frozen=True)
class Amplitude:
    """The derivative, in these scales, of the family with this numerator under its integral."""

    family: Family
    numerator: TensorPolynomial = NO_NUMERATOR
    derivative: tuple[sp.Symbol, ...] = ()

    @property
    def is_plain(self) -> bool:
        """Whether it is just its family."""
        return self.numerator == NO_NUMERATOR and not self.derivative

    @property
    def is_scalar_term(self) -> bool:
        """Whether it is plain and has no numerator at all, so that it is one term of a derivation."""
        return self.is_plain and not self.family.numerators

    @property
    def scales(self) -> frozenset[sp.Symbol]:
        return self.family.scales | (self.numerator.symbols - self.family.parameters)

    @cached_property
    def fingerprint(self) -> str:
        """As that of a family, and the very same if it `is_plain`."""
        if self.is_plain:
            return self.family.fingerprint
        names = sorted(symbol.name for symbol in self.derivative)
        text = json.dumps([self.family.fingerprint, self.numerator.description, names])
        return hashlib.sha256(text.encode()).hexdigest()[:24]
