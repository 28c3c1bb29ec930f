"""The compiled loops against FLINT's dense linear algebra, and against their plain twins."""

from random import Random

import numpy as np
import pytest
from flint import nmod_mat

from mob.algebra import compiled
from mob.algebra.compiled.echelon import CompiledEchelon
from mob.algebra.elimination import Combinations, Echelon, solve_all
from mob.algebra.primes import PRIME, imaginary_unit, short_primes
from mob.algebra.programs import EPS, ZERO, Recorder, T

SHORT = next(short_primes())


@pytest.fixture(params=[False, True], ids=["plain", "compiled"])
def loops(request, monkeypatch):
    monkeypatch.setattr(compiled, "is_due", lambda: request.param)


@pytest.mark.parametrize("seed", range(6))
def test_the_echelons_agree(seed):
    random, size = Random(seed), 10 + 40 * seed
    keys = sorted(random.sample(range(2**60), size))
    residues = [1, PRIME - 1, random.randrange(PRIME)]
    rows = [
        [
            (random.choice(keys), random.randint(-3, 3), random.choice(residues))
            for _ in range(random.randrange(5))
        ]
        for _ in range(size)
    ]
    twins = Echelon(), CompiledEchelon()
    for part in (rows[: size // 3], rows[size // 3 :], rows[:5]):
        terms = np.array([term for row in part for term in row], np.int64).reshape(-1, 3)
        unknowns, *rest = terms.T.copy()
        starts = np.cumsum([0, *map(len, part)])
        given = np.array(keys), starts, np.searchsorted(keys, unknowns), *rest
        assert twins[0].add_all(*given) == twins[1].add_all(*given)
    dense = [[sum(a * b for k, a, b in row if k == key) for key in keys] for row in rows]
    rests = [twins[1].reduce({key: 1}) for key in keys]
    assert len({key for rest in rests for key in rest}) == size - nmod_mat(dense, PRIME).rank()
    mixture = {key: random.randrange(PRIME) for key in keys[::2]}
    assert twins[0].reduce(mixture) == twins[1].reduce(mixture)
    assert twins[0].multipliers(mixture) == twins[1].multipliers(mixture)


@pytest.mark.parametrize(("seed", "size"), [(0, 4), (1, 25), (2, 60), (3, 300)])
def test_a_replayed_solution_solves_the_equations(loops, seed, size):
    """With 300 unknowns, the last equation has more products than one sum may hold."""
    random, recorder, free = Random(seed), Recorder(), 3
    one = recorder.constant(1)
    rows = [[k, *random.sample(range(size), 2), 0] for k in range(free, size - 1)]
    rows.append(list(range(size)))
    linear = [[[random.randint(-9, 9), random.randint(1, 9)] for _ in row] for row in rows]
    factors = [
        recorder.dot([recorder.constant(a), T, recorder.constant(b), EPS])
        for row in linear
        for a, b in row
    ]
    starts, places = np.cumsum([0, *map(len, rows)]), np.array([k for row in rows for k in row])
    equations = Combinations(starts, np.array(factors), places, [{k: one} for k in range(size)])
    solutions = solve_all(recorder, equations, range(size))
    left = sorted({k for solution in solutions for k in solution})
    assert len(left) == free
    program = recorder.quickest([solution.get(k, ZERO) for solution in solutions for k in left])
    ts, epss = ([random.randrange(SHORT) for _ in range(37)] for _ in range(2))
    values = program.run(SHORT, imaginary_unit(SHORT), ts, epss)
    for point in (0, 33, 36):
        matrix = nmod_mat(len(rows), size, SHORT)
        for i, (row, own) in enumerate(zip(rows, linear, strict=True)):
            for k, (a, b) in zip(row, own, strict=True):
                matrix[i, k] += a * ts[point] + b * epss[point]
        kernel = nmod_mat(size, free, values[:, point].tolist(), SHORT)
        assert ((matrix * kernel).rank(), kernel.rank()) == (0, free)


def test_the_longest_sum_of_the_largest_residues(loops):
    recorder = Recorder()
    program = recorder.quickest([recorder.dot([T, EPS] * 700)])
    # The compiled loops hold residues times 2^32.
    points = [SHORT - 1, (SHORT - 1) * pow(2, -32, SHORT) % SHORT]
    assert program.run(SHORT, 0, points, points).tolist() == [[700 * x * x % SHORT for x in points]]


@pytest.mark.parametrize("place", [0, 9, 31, 39])
def test_a_pole_in_any_lane_is_noticed(loops, place):
    recorder = Recorder()
    program = recorder.quickest([recorder.inverse(T)])
    with pytest.raises(ZeroDivisionError):
        program.run(SHORT, 0, [k - place for k in range(40)], [1] * 40)
