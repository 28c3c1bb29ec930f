"""An amplitude as sums of families: one sum for each tensor structure, its derivative taken.

With Schwinger parameters the loop momenta are Gaussian. A vector has the mean Σ P·p/U in the external
momenta p, and two vectors have the covariance g·C/U, where P and C are polynomials in the x. By
Wick's theorem the coefficient of a structure is then a product of one such quotient for each factor.
A derivative likewise brings down -∂F/U. Each x raises a power, and each 1/U the dimension by 2.

Nothing is divided by a Gram determinant and no difference is taken, so the sums hold at every point.
A family's numerators stay as they are: they count as lines whose powers are negative.

References: A. I. Davydychev, Phys. Lett. B 263 (1991) 107; O. V. Tarasov, Phys. Rev. D 54 (1996) 6479.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import prod

import sympy as sp
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from feyn.brackets.numerators import without_common_u
from feyn.brackets.symanzik import eliminate, terms
from feyn.model.amplitude import (
    DIMENSION_SYMBOL,
    Amplitude,
    FamilySum,
    NumeratorTerm,
    alone,
    collected,
)
from feyn.model.family import Family, form_of
from feyn.model.kinematics import Momentum
from feyn.model.structures import METRIC, Structure, name, structures
from mob import checkpoint
from mob.algebra.rationals import rational

# A mean, as a vector and the number of an external momentum; or a covariance, as two vectors.
Moment = tuple[Momentum, int | Momentum]
_Insertion = tuple[Family, frozenset[tuple[Moment, int]]]  # a family under powers of moments


@dataclass(frozen=True, eq=False)
class Components:
    """The different `sums`, and which is the coefficient of each structure. A scalar has one, named ''."""

    sums: tuple[FamilySum, ...]
    structures: dict[str, int]

    def by_structure[T](self, results: Sequence[T]) -> dict[str, T]:
        """From a result for each of the sums."""
        return {structure: results[i] for structure, i in self.structures.items()}

    def by_sum[T](self, results: Mapping[str, T]) -> list[T]:
        """The reverse."""
        numbered = {i: results[structure] for structure, i in self.structures.items()}
        return [numbered[i] for i in range(len(self.sums))]


def components(amplitude: Amplitude) -> Components:
    if amplitude.is_plain:
        return Components((alone(amplitude.family),), {"": 0})
    return _components(amplitude)


@lru_cache(maxsize=64)
def _components(amplitude: Amplitude) -> Components:
    family, numerator = amplitude.family, amplitude.numerator
    momenta = family.kinematics.momenta
    found: dict[Structure, dict[_Insertion, sp.Expr]] = {
        x: {} for x in structures(range(len(numerator.indices)), len(momenta))
    }
    dimension = {DIMENSION_SYMBOL: family.dimension.expression()}
    for term in numerator.terms:
        inner = replace(family, numerators=(*family.numerators, *term.products))
        coefficient = term.coefficient.xreplace(dimension)
        for structure, factor, moments in _pairings(term, family.loops, len(momenta)):
            checkpoint("sorting tensor structures")
            if numerator.is_euclidean:
                factor *= (-1) ** sum(kind == METRIC for _, kind in structure)
            own, key = found[structure], (inner, frozenset(Counter(moments).items()))
            own[key] = own.get(key, 0) + factor * coefficient
    numbers: dict[frozenset[tuple[_Insertion, sp.Expr]], int] = {}
    sums, named = list[FamilySum](), {}
    for structure, insertions in found.items():
        if (same := frozenset(insertions.items())) not in numbers:
            numbers[same] = len(sums)
            total = collected((c * x, y) for key, c in insertions.items() for x, y in _wick(*key))
            for scale in amplitude.derivative:
                total = collected(_derivative(total, scale))
            sums.append(total)
        named[name(structure, numerator.indices, momenta)] = numbers[same]
    return Components(tuple(sums), named)


def _pairings(
    term: NumeratorTerm, loops: int, count: int
) -> Iterator[tuple[Structure, sp.Rational, list[Moment]]]:
    """Each structure that a term has a part in, with a number and the moments that multiply it."""
    vectors = dict(term.vectors)
    for own in structures(vectors, count):
        factor, moments = sp.S.One, list[Moment]()
        for indices, kind in own:
            first, *others = sorted(vectors[i] for i in indices)
            if all(any(q[:loops]) for q in (first, *others)):
                moments.append((first, others[0] if others else kind))
            else:  # an external vector has no spread
                factor *= 0 if others else first[loops + kind]
        if factor:
            yield tuple(sorted([*own, *((pair, METRIC) for pair in term.metrics)])), factor, moments


@lru_cache(maxsize=1024)
def _wick(family: Family, moments: frozenset[tuple[Moment, int]]) -> FamilySum:
    if not moments:
        return alone(family)
    gaussian = _LoopGaussian.of(family)
    if gaussian is None:
        return ()
    product = prod(gaussian.moment(*moment) ** times for moment, times in moments)
    return tuple(_inserted(family, {sum(times for _, times in moments): product}, gaussian.u))


def _derivative(total: FamilySum, scale: sp.Symbol) -> Iterator[tuple[sp.Expr, Family]]:
    for coefficient, family in total:
        checkpoint("differentiating")
        yield coefficient.diff(scale), family
        if (gaussian := _LoopGaussian.of(family)) is None:
            continue
        # -F/U is Σ x·(-mass2) + Σ rest·gram/U. Invariants with the same slope are taken together.
        parts: dict[sp.Expr, dict[int, fmpq_mpoly]] = {}
        masses = (x.mass2 for x in family.factors)
        each = [(-mass2, 0, x) for mass2, x in zip(masses, gaussian.variables, strict=True)]
        for products, row in zip(family.kinematics.gram, gaussian.rest, strict=False):
            each += [(product, 1, entry) for product, entry in zip(products, row, strict=False)]
        for invariant, shift, polynomial in each:
            number, slope = invariant.diff(scale).as_coeff_Mul()
            own = parts.setdefault(slope, {0: gaussian.u * 0, 1: gaussian.u * 0})
            own[shift] += rational(number) * polynomial
        for slope, own in parts.items():
            yield from ((coefficient * slope * c, x) for c, x in _inserted(family, own, gaussian.u))


def _inserted(
    family: Family, polynomials: Mapping[int, fmpq_mpoly], u: fmpq_mpoly
) -> Iterator[tuple[sp.Expr, Family]]:
    """The family with Σ polynomial/U^shift under its Schwinger integral."""
    count = len(family.lines)
    powers = [x.power.expression() for x in family.lines] + [-x.degree for x in family.numerators]
    for shift, polynomial in without_common_u(polynomials, u).items():
        dimension = family.dimension + 2 * shift
        for raised, c in terms(polynomial).items():
            checkpoint("raising powers")
            rising = sp.Mul(*(a + j for a, k in zip(powers, raised, strict=True) for j in range(k)))
            if rising != 0:
                below = zip(family.lines, raised, strict=False)
                above = zip(family.numerators, raised[count:], strict=True)
                lines = tuple(replace(x, power=x.power + k) if k else x for x, k in below)
                numerators = tuple(
                    replace(x, degree=x.degree - k) for x, k in above if x.degree > k
                )
                yield (
                    c * rising,
                    Family(family.loops, lines, numerators, family.kinematics, dimension),
                )


@dataclass(frozen=True, eq=False)
class _LoopGaussian:
    """The loop momenta of a family, integrated out against a source j for each: exp(Σ x·q² + 2·k·j).

    `rest` is U times the form that is left, in the external momenta and then the sources.
    """

    loops: int
    variables: tuple[fmpq_mpoly, ...]
    u: fmpq_mpoly
    rest: list[list[fmpq_mpoly]]

    @staticmethod
    def of(family: Family) -> _LoopGaussian | None:
        """None if a loop momentum is in no line, so that the integral vanishes."""
        forms = tuple(x.form for x in family.factors)
        return _gaussian(forms, family.loops) if family.lines else None

    def moment(self, vector: Momentum, other: int | Momentum) -> fmpq_mpoly:
        """U times the share of an external momentum in its mean, or times a covariance."""
        count = len(self.rest) - self.loops
        rows = [(rational(c), row) for c, row in zip(vector, self.rest[count:], strict=False)]
        if isinstance(other, int):
            return (
                sum(c * row[other] for c, row in rows)
                + rational(vector[self.loops + other]) * self.u
            )
        weights = [rational(c / 2) for c in other[: self.loops]]
        return sum(c * w * x for c, row in rows for w, x in zip(weights, row[count:], strict=True))


@lru_cache(maxsize=256)
def _gaussian(forms: tuple[tuple[Momentum, ...], ...], loops: int) -> _LoopGaussian | None:
    size, zero = len(forms[0]), sp.S.Zero
    whole = size + loops
    wider = [
        (*((*row, *[zero] * loops) for row in form), *[(zero,) * whole] * loops) for form in forms
    ]
    units = [tuple(sp.Integer(int(a == b)) for b in range(whole)) for a in range(whole)]
    sources = [form_of(units[a], units[size + a]) for a in range(loops)]
    variables = fmpq_mpoly_ctx.get(("x", len(forms))).gens()
    u, rest = eliminate([*wider, *sources], [*variables, *[variables[0] ** 0] * loops], loops)
    return None if u.is_zero() else _LoopGaussian(loops, variables, u, rest)
