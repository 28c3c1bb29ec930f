"""Sweeps of the seeded diagrams in one scale, against the same points one by one.

A sweep that disagrees with its witness is silently dropped, so here the witness has no veto.
"""

from math import inf
from random import Random
from unittest.mock import patch

import sympy as sp
from random_diagrams import Outcome, Slow, disagreement, draw

import feyn
import mob
from feyn.evaluation import sweeps
from feyn.model import values

COMPARED = 3


def drawn_sweep(seed):
    """The integral, the name of the scale, and points: some on thresholds, twice, or in no order."""
    drawn, rng = draw(seed), Random(seed + 0.5)
    diagram = drawn.diagram()
    first = drawn._known(diagram)
    name = rng.choice(sorted(first))
    unit = abs(sp.re(sp.S(first[name]))) or 1
    low = 0 if name.startswith("m") else rng.choice([-8, -2, 0])
    scales = [low + sp.Rational(k, rng.choice([1, 1, 2])) for k in range(rng.choice([10, 20]))]
    scales += [x + sp.Rational(1, 10 ** rng.randint(3, 12)) for x in rng.sample(scales, 2)]
    rng.shuffle(scales)
    points = [first | {name: x * unit} for x in scales]
    return feyn.Integral(diagram), name, points, drawn


def swept(integral, name, points, order, digits):
    """The scalar result of each point that the sweep gives, by its number."""
    exact = [values.point(point, integral.diagram.symbols) for point in points]
    goal = integral._goal(order, digits, None)
    with (
        patch.object(sweeps, "_patience", lambda *_: inf),
        patch.object(sweeps, "_agree", lambda *_: True),
    ):
        found = sweeps.sweep(integral.diagram._amplitudes, exact, sp.Symbol(name), goal)
    return {k: integral._result(own) for k, own in found.items()}


def trial(seed, limited):
    """The outcome of one seed, as in `random_diagrams`."""
    integral, name, points, drawn = drawn_sweep(seed)
    try:
        with limited("flow"):
            found = swept(integral, name, points, drawn.order, drawn.digits)
        if len(found) <= 2:
            return Outcome("no sweep", name)
        for k in Random(seed).sample(sorted(found), COMPARED):
            with limited("flow"):
                (want,) = integral.scan([points[k]], drawn.order, drawn.digits)
            place = f"at {name} = {points[k][name]}"
            if isinstance(want, mob.Unreachable) or isinstance(found[k], mob.Unreachable):
                if str(want) != str(found[k]):
                    return Outcome("WRONG", f"{place}: {found[k]} against {want}")
            elif difference := disagreement(found[k], want):
                return Outcome("WRONG", f"{place}: {difference}")
    except Slow:
        return Outcome("slow")
    return Outcome("point by point")
