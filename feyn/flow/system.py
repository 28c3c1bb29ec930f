"""The differential system in the auxiliary mass η, for all eps at once.

The derivative of a master raises the power of each heavy line in turn. Reduced to masters again,
these give Y' = M(η, eps)·Y, with one block for each sector.

X. Liu, Y.-Q. Ma and C.-Y. Wang, arXiv:1711.09572; X. Liu and Y.-Q. Ma, arXiv:2107.01864.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial

from feyn.reduction.cut import Cut
from feyn.reduction.masters import MasterReduction, Syllabus
from feyn.reduction.replays import SharedReplays
from feyn.reduction.sectors import SectorBits, members, sector_of
from feyn.reduction.tables import Target
from feyn.reduction.topology import LinePowers, Topology
from feyn.storage.cache import LONG, cached
from mob.algebra.gaussian import Gaussian
from mob.algebra.grids import reconstruct_groups
from mob.algebra.programs import ZERO, Node
from mob.algebra.rational_functions import RationalFunctions
from mob.ode.blocks.system import BlockSystem, Rows

MOST_DOTS = 4  # a limit on the integrals that are tried as boundary conditions
LONG_REPLAY = 150_000  # products, from which a prime takes about as long as a long run of `runs`

_IntegralSum = Mapping[LinePowers, Gaussian | int]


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
        integrals, name = [x for own in targets for x in own], f"flow {sorted(more_dots.items())}"
        companions = partial(_companions, heavy, more_dots)
        self._syllabus = Syllabus(topology, heavy, integrals, companions, name)
        self.masters = [x for lesson in reversed(self._syllabus.lessons) for x in lesson.masters]
        self._rows = {powers: Rows.unit(j) for j, powers in enumerate(self.masters)}
        own = list(map(sector_of, self.masters))  # those of one sector stand together
        self.sectors = list(dict.fromkeys(own))
        ranges = [range(own.index(x), own.index(x) + own.count(x)) for x in self.sectors]
        blocks = [[dict(_raised(heavy, self.masters[j])) for j in x] for x in ranges]
        rows = self._exact([*blocks, *([target] for target in targets)])
        self.system = BlockSystem(tuple(zip(ranges, rows, strict=False)))
        self.targets = rows[len(blocks) :]

    def combinations(self, integrals: Sequence[LinePowers]) -> list[Rows]:
        """Masters, or integrals that are `dotted`, in the masters."""
        if new := [powers for powers in integrals if powers not in self._rows]:
            self._rows |= zip(new, self._exact([[{x: 1}] for x in new]), strict=True)
        return [self._rows[powers] for powers in integrals]

    def dotted(self, sector: SectorBits) -> list[LinePowers]:
        """The integrals without numerators that were reduced in a sector, simplest first."""
        lessons = (x for x in self._syllabus.lessons if x.sector == sector)
        found = (x for lesson in lessons for x in lesson.wanted if min(x) >= 0)
        return sorted(found, key=lambda x: (x not in self.masters, sum(x), x))

    @cached_property
    def _reduction(self) -> MasterReduction:
        """It is not needed if the cache holds what comes of it."""
        return self._syllabus.solved()

    def _exact(self, blocks: Sequence[Sequence[_IntegralSum]]) -> list[Rows]:
        """Some sums at a time, as rational functions over one denominator."""
        name = f"{self._syllabus.name} {blocks}"
        return cached(
            name,
            lambda: self._reconstructed(blocks, name),
            lambda found: [(x.places, x.functions.as_text()) for x in found],
            lambda data: [
                Rows(tuple(map(tuple, places)), RationalFunctions.from_text(text))
                for places, text in data
            ],
            LONG,
        )

    def _reconstructed(self, blocks: Sequence[Sequence[_IntegralSum]], name: str) -> list[Rows]:
        groups = [
            {(i, j): node for i, terms in enumerate(own) for j, node in self._sum(terms)}
            for own in blocks
        ]
        recorder = self._reduction.recorder
        program = recorder.quickest([x for group in groups for x in group.values()])
        title = f"the system of {len(self.masters)} masters"
        replays = SharedReplays(name, f"reconstructing {title}", recorder.size >= LONG_REPLAY)
        functions = reconstruct_groups(program, list(map(len, groups)), title, replays)
        replays.clear()
        return [Rows(tuple(group), exact) for group, exact in zip(groups, functions, strict=True)]

    def _sum(self, terms: _IntegralSum) -> list[tuple[int, Node]]:
        """Its coefficient of each master, in their order."""
        recorder = self._reduction.recorder
        sums: dict[int, list[Node]] = {}
        for powers, factor in terms.items():
            for j, node in self._reduction.rows[powers].items():
                sums.setdefault(j, []).extend((recorder.constant(factor), node))
        return [(j, node) for j in sorted(sums) if (node := recorder.dot(sums[j])) != ZERO]


def _companions(
    heavy: SectorBits, more_dots: Mapping[SectorBits, int], cut: Cut, masters: Sequence[LinePowers]
) -> Iterator[LinePowers]:
    for master in masters:
        yield from (raised for raised, _ in _raised(heavy, master))
    yield from cut.dotted(_spanning_dots(cut, masters) + more_dots.get(cut.sector, 0))


def _raised(heavy: SectorBits, powers: LinePowers) -> Iterator[tuple[LinePowers, int]]:
    """The terms of the derivative."""
    for i in members(heavy):
        if powers[i]:
            yield (*powers[:i], powers[i] + 1, *powers[i + 1 :]), -powers[i]


def _spanning_dots(cut: Cut, masters: Sequence[LinePowers]) -> int:
    """The fewest dots with which integrals without numerators span these masters."""
    for dots in range(MOST_DOTS):
        dotted = cut.dotted(dots)
        cut.masters(dotted)  # for the seeds that they need
        if cut.rank([*dotted, *masters]) == cut.rank(dotted):
            return dots
    return MOST_DOTS
