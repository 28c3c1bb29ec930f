"""A flow at one loop, whose differential system is written down without an elimination.

With η on all N lines of a sector, F = x·Y·x + η, where Y is the Cayley matrix. Take any z with
Y·z = r·(1, …, 1). The identities of integration by parts, added with the weights z, then leave

    (r + η·Σz)·I' = (D - N - 1)/2·Σz·I + Σ z_i·I_i'/2,

where I_i lacks line i. Either there is such a z with Σz = 1; or the Gram determinant vanishes, and
there is one with Σz = 0 and r = 1, which makes I a sum of the I_i. So no point is an exception. The system
is in Okubo's form, and its boundary is the tadpole.

X. Liu and Y.-Q. Ma, arXiv:2201.11669; G. Duplančić and B. Nižić, arXiv:hep-ph/0303184, for the
vanishing determinants.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations
from math import prod

from flint import acb, ctx, fmpq

from feyn.flow.rules import Outcome
from feyn.reduction.topology import Propagator, Scalar, ScalarSum, Space, echelon_basis
from mob import checkpoint
from mob.algebra.gaussian import NOUGHT, ONE, Gaussian
from mob.balls.sizes import smallness
from mob.ode.blocks.pivots import named
from mob.ode.blocks.series import length
from mob.ode.okubo.end import WHOLE, combined, growing, local_solution
from mob.ode.okubo.steps import StraightWay, carried, way_down
from mob.ode.okubo.system import FarTerm, OkuboRow, OkuboSystem

MOST_LINES = 9  # a limit; they have 511 sectors
_Unknowns = dict[int, Gaussian]  # a sum of them, by their numbers


def is_plain_loop(scalar: Scalar) -> bool:
    """Whether it has one loop of quadratic lines, with neither dots nor numerators."""
    is_plain = all(a == 1 and x.momentum[0] and not x.velocity for x, a in scalar.factors)
    return scalar.space.loops == 1 and is_plain and len(scalar.factors) <= MOST_LINES


class LoopStage:
    """The flow of some sums of plain loops with the same momenta. It takes the place of a `Stage`."""

    def __init__(self, targets: Sequence[ScalarSum]) -> None:
        scalars = [scalar for target in targets for scalar in target]
        lines = list(dict.fromkeys(line for scalar in scalars for line in scalar.lines))
        self.moves_a_mass = any(line.mass2 for line in lines)
        self._cayley = _cayley(scalars[0].space, lines)
        self._rows: dict[OkuboRow, int] = {}  # equal sectors have equal rows, and so one unknown
        self._sectors: dict[tuple[int, ...], _Unknowns] = {(): {}}
        self._targets = [
            _added(
                (self._sector(tuple(sorted(map(lines.index, x.lines)))), c.times(_scale(x)))
                for x, c in target.items()
            )
            for target in targets
        ]
        self.system = OkuboSystem(tuple(self._rows))
        self._ways: dict[tuple[float, bool], StraightWay] = {}

    def _sector(self, lines: tuple[int, ...]) -> _Unknowns:
        """Its integral. The rows that it needs are added, lower ones first."""
        if lines not in self._sectors:
            checkpoint("integrating by parts")
            weights, shift = _weights([[self._cayley[i][j] for j in lines] for i in lines])
            lower = _added(
                (self._sector(lines[:k] + lines[k + 1 :]), z.times(fmpq(1, 2)))
                for k, z in enumerate(weights)
                if z
            )
            if shift is None:
                self._sectors[lines] = lower
            else:
                row = OkuboRow(shift, fmpq(3 - len(lines), 2), tuple(sorted(lower.items())))
                self._sectors[lines] = {self._rows.setdefault(row, len(self._rows)): ONE}
        return self._sectors[lines]

    def diagrams(self) -> Iterator[Scalar]:
        return map(_tadpole, map(_lines, self.system.rows))

    def run(
        self, eps: fmpq, smaller: Mapping[Scalar, acb], middle: float, check: bool, watch: bool
    ) -> Outcome:
        """As `Stage.run`."""
        system = self.system
        if not system.size:
            return Outcome([acb(0)] * len(self._targets), {}, {})
        if (middle, check) not in self._ways:
            self._ways[middle, check] = way_down(system, middle, check)
        way = self._ways[middle, check]
        # Near an even dimension, the poles that cancel are polynomials in η. They take precision, but
        # no terms of any series.
        bits = max(ctx.prec - smallness(eps - eps.round()), ctx.prec // 4)
        # A sector of n lines begins with the tadpole of power n, times η^(D/2 - n) = η^(1 - eps - (n - 1)).
        leading = [FarTerm(n - 1, smaller[_tadpole(n)]) for n in map(_lines, system.rows)]
        y, misses = system.far(eps, 1 - eps, leading, way.start, length(way.far_rate, bits))
        values = carried(system, eps, y, way, bits).entries()
        outcome = Outcome([], misses, {})
        if not system.is_singular:
            sums = (sum(c.ball() * values[j] for j, c in own.items()) for own in self._targets)
            return outcome._replace(values=list(map(acb, sums)))
        local = local_solution(system, eps, way.end, values, length(way.end_rate, bits))
        for number, target in enumerate(self._targets):
            tower = combined([(local[j], c.ball()) for j, c in target.items()])
            outcome.values.append(tower[WHOLE][0][0] if tower.get(WHOLE) else acb(0))
            if watch:
                outcome.growth.update(named(number, growing(tower)))
        return outcome


def _lines(row: OkuboRow) -> int:
    """The N of its sector, from the exponent (D - N - 1)/2 at D = 4."""
    return int(3 - 2 * row.exponent)


@cache
def _tadpole(power: int) -> Scalar:
    """What is left of a loop of so many lines at large η."""
    return Scalar(Space(1, ()), ((Propagator.of([1], ONE), power),))


def _scale(scalar: Scalar) -> fmpq:
    """The factor that is taken out if each line is written with the loop momentum itself."""
    return prod((line.momentum[0] ** -2 for line in scalar.lines), start=fmpq(1))


def _cayley(space: Space, lines: Sequence[Propagator]) -> list[list[Gaussian]]:
    """(m_i² + m_j² - (q_i - q_j)²)/2"""
    momenta = [[c / line.momentum[0] for c in line.momentum] for line in lines]
    masses = [line.mass2.times(line.momentum[0] ** -2) for line in lines]
    matrix = [[mass2] * len(lines) for mass2 in masses]
    for i, j in combinations(range(len(lines)), 2):
        gap = [a - b for a, b in zip(momenta[i], momenta[j], strict=True)]
        square = space.product(gap, gap)[1]
        matrix[i][j] = matrix[j][i] = (masses[i] + masses[j] - square).times(fmpq(1, 2))
    return matrix


def _weights(cayley: list[list[Gaussian]]) -> tuple[list[Gaussian], Gaussian | None]:
    """z and r, with Σz = 1. If there are none: z with Σz = 0 and r = 1, and None."""
    ones = [ONE] * len(cayley)
    if found := _solved([*([*row, -ONE, NOUGHT] for row in cayley), [*ones, NOUGHT, ONE]]):
        return found[:-1], found[-1]
    found = _solved([*([*row, ONE] for row in cayley), [*ones, NOUGHT]])
    assert found, "the range of a symmetric matrix is orthogonal to its kernel"
    return found, None


def _solved(equations: list[list[Gaussian]]) -> list[Gaussian] | None:
    """A solution of linear equations, whose right sides come last; None if they have none."""
    size = len(equations[0]) - 1
    rows = [[x.re for x in row] for row in equations]
    if any(x.im for row in equations for x in row):
        rows = [
            part
            for *left, right in equations
            for part in (
                [*(x.re for x in left), *(-x.im for x in left), right.re],
                [*(x.im for x in left), *(x.re for x in left), right.im],
            )
        ]
    reduced, places = echelon_basis(rows)
    if len(rows[0]) - 1 in places:
        return None
    parts = {place: row[-1] for place, row in zip(places, reduced, strict=True)}
    return [Gaussian(*(parts.get(k, fmpq(0)) for k in (j, j + size))) for j in range(size)]


def _added(parts: Iterator[tuple[_Unknowns, Gaussian]]) -> _Unknowns:
    total: _Unknowns = {}
    for unknowns, factor in parts:
        for j, c in unknowns.items():
            total[j] = total.get(j, NOUGHT) + c * factor
    return {j: c for j, c in total.items() if c}
