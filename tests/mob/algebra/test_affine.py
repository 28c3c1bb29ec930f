"""Affine forms against SymPy's own sums."""

from random import Random

import sympy as sp

from mob import Affine

NAMES = sp.symbols(["eps", "a", "D", "n10", "n2", "#n1", "#n1'", "#delta"])


def test_forms_print_convert_and_hash_as_sympy_does():
    random, seen = Random(0), {}

    def number():
        return sp.Rational(random.randint(-3, 3), random.choice([1, 1, 2, 3]))

    for _ in range(500):
        total = number() + sum(number() * x for x in random.sample(NAMES, random.randint(0, 3)))
        form = Affine.of(total)
        assert (str(form), form.expression(), (-form).expression()) == (str(total), total, -total)
        assert seen.setdefault(form, total) == total
    assert len(seen) == len(set(seen.values()))
