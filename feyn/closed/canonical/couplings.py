"""Simple poles in the couplings between blocks, once the blocks themselves are normal.

A pole of order r + 1 in the coupling of block i to block j is lowered by J_i → J_i + D·J_j/u^r, where
r·D + R_i·D - D·R_j is its coefficient. The eigenvalues of the residues R are multiples of eps, so D
exists. That disturbs only the couplings to blocks before j, which are treated later.

R. N. Lee, arXiv:1411.0911, section 7.
"""

from collections.abc import Sequence
from itertools import product

from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.matrices import (
    AnyRows,
    QuotientMatrix,
    identity,
    mapped,
    part,
    plus,
    slopes,
    solved,
    times,
)
from feyn.closed.canonical.places import SingularPlace, finite_places, infinity
from mob import checkpoint


def simple_couplings(
    matrix: AnyRows, blocks: Sequence[range], variable: int
) -> tuple[QuotientMatrix, QuotientMatrix]:
    """A change of basis with 1 on its diagonal, and its inverse."""
    size = len(matrix)
    change = identity(size, matrix[0][0].context())
    back, done = list(change), list(map(list, matrix))
    for number, upper in enumerate(blocks):
        # The rows of this block, in the new basis of the lower ones; and what is added to it there.
        rows, added = (
            times([matrix[i] for i in upper], back),
            [[x * 0 for x in matrix[0]] for _ in upper],
        )
        own = part(matrix, upper, upper)
        for lower in reversed(blocks[:number]):
            given = part(rows, range(len(upper)), lower)
            shift, coupling = _shift(given, own, part(matrix, lower, lower), variable)
            if any(map(any, shift)):
                rows = plus(rows, times(shift, [_before(done[j], lower.start) for j in lower]))
                for k in range(len(upper)):
                    rows[k][lower.start : lower.stop] = coupling[k]
                    added[k][lower.start : lower.stop] = shift[k]
        for i, row, extra, mixed in zip(upper, rows, added, times(added, change), strict=True):
            done[i] = row
            change[i] = [a + b for a, b in zip(change[i], mixed, strict=True)]
            back[i] = [a - b for a, b in zip(back[i], extra, strict=True)]
    return change, back


def _before(row: Sequence[Quotient], stop: int) -> list[Quotient]:
    return [*row[:stop], *[row[0] * 0] * (len(row) - stop)]


def _shift(
    coupling: QuotientMatrix, upper: AnyRows, lower: AnyRows, variable: int
) -> tuple[QuotientMatrix, QuotientMatrix]:
    """The sum of all D/u^r for two blocks with these matrices, and the coupling that is left."""
    total = mapped(lambda x: x * 0, coupling)
    if not any(map(any, coupling)):
        return total, coupling
    for place in (*finite_places(coupling, variable), infinity(coupling, variable)):
        residues = None
        while (excess := place.excess(coupling)) > 0:
            checkpoint("normalising the couplings of the masters")
            residues = residues or (place.leading(upper, 0), place.leading(lower, 0))
            top = _sylvester(*residues, excess, place.leading(coupling, excess), place)
            step = mapped((place.unit**-excess).__mul__, top)
            mixed = plus(times(step, lower), mapped(Quotient.__neg__, times(upper, step)))
            coupling, total = plus(coupling, plus(slopes(step, variable), mixed)), plus(total, step)
    return total, coupling


def _sylvester(
    upper: AnyRows, lower: AnyRows, order: int, right: AnyRows, place: SingularPlace
) -> QuotientMatrix:
    """D with order·D + upper·D - D·lower = right."""
    entries = list(product(range(len(upper)), range(len(lower))))
    equations = [
        [
            upper[i][k] * (j == m) - lower[m][j] * (i == k) + order * (i == k and j == m)
            for k, m in entries
        ]
        for i, j in entries
    ]
    found = iter(solved(equations, [[right[i][j]] for i, j in entries], place.remainder))
    return [[next(found)[0] for _ in lower] for _ in upper]
