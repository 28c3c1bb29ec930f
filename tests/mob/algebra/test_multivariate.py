"""Rational functions of several variables are recovered from programs that only give residues."""

from random import Random

import numpy as np
import pytest
import sympy as sp

from mob import Unreachable
from mob.algebra.gaussian import Gaussian
from mob.algebra.multivariate import functions
from mob.algebra.multivariate.functions import reconstruct_products
from mob.algebra.multivariate.probe import Probe
from mob.algebra.multivariate.weights import homogeneity
from mob.algebra.primes import short_primes
from mob.algebra.programs import Recorder

SYMBOLS = e, x, y, z = sp.symbols("e x y z")
SHORT = next(short_primes())


def program(*expressions, size=4):
    recorder = Recorder(size - 2)
    one = recorder.constant(1)

    def node(value):
        if value.is_number:
            return recorder.constant(Gaussian.of(value))
        if value.is_Symbol:
            return recorder.variables[SYMBOLS.index(value)]
        if value.is_Add:
            return recorder.dot([n for term in value.args for n in (node(term), one)])
        factors = map(node, value.args) if value.is_Mul else [node(value.base)] * abs(value.exp)
        total = one
        for factor in factors:
            total = recorder.dot([total, factor])
        return recorder.inverse(total) if value.is_Pow and value.exp < 0 else total

    return recorder.program([node(sp.sympify(value)) for value in expressions])


def assert_recovered(*expressions, size=4):
    found = reconstruct_products(program(*expressions, size=size), "it")
    found = [f.expression(SYMBOLS[:size]) for f in found]
    point = {e: sp.Rational(3, 17), x: sp.Rational(-11, 7), y: 13, z: sp.Rational(29, 5)}
    for given, result in zip(expressions, found, strict=True):
        assert sp.expand_complex((given - result).subs(point)) == 0
    return found


def polynomial(random, symbols, degree):
    terms = (
        random.randint(-9, 9) * sp.prod(random.choices(symbols, k=random.randint(1, degree)))
        for _ in range(4)
    )
    return sum(terms) + random.randint(1, 5)


@pytest.mark.parametrize("seed", range(6))
def test_random_functions_with_shared_and_mixed_poles(seed):
    random, size = Random(seed), 2 + seed % 3
    symbols = SYMBOLS[:size]
    poles = [
        polynomial(random, random.sample(symbols, random.randint(1, size)), 2) for _ in range(4)
    ]
    assert_recovered(
        *(
            polynomial(random, symbols, 4) / sp.prod(random.choices(poles, k=random.randint(0, 4)))
            for _ in range(5)
        ),
        size=size,
    )


def test_the_results_are_products_in_lowest_terms():
    given = sp.expand((2 * e - 1) * (x + y) ** 2 * z) / sp.expand(e * (x + y) * (x - 4 * z) ** 3)
    assert assert_recovered(given, 0 * x, sp.Rational(2, 3)) == [
        sp.factor(given),
        0,
        sp.Rational(2, 3),
    ]


def test_many_linear_factors_above_and_below():
    above, below = (sp.prod(b * e + 2 * k - 9 for k in range(20)) for b in (2, 4))
    (found,) = assert_recovered(
        above * (e + 5) ** 2 * (e * x + sp.I) / below / (e**2 + 1001), size=2
    )
    assert len(sp.Mul.make_args(found)) == 43


def test_a_variable_is_dropped_where_weights_allow_it():
    given = [(x - y**2) / (z**2 + e * x), y**5 / x**4, x * z]
    assert homogeneity(Probe.of(program(*given)), SHORT) == ((0, 2, 1, 1), [0, -3, 3])
    assert homogeneity(Probe.of(program(*given, x + 1)), SHORT) is None
    assert_recovered(*given)


def test_complex_and_long_numbers():
    long = 10**40 + 7
    assert_recovered(
        (x + sp.I * e) / (x - 2 - sp.I * y), sp.I / e, 1 / ((x + long) * (x + 3 * long))
    )
    assert_recovered((x + long * y) * (x + 3 * long * y) / (long * e * x + y) / (e * x + long * y))


def test_a_point_at_which_only_the_program_divides_by_zero():
    probe = Probe.of(program((x**2 - y**2) / (x - y) / e, size=3))
    assert probe.at(SHORT, np.array([[1, 2], [5, 4], [3, 4]], np.uint64)).tolist() == [[8, 4]]


def test_too_many_terms_are_refused(monkeypatch):
    monkeypatch.setattr(functions, "MOST_TERMS", 100)
    with pytest.raises(Unreachable, match="it might have 625 terms"):
        reconstruct_products(program((1 + e + x + y + z) ** 4), "it")
