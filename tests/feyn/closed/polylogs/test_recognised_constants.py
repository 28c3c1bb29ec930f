"""Constants from their digits: published values, random words, and numbers that are none."""

from random import Random

import pytest
import sympy as sp
from flint import acb, arb, ctx, fmpq

from feyn.closed.polylogs.bases import MOST_WEIGHT, periods, values
from feyn.closed.polylogs.constants import fit, recognise
from feyn.closed.polylogs.function import MPL, ball
from feyn.closed.polylogs.generators import Roots
from feyn.closed.polylogs.relations import combination
from feyn.closed.polylogs.values import mpl_values

pi, zeta, log2, R = sp.pi, sp.zeta, sp.log(2), sp.Rational
ORDERS = {Roots.ONE: 1, Roots.SQUARE: 2, Roots.CUBE: 3, Roots.FOURTH: 4, Roots.SIXTH: 6}


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(330):
        yield


@pytest.mark.parametrize(
    ("number", "weight", "want"),
    [
        (MPL(0, 0, 1, 1, 1), 4, pi**4 / 360),  # Euler
        (MPL(0, 0, 0, 1, 1, 1), 5, 2 * zeta(5) - pi**2 * zeta(3) / 6),
        (MPL(0, 0, 1, 1, 0, 0, 1, 1, 1), 8, 2 * pi**8 / sp.factorial(10)),  # Zagier
        (sp.polylog(3, R(1, 2)), 3, 7 * zeta(3) / 8 - pi**2 * log2 / 12 + log2**3 / 6),  # Landen
        (MPL(0, 0, -1) + R(5, 7), 4, R(5, 7) - pi**2 / 2),
        (sp.log(-2) ** 2, 2, log2**2 - pi**2 + 2 * sp.I * pi * log2),
        (2 - pi / sp.sqrt(3), 2, 2 - sp.sqrt(3) * pi / 3),
        (MPL(0, 1, 1) + zeta(2), 6, 0),
    ],
    ids=str,
)
def test_published_values(number, weight, want):
    assert recognise(ball(number, {}), weight) == want


def letters(roots):
    if roots == Roots.DELIGNE:
        return [acb(0), acb(1), acb(fmpq(1, 3)).exp_pi_i()]
    return [acb(0), *(acb(fmpq(2 * k, ORDERS[roots])).exp_pi_i() for k in range(ORDERS[roots]))]


def spans(roots, weight):
    random, ring = Random(weight), frozenset({roots})
    parts = [periods(ring, weight, (1, is_imaginary)) for is_imaginary in (False, True)]
    with ctx.workprec(250 + 45 * len(parts[0])):
        own = letters(roots)
        first = random.choice([0, *range(2, len(own))])
        word = (first, *(random.randrange(len(own)) for _ in range(weight - 2)), len(own) - 1)
        value = mpl_values([word], own, acb(1))[word]
        return fit(value.real, parts[:1]) and fit(value.imag, parts[1:]) is not None


@pytest.mark.parametrize("roots", Roots, ids=lambda x: x.name)
def test_the_generators_span_a_random_word(roots):
    assert spans(roots, MOST_WEIGHT[roots] - (2 if roots >= Roots.CUBE else 0))


@pytest.mark.slow
@pytest.mark.parametrize("roots", [Roots.CUBE, Roots.FOURTH, Roots.SIXTH], ids=lambda x: x.name)
def test_they_do_at_the_highest_weight(roots):
    assert spans(roots, MOST_WEIGHT[roots])


@pytest.mark.parametrize(
    ("roots", "dimensions"),
    [
        (Roots.ONE, [1, 1, 2, 2, 3, 4, 5, 7, 9, 12, 16, 21]),  # Zagier's, with iπ
        (Roots.SQUARE, [2, 3, 5, 8, 13, 21, 34]),
        (Roots.DELIGNE, [1, 2, 3, 5, 8, 13, 21]),
        (Roots.FOURTH, [2, 4, 8, 16, 32, 64]),
        (Roots.SIXTH, [3, 8, 21, 55, 144]),
    ],
)
def test_the_bases_have_the_published_sizes(roots, dimensions):
    sizes = [
        sum(len(periods(frozenset({roots}), weight, (1, flag))) for flag in (False, True))
        for weight in range(1, MOST_WEIGHT[roots] + 1)
    ]
    assert sizes == dimensions


def test_the_rings_share_their_generators_so_that_together_they_are_independent():
    first, *others = values(periods(frozenset(Roots), 3, (1, False)), 1000)
    assert combination(first + arb(0, arb(2) ** -1000), others) is None


@pytest.mark.parametrize("root", [sp.I, (1 + sp.sqrt(3) * sp.I) / 2, (sp.sqrt(3) * sp.I - 1) / 2])
def test_an_answer_has_only_the_functions_of_closed_forms(root):
    value = ball(MPL(0, root, 1, 1) + MPL(-1, root, 1), {})
    found = recognise(value, 3)
    assert ball(found, {}).overlaps(value)
    assert {x.func for x in found.atoms(sp.Function)} <= {MPL, sp.polylog, sp.log, sp.zeta}
    assert found.atoms(sp.NumberSymbol) <= {pi}
    assert found == sp.expand(found)


def test_other_numbers_and_too_few_digits_give_none():
    def rough(number, digits):
        return acb(number + arb(0, arb(10) ** -digits))

    assert recognise(acb(1).exp(), 4) is None
    assert recognise(acb(arb.pi() ** 4), 3) is None
    assert recognise(acb(arb.pi() ** 2 + arb(10) ** -80), 2) is None
    assert recognise(acb("nan"), 2) is None
    assert recognise(rough(arb(0), 20), 2) is None
    assert recognise(rough(arb(1234567) / 7654321, 35), 0) is None
    assert recognise(rough(arb(1234567) / 7654321, 45), 0) == R(1234567, 7654321)
