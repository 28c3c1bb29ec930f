"""Identities that shorten a solved bracket series: Barnes' lemmas and Legendre's duplication.

The first lemma is ∫ ds/(2πi) Γ(a+s) Γ(b+s) Γ(c-s) Γ(d-s) = Γ(a+c) Γ(a+d) Γ(b+c) Γ(b+d)/Γ(a+b+c+d).
The second has a third Γ(e+s) above, and Γ(a+b+c+d+e+s) below. Each removes a sum of argument 1,
which would converge slowly at best. A lemma may fit only along a combination of the variables, so
the short vectors of their lattice are tried, and not only the axes.

References: DLMF 5.13.3 for the first lemma, and §5.5(iii) for duplication.
"""

from itertools import product

import sympy as sp
from flint import fmpq

from mob.algebra.affine import Affine
from mob.algebra.lattice import Vector, dot, kernel, short_vectors
from mob.series.mellin import Mellin

__all__ = ["shorten"]

HALF = fmpq(1, 2)
LEMMA_DEGREE = 3  # no lemma has more Gammas that rise together


def shorten(mellin: Mellin) -> Mellin:
    """The same integral, less every sum of argument 1 that a lemma of Barnes can do.

    >>> s, a, b, c, d = map(Affine.of, "sabcd")
    >>> print(shorten(Mellin.of(["s"], [a + s, b + s, c - s, d - s], [], [])))
    Γ(a + c) Γ(a + d) Γ(b + c) Γ(b + d) /Γ(a + b + c + d)
    """
    while shorter := _by_lemma(mellin) or _by_duplication(mellin):
        mellin = shorter
    return mellin


def _by_lemma(mellin: Mellin) -> Mellin | None:
    # The lemmas need argument 1: a direction along which no power changes.
    free = kernel(mellin.exponents, mellin.index)
    if not free:
        return None
    rows = tuple(tuple(dot(slope, u) for u in free) for slope in mellin.slopes)
    for short in short_vectors(rows, LEMMA_DEGREE):
        direction = tuple(dot(short, column) for column in zip(*free, strict=True))
        for sign in (1, -1):
            if result := _along(mellin, tuple(sign * x for x in direction)):
                return result
    return None


def _along(mellin: Mellin, direction: Vector) -> Mellin | None:
    """Integrate along `direction`, if the Gammas that vary there fit a lemma."""
    size, variable = next((abs(x), s) for x, s in zip(direction, mellin.variables) if x)  # noqa: B905

    def by_slope(forms: tuple[Affine, ...]) -> dict[int, list[Affine]]:
        groups: dict[int, list[Affine]] = {-1: [], 0: [], 1: []}
        for form in forms:
            groups.setdefault(dot(mellin.slope(form), direction), []).append(
                form.without([variable])
            )
        return groups

    top, bottom = by_slope(mellin.above), by_slope(mellin.below)
    rising, falling = top[1], top[-1]
    if len(top) > 3 or len(bottom) > 3 or len(falling) != 2 or bottom[-1]:
        return None
    total = sum(rising + falling, Affine())
    if len(rising) == 2 and not bottom[1]:  # the first lemma
        below = [total]
    elif len(rising) == 3 and bottom[1] == [total]:  # the second
        below = [total - form for form in rising]
    else:
        return None
    return Mellin.of(
        (s for s in mellin.variables if s != variable),
        top[0] + [a + b for a, b in product(rising, falling)],
        bottom[0] + below,
        ((base, exponent.without([variable])) for base, exponent in mellin.powers),
        mellin.factor * size,
    )


def _by_duplication(mellin: Mellin) -> Mellin | None:
    """Write Γ(2f) = 2^(2f-1) Γ(f) Γ(f+1/2)/Γ(1/2) where one of the halves then cancels."""
    for sign, own, other in ((1, mellin.above, mellin.below), (-1, mellin.below, mellin.above)):
        for i, form in enumerate(own):
            halves = (form / 2, form / 2 + HALF)
            if any(mellin.slope(form)) and any(half in other for half in halves):
                split = (*own[:i], *halves, *own[i + 1 :])
                opposite = (*other, Affine(HALF))
                above, below = (split, opposite) if sign > 0 else (opposite, split)
                powers = (*mellin.powers, (sp.Integer(2), (form - 1) * sign))
                return Mellin.of(mellin.variables, above, below, powers, mellin.factor)
    return None
