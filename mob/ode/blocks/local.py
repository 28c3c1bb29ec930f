"""The blocks of a system about t = 0 or t = ∞, ready for Frobenius' recurrence.

Only the diagonal blocks have to be Fuchsian, and they are small; shears make them so. A pole of
high order off the diagonal merely lets a later block begin sooner. It then also ends sooner, since
the earlier ones are truncated: that is its lag.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import acb, acb_poly, fmpq

from mob.errors import Unreachable
from mob.ode.blocks.recurrence import BlockRecurrence, Choices
from mob.ode.blocks.series import NO_TERMS, Truncated, about, total
from mob.ode.blocks.system import BallBlock
from mob.ode.local.shears import Sheared, sheared

SeriesByUnknown = Mapping[int, Truncated]  # the series of unknowns; one that is missing is zero


@dataclass(frozen=True, eq=False)
class LocalBlock:
    """q·x·dY/dx = diagonal·Y + couplings·(earlier unknowns), where x is t or 1/t."""

    unknowns: range
    q: Truncated
    couplings: list[list[tuple[int, Truncated]]]  # for each row
    diagonal: Sheared
    lag: int  # the highest orders that are wrong, if all series are cut at one order

    def drive(self, known: SeriesByUnknown, top: int) -> list[Truncated]:
        """The terms from earlier blocks, as far as series through the order `top` need them."""
        last = top + self.q.low + self.diagonal.depth
        return [
            total(p * known[j].through(last - p.low) for j, p in row if j in known)
            for row in self.couplings
        ]


def localised(blocks: Sequence[BallBlock], infinity: bool) -> list[LocalBlock]:
    """The blocks about t = ∞, or else about t = 0."""
    lags: dict[int, int] = {}
    result = []
    for unknowns, denominator, entries in blocks:
        q = about(denominator, infinity)
        own = [[NO_TERMS] * len(unknowns) for _ in unknowns]
        couplings: list[list[tuple[int, Truncated]]] = [[] for _ in unknowns]
        for row, j, numerator in entries:
            p = about(numerator, infinity)
            p = p.scaled(-1, -1) if infinity else p.scaled(1, 1)  # x·d/dx is ∓t·d/dt
            if j in unknowns:
                own[row][j - unknowns[0]] = p
            else:
                couplings[row].append((j, p))
        diagonal = _fuchsian(q, own)
        lag = (
            max([0, *(lags[j] + q.low - p.low for row in couplings for j, p in row)])
            + diagonal.depth
        )
        lags |= dict.fromkeys(unknowns, lag)
        result.append(LocalBlock(unknowns, q, couplings, diagonal, lag))
    return result


def _fuchsian(q: Truncated, rows: list[list[Truncated]]) -> Sheared:
    low = min([q.low, *(p.low for row in rows for p in row if p)])

    def polynomial(p: Truncated) -> acb_poly:
        return p.polynomial.left_shift(max(p.low - low, 0))

    result = sheared(polynomial(q), [[polynomial(p) for p in row] for row in rows])
    if result.pole:
        raise Unreachable("the differential system has an irregular singular point")
    return result


class BlockSeries:
    """The solutions x^λ·(Laurent series) of one block, in its own unknowns."""

    def __init__(self, block: LocalBlock, exponent: fmpq) -> None:
        self.block = block
        self._recurrence = BlockRecurrence(block.diagonal.q, block.diagonal.rows, exponent)
        resonances = self._recurrence.resonances
        # The numbers that are chosen and not given by the recurrence: an order and an unknown for each.
        self.parameters = [(n, i) for n in resonances for i in range(len(block.unknowns))]
        self.last_resonance = max(resonances, default=None)

    def solution(
        self, drive: Sequence[Truncated], values: Sequence[acb], top: int, rigorous: bool = False
    ) -> tuple[list[Truncated], list[acb]]:
        """The series and the obstructions, for `values` of the parameters; none given means zeros."""
        size = len(self.block.unknowns)
        orders = [n for n, i in self.parameters if not i]
        choices: Choices = {
            n: values[k * size : (k + 1) * size] for k, n in enumerate(orders) if values
        }
        g = [Truncated(x.low - self.block.q.low, x.polynomial) for x in drive]
        shears = self.block.diagonal.shears
        for j, row in shears:
            g[j] = total(x.scaled(c, -1) for x, c in zip(g, row, strict=True) if not c.is_zero())
        y, obstructions = self._recurrence.run(g, choices, top, rigorous)
        for j, row in reversed(shears):
            others = (y[k].scaled(-c) for k, c in enumerate(row) if k != j and not c.is_zero())
            y[j] = y[j].scaled(1, 1) + total(others)
        return y, obstructions

    def homogeneous(self, top: int) -> list[tuple[list[Truncated], list[acb]]]:
        """For each parameter, the solution with no drive in which it alone is 1. The balls are rigorous."""
        count, drive = len(self.parameters), [NO_TERMS] * len(self.block.unknowns)
        units = ([acb(int(k == j)) for j in range(count)] for k in range(count))
        return [self.solution(drive, unit, top, rigorous=True) for unit in units]
