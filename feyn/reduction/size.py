"""A guess at the number of masters, so that what cannot fit is refused before the work begins.

In a sample of the different sectors, the corner and the integrals with one dot are reduced with the
first few seeds, and those that stay are counted. That misses the masters with more dots, so the guess
errs on the low side, and the limits on the work itself catch the rest.
"""

from collections.abc import Callable

from feyn.reduction.cut import Cut
from feyn.reduction.identities import Identities
from feyn.reduction.sectors import SectorBits, Sectors
from feyn.reduction.topology import Topology
from mob import Unreachable

# Limits. The exact system grows about as the fourth power of the masters: in entries, degree and digits.
MOST_MASTERS = 500
SAMPLE = 24  # sectors; at four loops each takes up to a second
SURELY_SMALL = 100  # different sectors, which are not worth a guess
# Equations with three dots and a numerator. The banana with seven masses has 106,000, and its first
# sector takes 0.5 GB in a minute; that with five has 11,000.
MOST_DOTTED = 50_000


def require_room(topology: Topology, tops: set[SectorBits]) -> None:
    """Raise Unreachable, with the numbers, if these sectors have too many masters even without η."""
    sectors = Sectors(topology.space, topology.lines, 0, tops)
    identities = Identities(topology, 0)

    def cut(sector: SectorBits) -> Cut:
        return Cut(sector, len(topology.lines), identities, sectors)

    require_few_masters(cut, sectors.firsts)


def require_few_masters(cut: Callable[[SectorBits], Cut], kinds: list[SectorBits]) -> None:
    """The same, given a sector of each kind."""
    if kinds:
        _require_few_dots(cut(kinds[-1]), len(kinds))
    if len(kinds) <= SURELY_SMALL:
        return
    sample = (kinds[(2 * k + 1) * len(kinds) // (2 * SAMPLE)] for k in range(SAMPLE))
    found = sum(cut(sector).rough_count() for sector in sample)
    if (guess := found * len(kinds) // SAMPLE) > MOST_MASTERS:
        raise Unreachable(
            f"the diagram has {len(kinds)} different sectors with about {guess} masters; "
            f"more than {MOST_MASTERS} would not fit in memory"
        )


def require_count(masters: int) -> None:
    """Raise Unreachable if so many masters, found in fact, are too many."""
    if masters > MOST_MASTERS:
        raise Unreachable(
            f"the diagram has more than {MOST_MASTERS} masters, which would not fit in memory"
        )


def _require_few_dots(top: Cut, kinds: int) -> None:
    """If every integral with one dot is a master, those with three have to be used as seeds."""
    count = top.equations(3, 1)
    if count > MOST_DOTTED and (masters := top.rough_count()) == len(top.dotted(1)):
        raise Unreachable(
            f"the highest of the diagram's {kinds} different sectors has at least {masters} masters "
            f"and needs more than {count} equations, which would not fit in memory"
        )
