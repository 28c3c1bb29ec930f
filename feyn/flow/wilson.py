"""Where a flow of linear lines ends: massless diagrams whose only scale is one energy of Wilson lines.

With η on every linear line, a hard loop has momenta of order η. It then sees neither masses nor external
momenta, and its linear lines have the same energy. Such a diagram cannot flow further, so it is reduced
at its point. With one velocity these are the propagator diagrams of HQET, whose few masters are mostly
products of Gammas. Other masters go to `heavy_quarks`.

A. G. Grozin, "Calculating three-loop diagrams in heavy quark effective theory with integration-by-parts
recurrence relations", arXiv:hep-ph/0002266.
"""

from collections.abc import Iterator, Mapping, Sequence

from flint import acb, fmpq

from feyn.flow.rules import Outcome
from feyn.reduction.tables import MasterTable, Target
from feyn.reduction.topology import (
    Scalar,
    Topology,
)


class WilsonTable:
    """Some such integrals of one topology, from their masters. It takes the place of a `Stage`."""

    moves_a_mass = False

    def __init__(self, topology: Topology, targets: Sequence[Target]) -> None:
        self._table, self._count = MasterTable(topology, [{0: x} for x in targets]), len(targets)

    def diagrams(self) -> Iterator[Scalar]:
        return iter(self._table.masters)

    def run(self, eps: fmpq, smaller: Mapping[Scalar, acb], *_: object) -> Outcome:
        masters = [smaller[x] for x in self._table.masters]
        return Outcome(self._table.values(eps, masters, range(self._count)), {}, {})
