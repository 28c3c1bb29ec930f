"""Linear lines in bracket series, against the formulas of HQET and against quadrature."""

import mpmath as mp
import pytest
import sympy as sp
from flint import fmpq
from helpers import assert_close, laurent_of
from linear_lines import by_quadrature, convergent, heavy_loop, random_family

import feyn
import mob

CUSP = {"v^2": 1, "u^2": 1, "v.u": "c"}


def integral(lines, loops="k", external="v", kinematics=None, powers=None):
    return feyn.Integral(
        feyn.Diagram.from_propagators(
            lines, list(loops), list(external), powers, kinematics or {"v^2": 1}
        )
    )


@pytest.mark.parametrize(
    ("lines", "factor"),
    [
        (["k^2", "2*k.v + 2*w"], 1),
        (["k^2", "w - k.v"], 4),
        (["(k+p)^2", "2*(k+p).v + 2*w"], 1),  # p·v need not be known
        (["k^2", "2*(k+v).v + 2*w - 2"], 1),
        (["(2*k)^2", "4*k.v + 2*w"], "2**(2*eps - 4)"),
    ],
)
@pytest.mark.parametrize("energy", [-3, 3])
def test_the_heavy_bubble_however_it_is_written(lines, factor, energy):
    def expected(eps):
        scale = mp.expjpi(-(energy > 0) * -2 * eps) * mp.mpf(6) ** (-2 * eps)
        return sp.lambdify("eps", sp.S(factor))(eps) * heavy_loop(2, 1, 4 - 2 * eps) * scale

    value = integral(lines, external="vp", powers=[1, 2]).evaluate({"w": energy}, order=1)
    assert_close(value, laurent_of(expected, -1, 1), 14)


def test_nested_self_energies_are_a_product_of_gammas():
    heavy = ["2*k.v - 1", "2*(k+l).v - 1", "(k+l+r).v - 1/2"]
    rainbow = integral([*heavy, "k^2", "l^2", "r^2"], "klr", powers=[2, 2, 1, 1, 1, 1])

    def expected(eps):
        d = 4 - 2 * eps
        return 2 * mp.fprod(heavy_loop(a, 1, d) for a in (1, 5 - d, 9 - 2 * d))

    assert (rainbow.index, rainbow.least_index) == (0, 0)
    assert_close(rainbow.evaluate(), laurent_of(expected, -3, 0), 14)


@pytest.mark.parametrize("c", ["3/2", "2", "1", "0", "-1/2", "-3", "20"])
def test_the_cusp_has_one_sum_at_any_angle(c):
    """With the sum of the two linear lines' parameters scaled out, one integral is left."""
    lines = ["k^2", "2*k.v - 1", "2*k.u - 1"]
    cusp, fixed = (integral(lines, "k", "vu", CUSP | {"v.u": x}) for x in ("c", c))

    angle = mp.mpf(sp.S(c)) - 1

    def square(y):
        return 1 + 2 * angle * y * (1 - y)

    path = [0, 0.25 + 0.1j, 0.5, 0.75 - 0.1j, 1] if c == "-3" else [0, 0.5, 1]
    with mp.workdps(20):
        moments = [mp.quad(lambda y, k=k: mp.log(square(y)) ** k / square(y), path) for k in (0, 1)]
    expected = {-1: moments[0] / 2, 0: (moments[1] - mp.euler * moments[0]) / 2}
    assert cusp.index == cusp.least_index == 1 >= fixed.index
    assert_close(cusp.evaluate({"c": c}), expected, 13)
    assert_close(fixed.evaluate(), expected, 13)


@pytest.mark.parametrize(("square", "mass2", "w"), [(1, 9, 1), (1, 1, 3), (1, 1, -3), (-1, 9, 1)])
def test_formulas_hold_for_either_sign_of_the_energy_and_of_the_square(square, mass2, w):
    """The quadratic lines's parameter is 1, and the other runs along a ray on which F - i0 allows."""
    bubble = integral(["k^2 - m", "2*k.v + 2*w"], kinematics={"v^2": "a"}, powers=[2, 1])
    point = {"a": square, "m": mass2, "w": w, "eps": sp.Rational(1, 5)}
    (region,) = (x for x in bubble.regions if all(abs(y.subs(point)) < 1 for y in x.small))
    root = (w + mp.sqrt(w * w - square * mass2)) / square
    first = (w - mp.sqrt(w * w - square * mass2)) / square
    zeros = sorted(z.real for z in (first, root) if not z.imag and z.real > 0)
    path = [0, *(z + 0.1j * (1 if square * z < w else -1) for z in zeros), 20, mp.inf]
    power = -mp.mpf(6) / 5
    expected = mp.gamma(-power) * mp.quad(
        lambda y: (1 / mp.mpc(square * y * y - 2 * w * y + mass2)) ** -power, path
    )
    assert abs(complex(region.expression.subs(point).evalf()) / expected - 1) < 1e-9


def test_the_expansion_in_a_small_energy():
    """Without an energy, half of the residue at k·v = 0 is left: a tadpole in D - 1 dimensions."""
    m, w, eps = sp.symbols("m w eps")
    found = integral(["k^2 - m", "2*k.v + 2*w"]).expand("w", terms=2).expression
    expected = sp.sqrt(sp.pi) / 2 * sp.gamma(eps - sp.S.Half) * m ** (sp.S.Half - eps)
    expected += w * sp.gamma(eps) * m**-eps
    assert abs((found - expected).subs({m: 3, w: 5, eps: sp.Rational(1, 7)}).evalf()) < 1e-12


@pytest.mark.parametrize(
    ("seed", "loops", "extra", "vectors"),
    [(4, 1, 1, "vup"), (12, 1, 1, "vup"), (13, 2, 0, "vu"), (10, 2, 1, "v"), (3, 3, 0, "v")],
)
def test_every_representation_agrees_with_quadrature(seed, loops, extra, vectors):
    family = random_family(seed, loops, extra, vectors)
    powers, dimension = convergent(family)
    expected, error = by_quadrature(family, powers, dimension, 60_000)
    assert error < abs(expected) / 100
    diagram = feyn.Diagram.from_propagators(
        **family, powers=powers, dimension=f"{dimension} - 1/7 - 2*eps"
    )
    (term,) = feyn.Integral(diagram)._terms
    for choice in range(3):
        forms = [(block.forms[choice % len(block.forms)],) for block in term.blocks]
        total = mob.Combination([(term.coefficient, [((term.front, True),), *forms])], {}, 30)
        assert abs(complex(total(fmpq(-1, 14), 30)) - expected) < 5 * error
