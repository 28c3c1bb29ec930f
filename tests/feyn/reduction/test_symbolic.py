"""Exact reductions, against known counts and against values that no reduction went into."""

from functools import partial

import mpmath as mp
import pytest
import sympy as sp
from helpers import GALLERY
from random_reductions import DIMENSION, assert_holds, drawn_reduction, value

import feyn
from feyn.reduction.symbolic import unification

eps, s, t, m2 = sp.symbols("eps s t m2")
ON_SHELL = {"p1^2": 0, "p2^2": 0, "p3^2": 0, "(p1+p2+p3)^2": 0, "(p1+p2)^2": "s", "(p2+p3)^2": "t"}
BOX = ["k^2", "(k+p1)^2", "(k+p1+p2)^2", "(k+p1+p2+p3)^2"]
DOUBLE_BOX = [*BOX[:3], "(l+p1+p2)^2", "(l+p1+p2+p3)^2", "l^2", "(k-l)^2", BOX[3], "(l+p1)^2"]
KITE = ["k^2", "l^2", "(k+p)^2", "(l+p)^2", "(k-l)^2"]


def family(lines, loops, external="", kinematics=None):
    return partial(
        feyn.Diagram.from_propagators, lines, loops.split(), external.split(), None, kinematics
    )


def two_point(lines, loops="k", square="s"):
    return family(lines, loops, "p", {"p^2": square})


@pytest.mark.parametrize(
    ("name", "count"), [("kite", 2), ("double_box", 8), ("kite_five_masses", 30)]
)
def test_the_known_numbers_of_masters(name, count):
    diagram = feyn.load(GALLERY / f"{name}.yaml")
    masters = feyn.reduce(diagram, dict(list(diagram.points[0].items())[2:])).masters
    assert len(set(masters)) == count
    assert {(len(powers), min(powers) >= 0) for powers in masters} == {(len(diagram.powers), True)}


def test_the_masters_depend_on_neither_the_integrals_nor_the_point():
    make = family(DOUBLE_BOX, "k l", "p1 p2 p3", ON_SHELL)
    plain = feyn.reduce(make(integrals=[[1] * 7 + [0, 0]]))
    other = make(integrals=[[1] * 7 + [-1, -1], [1, 0, 0, 2, 0, 0, 1, 0, 0]])
    symbolic, numeric = feyn.reduce(other), feyn.reduce(other, {"s": -1, "t": -2})
    assert plain.masters == symbolic.masters == numeric.masters
    for general, special in zip(symbolic.coefficients[0], numeric.coefficients[0], strict=True):
        assert sp.cancel(general.subs({s: -1, t: -2}) - special) == 0
        factors = [factor for factor, _ in sp.factor_list(sp.denom(general))[1]]
        assert not any(factor.has(eps) and factor.has(s, t) for factor in factors)


def test_the_triangle_rule():
    """Chetyrkin and Tkachov's rule for the kite, (D - 4)·I = 2·1⁺(5⁻ - 2⁻)·I."""
    lists = [[1, 1, 1, 1, 1], [2, 1, 1, 1, 0], [2, 0, 1, 1, 1]]
    kite, left, right = feyn.reduce(two_point(KITE, "k l")(integrals=lists)).coefficients
    assert any(kite)
    assert all(sp.cancel(eps * a + b - c) == 0 for a, b, c in zip(kite, left, right, strict=True))


