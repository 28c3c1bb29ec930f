"""The tuned constants of flow, each against other values."""

from flint import fmpq

import feyn
from benchmarks.timing import ROOT, Rows
from benchmarks.tuning import Sweep, table
from feyn.flow.method import Flow
from feyn.model.amplitude import alone


def _flow(name: str) -> Flow:
    diagram = feyn.load(ROOT / "diagrams" / f"{name}.yaml")
    return Flow([alone(diagram._family.substitute(diagram.points[0]))])


def values() -> None:
    """a value of three diagrams"""
    for name in ("box_general", "kite_five_masses", "double_box"):
        _flow(name)(fmpq(1, 1000), 150)


def system() -> None:
    """the top-pair double box's system"""
    _flow("double_box_top_pair")


def rows() -> Rows:
    return table(
        [
            Sweep("mob.ode.blocks.descent.STEP_SHARE", (0.3, 0.5), values),
            Sweep("mob.ode.blocks.descent.SERIES_COST", (0.1, 1.5), values),
            Sweep("mob.algebra.programs.STAGE_PRODUCTS", (128, 16384), system),
        ]
    )
