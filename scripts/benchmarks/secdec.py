"""pySecDec asked for 8 digits, against feyn asked for 16 and 100, through eps^0."""

import json
import sys
import tempfile
from contextlib import suppress
from fractions import Fraction
from random import Random
from statistics import geometric_mean

from benchmarks.timing import POINTS, Rows, at_point, feyn, measure_module, path_of

# Only the child needs these: the memory of the process that measures would count for each child.
lazy from feyn import load
lazy from feyn.batch.points import assignments
lazy from feyn.batch.tasks import TimedOut, time_limit
lazy from feyn.model import values
lazy from feyn.secdec.opinion import solve
lazy from feyn.secdec.problem import problem

THEIR_COLUMNS = ("Generate", "Compile", "Integrate", "Total", "Its error", "MB")
OUR_COLUMNS = ("feyn, 16", "Ratio", "Further point", "feyn, 100", "MB")


def rows() -> Rows:
    header: list[object] = ["Diagram", *THEIR_COLUMNS, *OUR_COLUMNS]
    yield header
    ratios = []
    for name in POINTS:
        theirs = measure_module(__name__, name)
        answer = json.loads(theirs.output)
        (point,) = answer["points"]
        stages = [answer["generation"], answer["compilation"], point["seconds"], theirs.seconds]
        size = max(abs(complex(*value)) for value, _ in point["coefficients"].values())
        error = max(abs(complex(*error)) for _, error in point["coefficients"].values())
        few, many = at_point(name, 16), at_point(name, 100, repeats=1)
        ratios.append(theirs.seconds / few.seconds)
        megabytes = max(few.megabytes, many.megabytes)
        ours = [few.seconds, ratios[-1], _further_point(name), many.seconds, megabytes]
        yield [name, *stages, f"{error / size:.0e}", theirs.megabytes, *ours]
    last = {"Diagram": "geometric mean of the first five", "Ratio": geometric_mean(ratios[:5])}
    yield [last.get(str(column), "") for column in header]


def _further_point(name: str) -> float:
    """What one more point costs in a table whose scales are all drawn anew, within a half of the first's."""
    pairs, draw = [part.split("=") for part in POINTS[name].split(",")], Random(0)

    def seconds(count: int) -> float:
        rows = (
            ",".join(f"{Fraction(value) * draw.uniform(0.5, 1.5):.4f}" for _, value in pairs)
            for _ in range(count)
        )
        with tempfile.NamedTemporaryFile("w", suffix=".csv") as table:
            print(",".join(symbol for symbol, _ in pairs), *rows, sep="\n", file=table, flush=True)
            return feyn("run", name, "--points", table.name, "--order", 0, repeats=2).seconds

    return (seconds(30) - seconds(2)) / 28


def secdec_alone(name: str, at: str, precision: float, patience: float) -> None:
    """Print pySecDec's answer, or nothing if it runs out of time."""
    diagram = load(path_of(name))
    point = values.point(dict(assignments(at)), diagram.symbols)
    with suppress(TimedOut), time_limit(patience):
        print(json.dumps(solve(problem(diagram._family, [point], order=0), precision, jobs=1)))


if __name__ == "__main__":
    secdec_alone(sys.argv[1], POINTS[sys.argv[1]], precision=1e-8, patience=600)
