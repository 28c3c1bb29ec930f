"""One loop at a threshold or a pseudo-threshold, exact in eps, against Feynman's parameter integral."""

import mpmath as mp
import pytest
import sympy as sp

import feyn

a, b, y, m2, eps = sp.symbols("a b y m2 eps")
TINY = sp.Rational(1, 10**6)


def bubble(masses, square, power=1):
    lines = [(1, 2, {"mass2": masses[0], "power": power}), (1, 2, {"mass2": masses[1]})]
    return feyn.Integral(feyn.Diagram(lines, {"p": 1, "q": 2}, {"p^2": square}))


def by_quadrature(first, second, square, exponent, weight=lambda x: 1):
    """∫ weight·(F - i0)^exponent dx, on a path that passes between the roots of F."""
    first, second, square = (mp.mpf(x.p) / x.q for x in (first, second, square))
    middle = (square + second - first) / (2 * square)
    path = [0, 1]
    if 0 < middle < 1:
        steps = [mp.mpf(10) ** -k * mp.mpc(1, -1) for k in (1, 2, 3, 4)]
        path = [0, *(middle - x for x in steps), middle, *(middle + x for x in steps[::-1]), 1]

    def integrand(x):
        return weight(x) * (first * x + second * (1 - x) - square * x * (1 - x)) ** exponent

    return mp.quad(integrand, path)


@pytest.mark.parametrize(("sign", "power"), [("+", 1), ("+", 2), ("-", 1)])
@pytest.mark.parametrize("at", [{a: 2, b: 3, y: TINY}, {a: 3, b: 1, y: -TINY}])
def test_two_masses(sign, power, at):
    result = bubble(("a^2", "b^2"), f"(a {sign} b)^2 - y", power).expand("y", 3)
    assert (result.order, result.fitted, result.small) == (None, False, ())
    assert result.condition == (a > 0) & (b > 0)
    square = sp.S((at[a] + int(f"{sign}1") * at[b]) ** 2 - at[y])
    with mp.workdps(30):
        exponent = power - 1 + mp.mpf(1) / 7
        masses = sp.S(at[a] ** 2), sp.S(at[b] ** 2)
        want = mp.gamma(exponent) * by_quadrature(
            *masses, square, -exponent, lambda x: x ** (power - 1)
        )
        got = result.expression.xreplace(at | {eps: sp.Rational(1, 7)}).evalf(30)
        assert abs(got - want) < 10 * TINY ** (result.remainder - sp.Rational(1, 7))


def test_equal_masses_have_half_powers():
    """The finite part is 2 - log m2 - 2·r·atan(1/r), with r² = y/p²."""
    lines = [(1, 2, {"mass2": 1})] * 2
    integral = feyn.Integral(feyn.Diagram(lines, {"p": 1, "q": 2}, {"p^2": "4 - y"}), "msbar")
    result, root = integral.expand("y", 4, order=0), sp.Symbol("root", positive=True)
    r = root / sp.sqrt(4 - root**2)
    want = sp.series(2 - 2 * r * (sp.pi / 2 - sp.atan(r)), root, 0, 4).removeO()
    assert sp.expand(result.coefficients[0].subs(y, root**2) - want) == 0
    assert (result.remainder, result.fitted) == (2, False)


def test_the_vertex_has_coulombs_singularity():
    """It is -Γ(eps)/2·∫ dx F^(-1 - eps), with the F of the bubble."""
    lines = [(1, 2), (2, 3, {"mass2": "m2"}), (3, 1, {"mass2": "m2"})]
    squares = {"p1^2": "m2", "p2^2": "m2", "p3^2": "4*m2 - y"}
    result = feyn.Integral(feyn.Diagram(lines, {"p1": 1, "p2": 2, "p3": 3}, squares)).expand("y", 4)
    got = result.expression.xreplace({m2: 2, y: -TINY, eps: sp.Rational(1, 7)}).evalf(30)
    with mp.workdps(30):
        x = mp.mpf(1) / 7
        want = -mp.gamma(x) / 2 * by_quadrature(sp.S(2), sp.S(2), 8 + TINY, -1 - x)
        assert abs(got - want) < 1e-7 < abs(want.imag)
