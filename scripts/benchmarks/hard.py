"""The larger diagrams, to 16 digits through eps^0, by the method that feyn chooses."""

import json

from benchmarks.timing import ROOT, Rows, feyn, point_of
from feyn import load
from feyn.flow.method import Flow, estimate
from feyn.model.amplitude import alone

NAMES = (
    "box_general",
    "pentagon",
    "hexagon",
    "kite_five_masses",
    "double_box",
    "double_box_top_pair",
    "double_box_nonplanar",
    "propagator_ladder",
    "vacuum_tetrahedron",
)


def rows() -> Rows:
    yield ["Diagram", "Method", "Masters of each flow", "Flow, guessed", "Seconds", "MB"]
    # All runs come first: a child's memory counts from that of this process, which planning raises.
    runs = {name: feyn("run", name, "--at", point_of(name), "--order", 0) for name in NAMES}
    for name, run in runs.items():
        diagram = load(ROOT / "diagrams" / f"{name}.yaml")
        family = diagram._family.substitute(diagram.points[0])
        masters = ", ".join(
            str(stage.system.size) for stage in Flow([alone(family)]).route.cascade.stages
        )
        guess = estimate(family, 2 * family.loops + 4)
        method = json.loads(run.output)["points"][0]["method"]
        yield [name, method, masters, guess, run.seconds, run.megabytes]
