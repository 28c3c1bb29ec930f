"""The differential system in the auxiliary mass η, for all eps at once.

The derivative of a master raises the power of each heavy line in turn. Reduced to masters again,
these give Y' = M(η, eps)·Y, with one block for each sector.

X. Liu, Y.-Q. Ma and C.-Y. Wang, arXiv:1711.09572; X. Liu and Y.-Q. Ma, arXiv:2107.01864.
"""

from collections.abc import Iterator, Mapping, Sequence

from feyn.reduction.cut import Cut
from feyn.reduction.masters import reduce
from feyn.reduction.sectors import SectorBits, members, sector_of
from feyn.reduction.tables import Target
from feyn.reduction.topology import LinePowers, Topology
from mob.algebra.elimination import Solution
from mob.algebra.gaussian import Gaussian
from mob.algebra.grids import reconstruct_groups
from mob.algebra.programs import ZERO, Node
from mob.ode.blocks.system import BlockSystem, Rows

MOST_DOTS = 4  # a limit on the integrals that are tried as boundary conditions


class MassSystem:
    """The masters of some targets, their `system`, and the `targets` as combinations of them.

    In each sector, integrals with dots are reduced too, whose leading terms fix the boundary: enough
    to span its masters, and with so many `more_dots`.
    """

    def __init__(
        self,
        topology: Topology,
        heavy: SectorBits,
        targets: Sequence[Target],
        more_dots: Mapping[SectorBits, int],
    ) -> None:
        self._heavy, self._more_dots = heavy, more_dots
        name = f"flow {sorted(more_dots.items())}"
        self._reduction = reduce(
            topology, heavy, [x for own in targets for x in own], self._companions, name
        )
        self.masters = self._reduction.masters
        self._rows = {powers: Rows.unit(j) for j, powers in enumerate(self.masters)}
        own = list(map(sector_of, self.masters))  # those of one sector stand together
        self.sectors = list(dict.fromkeys(own))
        ranges = [range(own.index(x), own.index(x) + own.count(x)) for x in self.sectors]
        blocks = [[self._sum(dict(self._raised(self.masters[j]))) for j in x] for x in ranges]
        rows = self._exact([*blocks, *([self._sum(target)] for target in targets)])
        self.system = BlockSystem(tuple(zip(ranges, rows, strict=False)))
        self.targets = rows[len(blocks) :]

    def combinations(self, integrals: Sequence[LinePowers]) -> list[Rows]:
        """Masters, or integrals that are `dotted`, in the masters."""
        if new := [powers for powers in integrals if powers not in self._rows]:
            self._rows |= zip(
                new, self._exact([[self._reduction.rows[x]] for x in new]), strict=True
            )
        return [self._rows[powers] for powers in integrals]

    def dotted(self, sector: SectorBits) -> list[LinePowers]:
        """The integrals without numerators that were reduced in a sector, simplest first."""
        found = (x for x in self._reduction.rows if sector_of(x) == sector and min(x) >= 0)
        return sorted(found, key=lambda x: (x not in self.masters, sum(x), x))

    def _companions(self, cut: Cut, masters: Sequence[LinePowers]) -> Iterator[LinePowers]:
        for master in masters:
            yield from (raised for raised, _ in self._raised(master))
        dots = _spanning_dots(cut, masters) + self._more_dots.get(cut.sector, 0)
        yield from cut.dotted(dots)

    def _raised(self, powers: LinePowers) -> Iterator[tuple[LinePowers, int]]:
        """The terms of the derivative."""
        for i in members(self._heavy):
            if powers[i]:
                yield (*powers[:i], powers[i] + 1, *powers[i + 1 :]), -powers[i]

    def _sum(self, terms: Mapping[LinePowers, Gaussian | int]) -> Solution:
        recorder = self._reduction.recorder
        sums: dict[int, list[Node]] = {}
        for powers, factor in terms.items():
            for j, node in self._reduction.rows[powers].items():
                sums.setdefault(j, []).extend((recorder.constant(factor), node))
        return {j: node for j, factors in sums.items() if (node := recorder.dot(factors)) != ZERO}

    def _exact(self, blocks: list[list[Solution]]) -> list[Rows]:
        """Some rows at a time, as rational functions over one denominator."""
        groups = [
            {(i, j): node for i, row in enumerate(rows) for j, node in row.items()}
            for rows in blocks
        ]
        program = self._reduction.recorder.quickest([x for group in groups for x in group.values()])
        name = f"the system of {len(self.masters)} masters"
        functions = reconstruct_groups(program, list(map(len, groups)), name)
        return [Rows(tuple(group), exact) for group, exact in zip(groups, functions, strict=True)]


def _spanning_dots(cut: Cut, masters: Sequence[LinePowers]) -> int:
    """The fewest dots with which integrals without numerators span these masters."""
    for dots in range(MOST_DOTS):
        dotted = cut.dotted(dots)
        cut.masters(dotted)  # for the seeds that they need
        if cut.rank([*dotted, *masters]) == cut.rank(dotted):
            return dots
    return MOST_DOTS
