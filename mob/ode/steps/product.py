"""Multiply a power series by a matrix in partial fractions, term by term.

Dividing a series by t - ρ is a recurrence of first order: each coefficient of the quotient follows
from the one before, which is its state. Several poles together are written as

    columns · (fixed + t·moving)^-1 · rows,

with small sparse matrices in the middle. The series is in x, where t = (centre + g·x)/(1 - bend·x),
so such a group is still of first order, and a term costs three products of a matrix and a vector.
A plain convolution would cost as many products as there are terms.

Control theory calls this a state-space realisation: E. G. Gilbert, SIAM J. Control 1 (1963) 128.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from flint import acb, acb_mat, arb_mat, ctx

from mob.balls.matrices import Matrix, identity
from mob.balls.sizes import Number
from mob.ode.position import EXACT

# Both are measured by `benchmark.py tuning_transport`, at rank 50.
WIDE = 20  # unknowns, from which a real system's matrices stay real; that saves under a tenth
GROUP_STATES = 20  # 3 take half as long again, for the calls; 200 take the same, for the zeros


@dataclass(frozen=True)
class Pole:
    """column·row/(t - root)^order, or column·row·t^order if there is no root."""

    root: acb | None
    order: int
    column: list[Number]
    row: list[Number]


class PoleGroup(NamedTuple):
    """columns·(fixed + t·moving)^-1·rows"""

    columns: Matrix
    fixed: Matrix
    moving: Matrix
    rows: Matrix


def grouped(poles: Sequence[Pole], real: bool) -> list[PoleGroup]:
    """The poles in groups. In `real` ones, a complex pole stands for its conjugate too."""
    batches: list[list[PoleGroup]] = [[]]
    for single in _real_singles(poles) if real else map(_single, poles):
        if sum(part.fixed.nrows() for part in batches[-1]) >= GROUP_STATES:
            batches.append([])
        batches[-1].append(single)
    return [_joined(batch, arb_mat if real else acb_mat) for batch in batches]


def _single(pole: Pole) -> PoleGroup:
    """A Jordan block, whose inverse has the pole in its corner."""
    size, width = pole.order + 1 if pole.root is None else pole.order, len(pole.row)
    unit, above = (
        acb_mat([[int(j == i + k) for j in range(size)] for i in range(size)]) for k in (0, 1)
    )
    fixed, moving = (unit, -above) if pole.root is None else (-above - unit * pole.root, unit)
    zeros = [0] * (width * (size - 1))
    return PoleGroup(
        acb_mat(size, width, pole.column + zeros).transpose(),
        fixed,
        moving,
        acb_mat(size, width, zeros + pole.row),
    )


def _real_singles(poles: Sequence[Pole]) -> Iterator[PoleGroup]:
    """Two conjugate poles make twice the real part of one, whose states are then split in two."""

    def doubled(matrix: acb_mat) -> arb_mat:
        return arb_mat([*beside(matrix.real, -matrix.imag), *beside(matrix.imag, matrix.real)])

    def beside(left: arb_mat, right: arb_mat) -> list[list[Number]]:
        return [a + b for a, b in zip(left.tolist(), right.tolist(), strict=True)]

    for pole in poles:
        if pole.root is not None and pole.root.imag > 0:
            columns, fixed, moving, rows = _single(pole)
            outputs = arb_mat(beside(2 * columns.real, -2 * columns.imag))
            yield PoleGroup(
                outputs,
                doubled(fixed),
                doubled(moving),
                arb_mat(rows.real.tolist() + rows.imag.tolist()),
            )
        else:
            yield PoleGroup(*(matrix.real for matrix in _single(pole)))


def _joined(parts: Sequence[PoleGroup], kind: type) -> PoleGroup:
    """Their sum, with block-diagonal matrices in the middle."""
    size = sum(part.fixed.nrows() for part in parts)
    fixed, moving, start = kind(size, size), kind(size, size), 0
    for part in parts:
        for i, j in product(range(part.fixed.nrows()), repeat=2):
            fixed[start + i, start + j] = part.fixed[i, j]
            moving[start + i, start + j] = part.moving[i, j]
        start += part.fixed.nrows()
    columns = kind([row for part in parts for row in part.columns.transpose().tolist()]).transpose()
    rows = kind([row for part in parts for row in part.rows.tolist()])
    return PoleGroup(columns.mid(), fixed.mid(), moving.mid(), rows.mid())


@dataclass(frozen=True)
class _Real:
    """A real matrix, after which a sparse complex one may act.

    It multiplies the two parts of a vector apart, at half the cost of a complex matrix.
    """

    matrix: arb_mat
    after: acb_mat | None = None

    def __mul__(self, vector: acb_mat) -> acb_mat:
        real, imaginary = (acb_mat(self.matrix * part) for part in (vector.real, vector.imag))
        product = real + imaginary * 1j
        return product if self.after is None else self.after * product


class Recurrence(NamedTuple):
    """state ← decay·state + inputs·(a coefficient of Y); outputs·state is then one of the product."""

    outputs: Matrix | _Real
    decay: Matrix
    inputs: Matrix | _Real

    @property
    def rest(self) -> Matrix:
        """The state before the first coefficient."""
        return type(self.decay)(self.decay.nrows(), 1)


def recurrence(
    group: PoleGroup, centre: Number, g: Number, bend: Number, factor: Number
) -> Recurrence:
    """The recurrence that multiplies a series in x by the group, and by factor/(1 - bend·x)."""
    columns, fixed, moving, rows = group
    mixed = isinstance(centre, acb) and isinstance(rows, arb_mat)
    if mixed:
        fixed, moving = acb_mat(fixed), acb_mat(moving)
    # The centre may be very near a root.
    with ctx.workprec(ctx.prec + EXACT):
        lead = (fixed + moving * centre).mid()
    inverse = lead.solve(identity(lead), algorithm="approx")
    decay, gain = (inverse * (fixed * bend - moving * g)).mid(), (inverse * factor).mid()
    if mixed and rows.ncols() >= WIDE:
        return Recurrence(_Real(columns), decay, _Real(rows, gain))
    return Recurrence(type(lead)(columns), decay, (gain * rows).mid())