CASES = {
    "box": (
        family(BOX, "k", "p1 p2 p3", ON_SHELL),
        [[2, 1, 3, 1], [1, -2, 1, 1]],
        {"s": -3, "t": -1},
    ),
    "kite": (
        two_point(KITE, "k l"),
        [[1, 1, 1, 1, 1], [2, 1, 1, 1, 2], [1, -1, -2, 1, 1]],
        {"s": -2},
    ),
    "symmetric sunrise with numerators": (
        two_point(["k^2 - m^2", "l^2 - m^2", "(k+l+p)^2 - m^2", "k.p", "(l-p)^2 - 2*m^2"], "k l"),
        [[1, 1, 1, -2, 0], [1, 2, 1, -1, -1], [1, 1, 0, -1, -1]],
        {"m": 1, "s": "-1/20"},
    ),
    "three scales without homogeneity": (
        two_point(["k^2 - a/(1 + b)", "(k+p)^2 - b^2"], square="c - 1"),
        [[2, 2], [3, -2]],
        {"a": 3, "b": "1/4", "c": "9/10"},
    ),
    "null momentum": (
        two_point(["k^2 - a", "(k+p)^2 - b"], square=0),
        [[2, 1], [1, -2]],
        {"a": 3, "b": 1},
    ),
    "threshold": (
        two_point(["k^2 - a^2", "(k+p)^2 - b^2"], square="(a + b)^2"),
        [[1, 1], [2, 1]],
        {"a": 3, "b": 1},
    ),
    "collinear legs in a ratio of scales": (
        family(
            ["k^2 - 9", "(k+p)^2", "(k+q)^2"],
            "k",
            "p q",
            {"p^2": "-a^2", "q^2": "-b^2", "p.q": "-a*b"},
        ),
        [[1, 1, 1], [1, 2, -1]],
        {"a": "1/3", "b": 1},
    ),
    "dependent lines": (
        two_point(["k^2 - m2", "(k+p)^2", "k^2", "(k-p)^2"]),
        [[1, 1, 2, 0], [1, 1, 0, 1], [2, 1, -1, -1]],
        {"m2": 5, "s": -1},
    ),
    "heavy quark": (
        family(["k^2", "l^2", "(k-l)^2", "2*k.v + 2*w", "2*l.v + 2*w"], "k l", "v", {"v^2": 1}),
        [[1, 1, 1, 1, 1], [1, 1, 2, 2, -1]],
        {"w": -1},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_both_sides_have_the_same_value(name):
    assert any(map(any, assert_holds(*CASES[name]).coefficients))


def test_a_complex_mass_beside_a_symbol():
    make, point = two_point(["k^2 - a", "(k+p)^2"]), {"a": 4 - sp.I, "s": -1}
    for at in (["a"], ["a", "s"]):
        assert_holds(make, [[2, 2], [2, -1]], point, at)


def test_a_graph_in_euclidean_space():
    edges = [(1, 2, {"mass2": "m2"}), (1, 2), (1, 2)]
    make = partial(feyn.Diagram, edges, {"p": 1, "q": 2}, {"p^2": "s"}, signature="euclidean")
    assert_holds(make, [[2, 2, 1], [1, 1, 3]], {"m2": 4, "s": 1})


def test_a_derivative_of_a_numerator_over_a_linear_line():
    make = family(["k^2 - m2", "2*k.v - w"], "k", "v p", {"v^2": 1, "p^2": "s", "p.v": "w/5"})
    dressing = {"numerator": "D*(k.p)^2 - 3*k.v + s", "derivative": ["s", "w"]}
    assert_holds(make, [[1, 1], [2, 1]], {"m2": 3, "s": "-1/4", "w": "2/3"}, ["w"], **dressing)


def test_a_numerator_is_taken_as_written():
    """Over a tadpole, k² is m² and (k·p)² is k²·p²/D."""
    for signature, sign in (("minkowski", 1), ("euclidean", -1)):
        line = f"k^2 - ({sign})*m2"
        numerator = "D*(k.p)^2 + eps*k^2 + 3*k.p + t"
        tadpole = two_point([line])(numerator=numerator, signature=signature)
        ((coefficient,),) = feyn.reduce(tadpole).coefficients
        assert sp.expand(coefficient) == sp.expand(sign * m2 * (s + eps) + t)


def test_a_derivative_is_that_of_the_value():
    make, point = two_point(["k^2 - m2", "(k+p)^2", "k.p"], square="s*m2"), {"m2": 2, "s": "-1/5"}

    def plain(powers, at):
        return value(make(integrals=[powers], dimension=DIMENSION).integrals[0], at, digits=40)

    reduction = feyn.reduce(
        make(integrals=[[1, 2, -1]], derivative=["s", "m2"], dimension=DIMENSION), point
    )
    pairs = zip(reduction.masters, reduction.coefficients[0], strict=True)
    total = sum(mp.mpf(c.p) / c.q * plain(master, point) for master, c in pairs)
    step = sp.Rational(1, 10**8)
    corners = (
        a * b * plain([1, 2, -1], {"m2": 2 + a * step, "s": b * step - sp.Rational(1, 5)})
        for a in (1, -1)
        for b in (1, -1)
    )
    assert abs(sum(corners) * 10**16 / 4 / total - 1) < 1e-13


def test_the_slope_of_a_bubble_on_its_mass_shell():
    """It is Γ(1 + eps)·∫ x·(1 - x)·x^(-2-2·eps) dx, and the tadpole is Γ(eps - 1)."""
    bubble = two_point(["k^2 - m2", "(k+p)^2"])(derivative=["s"])
    reduction = feyn.reduce(bubble, {"s": 1, "m2": 1})
    want = eps * (eps - 1) * (1 / (-2 * eps) - 1 / (1 - 2 * eps))
    assert (reduction.masters, sp.cancel(reduction.coefficients[0][0] - want)) == (((1, 0),), 0)


@pytest.mark.parametrize("dimension", ["d", "3 - 2*eps", "2 + eps", "d - 2*eps"])
def test_any_dimension(dimension):
    reduction = feyn.reduce(
        two_point(["k^2 - m2"])(integrals=[[2], [0], [-1]], dimension=dimension)
    )
    want = (1 - sp.S(dimension) / 2) / m2
    assert [
        sp.cancel(x - y) for (x,), y in zip(reduction.coefficients, [want, 0, 0], strict=True)
    ] == [0] * 3


def test_a_scaleless_family_has_no_masters():
    reduction = feyn.reduce(two_point(["k^2", "(k+p)^2"], square=0)())
    assert (reduction.masters, reduction.coefficients) == ((), ((),))


def test_lines_that_add_up_to_a_third_give_no_master_twice():
    """1/(a·b) = 1/(a·c) + 1/(b·c) for c = a + b, and the last two are equal."""
    lines = ["k^2", "l^2", "2*k.v + 2*w", "2*l.v + 2*w", "2*(k+l).v + 4*w"]
    reduction = feyn.reduce(
        family(lines, "k l", "v", {"v^2": 1})(integrals=[[1] * 5, [1, 1, 1, 1, 0], [1, 1, 1, 0, 1]])
    )
    _, both, one = reduction.coefficients
    assert (len(reduction.masters), both) == (2, tuple(2 * c for c in one))


def test_masters_that_only_a_higher_sector_relates(monkeypatch):
    lines = ["k^2", "(k+p)^2 - 1", "l^2", "(l+q)^2", "(k-l)^2 - 1", "(k-l+p)^2"]
    make = family(lines, "k l", "p q", {"p^2": 1, "q^2": 0, "(p+q)^2": "s"})
    masters = feyn.reduce(make()).masters
    with monkeypatch.context() as patch:
        patch.setattr(unification, "hidden_relations", lambda *_: ())
        (spare,) = set(feyn.reduce(make()).masters) - set(masters)
    row = feyn.reduce(make(integrals=[spare, [1] * 6]), {"s": "-1/3"}).coefficients[0]

    def plain(powers):
        return value(make(integrals=[powers], dimension=DIMENSION).integrals[0], {"s": "-1/3"})

    terms = [
        mp.mpf(c.subs(eps, (4 - DIMENSION) / 2).evalf(30)) * plain(x)
        for x, c in zip(masters, row, strict=True)
        if c
    ]
    assert abs(sum(terms) - plain(spare)) < 1e-12 * max(map(abs, terms))


def test_masters_that_the_survey_missed_are_added(monkeypatch):
    monkeypatch.setattr(
        unification, "masters_of", lambda chart, cut, general: cut.masters(cut.dotted(0))[:1]
    )
    make, lists, point = CASES["symmetric sunrise with numerators"]
    assert len(assert_holds(make, lists[:1], point).masters) == 3


BUBBLE = two_point(["k^2 - a/b", "(k+p)^2 - c"])
LIGHTLIKE = family(["k^2 - 1", "2*k.n", "2*k.r"], "k", "n r", {"n^2": 0, "r^2": 0, "n.r": 2})


@pytest.mark.parametrize(
    ("diagram", "at", "error", "words"),
    [
        (BUBBLE, {}, feyn.InputError, r"4 scales .* --at s=2"),
        (BUBBLE, {"b": 0}, feyn.InputError, "divides by zero"),
        (BUBBLE, {"ss": 1}, feyn.InputError, "no symbol ss; did you mean s"),
        (partial(BUBBLE, integrals=[[1, "3/2"]]), {"b": 1}, feyn.InputError, "whole powers"),
        (partial(BUBBLE, integrals=[[1, "n"]]), {"b": 1}, feyn.InputError, "--at n=1"),
        (partial(BUBBLE, numerator="k[mu]"), {"b": 1}, feyn.InputError, r"open indices \(mu\)"),
        (partial(BUBBLE, dimension=3), {"b": 1}, feyn.InputError, r"3 - 2\*eps"),
        (partial(BUBBLE, derivative=["s"]), {"s": 0}, feyn.Unreachable, "Gram determinant"),
        (LIGHTLIKE, {}, feyn.InputError, "rapidity"),
    ],
)
def test_refusals_name_the_reason(diagram, at, error, words):
    with pytest.raises(error, match=words):
        feyn.reduce(diagram(), at)


@pytest.mark.parametrize("seed", [1, 2, 5, 7, 18, 22])
def test_random_families(seed):
    make, lists, point, _ = drawn_reduction(seed)
    assert_holds(make, lists, point)
