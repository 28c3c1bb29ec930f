"""Reduce integrals to masters: learn from the top sector down, and solve from the bottom up.

Each sector is asked only for what the sectors above it leave. So no range of seeds is chosen beforehand,
and the many simple sectors, which have the most numerators, need the fewest seeds. What they leave is
handed down as one random sum. Its integrals one by one would take larger seeds, whose equations would
leave still larger integrals, and so on from sector to sector.

What was learnt is kept in the cache. It only names equations, which are true whoever chose them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from feyn.reduction.basis import unmixed
from feyn.reduction.cut import Cut, Leftover, shell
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
from mob.algebra.primes import PRIME
from mob.algebra.programs import Recorder
from mob.watch import progress

# Given a sector and its masters, further integrals of that sector that are to be reduced.
Companions = Callable[[Cut, Sequence[LinePowers]], Iterable[LinePowers]]
_Learnt = tuple[Lesson, Leftover]  # and what it leaves to lower sectors

MOST_IN_A_SECTOR = 60  # masters; a limit that ends a search which does not close
# From so many sectors a reduction takes a second or more, and so many integrals a tenth; the double box has
# about that many sectors. They only say what is compiled at once, and what is shared out.
MANY_SECTORS, LONG_BATCH = 60, 50
MOST_PRODUCTS = 250_000_000  # a limit; each takes about 25 bytes, with its share of a replay


@dataclass(frozen=True, eq=False)
class MasterReduction:
    """`rows` gives an integral's coefficient of each master, as a node of the recording.

    It has the targets and the companions.
    """

    masters: list[LinePowers]
    rows: dict[LinePowers, Solution]
    recorder: Recorder


class _Assignment(NamedTuple):
    """What is asked of one sector."""

    sector: SectorBits
    targets: list[LinePowers]
    rest: Leftover

    @property
    def size(self) -> int:
        return len(self.targets) + len(self.rest)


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
    known: dict[LinePowers, Solution] = {}
    for lesson in reversed(lessons):
        known |= record(recorder, cut(lesson.sector), lesson, known, len(result.masters))
        result.rows.update({powers: known[powers] for powers in lesson.wanted})
        result.masters.extend(lesson.masters)
        if result.recorder.size > MOST_PRODUCTS:
            count = sum(len(x.masters) for x in lessons)
            raise Unreachable(f"the reduction to {count} masters would not fit in memory")
    result.rows.update({powers: {} for powers in targets if powers not in result.rows})
    return result


def _fields(lesson: Lesson) -> Any:
    return lesson.masters, lesson.wanted, lesson.equations, lesson.in_passing


def _lesson(fields: Any) -> Lesson:
    masters, wanted, equations, in_passing = fields
    pairs = [(tuple(seed), identity) for seed, identity in equations]
    return Lesson(
        list(map(tuple, masters)), list(map(tuple, wanted)), pairs, list(map(tuple, in_passing))
    )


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
    asked: defaultdict[SectorBits, set[LinePowers]] = defaultdict(set)
    for powers in targets:
        asked[sector_of(powers)].add(powers)
    left: defaultdict[SectorBits, dict[LinePowers, int]] = defaultdict(dict)
    lessons: list[Lesson] = []
    shelf = Shelf[_Learnt](
        name,
        lambda x: (_fields(x[0]), list(x[1].items())),
        lambda data: (_lesson(data[0]), {tuple(powers): c for powers, c in data[1]}),
        LONG,
    )
    if is_large := bool(name) and len(sectors.shapes) >= MANY_SECTORS:
        compiled.take_over()  # before any fork, which would load them again
    work = partial(_learnt, cut, companions, has_eta)
    for batch in _batches(sectors) if name else _one_by_one(sectors):
        every = (_Assignment(x, sorted(asked[x]), _without_zeros(left.pop(x, {}))) for x in batch)
        # The longest first, so that the last to finish is a short one.
        own = sorted((x for x in every if x.size), key=attrgetter("size"), reverse=True)
        with progress(f"sectors of {batch[0].bit_count()} lines"):
            is_long = is_large and sum(x.size for x in own) >= LONG_BATCH
            found = each(work, own, "integrating by parts", shelf if name else None, is_long)
        for lesson, lower in found:
            lessons.append(lesson)
            for powers, c in lower.items():
                total = left[sector_of(powers)]
                total[powers] = (total.get(powers, 0) + c) % PRIME
        require_count(sum(len(lesson.masters) for lesson in lessons))
    return sorted(lessons, key=lambda lesson: simplicity(lesson.sector), reverse=True)


def _without_zeros(total: Leftover) -> Leftover:
    return {powers: total[powers] for powers in sorted(total) if total[powers]}


def _one_by_one(sectors: Sectors) -> list[list[SectorBits]]:
    return [[sector] for sector in sorted(sectors.shapes, key=simplicity, reverse=True)]


def _batches(sectors: Sectors) -> list[list[SectorBits]]:
    """Sectors that ask nothing of one another: those of so many lines, with the first of each kind last."""
    firsts = set(sectors.firsts)

    def turn(sector: SectorBits) -> tuple[int, bool]:
        return -sector.bit_count(), sector in firsts

    return [list(batch) for _, batch in groupby(sorted(sectors.shapes, key=turn), key=turn)]


def _learnt(
    cut: Callable[[SectorBits], Cut], companions: Companions, has_eta: bool, task: _Assignment
) -> _Learnt:
    own = cut(task.sector)
    masters, wanted = _settled(own, set(task.targets), task.rest, companions, has_eta)
    equations, lower = own.needs(wanted, task.rest)
    return Lesson(masters, sorted(wanted), equations, sorted(task.rest.keys() - wanted)), lower


def _settled(
    cut: Cut, asked: set[LinePowers], rest: Leftover, companions: Companions, has_eta: bool
) -> tuple[list[LinePowers], set[LinePowers]]:
    """The masters of a sector, and all integrals that are to be reduced in it."""
    seen = set(asked)
    found = cut.masters(seen, rest)
    while found:
        if len(found) > MOST_IN_A_SECTOR:
            raise Unreachable(
                f"a sector has more than {MOST_IN_A_SECTOR} masters; they do not close"
            )
        masters = _chosen(cut, found, seen, rest, companions) if has_eta else found
        wanted = {*asked, *masters, *companions(cut, masters)}
        seen |= wanted
        # New seeds may show more masters, or that one was false.
        found, before = cut.masters(seen, rest), found
        if found == before:
            return masters, wanted
    return [], asked


def _chosen(
    cut: Cut, found: list[LinePowers], seen: set[LinePowers], rest: Leftover, companions: Companions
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
        if cut.masters(seen, rest) != found:
            break
        masters, is_good = unmixed(cut, found, [*candidates, *witnesses])
        if is_good:
            break
    return masters
