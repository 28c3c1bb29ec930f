"""The guesses by which the series are weighed against flow, beside processor seconds."""

import os
import time

import sympy as sp

import feyn
import mob
from benchmarks.timing import ROOT, Rows
from feyn.brackets.search import BUDGET
from feyn.evaluation.allowance import allowance
from feyn.evaluation.by_series import BySeries
from feyn.evaluation.request import Request
from feyn.model.amplitude import alone
from mob.balls.laurent import laurents, working_bits

NAMES = (
    "box",
    "box_1off",
    "box_light_by_light",
    "triangle_general",
    "pentagon",
    "box_general",
    "hexagon",
    "sunrise_three_masses",
    "vertex_ladder",
    "double_box_top_pair",
    "kite_five_masses",
    "banana6",
    "vacuum_tetrahedron",
)
DIGITS, VALUES = 16, 8
LONGEST = 20  # guessed seconds, above which a fit is not made


def _row(name: str) -> list[object]:
    diagram = feyn.load(ROOT / "diagrams" / f"{name}.yaml")
    point = diagram.points[0]
    family = diagram._family
    request = Request(
        (alone(family),), (sp.S.One,), family, point, BUDGET, working_bits(DIGITS, 0), VALUES
    )
    counted = [0.0]

    def affords(spent: float) -> bool:
        counted[0] = spent
        return True

    start = time.process_time()
    try:
        with mob.watching(allowance(family, affords)):
            series = BySeries(request)
    except mob.Unreachable:
        return [name, counted[0], time.process_time() - start, "none", "", ""]
    row = [name, counted[0], time.process_time() - start, series.labels[0][0], series.seconds]
    if series.seconds > LONGEST:
        return [*row, ""]
    start = time.process_time()
    laurents(series, 1, 0, DIGITS, 2 * family.loops, family.loops)
    return [*row, time.process_time() - start]


def rows() -> Rows:
    os.environ["FEYN_NO_CACHE"] = "1"
    yield ["Diagram", "Search, counted", "Seconds", "Method", "Fit, guessed", "Seconds"]
    yield from map(_row, NAMES)
