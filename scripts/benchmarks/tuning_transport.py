"""The tuned constants of transport, of the solver and of the fit in eps, each against other values."""

from math import inf
from random import Random

import sympy as sp
from flint import fmpq

import feyn
from benchmarks.timing import POINTS, ROOT, Rows
from benchmarks.tuning import Sweep, table
from feyn.batch.points import assignments
from mob.algebra.rational_functions import RationalFunctions
from mob.ode.local.leading_terms import LeadingTerm, LeadingTerms
from mob.ode.solver import Solver
from mob.ode.steps.path import UPPER_HALF_PLANE
from mob.ode.system import System


def _evaluate(name: str, point: str, digits: int = 16, method: str | None = None) -> None:
    values = dict(assignments(point))
    integral = feyn.Integral(feyn.load(ROOT / "diagrams" / f"{name}.yaml"))
    integral.evaluate(values, 0, digits, method)


def small() -> None:
    """six small diagrams"""
    for name, point in POINTS.items():
        if name != "pentagon":
            _evaluate(name, point, method="transport")


def summed() -> None:
    """three that series can do"""
    _evaluate("box", "s=-1,t=-50")
    _evaluate("bubble_two_masses", "s=-100,m1sq=1,m2sq=2")
    _evaluate("sunrise_three_masses", "s=-300,m1sq=1,m2sq=2,m3sq=3")


def pentagon() -> None:
    """pentagon"""
    _evaluate("pentagon", POINTS["pentagon"], method="transport")


def _random_system(size: int, poles: int) -> System:
    """Like that of a diagram: a dense residue at t = 0, and many real poles of rank 1."""
    random, t = Random(0), sp.Symbol("t")

    def vector() -> sp.Matrix:
        return sp.Matrix([random.randint(-3, 3) for _ in range(size)])

    # The first column is zero, so that one solution begins with (1, 0, 0, …).
    residue = sp.Matrix.hstack(sp.zeros(size, 1), *(vector() for _ in range(size - 1)))
    roots = [sp.Rational(k, 100) for k in random.sample(range(-299, 300, 2), poles)]
    q = sp.Poly(sp.prod(t - root for root in roots), t)
    parts = [(residue, q)] + [
        (vector() * vector().T, q.exquo(sp.Poly(t - x, t)) * t) for x in roots
    ]
    columns = sp.Matrix.hstack(*(matrix.reshape(size**2, 1) for matrix, _ in parts))
    rows = sp.Matrix([p.all_coeffs()[::-1] for _, p in parts])
    numbers = sp.Matrix.vstack(7 * rows[0, :], columns * rows) * 100**poles
    return System(RationalFunctions.from_rows(size**2, [list(map(int, numbers.T))], []))


WIDE_SYSTEM = _random_system(size=50, poles=40)


def wide() -> None:
    """random system of rank 50"""
    start = LeadingTerms(WIDE_SYSTEM, lambda _: [LeadingTerm(0, 0, 1)])
    Solver(WIDE_SYSTEM, start, UPPER_HALF_PLANE).value(fmpq(0), 150)


SWEEPS = (
    Sweep("mob.ode.solver.FIRST_SHARE", (0.05, 0.35), pentagon),
    Sweep("mob.ode.solver.STEP_SHARE", (0.25, 0.48), wide),
    Sweep("mob.ode.steps.shapes.CENTRES", ((0,), (1,)), wide),
    Sweep("mob.ode.steps.path.SPURIOUS_SHARE", (0.45, 0.9), pentagon),
    Sweep("mob.ode.steps.path.COMPLEX_COST", (1, 10), small),
    Sweep("mob.ode.steps.path.STEP_COST", (0, 1), wide),
    Sweep("mob.ode.steps.taylor.TERMS_PER_LOOK", (1, 30), wide),
    Sweep("mob.ode.local.frobenius.ORDERS_PER_LOOK", (1, 30), small),
    Sweep("mob.ode.equations.FIRST_RESERVE", (0, 1000), small),
    Sweep("mob.ode.steps.product.GROUP_STATES", (3, 200), wide),
    Sweep("mob.ode.steps.product.WIDE", (inf,), wide),
    Sweep("mob.ode.steps.product.WIDE", (0,), small),
    Sweep("mob.ode.local.resolvent.SMALL", (inf,), wide),
    Sweep("mob.ode.local.resolvent.SMALL", (0,), small),
    Sweep("mob.numeric.transport.lines.MOST_STARTS", (4,), small),
    Sweep("mob.numeric.evaluator.PLANNING", (0, 5), summed),
    Sweep("mob.numeric.evaluator.MOST_SUMMED", (1, 16), small),
    Sweep("mob.balls.laurent.COST_POWER", (1, 3), small),
    Sweep("mob.balls.laurent.OVERHEAD_BITS", (0, 500), small),
)


def rows() -> Rows:
    return table(SWEEPS)
