"""Transport as a way to the value of one integral: what it costs, and what it hands to the solver."""

from functools import cached_property
from math import inf

from flint import acb, fmpq

from mob.algebra.lattice import Vector
from mob.errors import Unreachable
from mob.numeric.phases import angles, margins
from mob.numeric.problem import Problem
from mob.series.cones import volume
lazy from mob.numeric.transport.boundary import Boundary
lazy from mob.numeric.transport.lines import lines
lazy from mob.numeric.transport.macaulay import Macaulay
lazy from mob.ode.solver import Solver
lazy from mob.ode.steps.path import Sector
lazy from mob.ode.system import System

MOST_RANK = 130  # a limit on time and memory
MOST_LINES = 4  # a limit on those that are tried, if the relations do not close on the first

# Seconds for each bit: a fixed part, and one that grows with the rank and the index. In
# `benchmark.py costs`, nine diagrams take from 0.8 to 7 times this guess, with no trend that would
# tell the power 2.7 from their best fit, 2.2. It need only be rough, since it only chooses a way.
FIXED_SECONDS, RANK_SECONDS, RANK_POWER = 4e-5, 4e-7, 2.7
LONG_BITS = 1000  # from which the arithmetic costs more than Python's calls
# Not measured: it makes transport the last resort where factorials make a series long, since they
# make the system's own series as long.
IMBALANCE_PENALTY = 30


def transport_cost(problem: Problem, bits: int) -> float:
    """Rough seconds for one value of eps, before anything is built."""
    rank, index = volume(problem.mellin.slopes, MOST_RANK), problem.mellin.index
    if rank > MOST_RANK:
        return inf
    per_bit = FIXED_SECONDS + RANK_SECONDS * rank**RANK_POWER * index
    cost = bits * per_bit * (1 + bits / LONG_BITS)
    return cost * IMBALANCE_PENALTY if any(problem.mellin.imbalance) else cost


class Transport:
    """The value by way of the differential system on a line z·t^weight; by default the cheapest.

    Nothing is built until a value is asked for, and then once for all eps.
    """

    method = "transport"

    def __init__(self, problem: Problem, bits: int, weight: Vector | None = None) -> None:
        self._problem, self._weight = problem, weight
        self.cost = transport_cost(problem, bits)

    @cached_property
    def _solver(self) -> Solver:
        problem, (weight, macaulay) = self._problem, self._line()
        return Solver(
            System.of_black_box(macaulay.at, macaulay.is_real),
            Boundary(problem, weight, macaulay.basis),
            Sector(*angles(margins(problem), weight)),
            regulate=True,
            spoil=False,  # all unknowns are derivatives of the integral
        )

    def _line(self) -> tuple[Vector, Macaulay]:
        failure = Unreachable("no line from the series to the point stays on the physical sheet")
        for weight in [self._weight] if self._weight else lines(self._problem)[:MOST_LINES]:
            try:
                return weight, Macaulay(self._problem, weight)
            except Unreachable as error:
                failure = error
        raise failure

    def value(self, eps: fmpq, bits: int, check: bool = False) -> acb:
        """The integral to about 2^-bits. A `check` has its own path and precision."""
        return self._solver.value(eps, bits, check)

    def drops_power(self) -> bool:
        """Whether the values given so far leave out a term that grows like a power at the point."""
        return self._solver.drops_power()
