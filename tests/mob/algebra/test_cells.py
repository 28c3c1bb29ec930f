"""Connected sets given by signs, against known regions and a flood fill on a grid."""

from itertools import islice, product
from random import Random

import numpy as np
import pytest
from flint import fmpq, fmpq_mpoly_ctx

from mob.algebra.cells import cell, is_clear, points_inside, projections

EPS, X, Y, Z = fmpq_mpoly_ctx.get(("eps", "x", "y", "z")).gens()
KALLEN = (1 - X - Y) ** 2 - 4 * X * Y
# The offsets keep the grid's points off lines with simple coefficients.
TICKS = [(np.arange(-210, 210) + offset) / 40 for offset in (2**-0.5, np.pi / 10)]


def at(*values):
    return tuple(fmpq(x) for x in (0, *values, 1, 1, 1)[:4])


def holds(conditions, point):
    return all(p(*point) > 0 for p in conditions)


@pytest.mark.parametrize(
    ("polynomials", "point", "expected"),
    [
        ([], at(), []),
        ([X**0 * -3], at(), []),
        ([X - 4, X], at(9), [X - 4]),
        ([(X - 1) ** 2 * (X - 2) / 3], at(0), [1 - X]),
        ([X**2 + 1], at(0), []),
        ([X**2 - 3 * X + 1, X], at("1/10"), [X, 3 - 2 * X, X**2 - 3 * X + 1]),
        ([X, Y, 1 + X + Y], at(1, 1), [X, Y]),
        ([X, Y, KALLEN], at("1/9", "1/9"), [X, Y, 1 - X - Y, KALLEN]),
        ([X, Y, KALLEN], at(9, 1), [Y, X - Y - 1, KALLEN]),
        ([X, Y, KALLEN], at(1, 1), [-KALLEN]),
        ([X, Y, KALLEN], at(-1, -1), [-X, -Y]),
        ([X * Y - 1], at(2, 2), [X, X * Y - 1]),
        ([X**2 + Y**2 - 1], at(2, 0), [X**2 + Y**2 - 1]),
        ([X, Y, Z, X * Y + Y * Z + Z * X], at(1, 1, 1), [X, Y, Z]),
        # Zeros without a change of sign: a point, a point on the edge, and a line.
        ([X**2 + Y**2], at(1, 1), [X**2 + Y**2]),
        ([X**2 + Y**2, X], at(1, 1), [X]),
        ([Z, X**2 * Z + Y**2], at(1, 1, 1), [Z, X**2 * Z + Y**2]),
    ],
)
def test_known_regions(polynomials, point, expected):
    assert sorted(map(str, cell(polynomials, point))) == sorted(map(str, expected))


def test_a_point_on_a_zero_is_refused():
    with pytest.raises(ValueError, match="vanishes"):
        cell([X - Y], at(1, 1))


def test_a_thin_curved_strip_stays_whole():
    strip = [Y - X**2, 10**6 * (X**2 - Y) + 1]
    assert sorted(map(str, cell(strip, at(0, "1/2000000")))) == sorted(map(str, strip))


def test_components_that_nearly_touch_are_told_apart():
    conditions = cell([10**40 * (X * Y) - 1], at(1, 1))
    assert holds(conditions, at("1/1000", 1000))
    assert not holds(conditions, at(-1, -1))


@pytest.mark.parametrize("seed", range(20))
def test_one_variable_gives_the_interval_between_two_roots(seed):
    random = Random(seed)
    coefficients = [1] + [random.randint(-9, 9) for _ in range(random.randint(2, 5))]
    roots = [r.real for r in np.roots(coefficients) if abs(r.imag) < 1e-6]
    centre = fmpq(2 * random.randint(-6, 6) + 1, 4)
    conditions = cell([sum(c * X**k for k, c in enumerate(coefficients[::-1]))], at(centre))
    for x in (fmpq(2 * k + 1, 14) for k in range(-80, 80)):
        between = [r for r in roots if (r - float(x)) * (r - float(centre)) < 0]
        assert holds(conditions, at(x)) == (not between)


def on_grid(conditions):
    x, y = np.meshgrid(*TICKS, indexing="ij")
    mask = np.ones(x.shape, bool)
    for p in conditions:
        mask &= sum(float(c) * x ** int(i) * y ** int(j) for (_, i, j, _), c in p.terms()) > 0
    return mask


