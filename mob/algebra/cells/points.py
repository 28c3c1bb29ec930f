"""Random points that meet some conditions, of small height because numerics at them cost less."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from random import Random

from flint import fmpq, fmpq_mpoly

from mob.algebra.cells.lines import simplest
from mob.watch import checkpoint

# Limits: the draws before the height grows by one, and those made before any is near the point.
_DRAWS = 20
_FAR = 300


def points_inside(
    conditions: Iterable[fmpq_mpoly],
    point: Sequence[fmpq],
    avoid: Iterable[fmpq_mpoly] = (),
    seed: int = 0,
) -> Iterator[tuple[fmpq, ...]]:
    """Distinct points without end, where the conditions are positive and none of `avoid` vanishes.

    Coordinate 0 stays as in `point`, which meets the conditions. Every other one differs from the
    point's and from zero. If there is no other, the point itself is the only one.

    >>> from flint import fmpq_mpoly_ctx
    >>> eps, s = fmpq_mpoly_ctx.get(("eps", "s")).gens()
    >>> next(points_inside([s - 4], (fmpq(0), fmpq(9)), [s - 5], seed=1))
    (0, 7)
    """
    conditions, avoid = list(conditions), list(avoid)
    if any(p(*point) <= 0 for p in conditions):
        raise ValueError("the point does not meet the conditions")
    if any(p.subs({0: point[0]}).is_zero() for p in avoid):
        raise ValueError("a polynomial to avoid vanishes everywhere")
    if len(point) == 1:
        yield tuple(point)
        return
    random, seen, first = Random(seed), set(), 0
    while True:
        for draw in count(first):
            checkpoint("choosing points")
            new = (point[0], *_draw(point[1:], draw, random))
            if (
                new not in seen
                and all(x not in (0, a) for x, a in zip(new[1:], point[1:], strict=True))
                and all(p(*new) > 0 for p in conditions)
                and all(p(*new) != 0 for p in avoid)
            ):
                break
        seen.add(new)
        first = draw // 2  # The next point is unlikely to be much simpler.
        yield new


def _draw(centre: Sequence[fmpq], draw: int, random: Random) -> list[fmpq]:
    """Later draws are higher, and every other one closes in on the centre."""
    if draw < _FAR or draw % 2:
        height = 4 + draw // _DRAWS
        return [fmpq(random.randint(-height, height), random.randint(1, height)) for _ in centre]
    # Each coordinate has its own reach, since a cell may be thin in one direction only.
    halvings = (draw - _FAR) // _DRAWS
    return [_near(a, (1 + abs(a)) / 2 ** random.randint(0, halvings), random) for a in centre]


def _near(centre: fmpq, reach: fmpq, random: Random) -> fmpq:
    low = centre + reach * fmpq(random.randrange(-8, 8), 8)
    return simplest(low, low + reach / 8)
