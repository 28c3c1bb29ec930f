"""The algebra behind closed forms."""

from itertools import product
from math import prod
from random import Random

import pytest
import sympy as sp
from flint import acb, ctx, fmpq
from helpers import diagram, gallery

from feyn.brackets.components import components
from feyn.closed.canonical.functions import Quotient
from feyn.closed.classical import _arguments
from feyn.closed.polylogs.values import mpl_values
from feyn.closed.scaling import scaling
from feyn.closed.words import by_leg, in_lyndon_words, lyndon_factors
from mob.algebra.multivariate.products import ring


def test_there_are_as_many_lyndon_words_as_witt_counts():
    counts = [
        sum(len(lyndon_factors(w)) == 1 for w in product(range(3), repeat=n)) for n in range(1, 7)
    ]
    assert counts == [3, 3, 8, 18, 48, 116]


@pytest.mark.parametrize("seed", range(5))
def test_a_polynomial_in_lyndon_words_has_the_value_of_its_sum(seed):
    rng, legs = Random(seed), [0, 0, 1, 1, 1]
    draws = (rng.choices(range(5), k=rng.randrange(6)) for _ in range(12))
    words = {tuple(sorted(w, key=lambda a: -legs[a])): fmpq(rng.randrange(1, 9)) for w in draws}
    letters, ends = list(map(acb, (0, -2, 0, 1, 3))), [acb(0.25), acb(0.5, 0.25)]

    def value(word):
        return prod(mpl_values([x], letters, ends[legs[x[0]]])[x] for x in by_leg(word, legs))

    with ctx.workprec(100):
        polynomial = in_lyndon_words(words, legs)
        got = sum(c * prod(map(value, lyndons)) for lyndons, c in polynomial.items())
        assert abs(got - sum(c * value(word) for word, c in words.items())) < 1e-20


def test_the_arguments_for_harmonic_polylogarithms():
    """Those of S. Buehler and C. Duhr, arXiv:1106.5739, and their images under r → 1 - r and 1/r."""
    letter = ring(2).gen(1)
    found = {r for r, _, _ in _arguments([letter, letter - 1, letter + 1])}
    x = Quotient.of(letter)
    known = [x, -x, (1 - x) / 2, (1 - x) / (1 + x), x * x, 4 * x / (1 + x) ** 2]
    assert found == {y for r in known for u in (r, 1 - r, r / (r - 1)) for y in (u, 1 / u)}


@pytest.mark.parametrize(
    "name, unit, power",
    [("box", "-s", "-2 - eps"), ("vertex_qed", "m2", "-1 - eps"), ("hqet_cusp", "-w", "-2*eps")],
)
def test_the_unit_is_positive_and_has_the_dimension_of_the_integral(name, unit, power):
    own = gallery(name).diagram
    sums = components(own._amplitudes[0]).sums
    scales = scaling(sums, own.points[0])
    assert (scales.unit, scales.power(sums[0])) == (sp.sympify(unit), sp.sympify(power))


def test_a_number_among_the_scales_leaves_no_unit():
    text = "edges: [{ends: [1, 2], mass2: 1}, [1, 2]]\nlegs: {p: 1, q: 2}\nkinematics: {p^2: s}"
    sums = components(diagram(text)._amplitudes[0]).sums
    assert scaling(sums, {sp.Symbol("s"): sp.S(2)}).unit == 1
