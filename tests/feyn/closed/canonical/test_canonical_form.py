"""The masters' equations and their canonical form: against quadrature, numbers and published alphabets."""

from dataclasses import replace
from random import Random

import mpmath as mp
import pytest
import sympy as sp
from flint import fmpq, fmpq_mat
from helpers import GALLERY

import feyn
from feyn.brackets.components import components
from feyn.closed.canonical.elliptic import Elliptic, refuse_if_elliptic
from feyn.closed.canonical.form import canonical_form
from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.matrices import gauged, identity, inverted, times
from feyn.closed.canonical.system import MasterSystem, master_system
from mob import Unreachable
from mob.algebra.multivariate.products import ring

EPS, X, Y, Z = SYMBOLS = sp.symbols("eps x y z")
KITE = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
CROSSED = [(1, 2), (1, 3), (2, 4), (3, 5), (2, 5), (3, 4)]
M = "m2"


def graph(edges, masses, legs, kinematics, **settings):
    lines = [(*ends, {"mass2": mass2}) for ends, mass2 in zip(edges, masses, strict=True)]
    return feyn.Diagram(lines, legs, kinematics, **settings)


def banana(*masses, **settings):
    return graph([(1, 2)] * len(masses), masses, {"p1": 1, "p2": 2}, {"p1^2": "s"}, **settings)


def kite(*masses):
    return graph(KITE, masses, {"p1": 1, "p2": 4}, {"p1^2": "s"})


def vertex(edges, masses, square):
    kinematics = {"p1^2": square, "p2^2": square, "p3^2": "s"}
    return graph(edges, masses, {"p1": 4, "p2": 5, "p3": 1}, kinematics)


def system_of(diagram, **fixed):
    diagram = feyn.load(GALLERY / f"{diagram}.yaml") if isinstance(diagram, str) else diagram
    lists = [tuple(int(a.constant.p) for a in powers) for powers in diagram._powers]
    point = {x: sp.Integer(fixed[x.name]) for x in diagram.symbols if x.name in fixed}
    return master_system(diagram._amplitudes[0], diagram._propagators, lists, point)


def written(function):
    return function.expression(SYMBOLS[: function.context().nvars()])


def alphabet(form):
    return {written(Quotient.of(x)) for x in form.letters}


def require_canonical(system, form):
    """The claim of a canonical form, at a point and with the chain rule done anew."""
    point = [fmpq(k, 17) for k in (3, 5, -29, 41)][: 1 + len(system.variables)]
    before = [point[0], *(x(point) for x in form.chart.variables)]

    def value(rows, at=point):
        return fmpq_mat([[x(at) for x in row] for row in rows])

    change = value(form.from_masters)
    assert value(form.targets) * change == value(system.targets, before)
    for v in range(1, len(point)):
        slope = value([[x.derivative(v) for x in row] for row in form.from_masters])
        for variable, matrix in zip(form.chart.variables, system.matrices, strict=True):
            slope += variable.derivative(v)(point) * change * value(matrix, before)
        for k, letter in enumerate(form.letters):
            above = letter.derivative(v)(*point) * form.residues[k]
            for (own, numerator), matrix in form.odd.items():
                if own == k and letter.degrees()[v]:
                    above += numerator(point) * matrix
            slope -= point[0] / letter(*point) * above * change
        assert not any(slope.entries())
    roots = [-root(point) for root in form.chart.roots]
    other = [point[0], *(x([*before, *roots]) for x in form.chart.inverse)]
    assert [x(other) for x in form.chart.variables] == before[1:]


