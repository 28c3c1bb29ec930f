"""Reduce integrals to masters: learn from the top sector down, and solve from the bottom up.

Each sector is asked only for the integrals that the sectors above it leave. So no range of seeds is
chosen beforehand, and the many simple sectors, which have the most numerators, need the fewest seeds.
What was learnt is kept in the cache. It only names equations, which are true whoever chose them.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from feyn.reduction.basis import unmixed
from feyn.reduction.cut import Cut, shell
from feyn.reduction.identities import Identities
from feyn.reduction.recording import Lesson, record
from feyn.reduction.sectors import SectorBits, Sectors, sector_of, shell_of, simplicity
from feyn.reduction.size import require_count
from feyn.reduction.topology import LinePowers, Topology
from feyn.storage.cache import cached
from mob import Unreachable
from mob.algebra.elimination import Solution
from mob.algebra.programs import Recorder
from mob.watch import progress

# Given a sector and its masters, further integrals of that sector that are to be reduced.
Companions = Callable[[Cut, Sequence[LinePowers]], Iterable[LinePowers]]

MOST_IN_A_SECTOR = 60  # masters; a limit that ends a search which does not close
MOST_PRODUCTS = 250_000_000  # a limit; each takes about 25 bytes, with its share of a replay


@dataclass(frozen=True, eq=False)
class MasterReduction:
    """`rows` gives an integral's coefficient of each master, as a node of the recording."""

    masters: list[LinePowers]
    rows: dict[LinePowers, Solution]
    recorder: Recorder


def reduce(
    topology: Topology,
    heavy: SectorBits,
    targets: Sequence[LinePowers],
    companions: Companions,
    name: str,
) -> MasterReduction:
    """The `targets` and the companions of all masters. `name` tells the companions apart in the cache."""
    sectors = Sectors(topology.space, topology.lines, heavy, set(map(sector_of, targets)))
    identities = Identities(topology, heavy)

    def cut(sector: SectorBits) -> Cut:
        return Cut(sector, len(topology.lines), identities, sectors)

    lessons = cached(
        f"reduction {topology} {heavy} {sorted(targets)} {name}",
        lambda: learn(cut, sectors, targets, companions, bool(heavy)),
        lambda found: [(x.masters, x.wanted, x.equations) for x in found],
        lambda data: [_lesson(*fields) for fields in data],
    )
    return recorded(Recorder(), cut, lessons, targets)


def recorded(
    recorder: Recorder,
    cut: Callable[[SectorBits], Cut],
    lessons: Sequence[Lesson],
    targets: Sequence[LinePowers],
) -> MasterReduction:
    """The lessons, solved from the simplest sector upward."""
    result = MasterReduction([], {}, recorder)
    for lesson in reversed(lessons):
        own = cut(sector_of(lesson.wanted[0]))
        result.rows.update(record(result.recorder, own, lesson, result.rows, len(result.masters)))
        result.masters.extend(lesson.masters)
        if result.recorder.size > MOST_PRODUCTS:
            count = sum(len(x.masters) for x in lessons)
            raise Unreachable(f"the reduction to {count} masters would not fit in memory")
    result.rows.update({powers: {} for powers in targets if powers not in result.rows})
    return result


def _lesson(masters: Any, wanted: Any, equations: Any) -> Lesson:
    pairs = [(tuple(seed), identity) for seed, identity in equations]
    return Lesson(list(map(tuple, masters)), list(map(tuple, wanted)), pairs)


def learn(
    cut: Callable[[SectorBits], Cut],
    sectors: Sectors,
    targets: Sequence[LinePowers],
    companions: Companions,
    has_eta: bool,
) -> list[Lesson]:
    """A lesson for each sector that is needed, from the top down."""
    asked: dict[SectorBits, set[LinePowers]] = {}
    lessons: list[Lesson] = []
    lower: Iterable[LinePowers] = targets
    for number, sector in enumerate(sorted(sectors.shapes, key=simplicity, reverse=True), 1):
        for powers in lower:
            asked.setdefault(sector_of(powers), set()).add(powers)
        lower = ()
        if wanted := asked.pop(sector, None):
            own = cut(sector)
            with progress(f"sector {number} of {len(sectors.shapes)}"):
                masters, wanted = _settled(own, wanted, companions, has_eta)
            equations, lower = own.needs(wanted)
            lessons.append(Lesson(masters, sorted(wanted), equations))
            require_count(sum(len(lesson.masters) for lesson in lessons))
    return lessons


def _settled(
    cut: Cut, asked: set[LinePowers], companions: Companions, has_eta: bool
) -> tuple[list[LinePowers], set[LinePowers]]:
    """The masters of a sector, and all that is to be reduced in it."""
    seen = set(asked)
    found = cut.masters(seen)
    while found:
        if len(found) > MOST_IN_A_SECTOR:
            raise Unreachable(
                f"a sector has more than {MOST_IN_A_SECTOR} masters; they do not close"
            )
        masters = _chosen(cut, found, seen, companions) if has_eta else found
        wanted = {*asked, *masters, *companions(cut, masters)}
        seen |= wanted
        # New seeds may show more masters, or that one was false.
        found, before = cut.masters(seen), found
        if found == before:
            return masters, wanted
    return [], asked


def _chosen(
    cut: Cut, found: list[LinePowers], seen: set[LinePowers], companions: Companions
) -> list[LinePowers]:
    """The masters to use in place of those `found`. The integrals that were tried are added to `seen`."""
    if len(found) == 1 and shell_of(found[0]) == (0, 0):
        return found
    masters = found
    witnesses = list(companions(cut, found))
    for level in (1, 2):
        shells = [(total - rank, rank) for total in range(level + 1) for rank in range(total + 1)]
        candidates = [x for own in shells for x in shell(cut.sector, cut.size, *own)]
        seen.update(candidates, witnesses)
        if cut.masters(seen) != found:
            break
        masters, is_good = unmixed(cut, found, [*candidates, *witnesses])
        if is_good:
            break
    return masters
