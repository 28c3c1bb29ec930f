"""Diagrams with linear lines by flow, to 16 digits through eps^0, in one process."""

import os
import tempfile
import time
from collections.abc import Mapping

from benchmarks.timing import Rows
from feyn import Diagram, Integral
from feyn.flow.method import estimate

HEAVY = {"v^2": 1}
CUSP = {"v^2": 1, "u^2": 1, "v.u": "3/2"}
STATIC = {"v^2": 1, "u^2": -1, "v.u": 0}
CASES: dict[str, tuple[str, Mapping[str, object]]] = {
    "HQET propagator, 2 loops": ("2*k.v-1 2*l.v-1 k^2 l^2 (k-l)^2", HEAVY),
    "HQET ladder, 3 loops": ("2*k.v-1 2*l.v-1 2*r.v-1 k^2 l^2 r^2 (k-l)^2 (l-r)^2", HEAVY),
    "cusp, crossed ladder": ("2*k.v-1 2*l.v-1 2*k.u-1 2*(k-l).u-1 l^2 (k-l)^2", CUSP),
    "cusp, three-gluon vertex": ("2*k.v-1 2*l.v-1 2*k.u-1 k^2 l^2 (k-l)^2", CUSP),
    "static potential, 2 loops": ("k.v -l.v k^2 (k+u)^2 l^2 (l+u)^2 (k-l)^2", STATIC),
    "three masses, two energies": ("2*k.v-1 2*l.v-3 k^2-1 l^2-2 (k-l)^2-3", HEAVY),
}


def rows() -> Rows:
    yield ["Diagram", "Flow, guessed", "Seconds"]
    for name, (lines, kinematics) in CASES.items():
        loops = [k for k in "klr" if k in lines]
        external = [v for v in "vu" if v in lines]
        diagram = Diagram.from_propagators(lines.split(), loops, external, None, kinematics)
        with tempfile.TemporaryDirectory() as cache:
            os.environ["XDG_CACHE_HOME"] = cache
            start = time.perf_counter()
            Integral(diagram).evaluate(method="flow")
            seconds = time.perf_counter() - start
        yield [name, estimate(diagram._family, 2 * len(loops) + 4), seconds]
