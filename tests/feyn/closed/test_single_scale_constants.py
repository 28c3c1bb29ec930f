"""Series with no ratio of scales, from numbers that come from mpmath's and Arb's own functions."""

import mpmath as mp
import pytest
import sympy as sp
from flint import acb, acb_series, arb, ctx

from feyn.closed.polylogs.function import ball
from feyn.closed.single_scale import constants
from mob import Unreachable

pi, zeta = sp.pi, sp.zeta


def series_of(function, order, asked=None):
    def numbers(digits):
        if asked is not None:
            asked.append(digits)
        terms = function(acb_series([0, 1], prec=order + 1)).coeffs()
        error = arb(0, arb(10) ** -digits)
        return {k: x + acb(error, error) for k, x in enumerate(terms)}

    return numbers


def bubble(eps):
    """eps times the massless bubble, with Euler's constant taken out."""
    gammas = (1 + eps).gamma() * (1 - eps).gamma() ** 2 / (2 - 2 * eps).gamma()
    return (eps * acb(arb.const_euler())).exp() * gammas


def test_the_massless_bubble_needs_one_round_through_weight_7():
    asked = []
    found = constants(series_of(bubble, 7, asked), lambda k: k + 2)
    assert [found[k] for k in range(4)] == [1, 2, 4 - pi**2 / 12, 8 - pi**2 / 6 - 7 * zeta(3) / 3]
    assert len(asked) == 1


@pytest.mark.parametrize("factor", [sp.sqrt(pi) ** 3, 1 / pi, sp.sqrt(2 * pi), sp.I * sp.sqrt(3)])
def test_a_common_factor_is_found(factor):
    numbers = series_of(lambda eps: ball(factor, {}) * (eps * acb(-4).log()).exp(), 2)
    want = factor * (2 * sp.log(2) + sp.I * pi) ** 2 / 2
    assert sp.expand(constants(numbers, lambda k: k)[2] - want) == 0


def test_clausen_values_may_enter_late():
    def numbers(digits):
        with mp.workdps(digits + 10):
            last = mp.sqrt(3) * mp.clsin(2, mp.pi / 3) - mp.pi**2 / 4 - mp.mpf(21) / 2
            return {-2: acb(-3) / 2, -1: acb(0), 0: acb(arb(arb(last), arb(10) ** -digits))}

    found = constants(numbers, lambda k: k + 4)
    assert found[-1] == 0
    with ctx.workprec(1000):
        assert abs(ball(found[0], {}) - numbers(280)[0]) < arb(10) ** -270


def test_long_rationals_call_for_more_digits():
    asked, size = [], 3**80
    numbers = series_of(lambda eps: (acb(2).zeta() * eps + 1) * size / (7**45 + eps), 1, asked)
    want = pi**2 / 6 * size / 7**45 - sp.Rational(size, 7**90)
    assert constants(numbers, lambda k: 2 * k)[1] == want
    assert len(asked) > 1


def test_an_elliptic_number_is_refused_with_the_orders_that_would_do():
    numbers = series_of(lambda eps: 1 + eps * (acb(1) / 3).elliptic_k(), 1)
    with pytest.raises(Unreachable, match=r"eps\^1 were not .* elliptic.* through eps\^0"):
        constants(numbers, lambda k: k + 1, (60, 90))
