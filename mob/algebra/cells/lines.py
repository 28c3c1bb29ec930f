"""The real roots of polynomials along a line, and the simplest rationals between them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from flint import arb, ctx, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

# A margin: next to a root means nearer to it than this share of the gap.
_NEAR = fmpq(1, 2**24)


@dataclass(frozen=True)
class RootGap:
    """An open interval without roots, with None for an infinite end."""

    low: fmpq | None
    high: fmpq | None

    def inner(self, share: fmpq) -> RootGap:
        """The gap less a share of its width at each end, or of the end's size if that is less."""
        low, high = self.low, self.high
        width = [] if low is None or high is None else [high - low]
        return RootGap(
            None if low is None else low + share * min([1 + abs(low), *width]),
            None if high is None else high - share * min([1 + abs(high), *width]),
        )

    def middle(self) -> fmpq:
        """A rational well inside, but not the simplest: singular points tend to lie there."""
        inner = self.inner(fmpq(1, 4))
        x = simplest(inner.low, inner.high)
        room = 1 if self.high is None else min(self.high - x, fmpq(1))
        return x + room * fmpq(2, 11)

    def distance(self, x: fmpq) -> fmpq:
        """How far x is outside."""
        if self.low is not None and x < self.low:
            return self.low - x
        return x - self.high if self.high is not None and x > self.high else fmpq(0)

    def next_to(self, x: fmpq) -> fmpq:
        """x itself if it is inside, and otherwise a rational just inside the nearer end."""
        if self.low is not None and x <= self.low:
            return simplest(self.inner(_NEAR).low, self.inner(2 * _NEAR).low)
        if self.high is not None and x >= self.high:
            return simplest(self.inner(2 * _NEAR).high, self.inner(_NEAR).high)
        return x


def is_clear(polynomials: Iterable[fmpq_mpoly], start: Sequence[fmpq], end: Sequence[fmpq]) -> bool:
    """Whether none of the polynomials vanishes on the closed segment from `start` to `end`.

    >>> x, y = fmpq_mpoly_ctx.get(("x", "y")).gens()
    >>> [is_clear([x**2 + y**2 - 1], (fmpq(-2), fmpq(h)), (fmpq(2), fmpq(h))) for h in (1, 2)]
    [False, True]
    """
    curved = []
    for p in polynomials:
        if p(*start) * p(*end) <= 0:
            return False
        if p.total_degree() > 1:
            curved.append(p)
    return not any(_has_root_in_unit_interval(p) for p in along(curved, start, end))


def along(
    polynomials: Iterable[fmpq_mpoly], start: Sequence[fmpq], end: Sequence[fmpq]
) -> list[fmpq_poly]:
    """The polynomials at start + t (end - start), as polynomials in t."""
    context = fmpq_mpoly_ctx.get(("t",))
    t = context.gen(0)
    line = [a + t * (b - a) for a, b in zip(start, end, strict=True)]
    return [univariate(p.compose(*line, ctx=context), 0) for p in polynomials]


def univariate(polynomial: fmpq_mpoly, axis: int) -> fmpq_poly:
    """A polynomial in which only this generator occurs."""
    result = fmpq_poly()
    for powers, coefficient in polynomial.terms():
        result[powers[axis]] = coefficient
    return result


def gaps(polynomials: Iterable[fmpq_poly]) -> list[RootGap]:
    """The intervals between the real roots, in order. An irrational end is rounded inwards."""
    rational, irreducible = set(), {}
    for p in polynomials:
        for factor in [p] if p.degree() == 1 else [f for f, _ in p.factor()[1]]:
            if factor.degree() == 1:
                rational.add(-factor[0] / factor[1])
            else:
                irreducible[str(factor / factor.leading_coefficient())] = factor
    bits = 64
    while True:
        with ctx.workprec(bits):
            balls = [_ends(root) for p in irreducible.values() for root in _real_roots(p)]
        roots = sorted([(x, x) for x in rational] + balls)
        if not balls or all(b - a + d - c < _NEAR * (c - b) for (a, b), (c, d) in pairwise(roots)):
            lows, highs = [None, *(b for _, b in roots)], [*(a for a, _ in roots), None]
            return [RootGap(low, high) for low, high in zip(lows, highs, strict=True)]
        bits *= 2


def simplest(low: fmpq | None, high: fmpq | None) -> fmpq:
    """The rational of least height in a closed interval, by continued fractions.

    >>> simplest(fmpq(31, 10), fmpq(315, 100)), simplest(None, fmpq(-3, 2))
    (22/7, -2)
    """
    if high is not None and high < 0:
        return -simplest(-high, None if low is None else -low)
    if low is None or low <= 0:
        return fmpq(0)
    if high is None:
        return fmpq(low.ceil())
    wholes = []
    while low.ceil() > high:
        wholes.append(low.floor())
        low, high = 1 / (high - wholes[-1]), 1 / (low - wholes[-1])
    result = fmpq(low.ceil())
    for whole in reversed(wholes):
        result = whole + 1 / result
    return result


def _real_roots(p: fmpq_poly) -> list[arb]:
    if p.degree() > 2:
        # FLINT isolates the roots, and gives the real ones an imaginary part of exactly zero.
        return [root.real for root, _ in p.numer().complex_roots() if root.imag.is_zero()]
    centre = -p[1] / (2 * p[2])
    square = centre**2 - p[0] / p[2]
    return [arb(centre) + sign * arb(square).sqrt() for sign in (-1, 1) if square > 0]


def _ends(ball: arb) -> tuple[fmpq, fmpq]:
    middle, radius = ball.mid().fmpq(), ball.rad().fmpq()
    return middle - radius, middle + radius


def _has_root_in_unit_interval(p: fmpq_poly) -> bool:
    """Sturm's test, for a polynomial that vanishes neither at 0 nor at 1."""
    chain = [p, p.derivative()]
    while chain[-1].degree() > 0:
        chain.append(-(chain[-2] % chain[-1]))
    signs = [[value > 0 for q in chain if (value := q(t)) != 0] for t in (0, 1)]
    first, last = (sum(a != b for a, b in pairwise(row)) for row in signs)
    return first != last
