"""Polylogarithms against GiNaC, against Arb's classical ones, and against their own algebra."""

import shutil
import subprocess
from itertools import product
from random import Random

import pytest
import sympy as sp
from flint import acb, arb, ctx, fmpq

import feyn
from feyn.closed.polylogs.function import MPL, ball
from feyn.closed.polylogs.values import mpl_values
from feyn.notation.formulas import PRINTERS
from mob import Unreachable

R = sp.Rational
x = sp.Symbol("x")


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(140):
        yield


def close(got, want, digits=32):
    return abs(got - want) < arb(10) ** -digits * (1 + abs(want))


def ginsh(calls):
    script = "Digits=40:" + "".join(
        f"v=evalf(G({{{','.join(map(str, word))}}},{z})): real_part(v); imag_part(v);"
        for *word, z in calls
    )
    lines = subprocess.run(["ginsh"], input=script, capture_output=True, text=True).stdout.split()
    return [acb(arb(re), arb(im)) for re, im in zip(lines[::2], lines[1::2], strict=True)]


@pytest.mark.skipif(not shutil.which("ginsh"), reason="GiNaC's ginsh is not installed")
@pytest.mark.parametrize("seed", range(4))
def test_random_words_agree_with_ginac(seed):
    random = Random(seed)
    z = R(random.randint(1, 30), 7)

    def letter():
        re, im = (R(random.randint(-40, 40), 11) for _ in range(2))
        return random.choice([0, z, -abs(re) - 1, z + abs(re) + 1, re + sp.I * (im or 1)])

    words = [[letter() for _ in range(random.randint(1, 4))] for _ in range(12)]
    calls = [(*word, z) for word in words if word[0] != z]
    for call, want in zip(calls, ginsh(calls), strict=True):
        assert close(ball(MPL(*call), {}), want), call


@pytest.mark.parametrize(
    "z",
    [
        acb(1),
        acb(-1),
        acb(-(10**6)),
        acb(3, 2**-20),
        acb(3, -(2**-20)),
        acb(1 - 2**-30),
        acb(2**-70),
    ],
    ids=str,
)
def test_the_ball_holds_the_classical_polylogarithm(z):
    got = mpl_values([(0, 1), (0, 0, 0, 0, 0, 1)], [acb(0), acb(1)], z)
    for word, value in got.items():
        with ctx.workprec(500):
            assert value.contains(-z.polylog(len(word)))
        assert value.rel_accuracy_bits() > 125


def test_few_bits_give_balls_that_hold_the_precise_values():
    letters = [acb(0), acb(2, 1), acb(1, 0.5 + 2**-6), acb(-(2**-5)), acb(3)]
    words = [word for word in product(range(5), repeat=3) if word[0] != 1][::3]
    precise = mpl_values(words, letters, acb(2, 1))
    with ctx.workprec(4):
        rough = mpl_values(words, letters, acb(2, 1))
    assert all(rough[word].contains(precise[word]) for word in words)


def test_trailing_zeros_take_the_principal_logarithm():
    z = acb(-3)
    got = mpl_values([(0, 0), (1, 0), (0, 1), (1,)], [acb(0), acb(2)], z)
    assert close(got[0, 0], z.log() ** 2 / 2)
    assert close(got[1, 0] + got[0, 1], z.log() * (1 - z / 2).log())
    assert got[0, 1].imag.is_zero()


@pytest.mark.parametrize(
    "call", [(1, 2), (0, R(1, 3), 1), (1, 1), (2, 0, 2), (0, 0), (sp.I, 2 * sp.I)]
)
def test_a_letter_on_the_path_or_a_divergence_is_refused(call):
    with pytest.raises(Unreachable, match=r"on the path|diverges"):
        MPL(*call).evalf()


def test_evalf_gives_any_digits():
    assert abs(feyn.MPL(0, 1, 1, 1).evalf(300) - sp.zeta(3).evalf(310)) < R(1, 10**298)
    assert abs(MPL(1, 0, 1).evalf(30) - sp.zeta(2).evalf(40)) < R(1, 10**28)
    assert abs(MPL(1 + R(1, 10**80), 1).evalf(20) + 80 * sp.log(10).evalf(30)) < 1e-16
    assert abs(MPL(2, 0.5) - sp.log(0.75)) < 1e-14
    assert MPL(0, 1).evalf() == 0
    assert MPL(1, x).evalf().has(MPL)


def test_the_derivative_drops_a_letter():
    assert MPL(1, 0, x**2).diff(x) == 2 * x * MPL(0, x**2) / (x**2 - 1)


def test_arguments_stay_exactly_real_or_zero():
    point = {x: fmpq(1, 3)}
    assert close(ball(MPL(3 * x - 1, 1, x), point), -acb(fmpq(1, 3)).polylog(2))
    root = sp.sqrt(x - 2)
    assert close(ball(sp.log((root + x) * (root - x)), point), acb(fmpq(-16, 9)).log())
    assert close(ball(sp.polylog(3, 7 * x), point).imag, -arb.pi() * arb(fmpq(7, 3)).log() ** 2 / 2)
    assert close(ball(sp.polylog(2, 3 * x), point), acb(2).zeta())
    with pytest.raises(Unreachable):
        ball(1 / (3 * x - 1), point)


@pytest.mark.parametrize(
    ("style", "parts"),
    [
        ("text", ["G(0, 1; x)^2", "Li₂(x)", "ζ(3)", "π", "γ_E"]),
        ("latex", [r"G\left(0, 1; x\right)^{2}", r"{Li}_{2}", r"\zeta", r"\pi", r"\gamma"]),
        ("mathematica", ["G[0, 1, x]^2", "PolyLog[2, x]", "Zeta[3]", "Pi", "EulerGamma"]),
        ("sympy", ["MPL(0, 1, x)**2", "polylog(2, x)", "zeta(3)", "pi", "EulerGamma"]),
    ],
)
def test_every_style_writes_the_functions_of_closed_forms(style, parts):
    text = PRINTERS[style](
        MPL(0, 1, x) ** 2 + sp.polylog(2, x) + sp.zeta(3) + sp.pi + sp.EulerGamma
    )
    assert [part for part in parts if part not in text] == []
