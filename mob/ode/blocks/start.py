"""The solution at large t, from the leading terms of some combinations of the unknowns.

It is a sum of parts t^-λ·(Laurent series in 1/t), whose exponents λ differ by no whole number. Each
part is found block by block. A block has a few parameters, and linear conditions on them: the
obstructions vanish, a combination has no term before its leading one, and that one is as given.
There are many more conditions than parameters, and what the spare ones miss by tests all the rest.

This is the boundary of X. Liu and Y.-Q. Ma, arXiv:2107.01864, but with leading terms alone.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import acb, fmpq

from mob.balls.reserve import fall_short
from mob.ode.blocks.local import BlockSeries, LocalBlock, SeriesByUnknown
from mob.ode.blocks.pivots import Misses, Pivots
from mob.ode.blocks.series import Truncated, about, total
from mob.ode.blocks.system import Rows
from mob.watch import checkpoint

# Orders past a block's last resonance, in which a part that vanishes is held to that. A margin:
# there the conditions only repeat what the recurrence says.
ZERO_ORDERS = 3


@dataclass(frozen=True, eq=False)
class Condition:
    """In one part, this combination begins with t^-(λ + order); or it vanishes, if there is no order.

    It holds unknowns of the `block` with that number, and of earlier ones.
    """

    block: int
    combination: Rows
    order: int | None


class _Expectation(NamedTuple):
    """A condition times its denominator: the series of `row` has no order below `leading`."""

    condition: Condition
    row: list[tuple[int, Truncated]]
    leading: int
    scale: acb  # of the leading term

    @property
    def reach(self) -> int:
        """The highest order of the unknowns that it looks at."""
        return self.leading - min((p.low for _, p in self.row), default=self.leading)

    def series(self, known: SeriesByUnknown) -> Truncated:
        return total(p * known[j].through(self.leading - p.low) for j, p in self.row if j in known)


class _Constraint(NamedTuple):
    """row·parameters + rest is zero, or the leading term of a claim."""

    row: list[acb]
    rest: acb
    name: Hashable
    leading: _Expectation | None


class Part:
    """The conditions on one part of the solution, at one eps."""

    def __init__(
        self,
        blocks: Sequence[LocalBlock],
        eps: fmpq,
        exponent: fmpq,
        conditions: Sequence[Condition],
    ) -> None:
        self._blocks = [BlockSeries(block, exponent) for block in blocks]
        self._claims: list[list[_Expectation]] = [[] for _ in blocks]
        for condition in conditions:
            last = self._blocks[condition.block].last_resonance
            if condition.order is not None or last is not None:
                self._claims[condition.block].append(self._claim(condition, eps, last or 0))
        self._heads = [
            max([series.last_resonance or 0, *(claim.reach for claim in claims)])
            for series, claims in zip(self._blocks, self._claims, strict=True)
        ]

    def _claim(self, condition: Condition, eps: fmpq, last_resonance: int) -> _Expectation:
        denominator, entries = condition.combination.at(eps)
        q = about(denominator, infinity=True)
        row = [(j, about(p, infinity=True)) for _, j, p in entries]
        if condition.order is not None:
            return _Expectation(condition, row, condition.order + q.low, q[q.low])
        block = self._blocks[condition.block].block
        latest = max((p.low for j, p in row if j in block.unknowns), default=0)
        return _Expectation(
            condition, row, latest + last_resonance + block.diagonal.depth + ZERO_ORDERS, acb(0)
        )

    def needs(self) -> tuple[list[Condition], list[int]]:
        """The conditions whose leading terms are needed, earlier ones first, and the blocks left open."""
        needed, lacking = [], []
        for number, series in enumerate(self._blocks):
            pivots = Pivots(len(series.parameters))
            for row, _, name, claim in self._equations(number, {}, series.block.drive({}, 0)):
                if pivots.add(row, acb(0), name) and claim:
                    needed.append(claim.condition)
            if not pivots.is_complete:
                lacking.append(number)
        return needed, lacking

    def solve(self, values: Mapping[Condition, acb], terms: int) -> tuple[SeriesByUnknown, Misses]:
        """The series, `terms` orders past all conditions, and the misses of the spare conditions.

        Leading terms without a value are not used. It must run in a `Reserve`.
        """
        lag = max(series.block.lag for series in self._blocks)
        top = max(self._heads) + lag + terms
        known: dict[int, Truncated] = {}
        misses: Misses = {}
        for number, series in enumerate(self._blocks):
            checkpoint("expanding at large mass")
            pivots, drive = Pivots(len(series.parameters)), series.block.drive(known, top)
            for row, rest, name, claim in self._equations(number, known, drive):
                if not claim:
                    pivots.add(row, -rest, name)
                elif claim.condition in values:
                    pivots.add(row, values[claim.condition] * claim.scale - rest, name)
            if not pivots.is_complete:
                fall_short()
            misses |= pivots.misses
            parameters = pivots.solution()
            if any(drive) or not all(x.is_zero() for x in parameters):
                known |= zip(
                    series.block.unknowns, series.solution(drive, parameters, top)[0], strict=True
                )
        return known, misses

    def _equations(
        self, number: int, known: SeriesByUnknown, drive: Sequence[Truncated]
    ) -> Iterator[_Constraint]:
        """Those of one block. Zeros come first, since leading terms are dear."""
        series, head = self._blocks[number], self._heads[number]
        unknowns = series.block.unknowns
        columns = series.homogeneous(head)
        driven, obstructions = series.solution(drive, (), head)
        for k, obstruction in enumerate(obstructions):
            yield _Constraint([column[1][k] for column in columns], obstruction, (number, k), None)
        whole = {**known, **dict(zip(unknowns, driven, strict=True))}
        parts = [dict(zip(unknowns, y, strict=True)) for y, _ in columns]
        leading = []
        for k, claim in enumerate(self._claims[number]):
            rest, *rows = (claim.series(y) for y in (whole, *parts))
            last = claim.leading
            for n in range(min((x.low for x in (rest, *rows) if x), default=last), last):
                yield _Constraint([x[n] for x in rows], rest[n], (number, k, n), None)
            if claim.condition.order is not None:
                leading.append(
                    _Constraint([x[last] for x in rows], rest[last], (number, k, last), claim)
                )
        yield from leading
