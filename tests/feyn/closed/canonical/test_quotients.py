"""Rational functions and their matrices, against SymPy."""

from random import Random

import pytest
import sympy as sp

from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.matrices import identity, inverted, kernel, times
from feyn.closed.canonical.places import SingularPlace
from mob.algebra.couplings import coupled_blocks
from mob.algebra.multivariate.products import ring

SYMBOLS = EPS, X, Y = sp.symbols("eps x y")
CONTEXT = ring(3)


def read(expression):
    return Quotient.from_sympy(sp.S(expression), SYMBOLS, CONTEXT)


def random_function(random):
    factors = random.sample([X, 1 - X, 2 * X + 3 * Y, 1 - 2 * EPS, X * Y + EPS, Y], 4)
    return (factors[0] * factors[1] + random.randint(-1, 1)) / (3 * factors[2] * factors[3])


@pytest.mark.parametrize("seed", range(4))
def test_arithmetic_gives_lowest_terms(seed):
    random = Random(seed)
    a, b = random_function(random), random_function(random)
    f, g = read(a), read(b)
    pairs = [
        (f + g, a + b),
        (f - g * f, a - b * a),
        (2 / f - g**-2, 2 / a - b**-2),
        (f.derivative(1), a.diff(X)),
        (f.compose([read(EPS), g, read(1 / X)]), a.xreplace({X: b, Y: 1 / X})),
    ]
    for found, expected in pairs:
        assert sp.cancel(found.expression(SYMBOLS) - expected) == 0
        assert found.above.gcd(found.below).is_one()
        assert {found} == {read(sp.cancel(expected))}


def test_a_variable_may_be_a_power():
    assert Quotient.from_sympy(X**4 / (1 - X**-2), (EPS, X**2, Y), CONTEXT) == read(X**3 / (X - 1))
    with pytest.raises(ValueError, match="not a rational function"):
        Quotient.from_sympy(1 + X**3, (EPS, X**2, Y), CONTEXT)


def test_inverse_and_kernel():
    random = Random(1)
    matrix = [[read(random_function(random)) for _ in range(3)] for _ in range(3)]
    assert times(inverted(matrix), matrix) == identity(3, CONTEXT)
    (vector,) = kernel(matrix[:2])
    assert any(vector)
    assert times(matrix[:2], [[x] for x in vector]) == [[0], [0]]


def test_blocks_come_after_those_that_they_need():
    rows = [[0, 0, 1, 1], [0, 0, 0, 0], [1, 0, 0, 0], [0, 1, 0, 1]]
    assert coupled_blocks([[list(map(read, row)) for row in rows]], 4) == [[1], [3], [0, 2]]


def test_the_value_at_the_roots_of_a_quadratic():
    function, quadratic = (X**3 + EPS) / (X - Y), Y * X**2 + X + 1
    found = SingularPlace(CONTEXT.gen(1), read(quadratic).above).remainder(read(function))
    assert sp.degree(sp.together(found.expression(SYMBOLS)).as_numer_denom()[0], X) == 1
    for root in sp.solve(quadratic, X):
        difference = (found.expression(SYMBOLS) - function).subs(X, root)
        assert abs(difference.evalf(30, {Y: 3, EPS: 2}, chop=True)) < 1e-25
