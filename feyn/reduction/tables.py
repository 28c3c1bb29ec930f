"""Many sums of integrals at one point, in terms of masters, for one eps at a time.

With no auxiliary mass a topology has fewer masters, and their coefficients depend on eps alone. So a
long list is reduced here once, and only the masters flow, as in X. Liu and Y.-Q. Ma, arXiv:2201.11669.
The coefficients are never reconstructed: the elimination is replayed in balls at each eps.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import count
from math import inf

from flint import acb, arb, ctx, fmpq

from feyn.reduction.masters import MasterReduction, Syllabus
from feyn.reduction.sectors import sector_of
from feyn.reduction.size import require_room
from feyn.reduction.topology import LinePowers, Topology
from mob import checkpoint
from mob.algebra.elimination import Solution
from mob.algebra.gaussian import Gaussian
from mob.algebra.programs import EPS, ZERO, Node
from mob.balls.replay import replayed
from mob.balls.reserve import Reserve, require

Target = Mapping[LinePowers, Gaussian]  # a sum of integrals
PolynomialTarget = Mapping[int, Target]  # Σ eps^k·target[k], where D = 4 - 2·eps

FIRST_LOSS = 128  # bits, a guess; up to some hundreds they cost next to nothing


class MasterTable:
    """The `masters` that occur in some targets, and their coefficients. Raises Unreachable if too large."""

    def __init__(self, topology: Topology, targets: Sequence[PolynomialTarget]) -> None:
        integrals = list({x for target in targets for part in target.values() for x in part})
        require_room(topology, set(map(sector_of, integrals)))
        reduction = Syllabus(topology, 0, integrals, lambda *_: (), "at the point").solved()
        rows = [_row(reduction, target) for target in targets]
        used = {j: place for place, j in enumerate(sorted({j for row in rows for j in row}))}
        self.masters = [topology.scalar(reduction.masters[j]) for j in used]
        # For each target, the number of each of its masters and that of its coefficient.
        outputs = count()
        self._rows = [[(used[j], next(outputs)) for j in row] for row in rows]
        self._program = reduction.recorder.program([x for row in rows for x in row.values()])
        self._reserve = Reserve(
            "a coefficient of the reduction is zero or infinite in this dimension", FIRST_LOSS
        )

    def values(self, eps: fmpq, masters: Sequence[acb], chosen: Iterable[int]) -> list[acb]:
        """Some targets in 4 - 2·eps dimensions, from the masters there, at the working precision."""
        rows = [self._rows[number] for number in chosen]
        if not (needed := [output for row in rows for _, output in row]):
            return [acb(0)] * len(rows)
        found = self._reserve.run(partial(self._coefficients, eps, needed, ctx.prec), ctx.prec)
        return [
            sum((found[output] * masters[j] for j, output in row), acb(0)).mid() for row in rows
        ]

    def _coefficients(
        self, eps: fmpq, needed: list[int], bits: int, working: int
    ) -> list[arb | acb]:
        with ctx.workprec(working):
            found = replayed(self._program, eps)
        each = (found[i].rel_accuracy_bits() if found[i].is_finite() else -inf for i in needed)
        require(bits - min(each))
        return found


def _row(reduction: MasterReduction, target: PolynomialTarget) -> Solution:
    checkpoint("collecting the masters")
    recorder = reduction.recorder
    sums: dict[int, list[Node]] = {}
    for degree, part in target.items():
        for powers, factor in part.items():
            weight = recorder.constant(factor)
            for _ in range(degree):
                weight = recorder.dot([weight, EPS])
            for j, node in reduction.rows[powers].items():
                sums.setdefault(j, []).extend((weight, node))
    return {j: node for j, factors in sums.items() if (node := recorder.dot(factors)) != ZERO}
