"""The guesses at the cost of one value, by which a method is chosen, against processor seconds."""

import time
from math import log
from statistics import linear_regression

import sympy as sp
from flint import fmpq

import feyn
from benchmarks.timing import POINTS, ROOT, Rows, point_of
from feyn.batch.points import assignments
from feyn.brackets.derivation import derive
from feyn.brackets.search import BUDGET
from mob.numeric.evaluator import Way
from mob.numeric.problem import Problem
from mob.numeric.summation import summations
from mob.numeric.transport.method import Transport
from mob.series.cones import volume

BITS = 100
CARRIED = POINTS | {
    "box_general": point_of("box_general"),
    "double_box": "s=-1,t=-2",
}
SUMMED = {
    "box": "s=-1,t=-3/2",
    "bubble_two_masses": "s=-20,m1sq=1,m2sq=2",
    "triangle_3off": "s1=-1,s2=-2,s3=-20",
    "sunrise_three_masses": "s=-100,m1sq=1,m2sq=2,m3sq=3",
}


def _problem(name: str, point: str) -> Problem:
    (term,) = derive(feyn.load(ROOT / "diagrams" / f"{name}.yaml")._family, BUDGET)
    values = {sp.Symbol(key): sp.Rational(value) for key, value in assignments(point)}
    return Problem.at(term.blocks[0].best, values)


def _seconds(way: Way) -> float:
    """For one value. A fit takes about five, among which the building of a system is shared."""
    start = time.process_time()
    for k in range(1, 6):
        way.value(fmpq(k, 2**20), BITS)
    return (time.process_time() - start) / 5


def _way(method: str, problem: Problem) -> Way:
    if method == "transport":
        return Transport(problem, BITS)
    return min(summations(problem, BITS, piecewise=False), key=lambda way: way.cost)


def rows() -> Rows:
    yield ["Diagram", "Method", "Index", "Rank", "Guess", "Seconds", "Ratio"]
    log_ranks, log_times = [], []
    for method, points in (("transport", CARRIED), ("series", SUMMED)):
        for name, point in points.items():
            problem = _problem(name, point)
            way, index = _way(method, problem), problem.mellin.index
            rank, seconds = volume(problem.mellin.slopes), _seconds(way)
            yield [name, method, index, rank, way.cost, seconds, seconds / way.cost]
            if method == "transport":
                log_ranks.append(log(rank))
                log_times.append(log(seconds / index))
    power = linear_regression(log_ranks, log_times).slope
    yield ["power of the rank that fits best", "transport", "", power, "", "", ""]
