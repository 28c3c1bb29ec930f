"""200 points across thresholds against one, to 16 digits; the plot has 6."""

import sys
import tempfile
import time

import sympy as sp

from benchmarks.timing import Rows, feyn, measure, measure_module, path_of, point_of
lazy from feyn import Integral, load

FIRST, LAST, COUNT = -5, 60, 200
NAMES = ("box_general", "kite_five_masses")


def rows() -> Rows:
    yield ["Diagram", "Way", "One point", "200 points", "Ratio"]
    span = f"s={FIRST}:{LAST}:{COUNT}"
    for name in NAMES:
        one = feyn("run", name, "--at", point_of(name, 1), repeats=2).seconds
        many = feyn("run", name, "--vary", span).seconds
        yield [name, "`feyn run --vary`", one, many, many / one]
        with tempfile.TemporaryDirectory() as folder:
            words = "plot", str(path_of(name)), "--vary", span, "--out", f"{folder}/plot.png"
            many = measure([sys.executable, "-m", "feyn", *words]).seconds
        yield [name, "`feyn plot`", one, many, many / one]
        single, scan = (measure_module(__name__, name, way) for way in ("evaluate", "scan"))
        ratio = scan.seconds / single.seconds
        yield [name, "`Integral.scan`, whole process", single.seconds, scan.seconds, ratio]
        one, many = float(single.output), float(scan.output)
        yield [name, "the same, without start-up", one, many, many / one]


def _in_the_library(name: str, way: str) -> None:
    """Print the seconds of the call alone."""
    integral = Integral(load(path_of(name)))
    point = {symbol.name: x for symbol, x in integral.diagram.points[1].items()}
    scales = (FIRST + sp.Rational(k * (LAST - FIRST), COUNT - 1) for k in range(COUNT))
    start = time.perf_counter()
    if way == "scan":
        integral.scan(point | {"s": s} for s in scales)
    else:
        integral.evaluate(point)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    _in_the_library(*sys.argv[1:])
