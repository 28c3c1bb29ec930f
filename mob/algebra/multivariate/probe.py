"""A program as a black box of real functions: its values at any points, and along lines.

A function with complex coefficients counts as two, its real and its imaginary part, so that all
polynomials can be factorised over the rationals. The parts come from runs with i and with -i.

On a large grid some point nearly always makes a pivot vanish modulo a short prime, although the
functions themselves are finite there. Its values are then read off a line through that point.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import NamedTuple

import numpy as np
from flint import nmod_poly

from mob.algebra.grids import MOST_POINTS, denominators, points, through
from mob.algebra.primes import imaginary_unit
from mob.algebra.programs import Indices, Program, Residues, product, reduced
from mob.errors import Unreachable

FIRST_POINTS = 12  # on a line whose degrees are not known; a guess on the low side
AT_ONCE = 128  # points, which is what a replay takes at a time


class TooHighADegree(Unreachable):
    """No line of the length allowed shows the functions."""


class Slice(NamedTuple):
    """All functions at the `points` of a line, in its parameter z."""

    values: Residues
    denominator: nmod_poly  # common to all, and monic
    degree: int  # the highest of the numerators over it

    @property
    def needed(self) -> int:
        """The points that show a quotient of such degrees."""
        return int(self.degree + self.denominator.degree() + 4)

    def numerators(self) -> Residues:
        """A row of coefficients for each function."""
        prime, size = self.denominator.modulus(), self.degree + 1
        below = np.array([int(self.denominator(z)) for z in points(size, prime, "t")], np.uint64)
        return through(reduced(self.values[:, :size] * below, prime), prime, "t")


@dataclass(frozen=True, eq=False)
class Probe:
    """Row 2·k is the real part of the program's function k, and row 2·k + 1 its imaginary part."""

    program: Program
    rows: Indices
    dropped: int | None = None  # a variable that is 1, and is left out of the points

    @staticmethod
    def of(program: Program) -> Probe:
        return Probe(program, np.arange(0, 2 * len(program.outputs), 2 if program.is_real else 1))

    @property
    def variables(self) -> int:
        return self.program.variables - (self.dropped is not None)

    def part(self, positions: Sequence[int] | Indices) -> Probe:
        return replace(self, rows=self.rows[positions])

    def at(self, prime: int, where: Residues) -> Residues:
        """A row for each function, and a column for each column of `where`.

        ZeroDivisionError if the prime is unlucky, or a point is a pole.
        """
        parts = np.array_split(where, -(-where.shape[1] // AT_ONCE), axis=1)
        return np.hstack([self._mended(prime, part) for part in parts])

    def along(
        self, prime: int, base: Sequence[int], direction: Sequence[int], size: int = FIRST_POINTS
    ) -> Slice:
        """The functions at base + z·direction. `size` is the number of points to begin with."""
        return _slice(partial(self.at, prime), prime, base, direction, size)

    def _mended(self, prime: int, where: Residues) -> Residues:
        try:
            return self._run(prime, where)
        except ZeroDivisionError:
            if where.shape[1] > 1:
                halves = np.array_split(where, 2, axis=1)
                return np.hstack([self._mended(prime, half) for half in halves])
        base = where[:, 0].tolist()
        direction = random_point(len(base), prime, f"through {base}")
        line = _slice(partial(self._run, prime), prime, base, direction, FIRST_POINTS)
        return reduced(line.numerators()[:, :1] * np.uint64(int(1 / line.denominator(0))), prime)

    def _run(self, prime: int, where: Residues) -> Residues:
        axes, unit = where.tolist(), imaginary_unit(prime)
        if self.dropped is not None:
            axes.insert(self.dropped, [1] * where.shape[1])
        program = replace(self.program, outputs=self.program.outputs[self.rows // 2])
        plain = program.run(prime, unit, *axes)
        if program.is_real:
            return plain
        half, half_over_i = (pow(x, -1, prime) for x in (2, 2 * unit))
        weights = np.array([[half, half], [half_over_i, prime - half_over_i]], np.uint64)
        own = weights[self.rows % 2]
        conjugate = program.run(prime, prime - unit, *axes)
        return reduced(plain * own[:, :1] + conjugate * own[:, 1:], prime)


def random_point(size: int, prime: int, name: str) -> list[int]:
    random = Random(f"{prime} {name}")
    return [random.randrange(1, prime) for _ in range(size)]


def _slice(
    function: Callable[[Residues], Residues],
    prime: int,
    base: Sequence[int],
    direction: Sequence[int],
    size: int,
) -> Slice:
    start, step = (np.array(x, np.uint64)[:, None] for x in (base, direction))
    parts: list[Residues] = []
    done = 0
    while size <= MOST_POINTS:
        new = np.array(points(size, prime, "t")[done:], np.uint64) % np.uint64(prime)
        parts.append(function(reduced(start + step * new, prime)))
        values = np.hstack(parts)
        # A random combination of the functions and of 1 has their common denominator.
        weights = np.random.default_rng(prime).integers(1, prime, (1, len(values)), np.uint64)
        mixture = reduced(product(weights, values, prime) + np.uint64(1), prime)
        if fit := denominators(mixture, prime, "t")[0]:
            return Slice(values, fit[0], max(fit[1].numerator, fit[1].denominator))
        done, size = size, size + size // 2
    raise TooHighADegree("the degrees are too high")
