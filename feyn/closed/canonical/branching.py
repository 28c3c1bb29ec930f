"""Which square roots the masters have, and whether they are elliptic.

Both show in the diagonal blocks, on lines along which all but one variable are numbers, eps too.

The solutions of a block are polylogarithms times algebraic functions only if its monodromy at eps = 0
is finite, but for triangular parts. Its bundle of normal bases is then semistable, which bounds each twist
by the fractional exponents; without those, all twists are 0. Periods of an elliptic curve break the bound.

V. B. Mehta and C. S. Seshadri, Math. Ann. 248 (1980) 205; R. N. Lee and A. A. Pomeransky,
arXiv:1707.07856.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from math import prod

from flint import fmpq_mpoly

from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.lattices import NormalBasis, normal_basis
from feyn.closed.canonical.letters import letters_of
from feyn.closed.canonical.matrices import AnyRows, mapped, plus, times
from feyn.closed.canonical.places import SAMPLE_POINT
from mob import Unreachable

MOST_BRANCHES = 8  # polynomials in one block; a limit, far above what substitutions can remove


@dataclass(frozen=True, eq=False)
class Branching:
    """Where the exponents of one block are not whole at eps = 0."""

    size: int
    factors: list[fmpq_mpoly]
    far: set[int]  # the variables at whose infinity that is so
    order: int  # the largest denominator of an exponent
    is_elliptic: bool

    @staticmethod
    def of(matrices: Sequence[AnyRows]) -> Branching:
        letters, factors, far, order = letters_of(matrices), [], set(), 1
        for variable, matrix in enumerate(matrices, 1):
            basis = normal_basis(mapped(partial(_on_line, variable), matrix), variable)
            if _is_unstable(basis):
                return Branching(len(matrix), [], set(), 1, True)
            for place, fractions in basis.fractions.items():
                order = max(order, *(int(x.q) for x in fractions))
                if place.polynomial is None:
                    far.add(variable)
                    continue
                lines = (_on_line(variable, Quotient.of(x)).above for x in letters)
                pairs = zip(letters, lines, strict=True)
                factors += [
                    x for x, own in pairs if not own % place.polynomial and x not in factors
                ]
        return Branching(len(matrices[0]), factors, far, order, False)


def _on_line(variable: int, function: Quotient) -> Quotient:
    point = {v: SAMPLE_POINT[v] for v in range(function.context().nvars()) if v != variable}
    return Quotient.of(function.above.subs(point), function.below.subs(point))


def _is_unstable(basis: NormalBasis) -> bool:
    least, most = (
        sum(place.degree * extreme(own) for place, own in basis.fractions.items())
        for extreme in (min, max)
    )
    return not all(least <= twist <= most for twist in basis.twists)


def is_unipotent(residues: Sequence[AnyRows]) -> bool:
    """Whether the monodromy of a normal block may be so at eps = 0: its traces must vanish there."""
    mixture = residues[0]
    for weight, residue in zip(SAMPLE_POINT[1:] * len(residues), residues[1:], strict=False):
        mixture = plus([[x * weight for x in row] for row in mixture], residue)
    power = mixture
    for _ in mixture:
        trace = sum((row[i] for i, row in enumerate(power)), mixture[0][0] * 0)
        if trace.above.subs({0: 0}):
            return False
        power = times(power, mixture)
    return True


def radicands_of(branchings: Sequence[Branching]) -> list[fmpq_mpoly]:
    """Polynomials whose square roots have all these branch points, up to numbers; the simplest first.

    A single master shows its root. For coupled ones the shortest products are taken that will do.
    """
    if (order := max(x.order for x in branchings)) > 2:
        raise Unreachable(
            f"the result has roots of order {order}, and only square roots are removed"
        )
    found: list[list[fmpq_mpoly]] = []
    for own in sorted(branchings, key=lambda x: (x.size, len(x.factors))):
        options = [own.factors] if own.size == 1 else list(_products(own))
        known = [x for x in found if any(_same(x, y) for y in options)]
        for option in options:
            if _brings_more(option, known):
                known.append(option)
                found.append(option)
    return sorted(
        (prod(x) for x in found), key=lambda x: (sum(map(bool, x.degrees())), x.total_degree())
    )


def _products(branching: Branching) -> Iterator[list[fmpq_mpoly]]:
    """Those sets of its factors whose root branches nowhere else, not at infinity either."""
    factors = branching.factors[:MOST_BRANCHES]
    for size in range(1, len(factors) + 1):
        for chosen in combinations(factors, size):
            if _far(chosen) <= branching.far:
                yield list(chosen)


def _far(factors: Sequence[fmpq_mpoly]) -> set[int]:
    """The variables at whose infinity the root of their product branches."""
    degrees = zip(*(x.degrees() for x in factors), strict=True)
    return {variable for variable, own in enumerate(degrees) if sum(own) % 2}


def _same(one: list[fmpq_mpoly], other: list[fmpq_mpoly]) -> bool:
    return len(one) == len(other) and all(x in other for x in one)


def _brings_more(factors: list[fmpq_mpoly], known: list[list[fmpq_mpoly]]) -> bool:
    """Whether its root branches where none of the known ones does."""
    is_new = any(all(x not in own for own in known) for x in factors)
    return is_new or not _far(factors) <= {v for own in known for v in _far(own)}
