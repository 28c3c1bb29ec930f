from itertools import combinations
from random import Random

import pytest

from mob.algebra.lattice import dot, kernel
from mob.algebra.polytopes import extreme_rays, facets


def by_trying_all(points):
    rows, size = [(*point, 1) for point in points], len(points[0])
    normals = (kernel(chosen, size + 1) for chosen in combinations(rows, size))
    both = (tuple(s * x for x in n[0]) for n in normals if len(n) == 1 for s in (1, -1))
    return {normal for normal in both if all(dot(normal, row) >= 0 for row in rows)}


@pytest.mark.parametrize("seed", range(12))
def test_facets_are_those_found_by_trying_every_plane(seed):
    """Small coordinates put many points on one facet, which is the hard case."""
    random, size = Random(seed), 2 + seed % 3
    points = list({tuple(random.randint(0, 2) for _ in range(size)) for _ in range(14)})
    assert sorted(facets(points)) == sorted(by_trying_all(points))


def test_a_cone_may_be_flat_or_a_point():
    assert extreme_rays([(1, 0), (0, 1), (0, -1)]) == [(1, 0)]
    assert extreme_rays([(1, 0), (0, 1), (-1, -1)]) == []
