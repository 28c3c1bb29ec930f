"""Choose the leading terms at large η that fix a flow, and a few more to test it.

Each costs smaller diagrams, so the masters themselves are tried first, and other integrals with dots
only in sectors where those do not suffice. The choice is made at one eps and serves for all.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from flint import ctx, fmpq

from feyn.flow.regions import Leading
from feyn.flow.system import MassSystem
from feyn.reduction.sectors import SectorBits, sector_of
from feyn.reduction.topology import LinePowers
from mob.ode.blocks.local import LocalBlock, localised
from mob.ode.blocks.start import Condition, Part

# Any eps will do at which no exponents collide. The precision is a margin for deciding ranks.
SAMPLE_EPS, SAMPLE_BITS = fmpq(101, 1009), 1024
SPARE_TERMS = 2  # leading terms for each number of hard loops, that are evaluated only as a test

LeadingOf = Callable[[LinePowers, int], Leading | None]  # of an integral, for so many hard loops


@dataclass(frozen=True, eq=False)
class MassBoundary:
    """The conditions on the regions with so many hard loops, and the leading terms to be evaluated."""

    hard_loops: int
    conditions: list[Condition]
    terms: dict[Condition, Leading]
    degree: int  # in the momenta, of the lines that have η

    def exponent(self, eps: fmpq) -> fmpq:
        """That of 1/η."""
        return self.hard_loops * (eps - 2) * 2 / self.degree


def boundaries(
    flow: MassSystem, loops: int, degree: int, leading: LeadingOf
) -> tuple[list[MassBoundary], set[SectorBits]]:
    """One for each number of hard loops, and the sectors that they leave open for lack of dots."""
    integrals = [powers for powers in flow.masters if min(powers) >= 0]
    widened: set[SectorBits] = set()
    with ctx.workprec(SAMPLE_BITS):
        far = localised(flow.system.at(SAMPLE_EPS), infinity=True)
        while True:
            offered = (_offered(flow, integrals, k, degree, leading) for k in range(loops + 1))
            found = [_chosen(boundary, far) for boundary in offered]
            lacking = {flow.sectors[block] for _, blocks in found for block in blocks}
            if lacking <= widened:
                return [boundary for boundary, _ in found], lacking
            for sector in sorted(lacking - widened):
                integrals += [x for x in flow.dotted(sector) if x not in integrals]
            widened |= lacking


def _offered(
    flow: MassSystem,
    integrals: Sequence[LinePowers],
    hard_loops: int,
    degree: int,
    leading: LeadingOf,
) -> MassBoundary:
    """With the leading terms of all these integrals."""
    boundary = MassBoundary(hard_loops, [], {}, degree)
    for powers, combination in zip(integrals, flow.combinations(integrals), strict=True):
        term, block = leading(powers, hard_loops), flow.sectors.index(sector_of(powers))
        boundary.conditions.append(Condition(block, combination, term.order if term else None))
        if term:
            boundary.terms[boundary.conditions[-1]] = term
    return boundary


def _chosen(offered: MassBoundary, far: Sequence[LocalBlock]) -> tuple[MassBoundary, list[int]]:
    """With just those that are needed and the spare ones; and the blocks that even all leave open."""
    part = Part(far, SAMPLE_EPS, offered.exponent(SAMPLE_EPS), offered.conditions)
    needed, lacking = part.needs()
    used = [*needed, *_spare(offered.terms, needed)]
    return replace(offered, terms={x: offered.terms[x] for x in used}), lacking


def _spare(terms: dict[Condition, Leading], given: Sequence[Condition]) -> list[Condition]:
    """Those of the highest sectors, whose diagrams are no larger than some that are needed anyway."""

    def size(condition: Condition) -> int:
        return max(
            len(factor.factors) for product in terms[condition].products for factor in product
        )

    others = sorted((x for x in terms if x not in given), key=lambda x: x.block)
    largest = max(map(size, given), default=0)
    return [x for x in others if size(x) <= largest][-SPARE_TERMS:] or others[:1]
