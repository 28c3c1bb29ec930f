"""Integrals with whole powers at one point, and the complete sets of propagators that hold them.

Integration by parts needs every product of a loop momentum with another momentum to be one
combination of the propagators. So the lines must be independent (see `fractions`), and further ones
are added that appear only as numerators. No Gram determinant is ever divided by.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from mob.algebra.gaussian import NOUGHT, Gaussian

LineMomentum = tuple[
    fmpq, ...
]  # the coefficients of the loop momenta, and then of the external ones
Gram = tuple[tuple[Gaussian, ...], ...]
LinePowers = tuple[int, ...]  # one for each propagator of a topology


class Propagator(NamedTuple):
    """-q² + mass2; or, with a `velocity` v that holds no loop momentum, -2·q·v + mass2."""

    momentum: LineMomentum
    mass2: Gaussian
    velocity: LineMomentum = ()

    @staticmethod
    def of(
        momentum: Iterable[fmpq | int],
        mass2: Gaussian = NOUGHT,
        velocity: Iterable[fmpq | int] = (),
    ) -> Propagator:
        """With the sign of q fixed, and its size if it is linear, so that equal propagators are equal."""
        q, v = tuple(map(fmpq, momentum)), tuple(map(fmpq, velocity))
        lead = next((c for c in q if c), fmpq(1))
        unit = lead if v else lead / abs(lead)
        return Propagator(tuple(c / unit for c in q), mass2, tuple(c * unit for c in v))

    @property
    def partner(self) -> LineMomentum:
        """What q is multiplied by: q itself, or 2·v."""
        return tuple(2 * c for c in self.velocity) or self.momentum


@dataclass(frozen=True)
class Space:
    """So many loop momenta, and external ones with these products."""

    loops: int
    gram: Gram

    @property
    def size(self) -> int:
        return self.loops + len(self.gram)

    @cached_property
    def products(self) -> list[tuple[int, int]]:
        """The pairs of momenta whose product depends on the loop momenta."""
        return [(a, b) for a in range(self.loops) for b in range(a, self.size)]

    @cached_property
    def external_basis(self) -> tuple[list[list[fmpq]], list[int]]:
        """Row i has the share of the external momentum `kept[i]` in each, up to real null vectors."""
        real, imaginary = (
            [[x.re for x in row] for row in self.gram],
            [[x.im for x in row] for row in self.gram],
        )
        return echelon_basis([*real, *imaginary])

    def product(self, u: Sequence[fmpq], v: Sequence[fmpq]) -> tuple[list[fmpq], Gaussian]:
        """u·v, as its coefficients of the `products` and a constant."""
        row = [u[a] * v[b] + u[b] * v[a] if a != b else u[a] * v[a] for a, b in self.products]
        pairs = (
            (x * y, entry)
            for x, entries in zip(u[self.loops :], self.gram, strict=True)
            for y, entry in zip(v[self.loops :], entries, strict=True)
        )
        return row, sum((entry.times(c) for c, entry in pairs if c), NOUGHT)

    def linear_form(self, line: Propagator) -> tuple[list[fmpq], Gaussian]:
        """The propagator, likewise."""
        row, constant = self.product(line.momentum, line.partner)
        return [-c for c in row], line.mass2 - constant

    def are_independent(self, lines: Sequence[Propagator]) -> bool:
        return not lines or fmpq_mat([self.linear_form(x)[0] for x in lines]).rank() == len(lines)


@dataclass(frozen=True)
class Scalar:
    """∫ ∏ d^Dk/(iπ^(D/2)) ∏ line^-power. A negative power is a numerator."""

    space: Space
    factors: tuple[tuple[Propagator, int], ...]

    @staticmethod
    def of(space: Space, factors: Iterable[tuple[Propagator, int]]) -> Scalar:
        """With equal lines merged, and those of power 0 left out."""
        powers: dict[Propagator, int] = {}
        for line, power in factors:
            powers[line] = powers.get(line, 0) + power
        return Scalar(space, tuple((line, power) for line, power in powers.items() if power))

    @property
    def lines(self) -> tuple[Propagator, ...]:
        return tuple(line for line, _ in self.factors)

    @property
    def powers(self) -> LinePowers:
        return tuple(power for _, power in self.factors)


ScalarSum = dict[Scalar, Gaussian]  # integrals and their coefficients


@dataclass(frozen=True)
class Topology:
    """Independent propagators, as many as there are products."""

    space: Space
    lines: tuple[Propagator, ...]

    @staticmethod
    def around(space: Space, lines: Sequence[Propagator]) -> Topology:
        """These independent lines, and massless numerators after them."""
        chosen = list(lines)
        rows = [space.linear_form(line)[0] for line in chosen]
        for candidate in _candidates(space, lines):
            if len(chosen) == len(space.products):
                break
            row = space.linear_form(candidate)[0]
            if fmpq_mat([*rows, row]).rank() > len(rows):
                chosen.append(candidate)
                rows.append(row)
        return Topology(space, tuple(chosen))

    @cached_property
    def _inverse(self) -> tuple[fmpq_mat, list[Gaussian]]:
        forms = [self.space.linear_form(line) for line in self.lines]
        return fmpq_mat([row for row, _ in forms]).inv(), [constant for _, constant in forms]

    def in_lines(self, row: Sequence[fmpq], constant: Gaussian) -> tuple[list[fmpq], Gaussian]:
        """A form in the products, as its coefficients of the propagators and a constant."""
        inverse, constants = self._inverse
        weights = (fmpq_mat([list(row)]) * inverse).entries()
        parts = (x.times(weight) for x, weight in zip(constants, weights, strict=True) if weight)
        return weights, constant - sum(parts, NOUGHT)

    def scalar(self, powers: LinePowers) -> Scalar:
        return Scalar.of(self.space, zip(self.lines, powers, strict=True))

    def powers(self, scalar: Scalar) -> LinePowers:
        given = dict(scalar.factors)
        return tuple(given.get(line, 0) for line in self.lines)


def _candidates(space: Space, lines: Sequence[Propagator]) -> Iterator[Propagator]:
    """Numerators. Those that continue the pattern of the lines come first: they keep identities short."""
    loops = space.loops
    inner = dict.fromkeys(line.momentum[:loops] for line in lines)
    outer = dict.fromkeys(line.momentum[loops:] for line in lines if not line.velocity)
    yield from (Propagator.of(a + b) for a in inner if sum(map(bool, a)) == 1 for b in outer)
    for velocity in dict.fromkeys(line.velocity for line in lines if line.velocity):
        units = ([int(c == a) for c in range(space.size)] for a in range(loops))
        yield from (Propagator.of(unit, NOUGHT, velocity) for unit in units)
    for a, b in space.products:
        sign = -1 if b < loops else 1
        yield Propagator.of(1 if c == a else sign if c == b else 0 for c in range(space.size))


def echelon_basis(vectors: Sequence[Sequence[fmpq]]) -> tuple[list[list[fmpq]], list[int]]:
    """The reduced basis of their span, and the place of the leading 1 in each of its vectors."""
    if not vectors or not vectors[0]:
        return [], []
    matrix, rank = fmpq_mat([list(vector) for vector in vectors]).rref()
    rows = matrix.tolist()[:rank]
    return rows, [next(j for j, c in enumerate(row) if c) for row in rows]


def with_fewest_momenta(
    space: Space, lines: Sequence[Propagator]
) -> tuple[Space, list[Propagator]]:
    """The same lines after a shift of the loop momenta, in just the external momenta that they need."""
    loops = space.loops
    velocities = [line.velocity for line in lines if line.velocity]
    rows, places = echelon_basis([*(line.momentum for line in lines), *velocities])
    # The rows that lead in a loop momentum are that momentum shifted. The others are external.
    external = [row for row, place in zip(rows, places, strict=True) if place >= loops]
    if len(external) == len(space.gram) or len(rows) - len(external) < loops:
        return space, list(lines)
    gram = tuple(tuple(space.product(u, v)[1] for v in external) for u in external)
    smaller = Space(loops, gram)
    if len(smaller.external_basis[1]) < len(gram):
        return space, list(lines)  # null vectors need the other momenta for their identities
    return smaller, [
        Propagator.of([q[j] for j in places], mass2, [v[j] for j in places if v])
        for q, mass2, v in lines
    ]
