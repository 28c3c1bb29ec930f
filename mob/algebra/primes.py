"""Word-sized primes, and the rational numbers behind their residues.

A calculation modulo a prime has no swell of intermediate numbers. Residues for several primes are
joined by the Chinese remainder theorem, and a fraction a/b is known once the modulus is well above
a·b: Euclid's algorithm then meets one huge quotient, whatever the sizes of a and b are.

M. Monagan, "Maximal quotient rational reconstruction", ISSAC 2004.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, count
from random import Random

from flint import fmpz, nmod

MARGIN = 2**32  # a chance fit of a rational number is about this unlikely
LONGEST_SUM = 256  # of products of residues below 2^28, that cannot overflow 64 bits


def primes() -> Iterator[int]:
    """Primes below 2^62 in which -1 is a square, so that complex numbers have residues too."""
    return map(_prime, count())


@cache
def _prime(position: int) -> int:
    # Each search has 2^24 numbers to itself, which is far more than any gap between such primes.
    start = 2**62 + 1 - (position << 24)
    return next(p for p in count(start, -4) if fmpz(p).is_prime())


def short_primes(below: int = 2**28) -> Iterator[int]:
    """The like below 2^28, so that 256 products of residues add up within one 64-bit word."""
    return (p for p in range(below - 3, 2**27, -4) if fmpz(p).is_prime())


def imaginary_unit(prime: int) -> int:
    """A square root of -1."""
    return int(nmod(-1, prime).sqrt())


# Eliminations are learnt and recorded at one random point modulo a long prime, where a zero is no accident.
PRIME = next(primes())
UNIT = imaginary_unit(PRIME)
SAMPLE_T, SAMPLE_EPS = (Random(name).randrange(PRIME) for name in ("t", "eps"))


def combine(known: Sequence[int], modulus: int, new: Sequence[int], prime: int) -> list[int]:
    """The Chinese remainder theorem, entry by entry.

    >>> combine([2], 3, [3], 5)
    [8]
    """
    inverse = pow(modulus, -1, prime)
    return [a + (b - a) * inverse % prime * modulus for a, b in zip(known, new, strict=True)]


def integers(residues: Sequence[int], modulus: int, first: Sequence[int] = ()) -> list[int] | None:
    """The rationals with these residues, times their common denominator; None if more primes are needed.

    That denominator is sought among the residues `first`, and then among the others.

    >>> prime = next(primes())
    >>> integers([pow(3, -1, prime), prime - 5], prime)
    [1, -15]
    """
    denominator = 1
    for value in chain(first, residues):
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
