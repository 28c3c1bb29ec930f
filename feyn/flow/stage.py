"""One flow: some integrals of one topology, from the smaller diagrams at its boundary."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from flint import acb, ctx, fmpq

from feyn.flow.boundary import SAMPLE_BITS, SAMPLE_EPS, MassBoundary, boundaries
from feyn.flow.regions import degree_of, leading_term
from feyn.flow.rules import Outcome
from feyn.flow.system import MassSystem
from feyn.reduction.sectors import SectorBits, members
from feyn.reduction.tables import Target
from feyn.reduction.topology import Scalar, Topology
from mob import Unreachable
from mob.ode.blocks.descent import Asymptotics, descend
from mob.ode.blocks.end import LaurentPart, logarithms_needed
from mob.ode.blocks.growth import growing_terms
from mob.ode.blocks.pivots import named
from mob.ode.blocks.steppers import tuned
from mob.ode.blocks.system import Rows

MOST_WIDENINGS = 2  # a limit on the reductions that are repeated with more dots
STEPS_PER_LOOP = 4  # about 8 in a descent at two loops; more loops have more values to fit
EPS_PER_LOOP = 4  # the most in an exponent of η; a margin, since an ultrasoft loop has 2


class Stage:
    """The exact work is done as it is made, and serves for every eps.

    Of each target the term η^0 is taken, unless `exponents` gives other powers for each eps.
    """

    def __init__(
        self,
        topology: Topology,
        heavy: SectorBits,
        targets: Sequence[Target],
        exponents: Callable[[fmpq], Sequence[fmpq]] | None = None,
    ) -> None:
        self._exponents = exponents or (lambda _: [fmpq(0)] * len(targets))
        self._loops = topology.space.loops
        self.moves_a_mass = any(topology.lines[i].mass2 for i in members(heavy))
        more_dots: dict[SectorBits, int] = {}
        self._boundaries: list[MassBoundary] = []
        for _ in range(MOST_WIDENINGS + 1):
            flow = MassSystem(topology, heavy, targets, more_dots)
            leading = partial(leading_term, topology, heavy)
            self._boundaries, lacking = boundaries(
                flow, self._loops, degree_of(topology, heavy), leading
            )
            if not lacking:
                break
            more_dots |= {sector: more_dots.get(sector, 0) + 1 for sector in lacking}
        else:
            raise Unreachable("the leading terms at large mass do not fix the solution")
        self.system, self._targets = (
            tuned(flow.system, STEPS_PER_LOOP * max(self._loops, 2)),
            flow.targets,
        )
        with ctx.workprec(SAMPLE_BITS):
            self._logarithms = self._logarithms_needed() if flow.masters else 0

    def _logarithms_needed(self) -> int:
        alike: dict[fmpq, list[Rows]] = {}
        for exponent, target in zip(self._exponents(SAMPLE_EPS), self._targets, strict=True):
            alike.setdefault(exponent, []).append(target)
        return max(logarithms_needed(self.system, own, SAMPLE_EPS, x) for x, own in alike.items())

    def diagrams(self) -> Iterator[Scalar]:
        """The smaller integrals that it needs."""
        for boundary in self._boundaries:
            for term in boundary.terms.values():
                for product in term.products:
                    yield from product

    def run(
        self,
        eps: fmpq,
        smaller: Mapping[Scalar, acb],
        middle: float,
        check: bool,
        watch: bool,
    ) -> Outcome:
        """In 4 - 2·eps dimensions. Terms that grow as η → 0 are looked for only if asked to `watch`."""
        if not self.system.size:
            return Outcome([acb(0)] * len(self._targets), {}, {})
        parts = [
            Asymptotics(
                boundary.exponent(eps),
                boundary.conditions,
                {condition: term.value(smaller) for condition, term in boundary.terms.items()},
            )
            for boundary in self._boundaries
        ]
        arrival = descend(self.system, eps, parts, middle, len(self._targets), check)
        exponents, outcome = self._exponents(eps), Outcome([], arrival.misses, {})
        ends = {x: LaurentPart.of(arrival.blocks, self._logarithms, x) for x in set(exponents)}
        for number, (target, exponent) in enumerate(zip(self._targets, exponents, strict=True)):
            value, misses = ends[exponent].value(row := target.at(eps), arrival)
            outcome.values.append(value)
            outcome.misses.update(named(number, misses))
            if watch:
                terms = growing_terms(
                    arrival, row, self._logarithms, eps, EPS_PER_LOOP * self._loops
                )
                outcome.growth.update(named(number, terms))
        return outcome
