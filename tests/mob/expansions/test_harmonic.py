"""Sums with polygammas as polylogarithms, and pFq as powers, against the sums themselves."""

from random import Random

import mpmath as mp
import pytest
import sympy as sp

import feyn
from mob.expansions.elementary import elementary
from mob.expansions.harmonic import summed

n, z = sp.symbols("n z")


@pytest.mark.parametrize("seed", range(12))
def test_a_random_harmonic_sum(seed):
    random = Random(seed)
    above = sp.Mul(*(sp.polygamma(random.randint(0, 1), n + 1) for _ in range(seed % 3)))
    below = sp.Mul(*(n + random.randint(1, 3) for _ in range(random.randint(0, 3))))
    term, at = (n ** random.randint(0, 2) + 2) * above / below, sp.Rational((-1) ** seed, 7)
    got = summed(term, n, z, feyn.MPL).xreplace({z: at}).evalf(30)
    value = sp.lambdify((n, z), term * z**n, "mpmath")
    with mp.workdps(30):
        want = mp.fsum(value(mp.mpf(k), mp.mpf(at.p) / at.q) for k in range(40))
        assert abs(got - want) < 1e-24


def test_weight_three_needs_only_classical_polylogarithms():
    psi = sp.polygamma(0, n + 1)
    assert summed(psi**2 / (n + 2), n, z) is not None
    assert summed(psi / (n + 1) ** 3, n, z) is None


@pytest.mark.parametrize("term", [1 / (2 * n + 1), sp.polygamma(0, 2 * n + 1), sp.gamma(n + z)])
def test_other_sums_are_left(term):
    assert summed(term, n, z) is None


@pytest.mark.parametrize(
    ("upper", "lower"), [([n], []), ([2 * n, n + 2], [n]), ([-3, n, 1], [n + 4, 2]), ([3, n], [1])]
)
def test_elementary_functions_have_the_values_of_their_series(upper, lower):
    function, at = sp.hyper(upper, lower, z), {n: sp.Rational(2, 7), z: sp.Rational(-3, 5)}
    plain = elementary(function)
    assert not plain.has(sp.hyper)
    assert abs(plain.xreplace(at).evalf(25) - function.xreplace(at).evalf(25)) < 1e-20