def flood(mask, point):
    """The part of the mask that rows and columns join to the point."""
    filled = np.zeros_like(mask)
    filled[tuple(np.abs(TICKS[i] - float(point[i + 1])).argmin() for i in (0, 1))] = True
    filled &= mask
    while True:
        before = filled.sum()
        for _ in range(2):
            runs = np.cumsum(~mask, axis=1) + np.arange(len(mask))[:, None] * (len(mask) + 1)
            filled, mask = (mask & np.isin(runs, runs[filled])).T, mask.T
        if filled.sum() == before:
            return filled


def random_curves(seed):
    """Curves in a disc that the grid covers, and a point that is not next to any."""
    random = Random(seed)
    while True:
        curves = [25 - X**2 - Y**2]
        for degree in random.choices([1, 2, 2, 2, 3], k=random.randint(1, 3)):
            powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
            curves.append(sum(random.randint(-3, 3) * X**i * Y**j for i, j in powers))
        point = at(random.randint(-3, 3), random.randint(-3, 3))
        if all(abs(p(*point)) >= 2 for p in curves):
            return [p * p(*point) for p in curves], point


def compare_with_flood(curves, point):
    """The share of the component that the cell has. Cusps leave a few loose grid points."""
    conditions = cell(curves, point)
    assert holds(conditions, point)
    found, allowed = on_grid(conditions), on_grid(curves)
    assert not (found & ~allowed).any()
    assert (found & ~flood(found, point)).sum() <= 20
    return found.sum() / flood(allowed, point).sum()


def test_random_curves_against_a_flood_fill():
    shares = [compare_with_flood(*random_curves(seed)) for seed in range(20)]
    assert sum(share > 0.999 for share in shares) >= 18


@pytest.mark.parametrize("seed", range(5))
def test_a_convex_set_is_left_when_the_work_runs_out(seed, monkeypatch):
    monkeypatch.setattr(projections, "_STEPS", 0)
    curves, point = random_curves(seed)
    conditions = cell(curves, point)
    assert holds(conditions, point)
    assert all(p.total_degree() == 1 for p in conditions)
    assert all(holds(curves, x) for x in islice(points_inside(conditions, point), 30))


def test_one_of_five_components_in_three_variables():
    # Cayley's cubic is positive in a rounded tetrahedron, and in a cone at each of its corners.
    cubic = 4 - X**2 - Y**2 - Z**2 + X * Y * Z
    conditions = cell([cubic], at(1, 1, 1))
    for values in product([fmpq(k, 3) for k in range(-11, 12, 2)], repeat=3):
        inside = cubic(*at(*values)) > 0 and all(abs(x) < 2 for x in values)
        assert holds(conditions, at(*values)) == inside


@pytest.mark.parametrize(
    ("conditions", "point"),
    [
        ([], at()),
        ([X, Y, 1 - X - Y, KALLEN], at("1/9", "1/9")),
        ([X - 10**6], at(10**6 + 1)),
        ([Y - X**2, X**2 - Y + fmpq(1, 10**9)], at(1, 1 + fmpq(1, 10**10))),
    ],
)
def test_points_are_inside_distinct_and_seeded(conditions, point):
    avoid = [X - Y, Z - 2, EPS + Z + 1]
    points = list(islice(points_inside(conditions, point, avoid, 1), 12))
    assert len(set(points)) == 12
    for new in points:
        assert holds(conditions, new)
        assert all(p(*new) != 0 for p in avoid)
        assert [a == b for a, b in zip(new, point, strict=True)] == [True, False, False, False]
    assert points == list(islice(points_inside(conditions, point, avoid, 1), 12))
    assert points != list(islice(points_inside(conditions, point, avoid, 2), 12))


def test_points_are_low_and_spread():
    points = list(islice(points_inside([X, Y], at(1000, "1/1000"), [], 0), 12))
    assert max(max(abs(x.p), x.q) for point in points for x in point) < 12
    assert {point[1] > point[2] for point in points} == {True, False}


def test_points_that_cannot_exist_are_refused():
    with pytest.raises(ValueError, match="does not meet"):
        next(points_inside([X, -X], at(1)))
    with pytest.raises(ValueError, match="everywhere"):
        next(points_inside([X], at(1), [EPS * X]))


@pytest.mark.parametrize(
    ("polynomial", "start", "end", "clear"),
    [
        (X, at(1), at(2), True),
        (X, at(0), at(2), False),
        (X, at(1), at(1), True),
        (X**2 - 2, at(-2), at(2), False),
        ((X**2 - 2) ** 2, at(1), at(2), False),
        ((X**2 - 2) ** 2 + fmpq(1, 10**30), at(1), at(2), True),
        (X**2 - Y**2 + 1, at(0, 0), at(5, 5), True),
    ],
)
def test_segments(polynomial, start, end, clear):
    assert is_clear([polynomial], start, end) == clear
