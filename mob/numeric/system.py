"""The exact differential system on a line, for all eps at once: Q·t·dY/dt = N·Y.

Q and N are polynomials in t and eps with Gaussian integer coefficients. They are interpolated
modulo primes, and primes are added until the rational numbers stand out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

from flint import acb, acb_poly, arb_poly, fmpq, fmpz_mat, fmpz_mpoly_ctx, fmpz_poly, nmod

from mob.errors import Unreachable
from mob.lattice import Vector
from mob.numeric.macaulay import Macaulay
from mob.numeric.modular import Degrees, combine, imaginary_unit, interpolate, primes, reconstruct
from mob.numeric.numbers import precision
from mob.numeric.path import Point
from mob.numeric.problem import Problem

MOST_POINTS = 3000
MOST_POINTS_IN_EPS = 120
MOST_PRIMES = 2000

Exact = tuple[fmpz_poly, ...]  # the real part, and the imaginary part if there is one


@dataclass(frozen=True)
class Equations:
    """The system at one eps. Row i is (Q_i, N_i0, N_i1, …)."""

    common: Sequence[Sequence[Exact]]  # every row over the same Q

    @property
    def is_real(self) -> bool:
        return len(self.common[0][0]) == 1

    @cached_property
    def reduced(self) -> Sequence[Sequence[Exact]]:
        """Each row in its lowest terms. Most rows then have a low degree."""
        if not self.is_real:
            return self.common
        rows = []
        for row in self.common:
            shared = reduce(fmpz_poly.gcd, (p for (p,) in row))
            rows.append([(p // shared,) for (p,) in row])
        return rows


def ball(polynomial: Exact) -> arb_poly | acb_poly:
    """The polynomial at the working precision."""
    if len(polynomial) == 1:
        return arb_poly(polynomial[0]) * 1
    return acb_poly(polynomial[0]) + acb_poly(polynomial[1]) * acb(0, 1)


class System:
    """The system of `problem` on the line z·t^weight. Y holds θ^m Φ for m in `basis`."""

    def __init__(self, problem: Problem, weight: Vector) -> None:
        macaulay = Macaulay(problem, weight)
        self.basis = macaulay.basis
        self._parts = _lift(macaulay)
        self._width = len(self.basis) ** 2 + 1
        self._fixed, self._moving = self._singular_factors()

    def at(self, eps: fmpq) -> Equations:
        size = len(self.basis)
        count = self._parts[0].nrows()
        powers = fmpz_mat([[eps.p**k * eps.q ** (count - 1 - k) for k in range(count)]])
        values = [(powers * part).entries() for part in self._parts]
        polys = [tuple(fmpz_poly(v[j :: self._width]) for v in values) for j in range(self._width)]
        return Equations(
            [[polys[0], *polys[1 + i * size : 1 + (i + 1) * size]] for i in range(size)]
        )

    def singular_points(self, eps: fmpq) -> tuple[Point, ...]:
        """The finite singular points besides t = 0, isolated with certainty."""
        points = self._fixed
        for terms in self._moving:
            top = max(k for _, k in terms)
            coefficients = [0] * (max(i for i, _ in terms) + 1)
            for (i, k), c in terms.items():
                coefficients[i] += c * eps.p**k * eps.q ** (top - k)
            points += _roots(fmpz_poly(coefficients))
        return points

    def _singular_factors(self) -> tuple[tuple[Point, ...], list[dict[tuple[int, int], int]]]:
        """The roots of Q that do not move with eps, and the factors whose roots do."""
        ring = fmpz_mpoly_ctx.get(("t", "eps"))
        length = self._parts[0].ncols() // self._width
        parts = [
            ring.from_dict(
                {
                    (i, k): part[k, i * self._width]
                    for k in range(part.nrows())
                    for i in range(length)
                }
            )
            for part in self._parts
        ]
        # A complex Q is multiplied by its conjugate; the extra roots only shorten steps.
        norm = parts[0] if len(parts) == 1 else parts[0] ** 2 + parts[1] ** 2
        fixed: tuple[Point, ...] = ()
        moving = []
        for factor, _ in norm.factor()[1]:
            terms = {(int(i), int(k)): int(c) for (i, k), c in factor.terms()}
            in_t, in_eps = factor.degrees()
            if not in_eps:
                fixed += _roots(fmpz_poly([terms.get((i, 0), 0) for i in range(in_t + 1)]))
            elif in_t:
                moving.append(terms)
        return fixed, moving


def _roots(polynomial: fmpz_poly) -> tuple[Point, ...]:
    points = []
    for factor, _ in polynomial.factor()[1]:
        with precision(64):
            roots = [root for root, _ in factor.complex_roots()]
        if any((root - 1).rel_accuracy_bits() < 30 for root in roots):
            with precision(1100):
                roots = [root for root, _ in factor.complex_roots()]
        for root in roots:
            point = Point(complex(root), complex(root - 1))
            if (
                factor in (fmpz_poly([0, 1]), fmpz_poly([-1, 1]))
                or min(abs(point.t), abs(point.offset)) > 1e-280
            ):
                points += [point] if point.t and abs(point.t) < 1e280 else []
            else:
                raise Unreachable("the scales are too far apart, or too near a threshold")
    return tuple(points)


def _lift(macaulay: Macaulay) -> list[fmpz_mat]:
    """Real and imaginary coefficients: a row for each power of eps, and in it a block for each of t."""
    in_t: Degrees | None = None
    in_eps: Degrees | None = None

    def image(prime: int, unit: int) -> list[nmod]:
        def at(eps: int) -> list[nmod]:
            nonlocal in_t
            coefficients, in_t = interpolate(
                macaulay.at(prime, unit, eps), prime, in_t, MOST_POINTS
            )
            return coefficients

        nonlocal in_eps
        coefficients, in_eps = interpolate(at, prime, in_eps, MOST_POINTS_IN_EPS)
        return coefficients

    residues: list[int] = []
    modulus = 1
    for _, prime in zip(range(MOST_PRIMES), primes(), strict=False):
        unit = imaginary_unit(prime)
        new = image(prime, unit)
        if not macaulay.is_real:
            pairs = list(zip(new, image(prime, prime - unit), strict=True))
            half, turn = 1 / nmod(2, prime), 1 / nmod(2 * unit, prime)
            new = [(a + b) * half for a, b in pairs] + [(a - b) * turn for a, b in pairs]
        residues = combine(residues or [0] * len(new), modulus, list(map(int, new)), prime)
        modulus *= prime
        if (numbers := reconstruct(residues, modulus)) is not None and in_eps:
            count = max(in_eps.numerator, in_eps.denominator) + 1
            length = len(numbers) // count // (1 if macaulay.is_real else 2)
            # The first of each row is the denominator in eps, which Q and N share.
            rows = [numbers[i + 1 : i + length] for i in range(0, len(numbers), length)]
            return [fmpz_mat(rows[i : i + count]) for i in range(0, len(rows), count)]
    raise Unreachable("the point's numbers are too long for an exact differential system")
