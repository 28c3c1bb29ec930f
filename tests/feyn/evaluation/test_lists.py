"""Many integrals of one family."""

from itertools import product

import mpmath as mp
import pytest
from helpers import assert_close, laurent_of
from random_numerators import list_miss

import feyn
from feyn.evaluation import lists
from feyn.evaluation.numerics import Goal
from feyn.flow import routes


def massless_bubble(a, b, eps):
    """At p² = -1."""
    half = 2 - eps
    above = mp.gamma(half - a) * mp.gamma(half - b) * mp.gamma(a + b - half)
    return above * mp.rgamma(a) * mp.rgamma(b) * mp.rgamma(2 * half - a - b)


def family(rows, masses=(0, 0), s=-1, **keys):
    lines = [f"k^2 - {masses[0]}", f"(k+p)^2 - {masses[1]}"]
    return feyn.Diagram.from_propagators(
        lines, ["k"], ["p"], None, {"p^2": s}, integrals=rows, **keys
    )


def test_a_long_list_shares_one_reduction(monkeypatch):
    tables = []
    made = routes.MasterTable
    monkeypatch.setattr(routes, "MasterTable", lambda *x: tables.append(made(*x)) or tables[-1])
    rows = list(product(range(-2, 18), repeat=2))
    got = feyn.Integral(family(rows), "pysecdec").evaluate(order=1, digits=12)
    assert len(tables) == 1
    for (a, b), value in list(zip(rows, got, strict=True))[::23]:
        want = laurent_of(lambda eps, a=a, b=b: (-1) ** (a + b) * massless_bubble(a, b, eps), -1, 1)
        assert_close(value, want, 12)


def test_powers_that_are_not_whole_stand_among_the_others():
    rows = [[1, 1], ["1 + eps", 1], ["1/2", 2], [1, 1], ["a", 1]]
    got = feyn.Integral(family(rows)).evaluate({"a": 3}, 0, 12)
    powers = [
        lambda e: (1, 1),
        lambda e: (1 + e, 1),
        lambda e: (0.5, 2),
        lambda e: (1, 1),
        lambda e: (3, 1),
    ]
    for value, own in zip(got, powers, strict=True):
        assert_close(value, laurent_of(lambda e, own=own: massless_bubble(*own(e), e), -1, 0), 12)


def test_small_integrals_keep_their_digits_where_the_masters_cancel():
    """With a tiny p², each dot costs the reduction a division by it."""
    rows = [[a, 1] for a in range(1, 14)]
    got = feyn.Integral(family(rows, (1, 2), "-1e-9")).evaluate(method="flow")[-1]
    with mp.workdps(25):
        want = (
            mp.quad(lambda x: (1 - x) ** 12 / (1 + x + x * (1 - x) / 10**9) ** 12, [0, 0.2, 1]) / 12
        )
        assert_close(got, {0: want}, 16)


def test_one_that_fails_leaves_the_others():
    diagram = family([[1, 1], [2, 1], [1, 0], [3, 0]], (1, 1), 0, dimension=4)
    got = lists.answers(diagram._amplitudes, {}, Goal("default", 0, 10, 8))
    assert ["diverges" in str(x) for x in got] == [True, False, True, False]
    assert abs(got[1][""][0] - 0.5) < 1e-10
    with pytest.raises(feyn.Unreachable, match="integral 1: the integral diverges"):
        feyn.Integral(diagram).evaluate()


def test_one_that_a_method_cannot_do_is_found():
    """On the threshold no series converges, but tadpoles have none."""
    rows = [[a, 0] for a in range(3, 9)] + [[1, 1]]
    got = lists.answers(
        family(rows, (1, 4), 9)._amplitudes, {}, Goal("default", 0, 10, 8, "series")
    )
    assert [isinstance(x, feyn.Unreachable) for x in got] == [False] * 6 + [True]


@pytest.mark.parametrize(
    ("s", "notes"), [(9, [False, True]), (8, [False, False]), (0, [False, False])]
)
def test_dots_on_a_threshold_have_a_note(s, notes):
    got = feyn.Integral(family([[3, 0], [2, 1]], (1, 4), s)).evaluate(digits=6, method="flow")
    assert [bool(x.notes) for x in got] == notes


@pytest.mark.parametrize(("loops", "seeds"), [(1, range(6)), (2, range(2))])
def test_a_random_list_agrees_with_its_integrals_alone(loops, seeds):
    for seed in seeds:
        miss, case = list_miss(seed, loops)
        assert miss <= 1, case
