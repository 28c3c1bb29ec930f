"""One flow: some integrals of one topology, from the smaller diagrams at its boundary."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from flint import acb, ctx, fmpq

from feyn.flow.boundary import SAMPLE_BITS, SAMPLE_EPS, Boundary, boundaries
from feyn.flow.regions import leading_term
from feyn.flow.system import MassSystem, Target
from feyn.reduction.sectors import Sector
from feyn.reduction.topology import Scalar, Topology
from mob import Unreachable
from mob.ode.blocks.descent import Asymptotics, descend
from mob.ode.blocks.end import logarithms_needed
from mob.ode.blocks.pivots import Misses

MOST_WIDENINGS = 2  # a limit on the reductions that are repeated with more dots


class Stage:
    """The exact work is done as it is made, and serves for every eps."""

    def __init__(self, topology: Topology, heavy: Sector, targets: Sequence[Target]) -> None:
        more_dots: dict[Sector, int] = {}
        self._boundaries: list[Boundary] = []
        for _ in range(MOST_WIDENINGS + 1):
            flow = MassSystem(topology, heavy, targets, more_dots)
            leading = partial(leading_term, topology, heavy)
            self._boundaries, lacking = boundaries(flow, topology.space.loops, leading)
            if not lacking:
                break
            more_dots |= {sector: more_dots.get(sector, 0) + 1 for sector in lacking}
        else:
            raise Unreachable("the leading terms at large mass do not fix the solution")
        self.system, self._targets = flow.system, flow.targets
        with ctx.workprec(SAMPLE_BITS):
            self._logarithms = (
                logarithms_needed(self.system, self._targets, SAMPLE_EPS) if flow.masters else 0
            )

    def diagrams(self) -> Iterator[Scalar]:
        """The smaller integrals that it needs."""
        for boundary in self._boundaries:
            for term in boundary.terms.values():
                for product in term.products:
                    yield from product

    def values(
        self, eps: fmpq, smaller: Mapping[Scalar, acb], middle: float, check: bool
    ) -> tuple[list[acb], Misses]:
        """The targets in 4 - 2·eps dimensions, and the misses of the spare conditions."""
        if not self.system.size:
            return [acb(0)] * len(self._targets), {}
        parts = [
            Asymptotics(
                boundary.exponent(eps),
                boundary.conditions,
                {condition: term.value(smaller) for condition, term in boundary.terms.items()},
            )
            for boundary in self._boundaries
        ]
        return descend(self.system, eps, parts, self._targets, self._logarithms, middle, check)
