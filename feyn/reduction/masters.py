"""Reduce integrals to masters: learn from the top sector down, and solve from the bottom up.

Each sector is asked only for the integrals that the sectors above it leave. So no range of seeds is
chosen beforehand, and the many simple sectors, which have the most numerators, need the fewest seeds.
What was learnt is kept in the cache. It only names equations, which are true whoever chose them.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any

from feyn.reduction.basis import unmixed
from feyn.reduction.cut import Cut, shell
from feyn.reduction.identities import Identities
from feyn.reduction.recording import Lesson, record
from feyn.reduction.sectors import SectorBits, Sectors, sector_of, shell_of, simplicity
from feyn.reduction.size import require_count
from feyn.reduction.topology import LinePowers, Topology
from feyn.sharing import each
from feyn.storage.cache import LONG, Shelf, cached
from mob import Unreachable
from mob.algebra import compiled
from mob.algebra.elimination import Solution
from mob.algebra.programs import Recorder
from mob.watch import progress

# Given a sector and its masters, further integrals of that sector that are to be reduced.
Companions = Callable[[Cut, Sequence[LinePowers]], Iterable[LinePowers]]
_Learnt = tuple[Lesson, list[LinePowers]]  # and what it leaves to lower sectors

MOST_IN_A_SECTOR = 60  # masters; a limit that ends a search which does not close
MOST_PRODUCTS = 250_000_000  # a limit; each takes about 25 bytes, with its share of a replay


@dataclass(frozen=True, eq=False)
class MasterReduction:
    """`rows` gives an integral's coefficient of each master, as a node of the recording."""

    masters: list[LinePowers]
    rows: dict[LinePowers, Solution]
    recorder: Recorder


class Syllabus:
    """The `lessons` that reduce the `targets` and the companions of all masters.

    `name` tells the companions apart in the cache.
    """

    def __init__(
        self,
        topology: Topology,
        heavy: SectorBits,
        targets: Sequence[LinePowers],
        companions: Companions,
        name: str,
    ) -> None:
        self.name, self._targets = f"reduction {topology} {heavy} {sorted(targets)} {name}", targets
        sectors = Sectors(topology.space, topology.lines, heavy, set(map(sector_of, targets)))
        identities = Identities(topology, heavy)
        self._cut = partial(Cut, size=len(topology.lines), identities=identities, sectors=sectors)
        self.lessons = cached(
            self.name,
            lambda: learn(self._cut, sectors, targets, companions, bool(heavy), self.name),
            lambda found: list(map(_fields, found)),
            lambda data: list(map(_lesson, data)),
        )

    def solved(self) -> MasterReduction:
        return recorded(Recorder(), self._cut, self.lessons, self._targets)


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


def _fields(lesson: Lesson) -> Any:
    return lesson.masters, lesson.wanted, lesson.equations


def _lesson(fields: Any) -> Lesson:
    masters, wanted, equations = fields
    pairs = [(tuple(seed), identity) for seed, identity in equations]
    return Lesson(list(map(tuple, masters)), list(map(tuple, wanted)), pairs)


def learn(
    cut: Callable[[SectorBits], Cut],
    sectors: Sectors,
    targets: Sequence[LinePowers],
    companions: Companions,
    has_eta: bool,
    name: str = "",
) -> list[Lesson]:
    """A lesson for each sector that is needed, from the top down.

    Only with a `name` are they kept one by one, and shared out; `companions` must then change nothing.
    """
    asked: dict[SectorBits, set[LinePowers]] = {}
    lessons: dict[SectorBits, Lesson] = {}
    shelf = Shelf[_Learnt](
        name,
        lambda x: (_fields(x[0]), x[1]),
        lambda data: (_lesson(data[0]), list(map(tuple, data[1]))),
        LONG,
    )
    work, lower = partial(_learnt, cut, companions, has_eta), targets
    for batch in _batches(sectors) if name else _one_by_one(sectors):
        for powers in lower:
            asked.setdefault(sector_of(powers), set()).add(powers)
        # The longest first, so that the last to finish is a short one.
        wanted = sorted((sorted(asked.pop(x)) for x in batch if x in asked), key=len, reverse=True)
        with progress(f"sectors of {batch[0].bit_count()} lines"):
            is_long = bool(name) and compiled.is_due()
            found = each(work, wanted, "integrating by parts", shelf if name else None, is_long)
        lessons |= {sector_of(lesson.wanted[0]): lesson for lesson, _ in found}
        lower = [powers for _, own in found for powers in own]
        require_count(sum(len(lesson.masters) for lesson in lessons.values()))
    return [lessons[sector] for sector in sorted(lessons, key=simplicity, reverse=True)]


def _one_by_one(sectors: Sectors) -> list[list[SectorBits]]:
    return [[sector] for sector in sorted(sectors.shapes, key=simplicity, reverse=True)]


def _batches(sectors: Sectors) -> list[list[SectorBits]]:
    """Sectors that ask nothing of one another: those of so many lines, with the first of each kind last."""
    firsts = set(sectors.firsts)

    def turn(sector: SectorBits) -> tuple[int, bool]:
        return -sector.bit_count(), sector in firsts

    return [list(batch) for _, batch in groupby(sorted(sectors.shapes, key=turn), key=turn)]


def _learnt(
    cut: Callable[[SectorBits], Cut], companions: Companions, has_eta: bool, asked: list[LinePowers]
) -> _Learnt:
    own = cut(sector_of(asked[0]))
    masters, wanted = _settled(own, set(asked), companions, has_eta)
    equations, lower = own.needs(wanted)
    return Lesson(masters, sorted(wanted), equations), sorted(lower)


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
