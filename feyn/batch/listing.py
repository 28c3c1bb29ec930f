"""The series that a run shows beside its numbers: only as much as costs a moment."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import mob
from feyn.brackets.search import BUDGET
from feyn.evaluation.allowance import TooDear, allowance, at_most
from feyn.integral import MOST_REGIONS, Integral

# Limits, in the rough seconds of an `allowance`, for the search and for the cones of the regions.
SEARCH_SECONDS, REGION_SECONDS = 1.5, 1.0
# A limit on the sums in all the series listed. On diagrams of index 4 to 14, each takes 1 to 2 ms.
MOST_SUMS = 1000
MOST_LIMITS = 100  # likewise on the pieces whose regulator is taken out, at 5 to 15 ms each
# And on the rough milliseconds spent on long coefficients, which many dots bring. The bundled diagrams
# need under 200.
MOST_LONG = 10_000
TOO_LONG = "the coefficients of the series are too long to list here; feyn series lists them"
TOO_MANY = "the series are too many to list here; feyn series lists them"
MOST_LISTED = 10  # a limit on the integrals of a list whose series are shown


class Unlisted(mob.Unreachable):
    """The series are left out for their cost. The numbers do not need them."""


def index(integral: Integral) -> int:
    """The index, or Unlisted. A wider search than usual is given more time in proportion."""
    seconds = SEARCH_SECONDS * max(1, integral._budget / BUDGET)
    with _within(integral, seconds, "the search for the series is long; feyn series makes it"):
        return integral.index


def listed(integral: Integral, shown: int = MOST_REGIONS) -> Integral:
    """The integral with as many regions as are quickly written, or Unlisted if not even one is.

    Only the first `shown` of them are going to be written.
    """
    found, written, reason = _found(integral), 0, TOO_LONG
    with at_most(MOST_LONG, "working on long coefficients"):
        with at_most(MOST_LIMITS, "taking limits"):
            for region in found.regions[:shown]:
                region._formulas.prepare()
                written += 1
            return found
        reason = TOO_MANY
    if not written:
        raise Unlisted(reason)
    return _with_regions(integral, written)


def _found(integral: Integral) -> Integral:
    """With as many regions as are quickly found, and do not hold too many sums."""
    index(integral)
    with _within(integral, REGION_SECONDS, TOO_MANY):
        shortest = _with_regions(integral, 1)
        first = shortest.regions[0]._series
    pairs = zip(first.integrals, first.bases, strict=True)
    sums = sum(mellin.index * len(bases) for mellin, bases in pairs)
    if sums > MOST_SUMS:
        raise Unlisted(TOO_MANY)
    longer = _with_regions(integral, min(MOST_REGIONS, MOST_SUMS // max(sums, 1)))
    # The other regions may have many more series than the first.
    with suppress(Unlisted), _within(integral, REGION_SECONDS, TOO_MANY):
        if longer.regions:
            return longer
    return shortest


def _with_regions(integral: Integral, most: int) -> Integral:
    return Integral(integral.diagram, integral.convention, integral._budget, most)


@contextmanager
def _within(integral: Integral, seconds: float, reason: str) -> Iterator[None]:
    try:
        with mob.watching(allowance(integral.diagram._family, lambda spent: spent <= seconds)):
            yield
    except TooDear:
        raise Unlisted(reason) from None
