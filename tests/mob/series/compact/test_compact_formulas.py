"""Formulas without a regulator, against the contour integrals that they are the residues of."""

from dataclasses import replace
from itertools import product
from random import Random

import mpmath as mp
import pytest
import sympy as sp
from random_formulas import value

import mob

EPS, X, Y = sp.symbols("eps x y")
S, T, E = map(mob.Affine.of, ("s", "t", "eps"))
AT = {EPS: sp.Rational(2, 7), X: sp.Rational(1, 900), Y: sp.Rational(1, 1100)}


def formula(mellin, point=AT, last=None):
    region = mob.regions([mellin], [point], 1)[0][0]
    return region.total([(sp.S.One, [0])], last).formula()


def along_the_line(mellin, real):
    """The integral itself, where a straight contour at this real part keeps the poles apart."""

    def integrand(height):
        def at(form):
            values = {sp.Symbol(mellin.variables[0]): sp.S(real) + sp.I * height} | AT
            return mp.mpc(*form.expression().xreplace(values).as_real_imag())

        gammas = mp.gammaprod(list(map(at, mellin.above)), list(map(at, mellin.below)))
        return gammas * mp.fprod(mp.mpf(b.xreplace(AT)) ** at(e) for b, e in mellin.powers)

    # The trapezoidal rule converges geometrically.
    return (
        mp.fsum(integrand(sp.Rational(k, 25)) for k in range(1, 200)).real * 2 + integrand(0)
    ) / (50 * mp.pi)


@pytest.mark.parametrize(
    ("above", "below", "has_sum"),
    [
        ([-S, -S, S + 1, S + 1 + E], [], False),  # binomial sums with both digammas
        ([-S, 2 - S, S + 1, S + 3 + E], [], False),
        (
            [-S, -S, S + 1 + E, S + 1 + 2 * E],
            [],
            True,
        ),  # the logarithmic solution of Gauss's equation
        ([-S, -S, 1 - S, S + 1, S + 1, S + 2 + E], [], True),  # triple poles
        ([-2 * S, -S, S + 1, S + 1 + E], [1 - S + E], True),  # every other pole is double
    ],
)
def test_multiple_poles(above, below, has_sum):
    mellin = mob.Mellin.of(["s"], above, below, [(X, S)])
    real = sp.Rational(-1, 2) * (1 if mellin.exponents == ((1,),) else -1)
    found = formula(mellin)
    assert found.has(sp.Sum) == has_sum
    assert not found.has(sp.Limit)
    assert abs(value(found, AT) / along_the_line(mellin, real) - 1) < 1e-10


def random_integral(seed):
    """Two variables, whose poles collide. In every other one, both have the same scale."""
    rng = Random(seed)
    offsets = [1, 1, 2, 3, 1 + E, 2 + E, 1 - E, mob.Affine.of(3) / 2]
    slopes = rng.choice([[S + T, S + T, -S, -T], [S + T, S, -S - T, T], [2 * S + T, -S, T, -T]])
    above = [-S, -T, *(slope + rng.choice(offsets) - int(slope in (-S, -T)) for slope in slopes)]
    return mob.Mellin.of(["s", "t"], above, [], [(X, S), (Y if seed % 2 else X / 1000, T)])


def with_a_tiny_regulator(region, point):
    """The plain series, whose poles in the regulator cancel numerically."""
    (plain,) = region.formulas()
    inner, step = plain.args[:2] if isinstance(plain, sp.Limit) else (plain, sp.Symbol("delta"))
    return value(inner, point | {step: sp.Rational(1, 10**14)}, terms=13)


@pytest.mark.parametrize("seed", range(6))
def test_double_sums_keep_their_value_in_the_limit(seed):
    mellin = random_integral(seed)
    point = AT | {Y: AT[X] ** 2}
    region = mob.regions([mellin], [point], 1)[0][0]
    found = region.total([(sp.S.One, [0])]).formula()
    assert not found.has(sp.Limit)
    assert abs(value(found, point) / with_a_tiny_regulator(region, point) - 1) < 1e-9


def test_gammas_that_differ_by_whole_numbers_cancel():
    mellin = mob.Mellin.of([], [-2 * E, 1 + E], [1 - 2 * E], [])
    assert formula(mellin) == -sp.gamma(EPS) / 2


@pytest.mark.parametrize(("x", "y"), list(product([1, -1], repeat=2)))
def test_a_binomial_series_keeps_the_branch_of_each_scale(x, y):
    """∫ Γ(-s)·Γ(s + eps)·x^s·y^(-s - eps) = Γ(eps)·(x + y - i0)^(-eps)."""
    point = {X: sp.Rational(x, 3), Y: sp.Integer(y), EPS: AT[EPS]}
    found = formula(mob.Mellin.of(["s"], [-S, S + E], [], [(X, S), (Y, -S - E)]), point)
    eps = mp.mpf(2) / 7
    assert not found.has(sp.hyper)
    assert (
        abs(value(found, point) / (mp.gamma(eps) * mp.mpc(mp.mpf(x) / 3 + y, -1e-40) ** -eps) - 1)
        < 1e-20
    )


def test_poles_in_the_last_regulator_are_reported_unless_they_cancel():
    first, second = (mob.Mellin.of([], [E], [], [(base, -E)]) for base in (X, Y))
    region = mob.regions([first, second])[0][0]
    difference = region.total([(sp.S.One, [0]), (-sp.S.One, [1])], "eps")
    assert not difference.may_diverge
    assert difference.formula() == sp.log(1 / X) - sp.log(1 / Y)
    assert region.total([(sp.S.One, [0]), (sp.S.One, [1])], "eps").may_diverge


def test_gauss_sums_a_series_at_one_that_diverges():
    """∫ Γ(-s)·Γ(s + 1)·Γ(s + 3 + eps)/Γ(s + 5/2)·(-1)^s is continued from eps < -3/2."""
    half = mob.Affine.of(1) / 2
    mellin = mob.Mellin.of(["s"], [-S, S + 1, S + 3 + E], [S + 2 + half], [(-X, S)])
    region = mob.regions([mellin], [AT], 1)[0][0]
    at_one = mob.Region(
        (replace(mellin, powers=((-sp.S.One, mellin.powers[0][1]),)),), region.bases
    )
    found = at_one.total([(sp.S.One, [0])]).formula()
    want = mp.nsum(lambda n: mp.gammaprod([n - mp.mpf(16) / 3], [n + 2.5]), [0, mp.inf], method="d")
    assert not at_one.is_formal
    assert not found.has(sp.hyper)
    assert abs(value(found, {EPS: sp.Rational(-25, 3)}) / want - 1) < 1e-10