def test_the_equations_of_a_bubble_hold_for_its_feynman_integrals():
    lines = ["k^2 - m^2", "(k+p)^2 - n"]
    diagram = feyn.Diagram.from_propagators(lines, ["k"], ["p"], [2, 3], {"p^2": "s"})
    system, eps = system_of(diagram, s=-1), mp.mpf(-3) / 4
    assert list(map(str, system.variables)) == ["m**2", "n"]

    def integral(a, b, m2, n):
        if not (a and b):
            return mp.gamma(eps - 1) * (m2 if a else n) ** (1 - eps)
        power = a + b - 2 + eps
        inner = mp.quad(
            lambda x: x ** (a - 1) * (1 - x) ** (b - 1) / (x * m2 + (1 - x) * (n + x)) ** power,
            [0, 1],
        )
        return mp.gamma(power) / mp.gamma(a) / mp.gamma(b) * inner

    def masters(m2, n):
        names = ({str(x.mass2) for x in family.lines} for family in system.masters)
        return mp.matrix([integral("m**2" in own, "n" in own, m2, n) for own in names])

    def value(rows):
        numbers = [[x([fmpq(-3, 4), fmpq(2), fmpq(3)]) for x in row] for row in rows]
        return mp.matrix([[mp.mpf(int(x.p)) / int(x.q) for x in row] for row in numbers])

    step = mp.mpf(2) ** -15
    assert abs((value(system.targets) * masters(2, 3))[0] - integral(2, 3, 2, 3)) < 1e-12
    for matrix, (a, b) in zip(system.matrices, [(step, 0), (0, step)], strict=True):
        slope = (masters(2 + a, 3 + b) - masters(2 - a, 3 - b)) / (2 * step)
        assert mp.norm(value(matrix) * masters(2, 3) - slope) < 1e-7


@pytest.mark.parametrize(
    ("numerator", "signature"),
    [("k[a]*k[b]*k[c]*(k+p)[d]", "minkowski"), ("k[a]*k[b]*q[c] + D*g[a,b]*k[c]*k.q", "euclidean")],
)
def test_tensor_coefficients_agree_with_those_from_higher_dimensions(numerator, signature):
    def triangle(dimension, **more):
        sign = "-" if signature == "euclidean" else ""
        kinematics = {"p^2": 0, "q^2": f"{sign}t", "(p+q)^2": f"{sign}s"}
        lines = ["k^2", "(k+p)^2", "(k+p+q)^2"]
        settings = {"kinematics": kinematics, "dimension": dimension, "signature": signature}
        return feyn.Diagram.from_propagators(lines, ["k"], ["p", "q"], **settings, **more)

    tensor, point = triangle("4 - 2*eps", numerator=numerator), {"s": -1, "t": -3}
    system = system_of(tensor, s=-1)
    keys = [x.key for x in tensor._propagators]
    lists = [[int(key in [x.key for x in own.lines]) for key in keys] for own in system.masters]
    masters = feyn.Integral(triangle("26/7", integrals=lists)).evaluate(point)
    expected = feyn.Integral(triangle("26/7", numerator=numerator)).evaluate(point)
    parts = components(tensor._amplitudes[0])
    assert len(system.targets) == len(parts.sums)
    for name, row in parts.by_structure(system.targets).items():
        numbers = (x([fmpq(1, 7), fmpq(-3)]) for x in row)
        found = sum(y[0] * int(c.p) / int(c.q) for c, y in zip(numbers, masters, strict=True))
        assert abs(found - expected[name][0]) < 1e-10


@pytest.mark.parametrize(
    ("diagram", "fixed", "variables", "letters"),
    [
        ("box", {"s": -1}, {X}, {X, X - 1}),
        # Henn and Smirnov, arXiv:1307.4083
        (
            "box_bhabha",
            {"m2": 1},
            {-((X - 1) ** 2) / X, -((Y - 1) ** 2) / Y},
            {X, Y, X - 1, X + 1, Y + 1, X + Y, X * Y + 1},
        ),
        # Chavez and Duhr, arXiv:1209.2722
        ("triangle_3off", {"s1": 1}, {X * Y, (X - 1) * (Y - 1)}, {X, Y, X - 1, Y - 1, X - Y}),
        # Broadhurst, Fleischer and Tarasov, arXiv:hep-ph/9304303
        (kite(M, M, 0, M, M), {"m2": 1}, {-((X - 1) ** 2) / X}, {X, X - 1, X + 1}),
        # Henn, arXiv:1304.1806
        ("double_box", {"s": 1}, {X}, {X, X + 1}),
        (
            banana(M, M, M, dimension="3 - 2*eps"),
            {"m2": 1},
            {X**2},
            {X, X - 1, X + 1, X - 3, X + 3},
        ),
    ],
)
def test_known_alphabets(diagram, fixed, variables, letters):
    system = system_of(diagram, **fixed)
    form = canonical_form(system)
    require_canonical(system, form)
    assert set(map(written, form.chart.variables)) == variables
    assert alphabet(form) == letters


