"""Carry the value of the series to any point along the differential system that they satisfy."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from math import inf, log2

from flint import acb, arb, fmpq

from mob.cones import volume
from mob.errors import Unreachable
from mob.lattice import Vector
from mob.numeric import frobenius
from mob.numeric.boundary import Boundary, Family, evaluate
from mob.numeric.endpoint import analytic_value, threshold_value
from mob.numeric.numbers import largest, magnitude, precision, smallness, widened
from mob.numeric.path import Path, route
from mob.numeric.problem import Problem
from mob.numeric.sector import margins, sector
from mob.numeric.system import Equations, System
from mob.numeric.taylor import Number, step
from mob.numeric.weights import lines

GUARD = 16
MOST_RANK = 130


def transport_cost(problem: Problem, bits: int) -> float:
    """Rough seconds for one value of eps, before anything is built."""
    rank, index = volume(problem.mellin.slopes), problem.mellin.index
    return inf if rank > MOST_RANK else bits * (6e-5 + 6e-7 * rank**3 * index) * (1 + bits / 1000)


class Transport:
    """The system on the cheapest line to the point, built once for all eps.

    Singular points are certified and the tail of every step is checked, but errors are not
    propagated: the radius of a value is an estimate, which a `check` along another path confirms.
    """

    method = "transport"

    def __init__(self, problem: Problem, bits: int) -> None:
        self._problem = problem
        self.cost = transport_cost(problem, bits)
        # These are learnt from use, and spare later values of eps a failed first try.
        self._lost_at_start = 0
        self._lost_at_end = 0.0
        self._threshold = False

    @cached_property
    def _weight(self) -> Vector:
        found = lines(self._problem)
        if not found:
            raise Unreachable("no line from the series to the point stays on the physical sheet")
        return found[0][1]

    @cached_property
    def _system(self) -> System:
        return System(self._problem, self._weight)

    @cached_property
    def _boundary(self) -> Boundary:
        return Boundary(self._problem, self._weight, self._system.basis)

    @cached_property
    def _sector(self) -> tuple[float, float]:
        return sector(margins(self._problem), self._weight)

    def value(self, eps: fmpq, bits: int, check: bool = False) -> acb:
        """The integral to about 2^-bits. A `check` has its own start, path and precision."""
        bits += 24 * check
        equations = self._system.at(eps)
        low, high = (edge * (0.8 if check else 1) for edge in self._sector)
        start, ratio = (0.17, 0.38) if check else (0.22, 0.45)
        path = route(self._system.singular_points(eps), low, high, start, ratio)
        if not path.singular_end:
            value = self._carry(equations, eps, path, bits + GUARD)[0]
        else:
            value = self._singular_value(equations, eps, path, bits)
        with precision(bits + GUARD):
            return widened(value, magnitude(value) - bits)

    def _singular_value(self, equations: Equations, eps: fmpq, path: Path, bits: int) -> acb:
        # A branch (1-t)^eps shows only at order eps, so it takes that many more bits to see it.
        sharp, end = bits + smallness(eps), path.points[-1]
        if not self._threshold:
            values = self._carry(equations, eps, path, sharp + 3 * GUARD)
            with precision(sharp + 5 * GUARD):
                if (value := analytic_value(equations, values, end, sharp)) is not None:
                    return value
            self._threshold = True
        for _ in range(4):
            lost = int(self._lost_at_end * (smallness(eps) + 8)) + GUARD
            values = self._carry(equations, eps, path, sharp + lost + 2 * GUARD)
            with precision(sharp + lost + 4 * GUARD):
                value, loss = threshold_value(equations, values, end, sharp + lost, 2 * GUARD)
            if loss <= lost:
                return value
            self._lost_at_end = min(loss, sharp + lost) / (smallness(eps) + 8)
        raise Unreachable("the integral diverges at this point in a way that eps does not regulate")

    def _carry(self, equations: Equations, eps: fmpq, path: Path, bits: int) -> list[Number]:
        """Y at the last point of the path."""
        with precision(bits + 2 * GUARD + 1100):
            points = [point.exact() for point in path.points]
        values = self._start(equations, eps, points[0], bits)
        with precision(bits + 2 * GUARD):
            for here, there in pairwise(points):
                values = step(equations, values, here, there, bits).values
        return values

    def _start(self, equations: Equations, eps: fmpq, t: acb, bits: int) -> list[Number]:
        """Y at the first point of the path."""
        boundary, size = self._boundary, len(self._system.basis)
        radius = float(abs(t))
        for _ in range(6):
            working = bits + self._lost_at_start * (smallness(eps) + 8) + 2 * GUARD
            with precision(2 * working + 32 * size):
                system = frobenius.fuchsian(equations)
                last = system.last_exponent() if system else 0
            if system is None:
                with precision(2 * working):
                    return boundary.value(eps, t, 2 * bits)
            short = max(frobenius.lost_orders(system))
            cut = max(boundary.last_start, last + short) + 2
            # Solutions that start late are small at t, and must not drown in the errors of the others.
            families = boundary.families(eps, cut, working + int(short * max(0, -log2(radius))))
            if not families:
                return [acb(0)] * size
            late = int((last - min(float(f.power) for f in families)) * max(0, -log2(radius)))
            with precision(working + late + 2 * GUARD):
                families = [frobenius.sheared(system, family) for family in families]
                peak = max(_size(family, radius) for family in families)
                rough = largest(evaluate(families, t, size))
                lost = (peak - rough) / (smallness(eps) + 8)
                if lost <= self._lost_at_start + 0.5:
                    floor = rough - bits - late
                    families = [
                        frobenius.extended(system, f, radius, floor, bits + late) for f in families
                    ]
                    return frobenius.restored(system, evaluate(families, t, size), t)
            self._lost_at_start = int(min(lost, self._lost_at_start + 8)) + 1
        raise Unreachable("the series cancel too much to start the differential system")


def _size(family: Family, radius: float) -> float:
    """The magnitude of the largest term at |t| = radius."""
    return max(
        largest(x for vector in order for x in vector)
        + magnitude(arb(radius) ** arb(family.power + n))
        for n, order in enumerate(family.orders)
    )
