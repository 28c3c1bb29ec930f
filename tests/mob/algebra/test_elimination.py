"""Sparse elimination, its recording and the reconstruction of its results, against SymPy and FLINT."""

from random import Random

import numpy as np
import pytest
import sympy as sp
from flint import fmpq, nmod_mat

import mob
from mob.algebra import grids
from mob.algebra.elimination import Echelon, solve
from mob.algebra.gaussian import Gaussian
from mob.algebra.grids import reconstruct_groups
from mob.algebra.primes import PRIME, imaginary_unit, short_primes
from mob.algebra.programs import EPS, ZERO, Recorder, T, inverses

t, eps = sp.symbols("t eps")
SHORT = next(short_primes())


def recorded(recorder, expression):
    """The node of a polynomial, or of a quotient of two."""

    def polynomial(p):
        factors = []
        for (n, k), c in sp.Poly(p, t, eps).terms():
            node = recorder.constant(1)
            for variable in [T] * n + [EPS] * k:
                node = recorder.dot([node, variable])
            factors += [recorder.constant(Gaussian.of(c)), node]
        return recorder.dot(factors)

    above, below = sp.fraction(sp.together(expression))
    return recorder.dot([polynomial(above), recorder.inverse(polynomial(below))])


def value(functions, at_t, at_eps):
    parts = [
        [sp.Rational(int(x.p), int(x.q)) for p in part for x in [p(at_t)]]
        for part in functions.polynomials(at_eps)
    ]
    q, *numerators = (
        sum(x * sp.I**k for k, x in enumerate(both)) for both in zip(*parts, strict=True)
    )
    return [x / q for x in numerators]


@pytest.mark.parametrize("seed", range(5))
def test_the_multipliers_rebuild_a_reduction(seed):
    random = Random(seed)
    rows = [{k: random.randint(1, 5) for k in random.sample(range(25), 3)} for _ in range(18)]
    rows += [{k: rows[0].get(k, 0) - rows[1].get(k, 0) for k in range(25)}]
    echelon = Echelon()
    kept = [row for row in rows if echelon.add(dict(row))]
    assert len(kept) == nmod_mat([[row.get(k, 0) for k in range(25)] for row in rows], PRIME).rank()
    total = {24: 1, 23: 7}
    reduced = echelon.reduce(total)
    for position, factor in echelon.multipliers(total).items():
        for k, c in kept[position].items():
            total[k] = (total.get(k, 0) + factor * c) % PRIME
    assert {k: c for k, c in total.items() if c} == reduced


@pytest.mark.parametrize("seed", range(4))
def test_a_recorded_elimination_gives_the_exact_solution(seed):
    random = Random(seed)
    choices = [0, 0, 1, -2, t, eps, t + 3, 2 * eps - 1, t - eps, sp.I if seed % 2 else 5]
    matrix = sp.Matrix(5, 7, lambda i, j: random.choice(choices) + (t + 11 if j == i + 2 else 0))
    recorder = Recorder()
    one = recorder.constant(1)
    equations = [
        {j: [recorded(recorder, x), one] for j, x in enumerate(row) if x} for row in matrix.tolist()
    ]
    rows = solve(recorder, equations, [6, 3])
    program = recorder.program([row.get(j, ZERO) for row in rows for j in (0, 1)])
    found = reconstruct_groups(program, [2, 2], "it")
    numbers = matrix.subs({t: sp.Rational(2, 7), eps: sp.Rational(3, 5)})
    want = -numbers[:, 2:].inv() * numbers[:, :2]
    for functions, row in zip(found, (4, 1), strict=True):
        got = value(functions, fmpq(2, 7), fmpq(3, 5))
        assert all(sp.simplify(a - b) == 0 for a, b in zip(got, want[row, :], strict=True))


@pytest.mark.parametrize(
    "function",
    [
        sp.S(2) ** 64,
        (t + 10**40) / (3**70 * t - eps),
        eps**9 * t**30 / (1 + t) ** 29,
        t / SHORT + 1 / (t + next(p for p in short_primes() if p < SHORT)),  # unlucky primes
        (t + sp.I) / (t - 2 * sp.I) / (eps + 1),
    ],
)
def test_awkward_functions(function):
    recorder = Recorder()
    program = recorder.program([recorded(recorder, function), ZERO])
    found, empty, zero = reconstruct_groups(program, [1, 0, 1], "it")
    (got,) = value(found, fmpq(5, 3), fmpq(1, 7))
    assert sp.simplify(got - function.subs({t: sp.Rational(5, 3), eps: sp.Rational(1, 7)})) == 0
    assert (value(empty, fmpq(1), fmpq(1)), value(zero, fmpq(1), fmpq(1))) == ([], [0])


def test_a_guess_that_fails_at_a_fresh_prime_is_not_given(monkeypatch):
    recorder = Recorder()
    program = recorder.program([recorded(recorder, (t + 2**200) / (t + 1))])
    # Every residue is now taken for a whole number, which is wrong until there are enough primes.
    monkeypatch.setattr(grids, "integers", lambda residues, modulus, first: list(residues))
    (found,) = reconstruct_groups(program, [1], "it")
    assert value(found, fmpq(0), fmpq(0)) == [2**200]


def test_too_high_a_degree_is_refused(monkeypatch):
    monkeypatch.setattr(grids, "MOST_POINTS", 30)
    recorder = Recorder()
    program = recorder.program([recorded(recorder, t**40)])
    with pytest.raises(mob.Unreachable, match="the thing is of too high a degree"):
        reconstruct_groups(program, [1], "the thing")


def test_long_sums_do_not_overflow():
    recorder = Recorder()
    program = recorder.program([recorder.dot([T, EPS] * 1000)])
    assert program.run(SHORT, imaginary_unit(SHORT), [-1], [-1]).tolist() == [[1000]]


@pytest.mark.parametrize("size", [1, 8, 9, 101])
def test_inverses(size):
    numbers = np.arange(2, 2 + size, dtype=np.uint64)
    assert inverses(numbers, SHORT).tolist() == [pow(x, -1, SHORT) for x in numbers.tolist()]
    with pytest.raises(ZeroDivisionError):
        inverses(numbers - np.uint64(2), SHORT)
