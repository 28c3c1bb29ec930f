"""Reduce the relations on the line z·t^w to a first-order system, modulo primes.

The relations are the rows of a Macaulay matrix, whose columns are the monomials in θ up to some
degree. That degree is raised until all monomials of some degree reduce to lower ones. The monomials
Y left over below it then close under θ, and t·Y' = A(t, eps)·Y. This takes only linear algebra, where
a Gröbner basis would swell: V. Chestnov et al., "Macaulay matrix for Feynman integrals",
arXiv:2204.12983.

On most lines that degree is the top one. A line can also lie inside the singular locus, when masses
are equal for instance; then monomials of the top degree never reduce, and the system, which has a
lower rank, is found below them.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import comb, lcm
from random import Random
from typing import NamedTuple

from flint import fmpz_mat, nmod, nmod_mat

from mob.algebra.lattice import Vector, dot, pivots
from mob.algebra.primes import imaginary_unit, primes
from mob.errors import Unreachable
from mob.numeric.problem import Problem
from mob.numeric.transport.relations import Relation, monomials, relation_count, relations
from mob.series.cones import volume
from mob.watch import checkpoint

# Limits on the size of the matrix, and so on time and memory.
MOST_COLUMNS = 800
MOST_ENTRIES = 12_000_000


class _Element(NamedTuple):
    """coefficient · t^t_power · eps^eps_power, times i if it is `imaginary`, in one column of a row."""

    column: int
    t_power: int
    eps_power: int
    imaginary: bool
    coefficient: int


_ByPower = dict[int, nmod_mat]  # a matrix for each power of t
_ByMonomial = dict[tuple[int, int, bool], fmpz_mat]  # a matrix for each monomial in t, eps and i


class Macaulay:
    """The square part of the Macaulay matrix that reduces θ·Y to Y.

    Many relations do not hold t. They are solved once for each eps, which leaves a far smaller
    matrix to solve at each t.
    """

    def __init__(self, problem: Problem, weight: Vector) -> None:
        reduction = _close(problem, weight)
        self.basis = tuple(reduction.columns[j] for j in reduction.standard)
        self.is_real = not any(
            entry.imaginary for row in reduction.still + reduction.moving for entry in row
        )
        place = {monomial: j for j, monomial in enumerate(reduction.columns)}
        # On the line, t·d/dt is Σ weight·θ.
        theta = [
            [_Element(place[_raised(m, i)], 0, 0, False, w) for i, w in enumerate(weight)]
            for m in self.basis
        ]
        groups = {
            "first": reduction.first,
            "second": reduction.second,
            "standard": reduction.standard,
        }
        self._blocks = [
            {name: _split(rows, columns) for name, columns in groups.items()}
            for rows in (reduction.still, reduction.moving, theta)
        ]

    def at(self, prime: int, unit: int, eps: int) -> Callable[[int], Sequence[nmod]]:
        """The entries of A as a function of t, with `unit` for i. This is the system's black box."""
        square, right, outputs, direct = self._pencil(prime, unit, eps)

        def entries(t: int) -> Sequence[nmod]:
            checkpoint("deriving the differential system")
            solved = _evaluate(square, t).solve(_evaluate(right, t))
            return list((direct - outputs * solved).entries())

        return entries

    def _pencil(
        self, prime: int, unit: int, eps: int
    ) -> tuple[_ByPower, _ByPower, nmod_mat, nmod_mat]:
        """The matrices of A = direct - outputs·square(t)^-1·right(t), as square, right, outputs, direct."""
        still, moving, theta = (
            {name: _by_power(parts, prime, unit, eps) for name, parts in row.items()}
            for row in self._blocks
        )
        # The rows without t give their pivot monomials by the others; put that in the other rows.
        for name in ("second", "standard"):
            solved = still["first"][0].solve(still[name][0])
            for blocks in (moving, theta):
                for power, part in blocks["first"].items():
                    blocks[name][power] = blocks[name][power] - part * solved
        return moving["second"], moving["standard"], theta["second"][0], theta["standard"][0]


class _RowReduction(NamedTuple):
    still: list[list[_Element]]  # independent rows without t,
    moving: list[list[_Element]]  # and with it
    columns: tuple[Vector, ...]
    first: list[int]  # the pivot columns of the rows without t
    second: list[int]  # the other pivot columns
    standard: list[int]  # the columns of Y


