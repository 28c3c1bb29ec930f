"""The sums that an expansion leaves are done where their terms are rational."""

import mpmath as mp
import sympy as sp
from helpers import gallery


def test_sums_of_rational_terms_are_done():
    a, b, s = sp.symbols("m1sq m2sq s")
    result = gallery("bubble_two_masses").expand("s", 2, order=0).coefficients
    at_rest = 1 - sp.EulerGamma - (a * sp.log(a) - b * sp.log(b)) / (a - b)
    slope = (a + b) / (2 * (a - b) ** 2) - a * b * (sp.log(a) - sp.log(b)) / (a - b) ** 3
    assert result[-1] == 1
    positive = {x: sp.Dummy(positive=True) for x in (a, b)}
    assert sp.simplify((result[0] - at_rest - s * slope).subs(positive)) == 0


def test_a_small_mass_leaves_no_sum():
    """Through eps, the bubble is Γ(eps)·∫ dx F^(-eps)."""
    result = gallery("bubble_two_masses", convention="msbar").expand("m1sq", 2, order=1)
    assert not result.expression.has(sp.Sum)
    tiny = mp.mpf(10) ** -8
    at = dict(zip(sp.symbols("m1sq m2sq s"), (tiny, 2, -5), strict=True))

    def logarithm(x):
        return mp.log(tiny * (1 - x) + 2 * x + 5 * x * (1 - x))

    with mp.workdps(25):
        want = mp.quad(lambda x: logarithm(x) ** 2 / 2, [0, tiny, 1e-4, 1]) + mp.pi**2 / 12
        assert abs(result.coefficients[1].subs(at).evalf(25) - want) < 1e-13
