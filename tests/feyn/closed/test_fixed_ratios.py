"""Bubbles with numbers among their ratios, against the integral over their Feynman parameter."""

import mpmath as mp
import pytest
import sympy as sp

import feyn

m2, s = sp.symbols("m2 s")


def by_quadrature(first, second, square):
    """The coefficient of eps^0; above threshold the path bends to the side of the -i0."""

    def logarithm(t):
        bend = 1j * (square * (1 - 2 * t) - first + second) / (20 * abs(square))
        x = t + bend * t * (1 - t)
        slope = 1 + bend * (1 - 2 * t) - 1j * square / (10 * abs(square)) * t * (1 - t)
        return slope * mp.log(x * first + (1 - x) * second - x * (1 - x) * square)

    return -mp.euler - mp.quad(logarithm, mp.linspace(0, 1, 21))


@pytest.mark.parametrize(
    ("scales", "found_at", "tried_at"),
    [
        ((m2, m2, -m2), {m2: 1}, {m2: 3}),
        ((7, 7, 7), {}, {}),
        ((7, 7, s), {s: 40}, {s: 100}),
        pytest.param((m2, 5 * m2, s), {m2: 1, s: -1}, {m2: 2, s: -9}, marks=pytest.mark.slow),
    ],
)
def test_the_formula_is_in_the_scales_of_the_file(scales, found_at, tried_at):
    edges = [(1, 2, {"mass2": mass}) for mass in scales[:2]]
    points = [found_at] if found_at else []
    diagram = feyn.Diagram(edges, {"p1": 1, "p2": 2}, {"p1^2": scales[2]}, points=points)
    result = feyn.Integral(diagram).expand(order=0)
    assert result.condition.subs(tried_at) == sp.true
    want = by_quadrature(*(int(sp.S(x).subs(tried_at)) for x in scales))
    assert abs(complex(result.coefficients[0].subs(tried_at).evalf(20)) - want) < 1e-10
