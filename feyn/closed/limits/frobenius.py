"""All solutions of the masters' system about v = 0, exact in eps.

In a basis Z in which the pole is simple and no two exponents differ by a whole number, they are

    Z = H(v)·v^R·b,    H = 1 + H1·v + H2·v² + …,

where R is the residue and b is constant. The eigenvalues a + k·eps of R are the regions of the
expansion by regions: hard, potential, collinear and so on. So in any amplitude, the coefficient of
v^p·log(v)^l is a row of rational functions of eps, times b.

References: E. A. Coddington and N. Levinson, "Theory of ordinary differential equations", chapter 4;
R. N. Lee, A. V. Smirnov and V. A. Smirnov, arXiv:1709.07525.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import fmpq

from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.lattices import normal_at
from feyn.closed.canonical.matrices import (
    AnyRows,
    QuotientMatrix,
    QuotientRow,
    identity,
    inverted,
    kernel,
    mapped,
    plus,
    times,
    transposed,
)
from feyn.closed.canonical.places import LocalExponent, SingularPlace

PowerAndLog = tuple[fmpq, int]  # stands for v^power·log(v)^log


@dataclass(frozen=True, eq=False)
class FuchsianSystem:
    """v·Z' = matrix·Z, with Z = from_masters·Y. The amplitudes are targets·Z.

    At v = 0 the matrix is diag(exponents) + nilpotent, and the latter joins only equal exponents.
    """

    matrix: QuotientMatrix
    exponents: list[LocalExponent]
    nilpotent: QuotientMatrix
    from_masters: QuotientMatrix
    targets: QuotientMatrix


def fuchsian(matrix: AnyRows, targets: AnyRows) -> FuchsianSystem:
    """From dY/dv = matrix·Y, in the generators eps and v."""
    v = matrix[0][0].context().gen(1)
    origin = SingularPlace(v, v)
    change, normal, _ = normal_at(matrix, origin)
    residue = origin.leading(normal, 0)
    pairs = [(x, row) for x in origin.exponents(residue) for row in _root_space(residue, x.value)]
    exponents, step = [x for x, _ in pairs], [row for _, row in pairs]
    back = inverted(step)
    scaled = mapped(origin.unit.__mul__, times(times(step, normal), back))
    nilpotent = _less(mapped(lambda x: x.at(1, 0), scaled), [x.value for x in exponents])
    targets = times(times(targets, inverted(change)), back)
    return FuchsianSystem(scaled, exponents, nilpotent, times(step, change), targets)


def _less(matrix: AnyRows, diagonal: Sequence[Quotient]) -> QuotientMatrix:
    return [
        [x - diagonal[i] if i == j else x for j, x in enumerate(row)]
        for i, row in enumerate(matrix)
    ]


def _root_space(residue: AnyRows, exponent: Quotient) -> QuotientMatrix:
    """A basis of the left eigenvectors, generalised ones included."""
    power = shifted = _less(transposed(residue), [exponent] * len(residue))
    found = kernel(power)
    while len(more := kernel(power := times(power, shifted))) > len(found):
        found = more
    return found


def valuation(function: Quotient, generator: int) -> int:
    """The lowest power of a generator in its Laurent series. It must not be zero."""
    above, below = (x.term_content().degrees()[generator] for x in (function.above, function.below))
    return int(above - below)


def laurent_terms(function: Quotient, generator: int, first: int, last: int) -> QuotientRow:
    """The coefficients of these powers of a generator, and of those between. There is none before."""
    x = function.context().gen(generator)
    rest, found = function / Quotient.of(x) ** first, []
    above, below = rest.above, rest.below
    lead, scale = below % x, x**0
    for _ in range(first, last + 1):
        scale, head = scale * lead, above % x
        found.append(Quotient.of(head, scale))
        above = (above * lead - head * below) / x
    return found


def term_rows(
    system: FuchsianSystem, reach: int, logs: int
) -> list[dict[PowerAndLog, QuotientRow]]:
    """For each target, the rows that take b to its coefficients, without those that are zero.

    They hold the powers below `end(system, reach)`, and the logarithms through `logs`.
    """
    first, last = lowest_power(system), end(system, reach) - 1
    series = _series(system, last - first)
    found = []
    for target in system.targets:
        parts = transposed([laurent_terms(x, 1, first, last) for x in target])
        rows: dict[PowerAndLog, QuotientRow] = {}
        for n in range(last - first + 1):
            (row,) = _total([times([parts[m]], series[n - m]) for m in range(n + 1)])
            rows |= _by_logarithm(system, row, first + n, logs)
        found.append(dict(sorted(rows.items(), key=lambda item: (item[0][0], -item[0][1]))))
    return found


def lowest_power(system: FuchsianSystem) -> int:
    """No target has a lower power of v."""
    return min((valuation(x, 1) for row in system.targets for x in row if x), default=0)


def end(system: FuchsianSystem, reach: int) -> int:
    """So many powers on. Negative ones do not count, since they mostly cancel."""
    return max(lowest_power(system), 0) + reach


def _series(system: FuchsianSystem, last: int) -> list[QuotientMatrix]:
    """H through v^last, from n·Hn + Hn·R - R·Hn = Σ A_m·H_(n-m)."""
    entries = [[laurent_terms(x, 1, 0, last) for x in row] for row in system.matrix]
    parts = [[[x[m] for x in row] for row in entries] for m in range(last + 1)]
    found = [identity(len(entries), system.matrix[0][0].context())]
    for n in range(1, last + 1):
        drive = _total([times(parts[m], found[n - m]) for m in range(1, n + 1)])
        found.append(_total(list(_sylvester(system, drive, n)) or [drive]))
    return found


def _sylvester(system: FuchsianSystem, drive: QuotientMatrix, n: int) -> Iterator[QuotientMatrix]:
    """The parts of Hn: a geometric series in the commutator with the nilpotent part, which ends."""
    values, nilpotent = [x.value for x in system.exponents], system.nilpotent
    while any(map(any, drive)):
        part = [
            [x / (b - a + n) if x else x for x, b in zip(row, values, strict=True)]
            for row, a in zip(drive, values, strict=True)
        ]
        yield part
        drive = plus(times(nilpotent, part), mapped(Quotient.__neg__, times(part, nilpotent)))


def _total(matrices: Sequence[QuotientMatrix]) -> QuotientMatrix:
    total, *others = matrices
    for other in others:
        total = plus(total, other)
    return total


def _by_logarithm(
    system: FuchsianSystem, row: QuotientRow, n: int, logs: int
) -> dict[PowerAndLog, QuotientRow]:
    """The terms of v^n·row·v^R."""
    slopes = [x.value - x.constant for x in system.exponents]
    found = {}
    for constant in {x.constant for x in system.exponents}:
        own = [x * int(constant == y.constant) for x, y in zip(row, system.exponents, strict=True)]
        for k in range(logs + 1):
            if any(own):
                found[constant + n, k] = own
            diagonal = [x * slope for x, slope in zip(own, slopes, strict=True)]
            own = [x / (k + 1) for x in plus([diagonal], times([own], system.nilpotent))[0]]
    return found
