"""Lists of integrals beside their dearest alone; and sums that flow themselves beside their masters."""

import json
import os
import time
from itertools import product
from pathlib import Path
from random import Random
from unittest.mock import patch

from benchmarks.timing import Rows, feyn_on_text
from feyn import Integral
from feyn.flow import routes
from feyn.formats.diagram_file import parse

DOUBLE_BOX = """loop_momenta: [k, l]
external_momenta: [p, q, r]
propagators: [k^2, (k+p)^2, (k+p+q)^2, (l+p+q)^2, (l+p+q+r)^2, l^2, (k-l)^2, (k+p+q+r)^2, (l+p)^2]
kinematics: {p^2: 0, q^2: 0, r^2: 0, (p+q)^2: 3, (q+r)^2: -1, (p+r)^2: -2}
"""
KITE = """loop_momenta: [k, l]
external_momenta: [p]
propagators: [k^2 - 1, (k+p)^2 - 1, l^2 - 1, (l+p)^2 - 1, (k-l)^2]
kinematics: {p^2: 7}
"""
BOX = """loop_momenta: [k]
external_momenta: [p, q, r]
propagators: [k^2 - 1, (k+p)^2 - 1, (k+p+q)^2 - 1, (k+p+q+r)^2 - 1]
kinematics: {p^2: 0, q^2: 0, r^2: 0, (p+q)^2: 7, (q+r)^2: -2, (p+r)^2: -5}
"""
TOP = [1] * 7


def _double_boxes() -> list[list[int]]:
    """The ten of the top sector with up to three numerators, and forty from the sectors just below."""
    rows, draw = [[*TOP, -a, -b] for a in range(4) for b in range(4 - a)], Random(1)
    while len(rows) < 50:
        row = [*TOP, 0, 0]
        for i in draw.sample(range(7), draw.randint(1, 2)):
            row[i] = 0
        for _ in range(draw.randint(0, 3)):
            row[draw.choice([i for i, a in enumerate(row) if a <= 0])] -= 1
        rows += [row] * (row not in rows)
    return rows


def _beside_the_dearest(
    name: str, family: str, rows: list[list[int]], dear: list[list[int]]
) -> list[object]:
    whole = feyn_on_text("run", f"{family}integrals: {json.dumps(rows)}")
    alone = max(feyn_on_text("run", f"{family}powers: {json.dumps(row)}").seconds for row in dear)
    return [
        f"{name}, {len(rows)} integrals",
        whole.seconds,
        "the dearest alone",
        alone,
        whole.seconds / alone,
    ]


def _by_both_routes(name: str, text: str) -> list[object]:
    seconds = []
    for can_flow in (True, False):
        with patch.object(routes, "_can_flow", return_value=can_flow):
            start = time.process_time()
            Integral(parse(text, Path(name))).evaluate(method="flow")
            seconds.append(time.process_time() - start)
    return [f"{name}, itself", seconds[0], "by its masters", seconds[1], seconds[0] / seconds[1]]


def rows() -> Rows:
    yield ["Run", "Seconds", "Peer", "Seconds", "Ratio"]
    tops = [[*TOP, -3, 0], [*TOP, -2, -1]]
    yield _beside_the_dearest("double box", DOUBLE_BOX, _double_boxes(), tops)
    boxes = list(map(list, product(range(-2, 8), repeat=4)))
    yield _beside_the_dearest("massive box", BOX, boxes, boxes[-1:])
    os.environ["FEYN_NO_CACHE"] = "1"
    for rank in (1, 3, 5):
        yield _by_both_routes(
            f"double box of rank {rank}", f"{DOUBLE_BOX}powers: {[*TOP, -rank, 0]}"
        )
    for dots in (2, 6, 8):
        yield _by_both_routes(
            f"kite with {dots} dots", f"{KITE}powers: {[1 + dots // 2] * 2 + [1] * 3}"
        )