def _close(problem: Problem, weight: Vector) -> _RowReduction:
    """The reduction of the lowest degree that closes."""
    mellin = problem.mellin
    rank = volume(mellin.slopes)
    best = None
    for most in range(1, 2 * rank + 3):
        width = comb(most + mellin.index, most)
        if width > MOST_COLUMNS or width * relation_count(mellin, most) > MOST_ENTRIES:
            break
        reduction = _reduction(problem, weight, most)
        # More unknowns than series may mean that a higher degree has more to say.
        if reduction and best and len(reduction.standard) >= len(best.standard):
            break
        best = reduction or best
        if best and len(best.standard) <= rank:
            break
    if best is None:
        raise Unreachable(
            f"the differential system (rank {rank}, index {mellin.index}) is too large"
        )
    return best


def _reduction(problem: Problem, weight: Vector, most: int) -> _RowReduction | None:
    """Reduce the relations up to degree `most` at a random point; None if they do not close."""
    prime, random = next(primes()), Random(1)
    point = prime, random.getrandbits(60), random.getrandbits(60), imaginary_unit(prime)
    columns = monomials(problem.mellin.index, most)
    width = len(columns)
    rows = [_on_line(problem, weight, relation) for relation in relations(problem.mellin, most)]
    if not rows:
        return None
    rows.sort(key=_has_t)
    matrix = _reversed_matrix(rows, width, *point)
    reduced = {width - 1 - j for j in pivots(*matrix.rref())}
    left = [j for j in range(width) if j not in reduced]
    gap = min(set(range(most + 2)) - {sum(columns[j]) for j in left})
    if not 0 < gap <= most:
        return None
    independent = [rows[i] for i in pivots(*matrix.transpose().rref())]
    still = [row for row in independent if not _has_t(row)]
    first = {width - 1 - j for j in pivots(*_reversed_matrix(still, width, *point).rref())}
    standard = [j for j in left if sum(columns[j]) < gap]
    moving = independent[len(still) :]
    return _RowReduction(still, moving, columns, sorted(first), sorted(reduced - first), standard)


def _raised(monomial: Vector, i: int) -> Vector:
    return (*monomial[:i], monomial[i] + 1, *monomial[i + 1 :])


def _has_t(row: list[_Element]) -> bool:
    return any(entry.t_power for entry in row)


def _on_line(problem: Problem, weight: Vector, relation: Relation) -> list[_Element]:
    """The relation as a row, with z·t^weight for z, and cleared of denominators."""
    z, power = problem.argument(relation.shift), dot(weight, relation.shift)
    scale = lcm(int(z.re.q), int(z.im.q))
    row = [_Element(j, max(-power, 0), k, False, c * scale) for j, k, c in relation.left]
    for imaginary, part in ((False, z.re), (True, z.im)):
        if factor := int((part * scale).p):
            row += [
                _Element(j, max(power, 0), k, imaginary, -c * factor) for j, k, c in relation.right
            ]
    return row


def _reversed_matrix(
    rows: list[list[_Element]], width: int, prime: int, t: int, eps: int, unit: int
) -> nmod_mat:
    """The rows at a point, highest degree first, so that low monomials are the ones left over."""
    matrix = nmod_mat(len(rows), width, prime)
    factors: dict[tuple[int, int, bool], int] = {}
    for i, row in enumerate(rows):
        checkpoint("deriving the differential system")
        sums: dict[int, int] = defaultdict(int)
        for j, power, k, imaginary, c in row:
            key = power, k, imaginary
            if key not in factors:
                factors[key] = pow(t, power, prime) * _factor(k, imaginary, prime, unit, eps)
            sums[j] += c * factors[key]
        for j, value in sums.items():
            matrix[i, width - 1 - j] = value % prime
    return matrix


def _factor(eps_power: int, imaginary: bool, prime: int, unit: int, eps: int) -> int:
    return pow(eps, eps_power, prime) * (unit if imaginary else 1) % prime


def _split(rows: list[list[_Element]], columns: list[int]) -> _ByMonomial:
    """The given columns. There is a part for every monomial that the rows hold, in any column."""
    place = {j: position for position, j in enumerate(columns)}
    keys = {(0, 0, False), *((x.t_power, x.eps_power, x.imaginary) for row in rows for x in row)}
    parts = {key: fmpz_mat(len(rows), len(columns)) for key in keys}
    for i, row in enumerate(rows):
        for j, power, k, imaginary, c in row:
            if j in place:
                parts[power, k, imaginary][i, place[j]] += c
    return parts


def _by_power(parts: _ByMonomial, prime: int, unit: int, eps: int) -> _ByPower:
    result: _ByPower = {}
    for (power, k, imaginary), part in parts.items():
        term = nmod_mat(part, prime) * _factor(k, imaginary, prime, unit, eps)
        result[power] = result[power] + term if power in result else term
    return result


def _evaluate(parts: _ByPower, t: int) -> nmod_mat:
    total = parts[0]
    for power, part in parts.items():
        if power:
            total = total + part * pow(t, power, total.modulus())
    return total
