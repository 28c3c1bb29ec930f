"""What the tests share: builders, comparisons, and quadrature as an independent oracle."""

import json
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import mpmath as mp
import numpy as np
import sympy as sp

import feyn
import mob
from feyn.brackets.derivation import derive
from feyn.brackets.search import BUDGET
from feyn.formats.diagram_file import parse
from mob.balls.floats import to_mpmath
from mob.integrand.convergence.cut_range import CutRange
from mob.integrand.rewriting.bracket_terms import MOST_INDEX
from mob.integrand.values.pieces import subdivision
from mob.integrand.values.series.regulated_sum import planned_sums
from mob.numeric.problem import Problem

GALLERY = Path(__file__).parent.parent / "diagrams"
DATA = Path(__file__).parent / "data"
# Each entry names the independent source of its numbers.
REFERENCE = json.loads((DATA / "diagrams.json").read_text())


def diagram(text):
    return parse(text, Path("test.yaml"))


def known(name, **options):
    return feyn.Integral(diagram(REFERENCE[name]["file"]), **options)


def gallery(name, **options):
    return feyn.Integral(feyn.load(GALLERY / f"{name}.yaml"), **options)


def problem(name, point):
    mellin = derive(known(name).diagram._family, BUDGET)[0].blocks[0].best
    values = {sp.Symbol(k): sp.S(v) for k, v in point.items()}
    return Problem.at(mellin, values)


def command(*words, **options):
    """Run the command in a process of its own."""
    line = [sys.executable, "-m", "feyn", *map(str, words)]
    return subprocess.run(line, capture_output=True, text=True, timeout=240, **options)


def assert_close(got, want, digits):
    """Every coefficient of either, to `digits` of the largest."""
    scale = max(abs(x) for x in want.values()) or 1
    for k in {*want, *(k for k in got if k < min(want))}:
        assert abs(got[k] - want.get(k, 0)) <= scale * mp.mpf(10) ** -digits, (
            k,
            got[k],
            want.get(k),
        )


def laurent_of(function, low, high):
    """Laurent coefficients by Cauchy's integral."""
    with mp.workdps(2 * mp.mp.dps):
        circle = [mp.expjpi(mp.mpf(j + 0.5) / 16) / 200 for j in range(32)]
        values = [function(eps) for eps in circle]
        return {
            k: mp.fsum(v / e**k for v, e in zip(values, circle, strict=True)) / 32
            for k in range(low, high + 1)
        }


def one_loop(masses, invariants, dimension=4, powers=None):
    """The n-gon and its point. Invariants are those between lines 01, 02, …, 12, …"""
    size = len(masses)
    pairs = list(combinations(range(size), 2))
    point = {f"m{i}": m for i, m in enumerate(masses)}
    point |= {f"s{i}{j}": s for (i, j), s in zip(pairs, invariants, strict=True)}
    momenta = ["0", *(f"q{i}" for i in range(1, size))]
    family = feyn.Diagram.from_propagators(
        [f"(k+{q})^2 - m{i}" for i, q in enumerate(momenta)],
        ["k"],
        momenta[1:],
        powers,
        {f"({momenta[j]}-{momenta[i]})^2": f"s{i}{j}" for i, j in pairs},
        f"{dimension} - 2*eps",
    )
    return feyn.Integral(family), point


def feynman_quadrature(masses, invariants, dimension=4, powers=None, order=0, nodes=160):
    """A one-loop integral with massive lines, by Gauss's rule on a contour that follows F - i0."""
    size = len(masses)
    powers = powers or [1] * size
    ys = sp.symbols(f"y1:{size}")
    xs = [sp.prod(1 - y for y in ys[:i]) * (ys[i] if i < size - 1 else 1) for i in range(size)]
    f = sum(sp.S(m) * x for m, x in zip(masses, xs, strict=True))
    pairs = combinations(range(size), 2)
    f -= sum(sp.S(s) * xs[i] * xs[j] for (i, j), s in zip(pairs, invariants, strict=True))
    measure = sp.prod((1 - y) ** (size - 2 - i) for i, y in enumerate(ys))
    measure *= sp.prod(x ** (a - 1) / sp.gamma(a) for x, a in zip(xs, powers, strict=True))
    real = sp.expand(f).subs(sp.I, 0)
    strength = 1.5 / max(abs(complex(sp.S(v))) for v in (*masses, *invariants))
    bent = sp.Matrix([y - sp.I * strength * y * (1 - y) * real.diff(y) for y in ys])

    points, weights = np.polynomial.legendre.leggauss(nodes)
    grid = np.meshgrid(*[(points + 1) / 2] * len(ys), indexing="ij")
    weight = np.prod(np.meshgrid(*[weights / 2] * len(ys), indexing="ij"), axis=0)
    zs = [sp.lambdify(ys, z)(*grid) for z in bent]
    rows = [[sp.lambdify(ys, z.diff(y))(*grid) + 0j * weight for y in ys] for z in bent]
    weight = weight * np.linalg.det(np.moveaxis(np.array(rows), (0, 1), (-2, -1)))
    log = np.log(sp.lambdify(ys, f)(*zs) + 0j)
    log = np.where(log.imag > 1, log - 2j * np.pi, log)
    excess = sum(powers) - dimension / 2
    weight = weight * sp.lambdify(ys, measure)(*zs) * np.exp(-excess * log)
    moments = [complex(np.sum(weight * (-log) ** k)) / mp.factorial(k) for k in range(order + 2)]
    return laurent_of(
        lambda eps: mp.gamma(excess + eps) * mp.polyval(moments[::-1], eps), -1, order
    )


def by_one_series(text, *variables, digits=16):
    """An integral over (0, ∞) from its cheapest bracket series: never in pieces, and not confirmed."""
    result = mob.integrate(text, *(variables or "x"))
    integrand, ranges = result._problem
    planned = []
    for plan in planned_sums(integrand, [span.variable for span in ranges], digits, MOST_INDEX):
        try:
            planned.append(plan())
        except mob.Unreachable as error:
            failure = error
    if not planned:
        raise failure
    return min(planned, key=lambda total: total.cost).limit()[0]


def by_pieces(text, span="x", digits=16):
    """An integral in one variable piece by piece, and not confirmed."""
    integrand, (span,) = mob.integrate(text, span)._problem
    cut_range = CutRange(integrand, span, subdivision.range_bits(digits))
    return to_mpmath(subdivision.integral(cut_range, int(3.33 * digits) + 4))
