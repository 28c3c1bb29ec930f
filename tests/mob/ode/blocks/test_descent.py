"""Block triangular systems from t = ∞ to t = 0, against Euler's integrals."""

from math import pi
from random import Random

import mpmath as mp
import pytest
import sympy as sp
from flint import acb, ctx, fmpq

import mob
from mob.algebra.rational_functions import RationalFunctions
from mob.algebra.rationals import rational
from mob.balls.floats import to_mpmath
from mob.ode.blocks.descent import Asymptotics, descend
from mob.ode.blocks.end import LaurentPart, logarithms_needed
from mob.ode.blocks.growth import growing_terms
from mob.ode.blocks.local import localised
from mob.ode.blocks.pivots import are_real
from mob.ode.blocks.start import Condition, Part
from mob.ode.blocks.system import BlockSystem, Rows

t, eps = sp.symbols("t eps")
EPS = fmpq(1, 37)


def rows(*lines):
    entries = {(i, j): x for i, line in enumerate(lines) for j, x in enumerate(line) if x != 0}
    entries = entries or {(0, 0): 0}
    return Rows(tuple(entries), RationalFunctions.of(list(entries.values()), t, eps))


def beta(p, q):
    p, q = (acb(rational(sp.S(x).subs(eps, sp.Rational(1, 37)))) for x in (p, q))
    return p.gamma() * q.gamma() / (p + q).gamma()


class Euler:
    """Y = (F, F') for F = ∫ x^(p-1)·(1 - x)^(q-1)·(z·x + t)^-a dx over (0, 1); F(0) = z^-a·B(p - a, q)."""

    def __init__(self, p, q, a, z=1):
        self.p, self.q, self.a = p, q, a
        lower = [-a * (a - p - q + 1), -((2 * a - p - q + 2) * t + (a - p + 1) * z)]
        self.system = BlockSystem(((range(2), rows([0, 1], [x / (t * (t + z)) for x in lower])),))
        self.exponent = rational(sp.S(a).subs(eps, sp.Rational(1, 37)))
        self.conditions = [Condition(0, Rows.unit(0), 0), Condition(0, Rows.unit(1), 1)]

    def arrival(self, check=False, error=0):
        lead = beta(self.p, self.q)
        values = dict(
            zip(self.conditions, [lead, -lead * self.exponent * (1 + error)], strict=True)
        )
        parts = [Asymptotics(self.exponent, self.conditions, values)]
        return descend(self.system, EPS, parts, -pi / 2, 1, check)


def at_zero(arrival, target, logarithms=1):
    return LaurentPart.of(arrival.blocks, logarithms).value(target.at(EPS), arrival)[0]


def close(got, want, bits=150):
    return abs(got - want) < abs(want) / 2**bits


@pytest.mark.parametrize("seed", range(12))
def test_eulers_integral(seed):
    random = Random(seed)
    p, q = (sp.Rational(random.randint(1, 30), n) + sp.Rational(1, 11) for n in (7, 5))
    a = random.randint(-2, 4) + random.randint(1, 3) * eps
    z = random.choice([1, -1, sp.Rational(-1, 10**30), 10**400, 3 - sp.I, -2 - sp.I / 1000])
    euler = Euler(p, q, a, z)
    with ctx.workprec(200), mp.workprec(250):
        got = at_zero(euler.arrival(check=bool(seed % 2)), Rows.unit(0)) / beta(p - a, q)
        # z·x + t is reached from below, where the principal branch of 1/z lies above.
        want = mp.power(
            mp.mpf(1) / sp.S(z)._to_mpmath(250),
            mp.mpf(int(euler.exponent.p)) / int(euler.exponent.q),
        )
        assert abs(mp.mpc(to_mpmath(got.real), to_mpmath(got.imag)) / want - 1) < mp.mpf(2) ** -140


def test_a_target_with_a_pole_takes_a_later_order():
    p, q, a = sp.Rational(1, 3), sp.Rational(1, 5), 1 + eps
    with ctx.workprec(200):
        got = at_zero(Euler(p, q, a).arrival(), rows([1 / t]))
        assert close(got, -beta(p - a - 1, q) * (1 + EPS))


@pytest.mark.parametrize(("error", "is_broken"), [(0, False), (fmpq(1, 2**100), True)])
def test_a_spare_condition_shows_a_wrong_leading_term(error, is_broken):
    euler = Euler(sp.Rational(1, 3), sp.Rational(1, 5), 1 + eps)
    misses = []
    for bits in (150, 180):
        with ctx.workprec(bits):
            misses.append(euler.arrival(error=error).misses)
    assert are_real(*misses) == is_broken


@pytest.mark.parametrize(("a", "grows"), [(eps, False), (1 + eps, True), (3 + 2 * eps, True)])
def test_growth(a, grows):
    """F has the term t^(p - a)."""
    euler, found = Euler(sp.Rational(1, 2), sp.Rational(1, 5), a), []
    for check, bits in enumerate((100, 130)):
        with ctx.workprec(bits):
            found.append(growing_terms(euler.arrival(check), Rows.unit(0).at(EPS), 1, EPS, 2))
    assert are_real(*found) == grows


def test_logarithms_of_other_solutions():
    """Our Y3 has no logarithm at t = 0, but only because Y1(0) = Y2(0)."""
    system = BlockSystem(
        (
            (range(1), rows([0])),
            (range(1, 2), rows([1 / (1 + t) ** 2, 0])),
            (range(2, 3), rows([-1 / t - 1 / (1 + t) - 1 / (1 + t) ** 2, 1 / t, 0])),
        )
    )
    # With Y2 = 1 + t/(1 + t), Y3' = -1/(1 + t)² and Y3 = 5 + 1/(1 + t).
    conditions = [Condition(j, Rows.unit(j), 0) for j in range(3)]
    parts = [
        Asymptotics(fmpq(0), conditions, dict(zip(conditions, map(acb, (1, 2, 5)), strict=True)))
    ]
    with ctx.workprec(200):
        assert logarithms_needed(system, [Rows.unit(2)], EPS) == 2
        assert close(at_zero(descend(system, EPS, parts, -pi / 2, 1), Rows.unit(2), 2), acb(6))


def test_a_block_without_conditions_is_named():
    euler = Euler(sp.Rational(1, 3), sp.Rational(1, 5), 1 + eps)
    with ctx.workprec(200):
        far = localised(euler.system.at(EPS), infinity=True)
        assert Part(far, EPS, euler.exponent, []).needs() == ([], [0])
        assert Part(far, EPS, euler.exponent, euler.conditions).needs() == (
            euler.conditions[:1],
            [],
        )


def test_an_irregular_end_is_refused():
    with pytest.raises(mob.Unreachable, match="irregular"):
        localised(BlockSystem(((range(1), rows([1])),)).at(EPS), infinity=True)
