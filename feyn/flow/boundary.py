"""Choose the leading terms at large η that fix a flow, and a few more to test it.

Each costs smaller diagrams, so the masters themselves are tried first, and other integrals with dots
only in sectors where those do not suffice. The choice is made at one eps and serves for all.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import ctx, fmpq

from feyn.flow.regions import Leading
from feyn.flow.system import MassSystem
from feyn.reduction.sectors import Sector, sector_of
from feyn.reduction.topology import Powers
from mob.ode.blocks.local import localised
from mob.ode.blocks.start import Condition, Part

# Any eps will do at which no exponents collide. The precision is a margin for deciding ranks.
SAMPLE_EPS, SAMPLE_BITS = fmpq(101, 1009), 1024
SPARE_TERMS = 2  # leading terms for each number of hard loops, that are evaluated only as a test


@dataclass(frozen=True, eq=False)
class Boundary:
    """The conditions on the regions with so many hard loops, and the leading terms to be evaluated."""

    hard_loops: int
    conditions: list[Condition]
    terms: dict[Condition, Leading]

    def exponent(self, eps: fmpq) -> fmpq:
        """That of 1/η."""
        return self.hard_loops * (eps - 2)


def boundaries(
    flow: MassSystem, loops: int, leading: Callable[[Powers, int], Leading | None]
) -> tuple[list[Boundary], set[Sector]]:
    """One for each number of hard loops, and the sectors that they leave open for lack of dots."""
    integrals = [powers for powers in flow.masters if min(powers) >= 0]
    with ctx.workprec(SAMPLE_BITS):
        far = localised(flow.system.at(SAMPLE_EPS), infinity=True)
        widened: set[Sector] = set()
        while True:
            chosen, lacking = [], set()
            for hard_loops in range(loops + 1):
                whole, terms = _candidates(flow, integrals, hard_loops, leading)
                given, blocks = Part(
                    far, SAMPLE_EPS, whole.exponent(SAMPLE_EPS), whole.conditions
                ).needs()
                lacking |= {flow.sectors[block] for block in blocks}
                used = [*given, *_spare(terms, given)]
                chosen.append(Boundary(hard_loops, whole.conditions, {x: terms[x] for x in used}))
            if lacking <= widened:
                return chosen, lacking
            integrals += [
                x
                for sector in sorted(lacking - widened)
                for x in flow.dotted(sector)
                if x not in integrals
            ]
            widened |= lacking


def _candidates(
    flow: MassSystem,
    integrals: Sequence[Powers],
    hard_loops: int,
    leading: Callable[[Powers, int], Leading | None],
) -> tuple[Boundary, dict[Condition, Leading]]:
    conditions, terms = [], {}
    for powers, combination in zip(integrals, flow.combinations(integrals), strict=True):
        term = leading(powers, hard_loops)
        condition = Condition(
            flow.sectors.index(sector_of(powers)), combination, term.order if term else None
        )
        conditions.append(condition)
        if term:
            terms[condition] = term
    return Boundary(hard_loops, conditions, terms), terms


def _spare(terms: dict[Condition, Leading], given: Sequence[Condition]) -> list[Condition]:
    """Those of the highest sectors, whose diagrams are no larger than some that are needed anyway."""

    def size(condition: Condition) -> int:
        return max(
            len(factor.factors) for product in terms[condition].products for factor in product
        )

    others = sorted((x for x in terms if x not in given), key=lambda x: x.block)
    largest = max(map(size, given), default=0)
    return [x for x in others if size(x) <= largest][-SPARE_TERMS:] or others[:1]
