"""Rational functions and numbers from black boxes, against the SymPy formulas inside those."""

from random import Random

import pytest
import sympy as sp
from flint import fmpq, nmod, nmod_mat

from mob import Unreachable
from mob.algebra.primes import integers, primes
from mob.algebra.rational_functions import RationalFunctions
from mob.algebra.reconstruction import reconstruct

t, eps = sp.symbols("t eps")
PRIME = next(primes())


def box_of(expressions):
    def residue(x, values, prime):
        if x in values:
            return nmod(values[x], prime)
        if x.is_Rational:
            return nmod(x.p, prime) / x.q
        if x.is_Pow:
            return residue(x.base, values, prime) ** int(x.exp)
        first, *others = (residue(part, values, prime) for part in x.args)
        for other in others:
            first = first + other if x.is_Add else first * other
        return first

    def box(prime, unit, at_eps):
        return lambda at_t: [
            residue(sp.S(x), {t: at_t, eps: at_eps, sp.I: unit}, prime) for x in expressions
        ]

    return box


def assert_same(functions, expressions):
    at_t, at_eps = sp.Rational(17, 19), sp.Rational(-3, 23)
    parts = zip(*functions.polynomials(fmpq(-3, 23)), strict=True)
    q, *numerators = (
        sum(
            int(c) * at_t**n * sp.I**i
            for i, part in enumerate(both)
            for n, c in enumerate(part.coeffs())
        )
        for both in parts
    )
    for numerator, x in zip(numerators, expressions, strict=True):
        assert sp.expand_complex(numerator / q - sp.S(x).subs({t: at_t, eps: at_eps})) == 0


@pytest.mark.parametrize("seed", range(10))
def test_random_functions(seed):
    random = Random(seed)
    unit, bound = random.choice([1, sp.I]), random.choice([9, 10**30])

    def polynomial():
        terms = (t ** random.randint(0, 6) * eps ** random.randint(0, 3) for _ in range(3))
        return sum((random.randint(1, bound) + unit * random.randint(0, 3)) * x for x in terms)

    expressions = [polynomial() / polynomial() for _ in range(random.randint(1, 3))]
    assert_same(reconstruct(box_of(expressions), is_real=unit == 1), expressions)
    assert_same(RationalFunctions.of(expressions, t, eps), expressions)


@pytest.mark.parametrize(
    "expressions",
    [
        [0],
        [0, 5],
        [t**40],
        [1 / eps],
        [1 / (t - eps)],
        [2**64 * t],
        [t / (PRIME + 1)],
        [(t**2 - 1) / (t - 1), 0],
    ],
)
def test_constants_polynomials_and_numbers_that_look_small_modulo_a_prime(expressions):
    assert_same(reconstruct(box_of(expressions), is_real=True), expressions)


def test_a_box_that_solves_linear_equations():
    def box(prime, unit, eps):
        def inverse(t):
            return nmod_mat([[t, 1, eps], [2, eps, 0], [1, t, 3]], prime).inv().entries()

        return inverse

    want = sp.Matrix([[t, 1, eps], [2, eps, 0], [1, t, 3]]).inv()
    assert_same(reconstruct(box, is_real=True), list(want))


def test_too_high_a_degree_is_refused_by_name():
    with pytest.raises(Unreachable, match="my matrix is of too high a degree"):
        reconstruct(box_of([eps**500]), True, "my matrix")


def test_a_fraction_needs_a_modulus_well_above_it():
    residue = 10**15 * pow(10**15 + 7, -1, PRIME) % PRIME
    assert integers([residue], PRIME) is None
