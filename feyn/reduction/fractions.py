"""Partial fractions, which make the lines of an integral independent.

Dependent lines obey Σ c·D = c0. If c0 ≠ 0, the integrand is multiplied by Σ c·D/c0 = 1, which lowers
a power in every term. If c0 = 0, it is multiplied by -Σ c·D/(c_n·D_n), the sum being over the other
lines, which moves powers onto line n. Either way a line is gone in the end.

E. K. Leinartas, Izv. VUZ Mat. 10 (1978) 47; A. Pak, arXiv:1111.0868, section 4.
"""

from collections.abc import Sequence
from functools import lru_cache

from flint import fmpq

from feyn.reduction.topology import LinePowers, Propagator, Scalar, ScalarSum, Space, echelon_basis
from mob import checkpoint
from mob.algebra.gaussian import NOUGHT, ONE, Gaussian


def partial_fractions(scalar: Scalar) -> ScalarSum:
    """Integrals with independent lines, and their coefficients. It must have no numerator."""
    done: ScalarSum = {}
    lines, waiting = scalar.lines, {scalar.powers: ONE}
    while waiting:
        checkpoint("taking partial fractions")
        current, waiting = waiting, {}
        for powers, coefficient in current.items():
            present = [i for i, power in enumerate(powers) if power]
            if (relation := _relation(scalar.space, tuple(lines[i] for i in present))) is None:
                term = Scalar.of(scalar.space, zip(lines, powers, strict=True))
                done[term] = done.get(term, NOUGHT) + coefficient
                continue
            for lower, factor in _lowered(powers, present, *relation):
                waiting[lower] = waiting.get(lower, NOUGHT) + coefficient * factor
    return {term: coefficient for term, coefficient in done.items() if coefficient}


def _lowered(
    powers: LinePowers, present: Sequence[int], weights: Sequence[fmpq], constant: Gaussian
) -> list[tuple[LinePowers, Gaussian]]:
    terms = [(i, weight) for i, weight in zip(present, weights, strict=True) if weight]
    raised, scale = None, constant
    if not constant:
        raised, weight = terms.pop()
        scale = Gaussian(-weight)
    return [
        (
            tuple(a - (j == i) + (j == raised) for j, a in enumerate(powers)),
            (scale**-1).times(weight),
        )
        for i, weight in terms
    ]


@lru_cache(maxsize=1024)
def _relation(space: Space, lines: tuple[Propagator, ...]) -> tuple[list[fmpq], Gaussian] | None:
    """The c and c0 of one relation, if there is any."""
    forms = [space.linear_form(line) for line in lines]
    rows, places = echelon_basis(list(zip(*(row for row, _ in forms), strict=True)))
    free = next((j for j in range(len(lines)) if j not in places), None)
    if free is None:
        return None
    weights = [fmpq(int(j == free)) for j in range(len(lines))]
    for row, place in zip(rows, places, strict=True):
        weights[place] = -row[free]
    parts = (constant.times(weight) for (_, constant), weight in zip(forms, weights, strict=True))
    return weights, sum(parts, NOUGHT)
