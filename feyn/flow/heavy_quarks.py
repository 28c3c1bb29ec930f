"""Diagrams of Wilson lines with one energy, as the limit of diagrams with heavy quarks.

A linear line -2·q·v + η is what is left of the quadratic one -(q + v)² + v² + η when q is small. So take
the diagram with those lines, and let η flow to zero, where they are on their mass shell. The region in
which all L loop momenta are of order η begins with the diagram that is wanted, times η^(L·D - n). Since
η is on every linear line, no loop can be softer, and no other region has so many eps in its exponent;
so that term can be picked out at the end of the flow, in place of η^0. The flow itself is an ordinary
one, and its boundary has no linear lines.

This is the matching of QCD onto HQET, used backwards. X. Liu and Y.-Q. Ma, arXiv:2201.11636, also give
linear lines an auxiliary quadratic term.
"""

from collections.abc import Iterator, Mapping, Sequence

from flint import acb, fmpq

from feyn.flow.energies import only_scale
from feyn.flow.rules import Outcome
from feyn.flow.stage import Stage
from feyn.reduction.sectors import sector_of
from feyn.reduction.size import require_room
from feyn.reduction.topology import Propagator, Scalar, Space, Topology, with_fewest_momenta
from mob import Unreachable
from mob.algebra.gaussian import ONE


class HeavyQuarkFlow:
    """Some such integrals of one topology. It takes the place of a `Stage`, and holds one."""

    moves_a_mass = False

    def __init__(self, masters: Sequence[Scalar]) -> None:
        given = list(dict.fromkeys(line for master in masters for line in master.lines))
        if (energy := only_scale(masters)) is None:
            raise Unreachable("a master of the linear lines has a second scale in its numerator")
        space, lines = with_fewest_momenta(masters[0].space, given)
        topology = Topology.around(space, [_quadratic(space, line) for line in lines])
        padding = [0] * (len(topology.lines) - len(lines))
        targets = [(*(dict(x.factors).get(line, 0) for line in given), *padding) for x in masters]
        self._loops, self._energy = space.loops, energy
        self._orders = [sum(a if x.velocity else 2 * a for x, a in y.factors) for y in masters]
        require_room(topology, set(map(sector_of, targets)))
        heavy = sum(1 << i for i, line in enumerate(lines) if line.mass2)
        self.stage = Stage(topology, heavy, [{x: ONE} for x in targets], self._exponents)

    def _exponents(self, eps: fmpq) -> list[fmpq]:
        return [self._loops * (4 - 2 * eps) - order for order in self._orders]

    def diagrams(self) -> Iterator[Scalar]:
        return self.stage.diagrams()

    def run(
        self, eps: fmpq, smaller: Mapping[Scalar, acb], middle: float, check: bool, _: object
    ) -> Outcome:
        outcome = self.stage.run(eps, smaller, middle, check, watch=False)
        pairs = zip(outcome.values, self._exponents(eps), strict=True)
        return outcome._replace(values=[x * self._energy.power(power) for x, power in pairs])


def _quadratic(space: Space, line: Propagator) -> Propagator:
    """The heavy quark's line on its mass shell, for a linear one."""
    if not line.velocity:
        return line
    momentum = (q + v for q, v in zip(line.momentum, line.velocity, strict=True))
    return Propagator.of(momentum, space.product(line.velocity, line.velocity)[1])
