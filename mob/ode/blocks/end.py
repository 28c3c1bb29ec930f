"""The value at t = 0, where the solution is singular.

There Y is a Laurent series Y0, plus terms t^λ whose λ is not whole. Wanted is the coefficient ℓ of
t^0 in r·Y0, for a row r of rational functions. Any solution of the adjoint system W' = -W·M makes W·Y
constant, and one with only whole powers of t sees Y0 alone. It remains to choose W. Solve

    U' = -U·M + r/t,    U = U0 + U1·log t + U2·(log t)²/2 + …,

with Laurent series U0, U1, … Then U·Y0 is the integral of r·Y0/t, whose logarithm has the coefficient
ℓ; so U1·Y = ℓ. A few orders of U0 fix U1, and then one series gives the value: no basis of solutions
is needed, and no knowledge of the other λ. Mostly U2 = 0. It is not if other solutions than ours have
logarithms, as where a symmetry holds only at t = 0.

The constancy is Lagrange's identity (Coddington and Levinson, chapter 3); this use of it is ours.
"""

from collections.abc import Sequence
from functools import cached_property

from flint import acb, ctx, fmpq

from mob.algebra.rationals import ZERO
from mob.errors import Unreachable
from mob.ode.blocks.descent import Arrival
from mob.ode.blocks.local import BlockSeries, LocalBlock, localised
from mob.ode.blocks.pivots import Misses, Pivots, are_real
from mob.ode.blocks.series import NO_TERMS, Truncated, about
from mob.ode.blocks.system import BallBlock, BlockSystem, Rows, RowsAtEps, adjoint
from mob.watch import checkpoint

MOST_LOGARITHMS = 5  # a limit

BlockVector = list[Truncated]  # the series of one block


class _AdjointBlock:
    """One block of U0, U1, …, each over the block's denominator as in `adjoint`."""

    def __init__(self, block: LocalBlock, logarithms: int, exponent: fmpq) -> None:
        self.block, self._series = block, BlockSeries(block, -exponent)
        self._levels = logarithms + 1
        self.head = (self._series.last_resonance or 0) + logarithms * block.diagonal.depth

    def solution(
        self, drives: Sequence[BlockVector], tops: Sequence[int]
    ) -> tuple[list[BlockVector], Misses]:
        """Each U, for its drive and through its order; and the misses of the spare conditions."""
        count = len(self._series.parameters)
        # Parameters of high powers of the logarithm stay zero if they can.
        pivots = Pivots(self._levels * count, together=count)
        if count:
            _, obstructions = self._tower(drives, (), [self.head] * self._levels)
            for k, (row, obstruction) in enumerate(zip(self._rows, obstructions, strict=True)):
                pivots.add(row, -obstruction, (self.block.unknowns, k))
        return self._tower(drives, pivots.solution(), tops)[0], pivots.misses

    def _tower(
        self,
        drives: Sequence[BlockVector],
        values: Sequence[acb],
        tops: Sequence[int],
        rigorous: bool = False,
    ) -> tuple[list[BlockVector], list[acb]]:
        """The U and all obstructions. The derivative of each power of log t drives the power below."""
        count, minus_q = len(self._series.parameters), self.block.q.scaled(-1)
        above = [NO_TERMS] * len(self.block.unknowns)
        found: list[BlockVector] = []
        obstructions: list[acb] = []
        for k in reversed(range(self._levels)):
            reach = tops[k] + self.block.diagonal.depth
            drive = [g + minus_q * x.through(reach) for g, x in zip(drives[k], above, strict=True)]
            above, own = self._series.solution(
                drive, values[k * count : (k + 1) * count], tops[k], rigorous
            )
            found.insert(0, above)
            obstructions += own
        return found, obstructions

    @cached_property
    def _rows(self) -> list[tuple[acb, ...]]:
        """How each obstruction depends on the parameters."""
        size = self._levels * len(self._series.parameters)
        drives, tops = (
            [[NO_TERMS] * len(self.block.unknowns)] * self._levels,
            [self.head] * self._levels,
        )
        units = ([acb(int(j == k)) for j in range(size)] for k in range(size))
        return list(zip(*(self._tower(drives, unit, tops, True)[1] for unit in units), strict=True))


class LaurentPart:
    """Takes Y near t = 0 to the term t^0 of combinations of the unknowns, or to that of another `exponent`.

    `blocks` are those of the adjoint system about t = 0, and U has so many `logarithms`.
    """

    def __init__(
        self, blocks: Sequence[LocalBlock], logarithms: int, exponent: fmpq = ZERO
    ) -> None:
        self._logarithms, self._exponent = logarithms, exponent
        self._blocks = [_AdjointBlock(block, logarithms, exponent) for block in blocks]
        lag = max(block.lag for block in blocks)
        self._head = max(x.head for x in self._blocks) + (logarithms + 1) * lag

    @staticmethod
    def of(blocks: Sequence[BallBlock], logarithms: int, exponent: fmpq = ZERO) -> LaurentPart:
        """That of the system itself."""
        return LaurentPart(localised(adjoint(blocks), infinity=False), logarithms, exponent)

    def value(self, target: RowsAtEps, arrival: Arrival) -> tuple[acb, Misses]:
        """The term, and the misses of the conditions that U must meet."""
        blocks, t, y, terms, _ = arrival
        first, misses = self.functional(target, terms)
        products = (first[j](t) * q(t) * y[j] for own, q, _ in blocks for j in own if j in first)
        return (sum(products, acb(0)) * t ** acb(-self._exponent)).mid(), misses

    def functional(self, target: RowsAtEps, terms: int) -> tuple[dict[int, Truncated], Misses]:
        """U1, to so many terms past all conditions."""
        tops = [self._head] + [self._head + terms] * self._logarithms
        q = about(target.q, infinity=False)
        row = {j: about(p, infinity=False) for _, j, p in target.entries}
        known: list[dict[int, Truncated]] = [{} for _ in tops]
        misses: Misses = {}
        for own in self._blocks:
            checkpoint("removing the auxiliary mass")
            block = own.block
            drives = [block.drive(u, top) for u, top in zip(known, tops, strict=True)]
            for i, j in enumerate(block.unknowns):
                if j in row:
                    drives[0][i] += row[j].over(q, self._head + block.q.low + block.diagonal.depth)
            if any(map(any, drives)):
                found, missed = own.solution(drives, tops)
                misses |= missed
                for u, series in zip(known, found, strict=True):
                    u |= zip(block.unknowns, series, strict=True)
        return known[1], misses


def logarithms_needed(
    system: BlockSystem, targets: Sequence[Rows], eps: fmpq, exponent: fmpq = ZERO
) -> int:
    """The highest power of log t in U. It is found at one eps, from two precisions, and serves for all."""

    def misses(logarithms: int, bits: int) -> Misses:
        with ctx.workprec(bits):
            part = LaurentPart.of(system.at(eps), logarithms, exponent)
            each = ((x, part.functional(x.at(eps), 0)[1]) for x in targets)
            return {(target, name): miss for target, own in each for name, miss in own.items()}

    for logarithms in range(1, MOST_LOGARITHMS + 1):
        if not are_real(misses(logarithms, ctx.prec), misses(logarithms, ctx.prec + 64)):
            return logarithms
    raise Unreachable("the differential system has too many logarithms at its end")
