"""Random one-loop points in the library, each in a fork that has imported feyn and evaluated a bubble."""

import os
import sys
from collections.abc import Callable
from itertools import combinations
from random import Random
from statistics import median

import feyn
from benchmarks.timing import Rows, measure

COUNT = 40


def _evaluate(size: int, seed: int, typed: Callable[[int, Random], object]) -> None:
    """A third of its scales are zero. The invariants have either sign."""
    draw, noise = Random(seed), Random(-seed)
    point: dict[str, object] = {}

    def scale(name: str, low: int, high: int) -> object:
        if (whole := draw.randint(low, high)) and draw.random() < 2 / 3:
            point[name] = typed(whole, noise)
        return name if name in point else 0

    momenta = ["0", *(f"q{i}" for i in range(1, size))]
    lines = [f"(k+{q})^2 - {scale(f'm{i}', 1, 9)}" for i, q in enumerate(momenta)]
    pairs = combinations(range(size), 2)
    kinematics = {f"({momenta[j]}-{momenta[i]})^2": scale(f"s{i}{j}", -30, 30) for i, j in pairs}
    diagram = feyn.Diagram.from_propagators(lines, ["k"], momenta[1:], None, kinematics)
    feyn.Integral(diagram).evaluate(point)


def _whole(number: int, _: Random) -> int:
    return number


def _float(number: int, noise: Random) -> float:
    return number * noise.uniform(0.9, 1.1)


def _seconds(size: int, seed: int, typed: Callable[[int, Random], object]) -> float:
    if not (child := os.fork()):
        try:
            _evaluate(size, seed, typed)
            os._exit(0)
        finally:
            os._exit(1)
    _, status, usage = os.wait4(child, 0)
    if status:
        sys.exit(f"this failed: {size} lines, seed {seed}")
    return usage.ru_utime + usage.ru_stime


def rows() -> Rows:
    yield [
        "Lines",
        "Median",
        "Longest",
        "Against the import",
        "Median with floats",
        "Floats against integers",
    ]
    os.environ["FEYN_NO_CACHE"] = "1"
    peer = measure([sys.executable, "-c", "import sympy, networkx"], repeats=5).seconds
    bubble = feyn.Diagram.from_nickel("e11|e|", masses2=[1, 0], kinematics={"p1^2": "7/5"})
    feyn.Integral(bubble).evaluate(digits=5)
    for size in (2, 3, 4, 5):
        pairs = [[_seconds(size, seed, x) for x in (_whole, _float)] for seed in range(COUNT)]
        plain, floats = map(median, zip(*pairs, strict=True))
        yield [size, plain, max(map(max, pairs)), plain / peer, floats, floats / plain]
    del os.environ["FEYN_NO_CACHE"]
