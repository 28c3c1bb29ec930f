"""The keys numerator, derivative, integrals, signature and momentum, as they are read."""

import networkx as nx
import pytest
import sympy as sp
from helpers import diagram

import feyn
from feyn.limits import MOST_INTEGRALS

TRIANGLE = """loop_momenta: [k]
external_momenta: [p, q]
propagators: [k^2 - m2, (k+p)^2, (k+q)^2]
kinematics: {p^2: s, q^2: 0, p.q: t}
"""
GRAPH = """legs: {p1: 1, p2: 2}
kinematics: {p1^2: s}
edges:
  - {ends: [1, 2], mass2: m2, momentum: %s}
  - {ends: [1, 2], momentum: %s}
"""


def numerator(text):
    return diagram(f"{TRIANGLE}numerator: {text}")._amplitudes[0].numerator


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("k*p", "p.k"),
        ("k.p*k.q", "(k*q)*(k*p)"),
        ("k*p.q*k", "t*k^2"),
        ("k.p^2", "(k.p)*(k.p)"),
        ("2k·p − k²", "2*k.p - k.k"),
        ("(k+p)^4", "(k^2 + 2*k.p + s)^2"),
        ("(k - p*k.p/p^2)^2", "k^2 - (k.p)^2/s"),
        ("k[a]*g[a,b]*g[b,c]*p[c]", "k.p"),
        ("g[a,b]*g[b,a]*k[mu]^2", "D*k^2"),
        ("(2*k + p)[mu]*q[nu]", "2*k[mu]*q[nu] + p[mu]*g[nu,x]*q[x]"),
        ("q^2*k.p + 1", "1"),
    ],
)
def test_two_ways_to_write_one_numerator(text, same):
    assert numerator(text) == numerator(same)


def test_products_keep_their_pairs():
    assert numerator("(k.p)*(k.q)") != numerator("k^2*(p.q)")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("numerator: k[mu]*k[mu]*p[mu]", "mu is used 3 times"),
        ("numerator: k[mu] + k[nu]", "different open indices"),
        ("numerator: k[mu] + 1", "different open indices"),
        ("numerator: k.r", "r is not a momentum"),
        ("numerator: (k + r)^2", "r is not a momentum"),
        ("numerator: r[mu]", "r is not a momentum"),
        ("numerator: l^2", "l is not a momentum"),
        ("numerator: k*r", "left over"),
        ("numerator: 1/k^2", "no polynomial"),
        ("numerator: s/(k.p + s)", "no polynomial"),
        ("numerator: (k.p)^(1/2)", "no polynomial"),
        ("numerator: (k^2)^eps", "no polynomial"),
        ("numerator: log(k^2)", "no polynomial"),
        ("numerator: k.p/q^2", "zero"),
        ("numerator: k(mu)", "k[…]"),
        ("numerator: k[0]", "cannot be an index"),
        ("numerator: k[mu,nu]", "one index"),
        ("numerator: (k.p)^13", "limit is 12"),
        ("numerator: " + "*".join(f"k[i{n}]" for n in range(11)), "limit is 10"),
        ("numerator: [k.p]", "single value"),
        ("numerator:", "no value"),
        ("numerator: eps*k.p\ndimension: 3", "holds eps"),
        ("numerator: D*k.p\npowers: [D, 1, 1]", "rename"),
        ("derivative: [s, u]", "no scale u"),
        ("derivative: [a]\npowers: [a, 1, 1]", "scales only"),
        ("signature: euclidian", "did you mean euclidean"),
        ("integrals: [[1, 1, 1], [1, 1]]", "integral 2 has 2 powers for 3 lines"),
        ("integrals: [1, 1, 1]", "list of powers"),
        ("integrals: []", "from 1 to"),
        ("integrals: [[1, 1, 1]]\npowers: [1, 1, 1]", "in place of"),
        ("integrals: [[1, 1, -13]]", "limit"),
    ],
)
def test_a_fault_has_its_line(line, words):
    with pytest.raises(feyn.InputError, match=r"^test\.yaml:5: ") as error:
        diagram(TRIANGLE + line)
    assert words in str(error.value)


