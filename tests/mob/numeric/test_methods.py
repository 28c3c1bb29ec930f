"""Summation and transport at one eps against Feynman parameters, and the fit in eps."""

from random import Random

import mpmath as mp
import pytest
import sympy as sp
from flint import fmpq
from helpers import assert_close, problem

import mob
from mob.balls.floats import to_mpmath
from mob.numeric.summation import summations
from mob.numeric.transport.lines import lines
from mob.numeric.transport.method import Transport

EPS = fmpq(1, 97)


def bubble(s, m1sq, m2sq):
    """Γ(eps)·∫ dx (F - i0)^-eps, on a path that bends to the side of the -i0."""
    eps = mp.mpf(1) / 97

    def integrand(y):
        def f(x):
            return m1sq * x + m2sq * (1 - x) - s * x * (1 - x)

        slope = m1sq - m2sq - s * (1 - 2 * y)
        x = y - 1j * y * (1 - y) * slope / abs(s)
        speed = 1 - 1j * ((1 - 2 * y) * slope + y * (1 - y) * 2 * s) / abs(s)
        return f(x) ** -eps * speed

    return mp.gamma(eps) * mp.quad(integrand, [0, 0.01, 0.1, 0.5, 0.9, 0.99, 1])


@pytest.mark.parametrize("seed", range(4))
def test_summation_and_transport_on_every_line(seed):
    random = Random(seed)
    point = {"s": (-1) ** seed * random.randint(40, 90), "m1sq": 1, "m2sq": random.randint(2, 5)}
    case, want = problem("bubble_two_masses", point), bubble(**point)
    # Some lines start in a cone far from the point, so the value really is carried.
    carried = [Transport(case, 60, weight) for weight in lines(case)]
    assert len(carried) > 1
    for way in (summations(case, 60, piecewise=False)[0], *carried):
        assert abs(to_mpmath(way.value(EPS, 60)) / want - 1) < 2**-55


@pytest.mark.parametrize("point", [{"s1": -1, "s2": -2, "s3": -4}, {"s1": 3, "s2": -1, "s3": 2}])
def test_different_cones_agree(point):
    case = problem("triangle_3off", point)
    first, *others = (to_mpmath(Transport(case, 60, x).value(EPS, 60)) for x in lines(case))
    assert others
    assert all(abs(other / first - 1) < 2**-55 for other in others)


@pytest.mark.parametrize("pole", [1, 2, 3])
def test_a_faint_pole_that_the_probe_misses_is_not_taken_for_the_finite_part(pole):
    eps, one = sp.Symbol("eps"), mob.Mellin.of((), (), (), ())
    got = mob.evaluate(
        [(1 + sp.Rational(1, 10**25) / eps**pole, [((one, True),)])], {}, digits=30, poles=2
    )
    assert_close(got, {-pole: mp.mpf(10) ** -25, 0: 1}, 30)


def combination(point, method):
    mellin = problem("bubble_two_masses", point).mellin
    symbols = set().union(*(base.free_symbols for base, _ in mellin.powers))
    values = {symbol: sp.S(point[symbol.name]) for symbol in symbols}
    return mob.Combination([(sp.S.One, [((mellin, True),)])], values, 60, method)


@pytest.mark.parametrize("method", ["series", "transport"])
def test_a_combination_takes_the_method_asked_for(method):
    point = {"s": 50, "m1sq": 1, "m2sq": 3}
    function = combination(point, method)
    assert abs(to_mpmath(function(EPS, 60)) / bubble(**point) - 1) < 2**-55
    assert (function.method, function.notes) == (method, ())
    assert 0 < function.cost < 1


def test_a_combination_refuses_a_method_that_does_not_apply():
    point = {"s": 3, "m1sq": 1, "m2sq": 2}  # between the pseudo-threshold and the threshold
    with pytest.raises(mob.Unreachable, match="no series converges"):
        combination(point, "series")
    with pytest.raises(ValueError, match="series or transport"):
        combination(point, "sums")
