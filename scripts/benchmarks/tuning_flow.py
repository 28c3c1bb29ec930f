"""The tuned constants of flow, each against other values."""

from math import inf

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
    for name in ("vacuum_tetrahedron", "kite_five_masses", "double_box"):
        _flow(name)(fmpq(1, 1000), 150)


def fits() -> None:
    """fits of the kite and the ladder"""
    for name in ("kite", "propagator_ladder"):
        _fit(name)


def large_fit() -> None:
    """a fit of the five-mass kite"""
    _fit("kite_five_masses")


def loops() -> None:
    """fits of four plain loops"""
    for name in ("triangle_general", "box_general", "box_bhabha", "pentagon"):
        _fit(name)


def _fit(name: str) -> None:
    diagram = feyn.load(ROOT / "diagrams" / f"{name}.yaml")
    feyn.Integral(diagram).evaluate(diagram.points[-1], order=0, method="flow")


def sweep() -> None:
    """a sweep of the general box"""
    diagram = feyn.load(ROOT / "diagrams" / "box_general.yaml")
    point = {symbol.name: x for symbol, x in diagram.points[0].items()}
    feyn.Integral(diagram).scan(point | {"s": f"{k}/3"} for k in range(1, 200))


def system() -> None:
    """the ladder's system"""
    _flow("propagator_ladder")


def rows() -> Rows:
    return table(
        [
            Sweep("mob.ode.blocks.descent.STEP_SHARE", (0.3, 0.5), values),
            Sweep("mob.ode.blocks.descent.SERIES_COST", (0.1, 1.5), fits),
            Sweep("mob.ode.blocks.descent.COMPILED_GAIN", (3, 30), values),
            Sweep("mob.ode.blocks.steppers.WORTH_COMPILING", (0, inf), fits),
            Sweep("mob.ode.blocks.steppers.WORTH_COMPILING", (inf,), large_fit),
            Sweep("mob.ode.blocks.sweep.SWEEP_SHARE", (0.4, 0.6), sweep),
            Sweep("mob.ode.okubo.steps.STEP_SHARE", (0.35, 0.55), loops),
            Sweep("mob.ode.okubo.steps.FAR_SHARE", (0.2, 0.5), loops),
            Sweep("mob.ode.okubo.steps.END_SHARE", (0.1, 0.35), loops),
            Sweep("mob.algebra.programs.STAGE_PRODUCTS", (128, 16384), system),
        ]
    )
