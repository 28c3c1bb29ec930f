"""A guess at the number of masters, so that what cannot fit is refused before the work begins.

In a sample of the different sectors, the corner and the integrals with one dot are reduced with the
first few seeds, and those that stay are counted. That misses the masters with more dots, so the guess
errs on the low side, and the limits on the work itself catch the rest.
"""

from feyn.reduction.cut import Cut
from feyn.reduction.identities import Identities
from feyn.reduction.sectors import Sector, Sectors
from feyn.reduction.topology import Topology
from mob import Unreachable

# Limits. The exact system grows about as the fourth power of the masters: in entries, degree and digits.
MOST_MASTERS = 500
SAMPLE = 24  # sectors; at four loops each takes up to a second
SURELY_SMALL = 100  # different sectors, which are not worth a guess


def require_room(topology: Topology, tops: set[Sector]) -> None:
    """Raise Unreachable, with the numbers, if these sectors have too many masters even without η."""
    sectors = Sectors(topology.space, topology.lines, 0, tops)
    if sectors.kinds <= SURELY_SMALL:
        return
    kinds = sectors.firsts
    sample = [kinds[(2 * k + 1) * len(kinds) // (2 * SAMPLE)] for k in range(SAMPLE)]
    identities, size = Identities(topology, 0), len(topology.lines)
    found = sum(Cut(x, size, identities, sectors).rough_count() for x in sample)
    if (guess := found * len(kinds) // SAMPLE) > MOST_MASTERS:
        raise Unreachable(
            f"the diagram has {len(kinds)} different sectors with about {guess} masters; "
            f"more than {MOST_MASTERS} would not fit in memory"
        )