def test_constant_masters_are_mixed_and_a_letter_is_odd():
    """This vertex has the constant of the on-shell sunrise, Cl_2(π/3), which comes with dx/(1 - x + x²)."""
    edges = [(1, 4), (1, 5), (4, 2), (2, 3), (2, 3), (3, 5)]
    system = system_of(vertex(edges, [M, 0, 0, M, M, 0], M), m2=1)
    form = canonical_form(system)
    require_canonical(system, form)
    assert [written(Quotient.of(form.letters[k])) for k, _ in form.odd] == [X**2 - X + 1]


@pytest.mark.parametrize("seed", range(3))
def test_a_hidden_form_is_found_again(seed):
    """The traces of products of the residues do not depend on the basis."""
    random, context = Random(seed), ring(2)
    eps, x = Quotient.generators(context)
    sectors = [0, 1, 1, 2]
    residues = {
        letter: fmpq_mat([[random.randint(-2, 2) * (j <= i) for j in sectors] for i in sectors])
        for letter in (x, x - 1, x**2 + 1)
    }
    for matrix in residues.values():
        matrix[1, 2] = 0  # so that the eigenvalues are rational
    matrix = [
        [
            sum((eps * a[i, j] * p.derivative(1) / p for p, a in residues.items()), 0 * x)
            for j in range(4)
        ]
        for i in range(4)
    ]
    change = identity(4, context)
    for i, j in [(1, 2), (2, 1), (3, 0), (2, 0), (3, 2), (1, 1), (3, 3)]:
        step = identity(4, context)
        factors = [x, 1 - x, x**2 + 1, x + 2 * eps + 3, 1 - 2 * eps, eps]
        step[i][j] = random.choice(factors) ** 2 / random.choice(factors)
        change = times(step, change)
    rows = tuple(map(tuple, gauged(matrix, change, inverted(change), 1)))
    family = banana(M, M)._amplitudes[0].family
    system = MasterSystem((X,), (family,) * 4, (rows,), (tuple(change[0]),))
    form = canonical_form(system)
    require_canonical(system, form)
    found = dict(zip(map(Quotient.of, form.letters), form.residues, strict=True))
    assert found.keys() == residues.keys()
    for p in found:
        assert (found[p] * found[x]).charpoly() == (residues[p] * residues[x]).charpoly()


@pytest.mark.parametrize(
    ("diagram", "words"),
    [
        (banana(M, M, M), "3 lines with squared masses m2, m2, m2 has 2 coupled"),
        (banana(M, "a", "b"), "has 4 coupled"),
        (banana(M, M, M, M), "4 lines"),
        (kite(0, M, M, M, 0), "3 lines"),
        # Von Manteuffel and Tancredi, arXiv:1701.05905
        (vertex(CROSSED, [0, 0, M, M, M, M], 0), "6 lines"),
    ],
)
def test_elliptic_diagrams_are_told_so(diagram, words):
    with pytest.raises(Elliptic, match=words):
        canonical_form(system_of(diagram, m2=1))


def test_with_many_ratios_only_a_cut_through_three_masses_is_elliptic():
    fixed = {sp.Symbol("a"): sp.S.One}
    refuse_if_elliptic(kite("a", "b", 0, "c", "d")._amplitudes[0], fixed)
    with pytest.raises(Elliptic, match="3 lines"):
        refuse_if_elliptic(kite("a", "b", "e", "c", "d")._amplitudes[0], fixed)


def test_roots_that_remain_are_not_called_elliptic():
    system = system_of(banana(M, M), m2=1)
    eps, x = Quotient.generators(ring(2))
    row = ((3 * x**2 - 1) * (eps + fmpq(1, 2)) / (x**3 - x),)
    cubic = replace(system, masters=system.masters[:1], matrices=((row,),), targets=(row,))
    with pytest.raises(Unreachable, match=r"sqrt\(s\*\(s - 1\)\*\(s \+ 1\)\)") as refusal:
        canonical_form(cubic)
    assert not isinstance(refusal.value, Elliptic)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("diagram", "fixed"),
    [
        ("double_box_nonplanar", {"s": -1}),
        ("box_light_by_light", {"m2": 1}),
        (vertex(CROSSED, [M, M, M, M, 0, 0], M), {"m2": 1}),
    ],
)
def test_larger_systems(diagram, fixed):
    system = system_of(diagram, **fixed)
    form = canonical_form(system)
    require_canonical(system, form)
    assert all(max(letter.degrees()) == 1 for letter in form.letters)
