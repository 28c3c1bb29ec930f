"""The differential system of some amplitudes' masters in one scale, with numbers for the others."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise
from math import prod

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_poly

from feyn.brackets.symanzik import symanzik
from feyn.model.amplitude import Amplitude
from feyn.model.family import Family, largest
from feyn.model.propagator_lists import family_with, powers_in, propagators_of
from feyn.reduction.symbolic.differential import exact_system
from mob import Unreachable
from mob.algebra.couplings import coupled_blocks
from mob.algebra.multivariate.products import Factored, ring
from mob.algebra.rational_functions import RationalFunctions
from mob.ode.blocks.system import BlockSystem, Rows


@dataclass(frozen=True, eq=False)
class ScaleSystem:
    """dY/dt = M·Y, where t is the scale to the power `step`, and each of the `targets` is a row times Y.

    Denominators are irreducible polynomials in t, as they are at eps = 0.
    """

    masters: tuple[Family, ...]
    system: BlockSystem
    targets: tuple[Rows, ...]  # for each amplitude, one for each sum of its `components`
    step: int
    denominators: tuple[fmpq_poly, ...]  # of M
    other_denominators: tuple[fmpq_poly, ...]  # of the targets
    side: int  # the sign of Im t for which F has no zero; 0 if there is none


@lru_cache(maxsize=2)  # a long scan comes in parts
def scale_system(
    amplitudes: tuple[Amplitude, ...],
    scale: sp.Symbol,
    others: tuple[tuple[sp.Symbol, sp.Expr], ...],
) -> ScaleSystem:
    """The amplitudes differ only in their powers, which are whole. Raises Unreachable if there is none."""
    families = [amplitude.family for amplitude in amplitudes]
    propagators = propagators_of(families)
    lists = [powers_in(family, propagators) for family in families]
    exact = exact_system(amplitudes[0], propagators, lists, dict(others))
    if not exact.variables or not exact.masters:
        raise Unreachable(f"nothing depends on {scale}")
    ((_, step),), (matrix,) = exact.variables, exact.slopes
    groups = coupled_blocks([matrix], len(matrix))
    order = [k for group in groups for k in group]
    ranges = (range(*ends) for ends in pairwise(accumulate(map(len, groups), initial=0)))
    blocks = (_rows([[matrix[i][j] for j in order] for i in group]) for group in groups)
    masters = tuple(family_with(families[0], propagators, exact.masters[k]) for k in order)
    return ScaleSystem(
        masters,
        BlockSystem(tuple(zip(ranges, blocks, strict=True))),
        tuple(_rows([[row[j] for j in order]]) for row in exact.targets),
        step,
        _at_zero_eps(x for row in matrix for x in row),
        _at_zero_eps(x for row in exact.targets for x in row),
        _side(largest([*families, *masters]), scale, step, dict(others)),
    )


def _factors(function: Factored) -> list[tuple[fmpq_mpoly, int]]:
    """In eps, t and i."""
    return [*zip(ring(3).gens(), function.monomial, strict=False), *function.factors]


def _rows(matrix: Sequence[Sequence[Factored]]) -> Rows:
    """Over one denominator."""
    entries = {(i, j): x for i, row in enumerate(matrix) for j, x in enumerate(row) if x}
    poles: dict[str, tuple[fmpq_mpoly, int]] = {}
    for factor, power in (pair for x in entries.values() for pair in _factors(x)):
        if -power > poles.get(str(factor), (factor, 0))[1]:
            poles[str(factor)] = factor, -power
    one = ring(3).constant(1)
    common = prod((factor**power for factor, power in poles.values()), start=one)

    def numerator(function: Factored) -> fmpq_mpoly:
        above = prod((x**k for x, k in _factors(function) if k > 0), start=one * function.number)
        return above * (common / prod((x**-k for x, k in _factors(function) if k < 0), start=one))

    polynomials = [common, *map(numerator, entries.values())]
    terms = [{(int(k), int(n), int(part)): c for (k, n, part), c in p.terms()} for p in polynomials]
    return Rows(tuple(entries), RationalFunctions.from_terms(terms))


def _at_zero_eps(functions: Iterable[Factored]) -> tuple[fmpq_poly, ...]:
    below = {str(x): x for function in functions for x, power in _factors(function) if power < 0}
    found: dict[str, fmpq_poly] = {}
    for factor in below.values():
        terms = {int(n): c for (k, n, _), c in factor.terms() if not k}
        polynomial = fmpq_poly([terms.get(n, fmpq(0)) for n in range(max(terms, default=0) + 1)])
        found |= {str(x): x for x, _ in polynomial.factor()[1]}
    return tuple(found.values())


def _side(
    families: Sequence[Family], scale: sp.Symbol, step: int, others: Mapping[sp.Symbol, sp.Expr]
) -> int:
    """F stays in the lower half-plane if each of its terms is a + b·t, and all b·Im t are at most 0.

    Raises Unreachable unless it is there for all real t, where each point would have to pick its sheet.
    """
    t, slopes = sp.Dummy(positive=True), set[int | None]()
    moved = {**others, scale: t ** sp.Rational(1, step)}
    for term in {c for family in families for c in symanzik(family).f().values()}:
        real, imaginary = sp.expand(term.xreplace(moved)).as_real_imag()
        if not (imaginary.is_number and imaginary <= 0):
            raise Unreachable("the side of the cuts may change with the scale")
        slope = real.diff(t)
        slopes.add(int(sp.sign(slope)) if slope.is_number else None)
    return 1 if slopes <= {-1, 0} else -1 if slopes <= {1, 0} else 0
