"""The sectors that are singular at this very point, as on a threshold or a mass shell.

The masters of a sector count the critical points of U + F (R. N. Lee and A. A. Pomeransky,
arXiv:1308.6676), and on a Landau singularity one is lost. So a sector is singular if it has fewer
masters than with all its masses moved a little. That finds pseudo-thresholds too, and does not say
whether a given integral diverges.
"""

from feyn.reduction.cut import Cut
from feyn.reduction.identities import Identities
from feyn.reduction.sectors import SectorBits, Sectors, members, sector_of, simplicity
from feyn.reduction.topology import Topology


def singular_sectors(topology: Topology, tops: set[SectorBits]) -> set[SectorBits]:
    """Those at or below the `tops` that are singular, or have a singular one below them."""
    massive = sum(1 << i for i, line in enumerate(topology.lines) if line.mass2)
    if not any(top & massive for top in tops):
        return set()
    sectors, size = Sectors(topology.space, topology.lines, massive, tops), len(topology.lines)
    here, moved = Identities(topology, 0), Identities(topology, massive)
    found: set[SectorBits] = set()
    for sector in sorted(sectors.shapes, key=simplicity):
        first = sector_of(sectors.image(tuple(sector >> i & 1 for i in range(size))))
        if first in found or any(sector ^ 1 << i in found for i in members(sector)):
            found.add(sector)
        elif first == sector and sector & massive:
            counts = [Cut(sector, size, x, sectors).rough_count() for x in (here, moved)]
            if counts[0] < counts[1]:
                found.add(sector)
    return found
