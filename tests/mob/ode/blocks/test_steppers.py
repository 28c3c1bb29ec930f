"""Plain and compiled Taylor steps, on systems that are built from their solutions."""

from math import prod
from random import Random

import mpmath as mp
import pytest
import sympy as sp
from flint import acb, arb, ctx, fmpq

from mob.algebra.rational_functions import RationalFunctions
from mob.algebra.rationals import rational
from mob.balls.floats import to_mpmath
from mob.ode.blocks.steppers import stepper_for
from mob.ode.blocks.sweep import Track, swept
from mob.ode.blocks.system import BlockSystem, Rows

t, eps, i = sp.symbols("t eps i")
both = pytest.mark.parametrize("is_compiled", [False, True], ids=["plain", "compiled"])


def system_of(matrix, is_compiled):
    """Common factors are left in, as a test of their removal."""

    def with_i(p):
        return p.reorder(i, eps, t).rem(sp.Poly(i**2 + 1, i, eps, t)).reorder(eps, t, i)

    def rows(row):
        entries = {(0, j): x for j, x in enumerate(matrix[row]) if x != 0}
        fractions = [sp.fraction(sp.together(x)) for x in entries.values()]
        below = [sp.Poly(x.subs(sp.I, i), eps, t, i) for _, x in fractions]
        above = [sp.Poly(x.subs(sp.I, i), eps, t, i) for x, _ in fractions]
        products = [
            prod(below),
            *(x * prod(below[:k] + below[k + 1 :]) for k, x in enumerate(above)),
        ]
        terms = [{m: rational(c) for m, c in with_i(p).terms()} for p in products]
        return Rows(tuple(entries), RationalFunctions.from_terms(terms))

    return BlockSystem(tuple((range(k, k + 1), rows(k)) for k in range(len(matrix))), is_compiled)


def ball(expression, at, bits):
    with mp.workprec(bits + 200):
        value = mp.mpc(sp.lambdify([t, eps], expression, "mpmath")(at, mp.mpf(1) / 37))
    with ctx.workprec(bits + 50):
        return acb(arb(value.real), arb(value.imag))


@both
@pytest.mark.parametrize("seed", range(6))
def test_steps_follow_a_known_solution(is_compiled, seed):
    """Y = (f, r·f + g), with poles that are multiple, complex, irrational or at infinity."""
    random, bits = Random(seed), [40, 100, 200, 333, 700, 1400][seed]
    size = sp.Integer(10) ** random.choice([-40, 0, 25])
    f, g = (t + 2) ** eps * (t + 3 - sp.I) ** (2 * eps), (t**2 + 7 * t + 11) ** (eps - 1)
    r = size * (t**5 + eps) / ((t + 1) ** random.randint(1, 3) * (t + 1 + eps))
    slope_f, slope_g = (sp.together(sp.diff(sp.log(x).expand(force=True), t)) for x in (f, g))
    matrix = [[slope_f, 0], [r.diff(t) + r * (slope_f - slope_g), slope_g]]
    solution = [f, r * f + size * g]
    with ctx.workprec(bits):
        y = [ball(x, mp.mpf(2), bits) for x in solution]
        stepper = stepper_for(system_of(matrix, is_compiled), fmpq(1, 37), y)
        stepper.step((acb(2), acb(2.5, -0.5), acb(0)), 0.3)
        stepper.step((acb(2.5, -0.5), acb(3, -1), acb(0.125, 0.0625)), 0.4)
        for x, at in ((1, mp.mpc(3, -1)), (0, mp.mpc(2.5, -0.5))):
            for got, want in zip(stepper.at(acb(x), [0, 1]), solution, strict=True):
                assert abs(got / ball(want, at, bits) - 1) < arb(2) ** (16 - bits)


@both
@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("check", [False, True])
def test_a_sweep_passes_on_the_side_it_is_told(is_compiled, side, check):
    system = system_of([[eps / (t - 1) + sp.S.Half / (t - 3)]], is_compiled)
    points = [fmpq(k, 7) for k in range(-9, 60) if k % 7]
    track = Track(fmpq(1), tuple(map(float, points)), (1, 3), side)

    def exact(x):
        at = mp.mpf(int(x.p)) / int(x.q) + side * mp.mpc(0, "1e-80")
        return (at - 1) ** (mp.mpf(1) / 37) * mp.sqrt(at - 3)

    with ctx.workprec(140):
        y = [acb(arb(exact(points[0]).real), arb(exact(points[0]).imag))]
        found = swept(system, fmpq(1, 37), y, track, points, [Rows.unit(0)], check)
        for x, (got,) in zip(points, found, strict=True):
            assert abs(to_mpmath(got) - exact(x)) < 1e-36
