"""The value at t = 0, where the solution is singular.

There Y is a Laurent series Y0, plus terms t^λ whose λ is not whole. Wanted is the coefficient ℓ of
t^0 in r·Y0, for a row r of rational functions. If W is a Laurent series that solves the adjoint
system W' = -W·M, then W·Y is constant, so it sees Y0 alone. It remains to choose W. Let

    (W·log t + V)' = -(W·log t + V)·M + r/t

with a Laurent series V. Then (W·log t + V)·Y0 is the integral of r·Y0/t, whose logarithm has the
coefficient ℓ; so W·Y = ℓ. The first few orders of V fix W, and then one series gives the value: no
basis of solutions is needed, no logarithm, and no knowledge of the other λ.

The use of the adjoint is Lagrange's identity (Coddington and Levinson, chapter 3); this form is ours.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from flint import acb, fmpq

from mob.ode.blocks.local import BlockSeries, LocalBlock, localised
from mob.ode.blocks.pivots import Misses, Pivots
from mob.ode.blocks.series import NO_TERMS, Truncated, about
from mob.ode.blocks.system import BallBlock, Quotient, adjoint
from mob.watch import checkpoint


class _AdjointBlock:
    """One block of W and V, both over the block's denominator as in `adjoint`."""

    def __init__(self, block: LocalBlock) -> None:
        self.block, self.series = block, BlockSeries(block, fmpq(0))
        self._head = (self.series.last_resonance or 0) + block.diagonal.depth

    def parameters(
        self, of_w: Sequence[Truncated], of_v: Sequence[Truncated]
    ) -> tuple[list[acb], list[acb], Misses]:
        """For these drives: the parameters of W, those of V, and the misses of the other conditions."""
        count = len(self.series.parameters)
        if not count:
            return [], [], {}
        w, obstructions = self.series.solution(of_w, (), self._head)
        obstructions += self.series.solution(self.with_logarithm(of_v, w), (), self._head)[1]
        pivots = Pivots(2 * count)
        for k, (row, obstruction) in enumerate(zip(self._rows, obstructions, strict=True)):
            pivots.add(row, -obstruction, (self.block.unknowns, k))
        values = pivots.solution()
        return values[:count], values[count:], pivots.misses

    def with_logarithm(self, of_v: Sequence[Truncated], w: Sequence[Truncated]) -> list[Truncated]:
        """The drive of V, with the term that the derivative of log t leaves."""
        minus_q = self.block.q.scaled(-1)
        return [g + minus_q * x for g, x in zip(of_v, w, strict=True)]

    @cached_property
    def _rows(self) -> list[tuple[acb, ...]]:
        """How the obstructions of W and then of V depend on the parameters of W and then of V."""
        nothing = [NO_TERMS] * len(self.block.unknowns)
        of_w, of_v = [], []
        for w, own in self.series.homogeneous(self._head):
            drive = self.with_logarithm(nothing, w)
            of_w.append(own + self.series.solution(drive, (), self._head, rigorous=True)[1])
            of_v.append([acb(0)] * len(own) + own)
        return list(zip(*of_w, *of_v, strict=True))


class LaurentPart:
    """Takes values of Y near t = 0 to the term t^0 of combinations of them."""

    def __init__(self, blocks: Sequence[BallBlock]) -> None:
        self._denominators = {j: q for unknowns, q, _ in blocks for j in unknowns}
        self._blocks = [_AdjointBlock(x) for x in localised(adjoint(blocks), infinity=False)]
        lasts = (x.series.last_resonance or 0 for x in self._blocks)
        self._head = max(lasts) + 2 * max(x.block.lag for x in self._blocks)

    def value(self, target: Quotient, t: acb, y: Sequence[acb], terms: int) -> tuple[acb, Misses]:
        """The term t^0 from Y at a small t, and the misses of the conditions that W must meet."""
        head, top, q = self._head, self._head + terms, about(target.q, infinity=False)
        row = {j: about(p, infinity=False) for _, j, p in target.entries}
        w: dict[int, Truncated] = {}
        v: dict[int, Truncated] = {}
        misses: Misses = {}
        for own in self._blocks:
            checkpoint("removing the auxiliary mass")
            block = own.block
            of_w = block.drive(w, top)
            of_v = [
                g + row[j].over(q, head + block.q.low + block.diagonal.depth) if j in row else g
                for j, g in zip(block.unknowns, block.drive(v, head), strict=True)
            ]
            if not (any(of_w) or any(of_v)):
                continue
            for_w, for_v, missed = own.parameters(of_w, of_v)
            misses |= missed
            found = own.series.solution(of_w, for_w, top)[0]
            of_v = own.with_logarithm(of_v, [x.through(head + block.diagonal.depth) for x in found])
            w |= zip(block.unknowns, found, strict=True)
            v |= zip(block.unknowns, own.series.solution(of_v, for_v, head)[0], strict=True)
        products = (series(t) * self._denominators[j](t) * y[j] for j, series in w.items())
        return sum(products, acb(0)).mid(), misses
