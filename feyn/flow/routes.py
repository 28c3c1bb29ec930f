"""What is given to the cascade: a sum of integrals itself, or the masters of many.

A sum that flows itself is reduced with the auxiliary mass in it, which shows whether it diverges as
that mass vanishes. But its coefficients are functions of two variables, whose degrees grow with its
dots and numerators, and each sum needs a series of its own at the end. So lists, tensors and long
numerators are first reduced at the point. Either way one cascade serves every dimension.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from flint import acb, fmpq

from feyn.flow.cascade import Cascade
from feyn.flow.one_loop import is_plain_loop
from feyn.flow.parts import PartKind, SumParts, parts_of
from feyn.flow.rules import Evaluation, JointRule
from feyn.model.amplitude import FamilySum
from feyn.model.values import EPS
from feyn.reduction.families import Arrangement, denominators
from feyn.reduction.sectors import SectorBits, sector_of, shell_of
from feyn.reduction.topology import Topology
from mob import Affine
from mob.algebra.gaussian import ONE
from mob.balls.expressions import compiled
lazy from feyn.reduction.singular import singular_sectors
lazy from feyn.reduction.tables import MasterTable, PolynomialTarget

# The most with which a sum flows itself. In `benchmark.py lists` that is a fifth quicker or more up to
# here. With 8 dots it is a sixth quicker, and with rank 5 the routes are even.
MOST_RANK_FLOWING, MOST_DOTS_FLOWING = 3, 6

_FINITE = "the finite value is only that of dimensional regularisation"
_DIVERGENCE = (
    "diverges like a power as its masses approach these values (a Landau or an infrared "
    f"singularity); {_FINITE}"
)
_SINGULAR = (
    "this point is on a threshold, a pseudo-threshold or a mass shell; if the integral diverges here "
    f"like a power, {_FINITE}"
)

_PartValues = Iterator[tuple[int, PartKind, acb]]  # each with the number of its sum


class Route:
    """The `cascade` for some sums of families, and the way from its values to theirs."""

    def __init__(self, wanted: Sequence[FamilySum], choice: int = 0) -> None:
        arrangement = Arrangement([family for total in wanted for _, family in total])
        placed = iter(arrangement.placed)
        parts = [parts_of(total, islice(placed, len(total))) for total in wanted]
        kinds = dict.fromkeys(kind for own in parts for kind in own)
        self._count = len(wanted)
        self._dimensions = list(dict.fromkeys(kind.dimension for kind in kinds))
        self._divisors = {kind.divisor: compiled(kind.divisor, [EPS]) for kind in kinds}
        self.way: _Itself | _ByMasters
        if len(wanted) == 1 and _can_flow(parts[0]):
            is_plain = all(
                not x.numerators and is_plain_loop(denominators(x)) for _, x in wanted[0]
            )
            self.way = _Itself(arrangement.topologies, parts[0], choice, is_plain)
        else:
            self.way = _ByMasters(arrangement.topologies, parts, choice)
        self.cascade = self.way.cascade

    def values(self, eps: fmpq, evaluation: Callable[[fmpq], Evaluation]) -> list[acb]:
        """The sums at the working precision. Each dimension takes an `evaluation`."""
        totals = [acb(0)] * self._count
        for dimension in self._dimensions:
            own = 2 - dimension.at({EPS.name: eps}) / 2
            divisors = {key: x([acb(own)]) for key, x in self._divisors.items()}
            for i, kind, value in self.way.values(dimension, evaluation(own)):
                totals[i] += value / divisors[kind.divisor]
        return [total.mid() for total in totals]


class _Itself:
    """The parts of one sum are the targets of the cascade, and their flows are `watched` for growth."""

    def __init__(
        self, topologies: Sequence[Topology], parts: SumParts, choice: int, is_plain: bool
    ) -> None:
        self._kinds = list(parts)
        sums = [
            {topologies[kind.topology].scalar(powers): c for powers, c in part[0].items()}
            for kind, part in parts.items()
        ]
        self.cascade = Cascade(sums, choice)
        # On massless lines alone, η mostly regulates just what eps does anyway. A plain loop has no such
        # divergence in the usual dimensions, so there growth means a Landau singularity.
        outermost = self.cascade.outermost
        self.watched: Sequence[JointRule] = [x for x in outermost if is_plain or x.moves_a_mass]

    def values(self, dimension: Affine, value: Evaluation) -> _PartValues:
        pairs = zip(self._kinds, self.cascade.rules, strict=True)
        return ((0, kind, value(rule)) for kind, rule in pairs if kind.dimension == dimension)

    def may_vanish(self, _: int) -> bool:
        """Whether the terms of a sum can cancel, although they did not in the exact work."""
        return True

    def notes(self, grows: bool) -> list[tuple[str, ...]]:
        is_whole = len({kind.dimension for kind in self._kinds}) == 1
        subject = "the integral" if is_whole else "a term of the integral"
        return [(f"{subject} {_DIVERGENCE}",) if grows else ()]


class _ByMasters:
    """A table for each topology, whose masters are the targets. Their growth says nothing of the sums'."""

    watched: Sequence[JointRule] = ()

    def __init__(
        self, topologies: Sequence[Topology], parts: Sequence[SumParts], choice: int
    ) -> None:
        self._parts, self._loops = parts, max((x.space.loops for x in topologies), default=0)
        self._tables: list[tuple[MasterTable, list[tuple[int, PartKind]]]] = []
        self._singular: set[int] = set()
        for number, topology in enumerate(topologies):
            if places := [
                (i, x) for i, own in enumerate(parts) for x in own if x.topology == number
            ]:
                targets = [parts[i][kind] for i, kind in places]
                self._tables.append((MasterTable(topology, targets), places))
                sectors = list(map(_sectors, targets))
                singular = singular_sectors(topology, set().union(*sectors))
                self._singular |= {
                    i for (i, _), x in zip(places, sectors, strict=True) if x & singular
                }
        masters = [{master: ONE} for table, _ in self._tables for master in table.masters]
        self.cascade = Cascade(masters, choice, are_masters=True)

    def values(self, dimension: Affine, value: Evaluation) -> _PartValues:
        rules = iter(self.cascade.rules)
        for table, places in self._tables:
            masters = [value(rule) for rule in islice(rules, len(table.masters))]
            chosen = [n for n, (_, kind) in enumerate(places) if kind.dimension == dimension]
            found = table.values(value.eps, masters, chosen)
            yield from ((*places[n], x) for n, x in zip(chosen, found, strict=True))

    def may_vanish(self, number: int) -> bool:
        # Beyond one loop, masters of different sectors can obey a relation that no cut shows.
        return len(self._parts[number]) > 1 or self._loops > 1

    def notes(self, _: bool) -> list[tuple[str, ...]]:
        return [(_SINGULAR,) if i in self._singular else () for i in range(len(self._parts))]


def _sectors(target: PolynomialTarget) -> set[SectorBits]:
    return {sector_of(powers) for terms in target.values() for powers in terms}


def _can_flow(parts: SumParts) -> bool:
    if any(part.keys() != {0} for part in parts.values()):
        return False
    shells = [shell_of(powers) for part in parts.values() for powers in part[0]]
    return all(rank <= MOST_RANK_FLOWING and dots <= MOST_DOTS_FLOWING for dots, rank in shells)
