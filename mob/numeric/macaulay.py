"""Reduce the relations on the line z·t^w to a first-order system, modulo primes.

The degree is raised until all monomials in θ of some degree reduce to lower ones. The monomials Y
left over below it then close under θ, and t·dY/dt = M(t, eps)·Y. On most lines that degree is the
top one. A line can also lie inside the singular locus, when masses are equal for instance; then
monomials of the top degree never reduce, and the system, which has a lower rank, is found below them.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import comb, lcm
from random import Random
from typing import NamedTuple

from flint import fmpz_mat, nmod, nmod_mat

from mob.cones import volume
from mob.errors import Unreachable
from mob.lattice import Vector, dot, pivots
from mob.numeric.modular import imaginary_unit, primes
from mob.numeric.problem import Problem
from mob.numeric.relations import Relation, monomials, relation_count, relations
from mob.watch import checkpoint

MOST_COLUMNS = 800
MOST_ENTRIES = 12_000_000

Entry = tuple[int, int, int, bool, int]  # column, powers of t and eps, whether times i, coefficient


Parts = dict[tuple[int, int, bool], fmpz_mat]  # a matrix for each monomial in t, eps and i


class Macaulay:
    """The square part of the Macaulay matrix that reduces θ·Y to Y.

    Many relations do not hold t. They are solved once for each eps, which leaves a far smaller
    matrix to solve at each t.
    """

    def __init__(self, problem: Problem, weight: Vector) -> None:
        shape = _close(problem, weight)
        self.basis = tuple(shape.columns[j] for j in shape.standard)
        self.is_real = not any(entry[3] for row in shape.still + shape.moving for entry in row)
        place = {monomial: j for j, monomial in enumerate(shape.columns)}
        theta = [
            [(place[(*m[:i], m[i] + 1, *m[i + 1 :])], 0, 0, False, w) for i, w in enumerate(weight)]
            for m in self.basis
        ]
        self._blocks = [
            [_split(rows, columns) for columns in (shape.first, shape.second, shape.standard)]
            for rows in (shape.still, shape.moving, theta)
        ]

    def at(self, prime: int, unit: int, eps: int) -> Callable[[int], Sequence[nmod]]:
        """The entries of M as a function of t, with `unit` for the imaginary unit."""
        still, moving, theta = (
            [_by_power(parts, prime, unit, eps) for parts in row] for row in self._blocks
        )
        for column in (1, 2):
            solved = still[0][0].solve(still[column][0])
            for blocks in (moving, theta):
                for power, part in blocks[0].items():
                    blocks[column][power] = blocks[column][power] - part * solved

        def entries(t: int) -> Sequence[nmod]:
            checkpoint("deriving the differential system")
            solved = _evaluate(moving[1], t).solve(_evaluate(moving[2], t))
            return list((theta[2][0] - theta[1][0] * solved).entries())

        return entries


class _Shape(NamedTuple):
    still: list[list[Entry]]  # independent rows without t,
    moving: list[list[Entry]]  # and with it
    columns: tuple[Vector, ...]
    first: list[int]  # the pivot columns of the rows without t
    second: list[int]  # the other pivot columns
    standard: list[int]  # the columns of Y


def _close(problem: Problem, weight: Vector) -> _Shape:
    mellin = problem.mellin
    rank = volume(mellin.slopes)
    best = None
    for most in range(1, 2 * rank + 3):
        width = comb(most + mellin.index, most)
        if width > MOST_COLUMNS or width * relation_count(mellin, most) > MOST_ENTRIES:
            break
        shape = _shape(problem, weight, most)
        # More unknowns than series may mean that a higher degree has more to say.
        if shape and best and len(shape.standard) >= len(best.standard):
            break
        best = shape or best
        if best and len(best.standard) <= rank:
            break
    if best is None:
        raise Unreachable(
            f"the differential system (rank {rank}, index {mellin.index}) is too large"
        )
    return best


def _shape(problem: Problem, weight: Vector, most: int) -> _Shape | None:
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
    return _Shape(still, moving, columns, sorted(first), sorted(reduced - first), standard)


def _has_t(row: list[Entry]) -> bool:
    return any(entry[1] for entry in row)


def _on_line(problem: Problem, weight: Vector, relation: Relation) -> list[Entry]:
    z, power = problem.argument(relation.shift), dot(weight, relation.shift)
    scale = lcm(int(z.re.q), int(z.im.q))
    row = [(j, max(-power, 0), k, False, c * scale) for j, k, c in relation.left]
    for imaginary, part in ((False, z.re), (True, z.im)):
        if factor := int((part * scale).p):
            row += [(j, max(power, 0), k, imaginary, -c * factor) for j, k, c in relation.right]
    return row


def _reversed_matrix(
    rows: list[list[Entry]], width: int, prime: int, t: int, eps: int, unit: int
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
                factors[key] = pow(t, power, prime) * pow(eps, k, prime) * unit**imaginary % prime
            sums[j] += c * factors[key]
        for j, value in sums.items():
            matrix[i, width - 1 - j] = value % prime
    return matrix


def _split(rows: list[list[Entry]], columns: list[int]) -> Parts:
    """The given columns. There is a part for every monomial that the rows hold, in any column."""
    place = {j: position for position, j in enumerate(columns)}
    keys = {(0, 0, False), *(entry[1:4] for row in rows for entry in row)}
    parts = {key: fmpz_mat(len(rows), len(columns)) for key in keys}
    for i, row in enumerate(rows):
        for j, power, k, imaginary, c in row:
            if j in place:
                parts[power, k, imaginary][i, place[j]] += c
    return parts


def _by_power(parts: Parts, prime: int, unit: int, eps: int) -> dict[int, nmod_mat]:
    result: dict[int, nmod_mat] = {}
    for (power, k, imaginary), part in parts.items():
        term = nmod_mat(part, prime) * (pow(eps, k, prime) * unit**imaginary % prime)
        result[power] = result[power] + term if power in result else term
    return result


def _evaluate(parts: dict[int, nmod_mat], t: int) -> nmod_mat:
    total = parts[0]
    for power, part in parts.items():
        if power:
            total = total + part * pow(t, power, total.modulus())
    return total
