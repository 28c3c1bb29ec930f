"""The monomials that a region needs to be small, and the number of its series."""

from itertools import product
from random import Random

import pytest
import sympy as sp
from flint import fmpq

from mob import Affine
from mob.series.basis import Series
from mob.series.cones import volume
from mob.series.regions import conditions

S, T, M = sp.symbols("s t m")


@pytest.mark.parametrize("seed", range(8))
def test_a_product_of_two_small_monomials_is_left_out(seed):
    bases = -S, T, M - S
    rows = Random(seed).sample(sorted(product(range(3), (-1, 0, 1), (0, 1)))[3:], 7)
    powers = (tuple((b, Affine.of("n") * k) for b, k in zip(bases, x, strict=True)) for x in rows)
    every = [Series((), ("n",), (), (), own, fmpq(1), ()) for own in powers]
    rows = set(rows) - {(0, 0, 0)}
    sums = {tuple(map(sum, zip(x, y, strict=True))) for x, y in product(rows, rows)}
    assert set(conditions(every)) == {S**a * T**b * (M - S) ** c for a, b, c in rows - sums}


@pytest.mark.parametrize("size", range(2, 7))
def test_the_count_of_series_stops_only_above_its_limit(size):
    """Lauricella's F_C has rank 2^n, and each of its series counts once."""
    units = [tuple(-int(i == j) for j in range(size)) for i in range(size)]
    slopes = (*units, *units, (1,) * size, (1,) * size)
    rank = 2**size
    assert volume(slopes) == volume(slopes, rank) == rank
    assert volume(slopes, rank // 2) == rank // 2 + 1
