"""The differential system in the auxiliary mass η, for all eps at once.

The derivative of a master raises the power of each heavy line in turn. Reduced to masters again,
these give Y' = M(η, eps)·Y, with one block for each sector.

X. Liu, Y.-Q. Ma and C.-Y. Wang, arXiv:1711.09572; X. Liu and Y.-Q. Ma, arXiv:2107.01864.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, groupby

from feyn.reduction.cut import Cut, shell
from feyn.reduction.masters import reduce
from feyn.reduction.sectors import Sector, members, sector_of
from feyn.reduction.topology import Powers, Topology
from mob.algebra.elimination import Solution
from mob.algebra.grids import reconstruct_groups
from mob.algebra.programs import ZERO, Node
from mob.ode.blocks.system import BlockSystem, Rows

MOST_DOTS = 4  # a limit on the integrals that are tried as boundary conditions


class MassSystem:
    """The masters of some targets, their `system`, and integrals as combinations of them.

    In each sector, integrals with dots are reduced too, whose leading terms fix the boundary: enough
    to span its masters, and with so many `more_dots`.
    """

    def __init__(
        self,
        topology: Topology,
        heavy: Sector,
        targets: Sequence[Powers],
        more_dots: Mapping[Sector, int],
    ) -> None:
        self._heavy, self._more_dots = heavy, more_dots
        name = f"flow {sorted(more_dots.items())}"
        self._reduction = reduce(topology, heavy, targets, self._companions, name)
        self.masters = self._reduction.masters
        self._rows = {powers: Rows.unit(j) for j, powers in enumerate(self.masters)}
        groups = groupby(range(len(self.masters)), lambda j: sector_of(self.masters[j]))
        self.sectors: list[Sector] = []
        ranges = []
        for sector, (first, *rest) in groups:
            self.sectors.append(sector)
            ranges.append(range(first, first + 1 + len(rest)))
        blocks = [[self._derivative(self.masters[j]) for j in unknowns] for unknowns in ranges]
        self.system = BlockSystem(tuple(zip(ranges, self._exact(blocks, targets), strict=True)))

    def combinations(self, integrals: Sequence[Powers]) -> list[Rows]:
        """Targets or integrals with dots, in the masters."""
        self._exact([], integrals)
        return [self._rows[powers] for powers in integrals]

    def dotted(self, sector: Sector) -> list[Powers]:
        """The integrals without numerators that were reduced in a sector, simplest first."""
        found = (x for x in self._reduction.rows if sector_of(x) == sector and min(x) >= 0)
        return sorted(found, key=lambda x: (x not in self.masters, sum(x), x))

    def _companions(self, cut: Cut, masters: Sequence[Powers]) -> Iterator[Powers]:
        for master in masters:
            yield from (raised for _, raised in self._raised(master))
        dotted: list[Powers] = []
        more = self._more_dots.get(cut.sector, 0)
        for dots in count():
            dotted += shell(cut.sector, cut.size, dots, 0)
            cut.masters(dotted)
            if dots == MOST_DOTS or (
                cut.rank([*dotted, *masters]) == cut.rank(dotted) and (more := more - 1) < 0
            ):
                break
        yield from dotted

    def _raised(self, powers: Powers) -> Iterator[tuple[int, Powers]]:
        """The terms of the derivative."""
        for i in members(self._heavy):
            if powers[i]:
                yield -powers[i], (*powers[:i], powers[i] + 1, *powers[i + 1 :])

    def _derivative(self, master: Powers) -> Solution:
        recorder = self._reduction.recorder
        sums: dict[int, list[Node]] = {}
        for factor, raised in self._raised(master):
            for j, node in self._reduction.rows[raised].items():
                sums.setdefault(j, []).extend((recorder.constant(factor), node))
        return {j: node for j, factors in sums.items() if (node := recorder.dot(factors)) != ZERO}

    def _exact(self, blocks: list[list[Solution]], integrals: Sequence[Powers]) -> list[Rows]:
        """The blocks as rational functions. The integrals that are new are done with them, and kept."""
        new = [powers for powers in dict.fromkeys(integrals) if powers not in self._rows]
        groups = [
            {(i, j): node for i, row in enumerate(rows) for j, node in row.items()}
            for rows in (*blocks, *([self._reduction.rows[powers]] for powers in new))
        ]
        if not groups:
            return []
        program = self._reduction.recorder.program([x for group in groups for x in group.values()])
        functions = reconstruct_groups(program, list(map(len, groups)), "the differential system")
        rows = [Rows(tuple(group), exact) for group, exact in zip(groups, functions, strict=True)]
        self._rows |= zip(new, rows[len(blocks) :], strict=True)
        return rows[: len(blocks)]
