"""Which lines get the auxiliary mass.

Any choice gives the same value. A mass on a massless line brings sectors to life that were
scaleless, and a mass on one of several equal lines breaks symmetries; both add masters. Counting
those takes a whole reduction, so choices are ranked by the number of different sectors instead.
At one loop all lines are taken, which leaves only tadpoles at infinity.

If there are linear lines, all of them get η and no other line does. Their parameters are then of order
1/η at most, so that no region but the hard ones can arise, whatever the velocities; and lines that come
to have opposite signs in a hard loop do not pinch, since their energies add.

X. Liu and Y.-Q. Ma, arXiv:2107.01864, compare such choices.
"""

from collections.abc import Iterator

from feyn.reduction.sectors import SectorBits, Sectors, members
from feyn.reduction.topology import Topology


def ranked(topology: Topology, tops: set[SectorBits]) -> list[SectorBits]:
    """Sets of heavy lines for integrals in these sectors, the most promising first."""
    choices = list(dict.fromkeys(_choices(topology, tops)))
    if topology.space.loops == 1 or len(choices) == 1:
        return choices

    return sorted(choices, key=lambda x: Sectors(topology.space, topology.lines, x, tops).kinds)


def _choices(topology: Topology, tops: set[SectorBits]) -> Iterator[SectorBits]:
    lines = sorted({i for top in tops for i in members(top)})
    if linear := sum(1 << i for i in lines if topology.lines[i].velocity):
        yield linear
        return
    masses = dict.fromkeys(mass2 for i in lines if (mass2 := topology.lines[i].mass2))
    # The hard part of a vacuum diagram could be that diagram again.
    if topology.space.gram:
        if topology.space.loops == 1:
            yield sum(1 << i for i in lines)
        for mass2 in masses:
            yield sum(1 << i for i in lines if topology.lines[i].mass2 == mass2)
    yield from (1 << i for i in lines)
