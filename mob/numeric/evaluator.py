"""The choice of a method for one integral at one point.

Every method offers `Way`s for each form of the integral, with a guess at what they cost. The cheapest
is used, and the next takes over if it refuses. To add a method, write a class that is a `Way`, and
offer it in `_ways`. The fit in eps and its check then come with it.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf
from typing import Protocol

import sympy as sp
from flint import acb, fmpq

from mob.errors import Unreachable
from mob.numeric.phases import converges
from mob.numeric.problem import Problem
from mob.numeric.summation import summations
from mob.numeric.transport.method import Transport
from mob.series.mellin import Mellin

# In `benchmark.py tuning_transport`, a search without end, or through all forms, takes a tenth longer.
PLANNING = 0.05  # seconds for one value, below which a search for a better way cannot pay
MOST_SUMMED = 3  # forms whose series are tested; the later ones are there for their low rank
MOST_TRIES = 3  # a limit on the time that a refusal takes

METHODS = ("series", "transport")
_REFUSALS = {
    None: "no series converges at this point, and the differential system is too large",
    "series": "no series converges at this point, or none fast enough",
    "transport": "the differential system of the series is too large for transport",
}


class Way(Protocol):
    """One method, applied to one form of the integral. Making one must be cheap."""

    method: str  # its name in results
    cost: float  # rough seconds for one value; ∞ if it cannot be done

    def value(self, eps: fmpq, bits: int, check: bool = False) -> acb:
        """The integral to about 2^-bits, or Unreachable. A `check` shares no cut-off with the others."""

    def drops_power(self) -> bool:
        """Whether the values given so far leave out a term that grows like a power at the point."""


def joint_method(methods: Iterable[str]) -> str:
    """The name for a result that is made of several values.

    Most have some plain factor, so "series" says least. Of the others, the first in the alphabet counts.
    """
    return min(set(methods) - {"series"}, default="series")


def _ways(
    problem: Problem, bits: int, piecewise: bool, position: int, method: str | None
) -> Iterator[Way]:
    """What the methods offer for one form. `position` is its place in the list of forms."""
    if position < MOST_SUMMED and (method != "transport" or not problem.mellin.index):
        yield from summations(problem, bits, piecewise)
    if problem.mellin.index and method != "series":
        yield Transport(problem, bits)


class Evaluator:
    """One integral at one point, as a function of eps.

    `forms` are equal representations, each with whether its branches are known to be right for any
    phases of its bases; the others are used only where their Mellin-Barnes integral converges.
    The integral is `piecewise` if it may have different analytic formulas for real arguments.
    A `method` leaves out the ways of the others.
    """

    def __init__(
        self,
        forms: Sequence[tuple[Mellin, bool]],
        point: Mapping[sp.Symbol, sp.Expr],
        bits: int,
        piecewise: bool = False,
        method: str | None = None,
    ) -> None:
        ways: list[Way] = []
        for position, (mellin, trusted) in enumerate(forms):
            problem = Problem.at(mellin, point)
            if all(problem.bases):
                offered = _ways(problem, bits, piecewise, position, method)
                ways += offered if trusted else _if_convergent(offered, problem)
            if any(way.method == "series" and way.cost < PLANNING for way in ways):
                break
        usable = (way for way in ways if way.cost < inf)
        self._ways = sorted(usable, key=lambda way: way.cost)[:MOST_TRIES]
        if not self._ways:
            raise Unreachable(_REFUSALS[method])

    @property
    def cost(self) -> float:
        """Rough seconds for one value."""
        return self._ways[0].cost

    @property
    def method(self) -> str:
        """The name of the method by which values are found."""
        return self._ways[0].method

    def drops_power(self) -> bool:
        """Whether the values given so far are finite only because eps regulates a power divergence."""
        return self._ways[0].drops_power()

    def __call__(self, eps: fmpq, bits: int, check: bool = False) -> acb:
        while True:
            try:
                return self._ways[0].value(eps, bits, check)
            except Unreachable:
                if len(self._ways) == 1:
                    raise
                del self._ways[0]


def _if_convergent(ways: Iterable[Way], problem: Problem) -> list[Way]:
    """The usable ways, if the branches are right. A large form seldom has one, and its check is long."""
    try:
        usable = [way for way in ways if way.cost < inf]
        return usable if usable and converges(problem) else []
    except Unreachable:
        return []
