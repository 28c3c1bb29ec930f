"""Rational points on r² = Q, where Q is of degree one or two in some coordinate x.

That is a conic. The lines through one of its points meet it once more, so their slope is a coordinate in
which both x and r are rational. The point is sought where another letter vanishes, and a number is put in
front of Q if that makes it a square there.

M. Besier, D. van Straten and S. Weinzierl, arXiv:1809.10983.
"""

from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from feyn.closed.canonical.coordinates import Alphabet
from feyn.closed.canonical.functions import Quotient


class ConicLines(NamedTuple):
    """x and r = √Q in the slope, which takes the place of x; the slope is (r - offset)/run."""

    variable: int
    old: Quotient
    root: Quotient
    offset: Quotient
    run: Quotient


def pencils(core: fmpq_mpoly, variable: int, alphabet: Alphabet) -> dict[int, ConicLines]:
    """For some numbers, the lines through a point of r² = number·core. The plainest come first."""
    generators = Quotient.generators(core.context())
    x, zero = generators[variable], Quotient.of(core * 0)
    letters = sorted(
        (Quotient.of(*point) for point in alphabet.roots(variable)), key=lambda p: p.size
    )
    bend = Quotient.of(core.derivative(variable).derivative(variable) / 2)
    found: dict[int, ConicLines] = {}
    branch = None
    for point in (None, *letters, zero, zero + 1, zero - 1):
        values = [
            *generators[:variable],
            zero if point is None else point,
            *generators[variable + 1 :],
        ]
        height, slope = (Quotient.of(p).compose(values) for p in (core, core.derivative(variable)))
        if not (square := bend if point is None else height):
            branch = branch or (point, height, slope)
            continue
        number, rest, root = square_free(square)
        if rest.is_one() and number not in found:
            own = (number * bend, number * slope, number * height)
            found[number] = _lines(variable, x, point, number * root, *own)
    if branch and not found:
        point, height, slope = branch
        found[1] = _lines(variable, x, point, zero, bend, slope, height)
    return found


def _lines(
    variable: int,
    x: Quotient,
    point: Quotient | None,
    root: Quotient,
    a: Quotient,
    b: Quotient,
    c: Quotient,
) -> ConicLines:
    """For r² = a·d² + b·d + c, where d = x - point; there r is `root`. Without a point, r/x → `root`."""
    if point is None:
        old = (x * x - c) / (b - 2 * root * x)
        return ConicLines(variable, old, root * old + x, root * x, x**0)
    distance = (b - 2 * root * x) / (x * x - a)
    return ConicLines(variable, point + distance, root + x * distance, root, x - point)


def square_free(function: Quotient) -> tuple[int, fmpq_mpoly, Quotient]:
    """As number·core·outside², with a number and a primitive polynomial that are free of squares."""
    content, factors = (function.above * function.below).factor()
    number, size = square_free_number(content)
    one = function.below**0
    outside = prod((x ** (k // 2) for x, k in factors), start=one * size)
    return (
        number,
        prod((x for x, k in factors if k % 2), start=one),
        Quotient.of(outside, function.below),
    )


def square_free_number(number: fmpq) -> tuple[int, fmpq]:
    """As whole·size²."""
    primes = abs(number.p * number.q).factor()
    whole = prod(int(p) for p, k in primes if k % 2) * (1 if number > 0 else -1)
    return whole, fmpq(prod(int(p) ** (k // 2) for p, k in primes), number.q)
