"""Exact results from values modulo primes: rational functions and rational numbers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from random import Random

from flint import fmpq, fmpz, nmod, nmod_mat, nmod_poly

from mob.errors import Unreachable

MARGIN = 2**32  # a chance fit of a rational number is about this unlikely


def primes() -> Iterator[int]:
    """Word-sized primes in which -1 is a square, so that complex points have images too."""
    return map(_prime, count())


@lru_cache(maxsize=None)  # noqa: UP033
def _prime(position: int) -> int:
    start = 2**62 + 1 - (position << 24)
    return next(p for p in count(start, -4) if fmpz(p).is_prime())


def imaginary_unit(prime: int) -> int:
    return int(nmod(-1, prime).sqrt())


def residue(number: fmpq, prime: int) -> int:
    return int(nmod(number.p, prime) / nmod(number.q, prime))


@dataclass(frozen=True)
class Degrees:
    numerator: int
    denominator: int


@lru_cache(maxsize=8)
def _nodes(size: int, prime: int) -> tuple[list[int], nmod_mat, nmod_poly]:
    """Points, the matrix that takes values there to coefficients, and the points' polynomial."""
    points = [_node(i) for i in range(size)]
    x = nmod_poly([0, 1], prime)
    vanishing = nmod_poly([1], prime)
    for point in points:
        vanishing *= x - point
    basis = [vanishing // (x - point) for point in points]
    columns = [(p * (1 / p(point))).coeffs() for p, point in zip(basis, points, strict=True)]
    return points, nmod_mat(columns, prime).transpose(), vanishing


def _node(position: int) -> int:
    return Random(position).getrandbits(60)


def interpolate(
    function: Callable[[int], Sequence[nmod]], prime: int, known: Degrees | None, most: int
) -> tuple[list[nmod], Degrees]:
    """Write a vector of rational functions over one monic denominator.

    Returns the coefficients, power by power, of the denominator and the numerators. Points are
    added until two more than the fit needs agree with it, unless the degrees are `known`.
    """
    rows: list[list[nmod]] = []
    size = known.numerator + known.denominator + 1 if known else 4
    while True:
        rows += [[nmod(1, prime), *function(_node(i))] for i in range(len(rows), size)]
        points, inverse, vanishing = _nodes(size, prime)
        values = nmod_mat(rows, prime)
        mix = nmod_mat(values.ncols(), 1, [_mixer(j) for j in range(values.ncols())], prime)
        fit = _pade(nmod_poly((inverse * (values * mix)).entries(), prime), vanishing, known)
        if fit:
            break
        if known or size > most:
            raise Unreachable("the differential system is of too high a degree")
        size += max(2, size // 3)
    denominator, degrees = fit
    length = max(degrees.numerator, degrees.denominator) + 1
    # Numerators need fewer points than the fit did.
    points, inverse, _ = _nodes(length, prime)
    scale = nmod_mat(length, length, prime)
    for i, point in enumerate(points):
        scale[i, i] = denominator(point)
    return (inverse * scale * nmod_mat(rows[:length], prime)).entries(), degrees


def _mixer(position: int) -> int:
    return pow(7, position * position + 61, 2**61 - 1)


def _pade(
    values: nmod_poly, vanishing: nmod_poly, known: Degrees | None
) -> tuple[nmod_poly, Degrees] | None:
    """Euclid's algorithm, stopped where the degree drops by more than chance allows."""
    prime = values.modulus()
    previous, current = vanishing, values
    before, cofactor = nmod_poly([], prime), nmod_poly([1], prime)
    while not current.is_zero():
        found = Degrees(current.degree(), cofactor.degree())
        if found == known if known else previous.degree() - current.degree() > 2:
            return cofactor * (1 / cofactor.leading_coefficient()), found
        quotient, remainder = divmod(previous, current)
        previous, current = current, remainder
        before, cofactor = cofactor, before - quotient * cofactor
    return None


def combine(known: Sequence[int], modulus: int, new: Sequence[int], prime: int) -> list[int]:
    """The Chinese remainder theorem, entry by entry."""
    inverse = pow(modulus, -1, prime)
    return [a + (b - a) * inverse % prime * modulus for a, b in zip(known, new, strict=True)]


def reconstruct(residues: Sequence[int], modulus: int) -> list[int] | None:
    """Integers proportional to the rationals with these residues; None if more primes are needed."""
    denominator = 1
    for value in residues:
        scaled = value * denominator % modulus
        if min(scaled, modulus - scaled) * MARGIN > modulus:
            extra = _denominator(scaled, modulus)
            if extra is None or denominator * extra * MARGIN > modulus:
                return None
            denominator *= extra
    half = modulus // 2
    result = [(value * denominator + half) % modulus - half for value in residues]
    return result if max(map(abs, result)) * MARGIN < modulus else None


def _denominator(value: int, modulus: int) -> int | None:
    """Stop Euclid's algorithm at its first huge quotient."""
    previous, current, before, cofactor = modulus, value, 0, 1
    while current:
        quotient, remainder = divmod(previous, current)
        if quotient > MARGIN:
            return abs(cofactor)
        previous, current = current, remainder
        before, cofactor = cofactor, before - quotient * cofactor
    return None
