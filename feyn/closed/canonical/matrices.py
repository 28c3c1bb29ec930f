"""Matrices of rational functions, as lists of rows. Most entries are zero, and cost next to nothing."""

from collections.abc import Callable, Iterable, Sequence

from flint import fmpq_mpoly_ctx

from feyn.closed.canonical.functions import Quotient
from mob import checkpoint

QuotientRow = list[Quotient]
QuotientMatrix = list[QuotientRow]
AnyRows = Sequence[Sequence[Quotient]]
# The representative of a function, in a field in which some polynomial counts as zero.
Remainder = Callable[[Quotient], Quotient]


def identity(size: int, context: fmpq_mpoly_ctx) -> QuotientMatrix:
    zero, one = Quotient.constant(0, context), Quotient.constant(1, context)
    return [[one if i == j else zero for j in range(size)] for i in range(size)]


def mapped(function: Callable[[Quotient], Quotient], matrix: AnyRows) -> QuotientMatrix:
    return [list(map(function, row)) for row in matrix]


def part(matrix: AnyRows, rows: Iterable[int], columns: Sequence[int]) -> QuotientMatrix:
    return [[matrix[i][j] for j in columns] for i in rows]


def transposed(matrix: AnyRows) -> QuotientMatrix:
    return list(map(list, zip(*matrix, strict=True)))


def added(row: Sequence[Quotient], factor: Quotient, other: Sequence[Quotient]) -> QuotientRow:
    """row + factor·other"""
    return [a + factor * b if b else a for a, b in zip(row, other, strict=True)]


def plus(left: AnyRows, right: AnyRows) -> QuotientMatrix:
    return [[a + b for a, b in zip(*rows, strict=True)] for rows in zip(left, right, strict=True)]


def times(left: AnyRows, right: AnyRows) -> QuotientMatrix:
    result = []
    for row in left:
        checkpoint("transforming the differential equations")
        total = [row[0] * 0] * len(right[0])
        for factor, other in zip(row, right, strict=True):
            if factor:
                total = added(total, factor, other)
        result.append(total)
    return result


def echelon(rows: AnyRows, remainder: Remainder = lambda x: x) -> dict[int, QuotientRow]:
    """A basis of their span, by the column in which one has a 1 and the others 0."""
    basis: dict[int, QuotientRow] = {}
    for given in rows:
        row = list(given)
        for column, other in basis.items():
            if row[column]:
                row = list(map(remainder, added(row, -row[column], other)))
        if not any(row):
            continue
        # The shortest pivot brings the fewest new denominators.
        pivot = min((j for j, x in enumerate(row) if x), key=lambda j: (row[j].size, -j))
        scale = remainder(1 / row[pivot])
        row = [remainder(x * scale) for x in row]
        for column, other in basis.items():
            if other[pivot]:
                basis[column] = list(map(remainder, added(other, -other[pivot], row)))
        basis[pivot] = row
    return basis


def kernel(matrix: AnyRows, remainder: Remainder = lambda x: x) -> QuotientMatrix:
    """A basis of the vectors v with matrix·v = 0."""
    basis, size = echelon(matrix, remainder), len(matrix[0])
    units = identity(size, matrix[0][0].context())
    return [
        [-basis[j][free] if j in basis else units[free][j] for j in range(size)]
        for free in range(size)
        if free not in basis
    ]


def solved(matrix: AnyRows, right: AnyRows, remainder: Remainder = lambda x: x) -> QuotientMatrix:
    """X with matrix·X = right. ZeroDivisionError if the matrix is singular."""
    size = len(matrix)
    rows = [[*a, *b] for a, b in zip(matrix, right, strict=True)]
    for j in range(size):
        checkpoint("transforming the differential equations")
        if not (able := [i for i in range(j, size) if rows[i][j]]):
            raise ZeroDivisionError
        # A triangular matrix keeps its shape, and fills nothing in.
        i = min(able, key=lambda i: (sum(map(bool, rows[i][j:size])), rows[i][j].size))
        scale = remainder(1 / rows[i][j])
        rows[i], rows[j] = rows[j], [remainder(x * scale) for x in rows[i]]
        for i in range(size):
            if i != j and rows[i][j]:
                rows[i] = list(map(remainder, added(rows[i], -rows[i][j], rows[j])))
    return [row[size:] for row in rows]


def inverted(matrix: AnyRows) -> QuotientMatrix:
    return solved(matrix, identity(len(matrix), matrix[0][0].context()))


def slopes(matrix: AnyRows, variable: int) -> QuotientMatrix:
    return mapped(lambda x: x.derivative(variable) if x else x, matrix)


def gauged(matrix: AnyRows, change: AnyRows, back: AnyRows, variable: int) -> QuotientMatrix:
    """The matrix of change·Y in one variable, given that of Y. `back` is the inverse of `change`."""
    return times(plus(slopes(change, variable), times(change, matrix)), back)
