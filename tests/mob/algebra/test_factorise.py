"""Factorised polynomials are the same polynomials, with fewer additions."""

from random import Random

import pytest
import sympy as sp

import mob

X = sp.symbols("x:6")


@pytest.mark.parametrize("seed", range(6))
def test_shared_sums_are_found_and_multiply_out_again(seed):
    """Both are made of three two-term sums and one more addition, so four are enough."""
    a, b, c, d, e, f = Random(seed).sample(X, 6)
    given = [(a + b) * (c + d) * (e + f), (a + b) ** 2 * e + 3 * (c + d) * f]
    terms, sums = mob.factorise([sp.Poly(p, *X).as_dict() for p in given], X)
    assert sum(len(parts) - 1 for parts in (*terms, *sums.values())) <= 4
    for parts, want in zip(terms, given, strict=True):
        total = sp.Add(*parts)
        for name, summands in sums.items():
            total = total.subs(name, sp.Add(*summands))
        assert sp.expand(total - want) == 0


@pytest.mark.parametrize("seed", range(20))
def test_any_polynomials_multiply_out_again(seed):
    """High and negative exponents try the packing of monomials into integers."""
    random = Random(seed)
    powers = random.choice([(0, 1), (0, 1, 2), (0, 7, 8), (0, 1, 63, 64), (-1, 0, 1)])

    def some_terms(count):
        monomials = (sp.Mul(*(x ** random.choice(powers) for x in X[:4])) for _ in range(count))
        return sum(sp.Rational(random.randint(1, 3), random.randint(1, 2)) * m for m in monomials)

    def table(total):
        terms = sp.expand(total).as_coefficients_dict().items()
        return {tuple(int(m.as_powers_dict()[x]) for x in X): c for m, c in terms}

    shared = some_terms(2)
    given = [shared * some_terms(3), shared**2 * some_terms(2) + some_terms(2)]
    terms, sums = mob.factorise(list(map(table, given)), X)
    for parts, want in zip(terms, given, strict=True):
        total = sp.Add(*parts)
        for name, summands in sums.items():
            total = total.xreplace({name: sp.Add(*summands)})
        assert sp.expand(total - want) == 0
