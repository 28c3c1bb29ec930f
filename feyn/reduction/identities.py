"""The identities of integration by parts, as rules that act on the powers.

The integral of ∂/∂k·(v·integrand) vanishes, for each loop momentum k and each momentum v
(K. G. Chetyrkin and F. V. Tkachov, Nucl. Phys. B 192 (1981) 159). The derivative raises the power of
one line, and the product of v with that line's momentum lowers another or gives a constant.

Any combination of the identities is one too. For each sector they are combined so that the most
complicated integrals appear in as few as can be, which spares the elimination the same work for
every seed (A. V. Smirnov and M. Zeng, "FIRE 7", call this a presolve).

Here D = 4 - 2·eps, and the variable t of a program is the auxiliary mass η of the heavy lines.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from flint import fmpq, fmpq_mat

from feyn.reduction.sectors import SectorBits, members
from feyn.reduction.topology import Topology
from mob.algebra.gaussian import Gaussian
from mob.algebra.primes import PRIME, SAMPLE_EPS, SAMPLE_T, UNIT
from mob.algebra.programs import EPS, Node, Recorder, T

NONE = -1  # in place of a line


class RuleTerm(Protocol):
    """What an elimination needs of a term of an identity; see `IdentityTerm`."""

    @property
    def raised(self) -> int: ...
    @property
    def lowered(self) -> int: ...
    @property
    def sample(self) -> int: ...
    def node(self, recorder: Recorder) -> Node: ...


class IdentitySource(Protocol):
    """The identities of a topology, with numbers for its scales or with symbols."""

    count: int

    def of(self, sector: SectorBits) -> Sequence[Sequence[RuleTerm]]: ...


class IdentityTerm(NamedTuple):
    """(constant + slope·η) times the power of the `raised` line, times the integral so changed.

    If no line is raised, it is (constant + slope·eps) times the seed itself.
    """

    raised: int
    lowered: int
    constant: Gaussian
    slope: fmpq

    @property
    def sample(self) -> int:
        """The coefficient at the point where eliminations are learnt."""
        variable = SAMPLE_EPS if self.raised == NONE else SAMPLE_T
        slope = Gaussian(self.slope).residue(PRIME, UNIT) if self.slope else 0
        return (self.constant.residue(PRIME, UNIT) + slope * variable) % PRIME

    def node(self, recorder: Recorder) -> Node:
        constant = recorder.constant(self.constant)
        if not self.slope:
            return constant
        variable = EPS if self.raised == NONE else T
        slope = recorder.constant(Gaussian(self.slope))
        return recorder.dot([constant, recorder.constant(1), slope, variable])


Identity = list[IdentityTerm]
_REAL, _IMAGINARY, _SLOPE = range(3)
_Column = tuple[int, int, int]  # the lines raised and lowered, and the part of the coefficient


class Identities:
    """The identities of one topology, whose `heavy` lines have η added to their squared masses."""

    def __init__(self, topology: Topology, heavy: SectorBits) -> None:
        space = topology.space
        self._rows = [
            _identity(topology, heavy, k, v) for k in range(space.loops) for v in range(space.size)
        ]
        self.count = len(self._rows)
        self._columns = sorted({column for row in self._rows for column in row})

    def of(self, sector: SectorBits) -> list[Identity]:
        """The combinations that suit a sector, simplest first."""
        columns = sorted(self._columns, key=lambda x: complexity(sector, *x[:2]), reverse=True)
        matrix, rank = fmpq_mat([[row.get(c, 0) for c in columns] for row in self._rows]).rref()
        return [_summands(columns, row) for row in reversed(matrix.tolist()[:rank])]


def complexity(sector: SectorBits, raised: int, lowered: int) -> tuple[bool, int, int]:
    """How much more complicated than its seed the integral of a term is."""
    dots = (raised != NONE and sector >> raised & 1) - (lowered != NONE and sector >> lowered & 1)
    rank = dots - (raised != NONE) + (lowered != NONE)
    stays = lowered in (NONE, raised) or not sector >> lowered & 1
    return stays, dots + rank, rank


def _identity(topology: Topology, heavy: SectorBits, k: int, v: int) -> dict[_Column, fmpq]:
    row = {(NONE, NONE, _REAL): fmpq(4), (NONE, NONE, _SLOPE): fmpq(-2)} if k == v else {}
    for j, line in enumerate(topology.lines):
        if c := line.momentum[k]:
            # ∂/∂k of (-q² + m²)^-a is 2·a·c·q times the next power; a velocity takes the place of q.
            vector = [2 * c * int(b == v) for b in range(topology.space.size)]
            product = topology.space.product(line.velocity or line.momentum, vector)
            weights, constant = topology.in_lines(*product)
            row |= {(j, i, _REAL): weight for i, weight in enumerate(weights)}
            row[j, NONE, _REAL], row[j, NONE, _IMAGINARY] = constant.re, constant.im
            row[j, NONE, _SLOPE] = -sum((weights[i] for i in members(heavy)), fmpq(0))
    return {column: c for column, c in row.items() if c}


def _summands(columns: list[_Column], row: list[fmpq]) -> Identity:
    parts: dict[tuple[int, int], list[fmpq]] = {}
    for (raised, lowered, part), c in zip(columns, row, strict=True):
        if c:
            parts.setdefault((raised, lowered), [fmpq(0)] * 3)[part] = c
    return [
        IdentityTerm(*lines, Gaussian(re, im), slope) for lines, (re, im, slope) in parts.items()
    ]
