"""One Taylor step of a block triangular system.

It goes from x = 0 to x = 1, where t = t0 + slope·x/(1 - c·x), as in `steps/shapes`. The blocks are done
one after the other, each to its last term. So the couplings between them, which are most of the
system, cost one product of polynomials each, and the entries that vanish cost nothing.
"""

from collections.abc import Iterable, Sequence
from math import log2

from flint import acb, acb_poly, fmpq

from mob.ode.blocks.recurrence import BlockRecurrence
from mob.ode.blocks.series import Truncated, length
from mob.ode.blocks.system import BallBlock, BlockSystem, Coupling
from mob.watch import checkpoint

STEPPING = "flowing"

StepWay = tuple[acb, acb, acb]  # a start, an end and a bend


class Stepper:
    """Carries Y along steps that join, from its value at the start of the first."""

    def __init__(self, system: BlockSystem, eps: fmpq, y: Sequence[acb]) -> None:
        self._blocks, self._couplings = system.at(eps), system.couplings(eps)
        self._series = [acb_poly([x]) for x in y]

    def step(self, way: StepWay, rate: float) -> None:
        """The terms of its series fall at least by the factor `rate`."""
        y = self.at(acb(1), range(len(self._series)))
        self._series = _series(self._blocks, self._couplings, y, way, rate)

    def at(self, x: acb, unknowns: Iterable[int]) -> list[acb]:
        """Some unknowns within the last step, where |x| ≤ 1."""
        return [self._series[j](x).mid() for j in unknowns]


def _series(
    blocks: Sequence[BallBlock],
    couplings: Sequence[Sequence[Coupling]],
    y: Sequence[acb],
    way: StepWay,
    rate: float,
) -> list[acb_poly]:
    (start, end, bend), terms = way, length(rate)
    slope = (end - start) * (1 - bend)  # of t at x = 0
    straight, bent = acb_poly([start, slope]), acb_poly([-bend, 1])
    series: dict[int, acb_poly] = {}

    def in_x(p: acb_poly, degree: int) -> acb_poly:
        """p(t(x))·(1 - c·x)^degree, by two shifts: t = t0 + slope·u, and 1/u = 1/x - c."""
        return _reversed(_reversed(p(straight), degree)(bent), degree)

    def drive(coupling: Coupling, degree: int) -> acb_poly:
        factor, own, inner = coupling
        left = degree - factor.degree()
        parts = [in_x(p, left) * series[j] for j, p in own if p.length()]
        total = sum(parts + [drive(x, left) for x in inner], acb_poly([])).truncate(terms)
        return total * in_x(factor, factor.degree()) if factor.degree() else total

    for (unknowns, q, entries), rows in zip(blocks, couplings, strict=True):
        checkpoint(STEPPING)
        if not entries:
            series |= {j: acb_poly([y[j]]) for j in unknowns}
            continue
        degree = max(q.degree() - 2, *(entry.numerator.degree() for entry in entries))
        diagonal = [[acb_poly([])] * len(unknowns) for _ in unknowns]
        for row, j, p in entries:
            if j in unknowns:
                diagonal[row][j - unknowns[0]] = in_x(p, degree).left_shift(1)
        # dt/dx is slope/(1 - c·x)², which is why q has two more factors.
        recurrence = BlockRecurrence(in_x(q, degree + 2) * (1 / slope), diagonal, fmpq(0))
        drives = [Truncated(1, drive(row, degree)) for row in rows]
        found, _ = recurrence.run(drives, {0: [y[j] for j in unknowns]}, terms, fall=-log2(rate))
        series |= {j: x.polynomial.left_shift(x.low) for j, x in zip(unknowns, found, strict=True)}
    return [series[j] for j in range(len(y))]


def _reversed(p: acb_poly, degree: int) -> acb_poly:
    return acb_poly([p[degree - k].mid() for k in range(degree + 1)])