def test_a_row_of_a_list_has_its_own_line():
    with pytest.raises(feyn.InputError, match=r"^test\.yaml:7: .*x\^2"):
        diagram(TRIANGLE + "integrals:\n  - [1, 1, 1]\n  - [1, x^2, 1]")


def test_a_list_has_a_limit():
    with pytest.raises(feyn.InputError, match=str(MOST_INTEGRALS)):
        feyn.Diagram([(1, 2), (1, 2)], integrals=[[1, 1]] * (MOST_INTEGRALS + 1))


def test_a_product_that_only_the_numerator_needs_must_be_given():
    text = "loop_momenta: [k]\nexternal_momenta: [p, q]\npropagators: [k^2, (k+p)^2]\nkinematics: {p^2: s}\n"
    diagram(text + "numerator: k[mu]*k.p")
    for needy in ("k.q", "p.q"):
        with pytest.raises(feyn.InputError, match="do not fix"):
            diagram(f"{text}numerator: {needy}")


@pytest.mark.parametrize(
    ("labels", "second"),
    [(("k", "l"), "l"), (("k", "p1 - k"), "(p1 - k)"), (("-p2 - l", "l"), "l")],
)
def test_edges_name_their_momenta(labels, second):
    """Both flow from the vertex at which p1 comes in."""
    first = labels[0] if labels[0] == "k" else f"({labels[0]})"
    integral = feyn.Integral(diagram(GRAPH % labels + f"numerator: ({first} + {second})[mu]"))
    point = {"s": -1, "m2": 1}
    plain = feyn.Integral(diagram(GRAPH % labels)).evaluate(point)
    assert abs(integral.evaluate(point)["p1[mu]"][0] - plain[0]) < 1e-14


@pytest.mark.parametrize(
    ("labels", "line", "words"),
    [
        (("k", "k + p1"), 5, "contradicts"),
        (("k + l", "p1 - k - l"), 4, "do not fix"),
        (("k*l", "l"), 4, "not a name"),
    ],
)
def test_wrong_labels_are_refused(labels, line, words):
    with pytest.raises(feyn.InputError, match=rf"^test\.yaml:{line}: .*{words}"):
        diagram(GRAPH % labels)


def test_an_undirected_graph_says_which_way_its_momentum_flows():
    edges = [(1, 2, {}), (2, 1, {"momentum": "k"})]
    with pytest.warns(feyn.InputWarning, match="k from 1 to 2"):
        feyn.Diagram(nx.MultiGraph(edges))


def test_a_sympy_product_of_four_vectors_is_refused():
    k, p, q = sp.symbols("k p q")
    arguments = ["k^2 - 1"], ["k"], ["p", "q"], None, {"p^2": 1, "q^2": 1, "p.q": 2}
    feyn.Diagram.from_propagators(*arguments, numerator=k**4 + 2 * k * p)
    with pytest.raises(feyn.InputError, match="not clear"):
        feyn.Diagram.from_propagators(*arguments, numerator=(k * p) * (k * q))


@pytest.mark.parametrize("given", [2j, 2 * sp.I, "2*sqrt(-1)"])
def test_the_imaginary_unit_is_no_scale(given):
    tadpole = feyn.Diagram.from_propagators(["k^2 - 1"], ["k"], numerator=given)
    assert abs(feyn.Integral(tadpole).evaluate()[-1] + 2j) < 1e-15


def test_what_changes_the_value_changes_the_fingerprint():
    lines = [
        "",
        "numerator: k.p",
        "numerator: k.q",
        "numerator: 2*k.p",
        "numerator: k[mu]",
        "numerator: k[nu]",
        "derivative: [s]",
        "derivative: [s, s]",
    ]
    prints = [diagram(TRIANGLE + line)._amplitudes[0].fingerprint for line in lines]
    assert len(set(prints)) == len(lines)
    assert diagram(TRIANGLE + "numerator: 1")._amplitudes[0].fingerprint == prints[0]
