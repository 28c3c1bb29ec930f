"""Rule E3: which series to add.

The rule says to add those that converge in a common region. We decide that exactly, from the slopes
of the Gammas, with no test of convergence. A *weight* w says how fast terms fall along each
variable: it is -log of that variable's argument, and generic if it lies on no boundary.

The series to add are exactly those bases in which every free index has positive weight, that is, in
which -w is a positive combination of the slopes. The weights with the same bases form a *cone*.
The bases are the vertices of the polyhedron {x ≥ 0 : Σ x·slope = -w}, so they are reached from one
another by pivoting, as in the simplex method, and the subsets of Gammas are never listed.

The pivoting is our own. For series grouped by the cones of their slopes, see
B. Ananthanarayan, S. Banik, S. Friot and S. Ghosh, "Multiple series representations of N-fold
Mellin-Barnes integrals", Phys. Rev. Lett. 127 (2021) 151601, arXiv:2012.15108.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import inf
from random import Random

from flint import fmpq_mat, fmpz_mat

from mob.algebra.lattice import Vector, Vectors, dot, integer_rows, pivots
from mob.errors import Unreachable
from mob.watch import checkpoint

Basis = tuple[int, ...]
MOST_SERIES = 20_000  # a limit on time and memory, past which a region is refused


@dataclass(frozen=True)
class Tableau:
    """Slopes in terms of a basis. All entries are multiplied by `volume`, which is |det|."""

    volume: int
    rays: Vectors  # how the variables move when each free index grows by 1
    rows: Vectors  # the coordinates of every slope


@lru_cache(maxsize=50_000)
def tableau(slopes: Vectors, basis: Basis) -> Tableau:
    square = fmpz_mat([slopes[a] for a in basis])
    volume = abs(square.det())
    adjugate = (square.inv() * volume).numer_denom()[0]
    rays = integer_rows(-adjugate.transpose())
    return Tableau(int(volume), rays, integer_rows(_matrix(slopes) * adjugate))


_matrix = lru_cache(maxsize=64)(fmpz_mat)


def generic(*weights: Sequence[int]) -> Vector:
    """One weight that obeys the first of `weights`, breaks its ties by the next, and has none."""
    total = [0] * len(weights[0])
    # Each weight is shifted far above the next, so that no later one can outweigh it.
    for weight in (*weights, _noise(len(total))):
        total = [(high << 128) + low for high, low in zip(total, weight, strict=True)]
    return tuple(total)


@lru_cache(maxsize=64)
def _noise(size: int) -> Vector:
    random = Random(0)
    return tuple(random.getrandbits(48) for _ in range(size))


def cone(slopes: Vectors, weight: Vector) -> tuple[Basis, ...]:
    """The bases to add for a generic weight. None at all means that the integral is zero there."""
    return tuple(sorted(_bases(slopes, weight))) if weight else ((),)


def _bases(slopes: Vectors, weight: Vector) -> Iterator[Basis]:
    first = _first_basis(slopes, weight)
    found = set() if first is None else {first}
    pending = list(found)
    while pending:
        checkpoint("choosing series")
        basis = pending.pop()
        yield basis
        table = tableau(slopes, basis)
        costs = [dot(ray, weight) for ray in table.rays]
        for entering, row in enumerate(table.rows):
            if entering not in basis and (leaving := _least_ratio(costs, row)) is not None:
                neighbour = _exchange(basis, leaving, entering)
                if neighbour not in found:
                    found.add(neighbour)
                    pending.append(neighbour)
        if len(found) > MOST_SERIES:
            raise Unreachable(
                f"the representation is too large: a region has over {MOST_SERIES} series"
            )


def _least_ratio(costs: Sequence[int], row: Vector) -> int | None:
    """The first place where cost/entry is least, among the positive entries."""
    best = None
    for i, x in enumerate(row):
        if x > 0 and (best is None or costs[i] * row[best] < costs[best] * x):
            best = i
    return best


def rays(slopes: Vectors, bases: Sequence[Basis]) -> set[Vector]:
    """The directions in which the series run. A weight is in their cone if positive on all."""
    return {ray for basis in bases if basis for ray in tableau(slopes, basis).rays}


@lru_cache(maxsize=1024)
def volume(slopes: Vectors, most: float = inf) -> int:
    """The number of series in a cone, counted with |det|: the rank of their differential system.

    The count stops as soon as it is over `most`.
    """
    weight, total = generic([-sum(column) for column in zip(*slopes, strict=True)]), 0
    for basis in _bases(slopes, weight):
        total += tableau(slopes, basis).volume
        if total > most:
            break
    return total


def _first_basis(slopes: Vectors, weight: Vector) -> Basis | None:
    """Pivot by Bland's rule, which cannot cycle, until no free index has negative weight."""
    basis = tuple(pivots(*fmpq_mat(slopes).transpose().rref()))
    if len(basis) < len(weight):
        return None
    while True:
        table = tableau(slopes, basis)
        leaving = next((i for i, ray in enumerate(table.rays) if dot(ray, weight) < 0), None)
        if leaving is None:
            return basis
        entering = next((a for a, row in enumerate(table.rows) if row[leaving] < 0), None)
        if entering is None:
            return None
        basis = _exchange(basis, leaving, entering)


def _exchange(basis: Basis, position: int, entering: int) -> Basis:
    return tuple(sorted((*basis[:position], entering, *basis[position + 1 :])))
