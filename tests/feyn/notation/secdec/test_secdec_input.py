"""pySecDec's arguments mean what they mean to pySecDec, or are refused."""

import random
from itertools import combinations_with_replacement

import mpmath as mp
import pySecDec
import pytest
import sympy as sp
from helpers import assert_close, laurent_of

import feyn

BUBBLE = [["m", [1, 2]], [0, [2, 1]]]
TRIANGLE = [[0, [1, 2]], [0, [2, 3]], [0, [3, 1]]]
BOX = [[0, [1, 2]], [0, [2, 3]], [0, [3, 4]], [0, [4, 1]]]
LIGHT = [("p1*p1", 0), ("p2*p2", 0), ("p1*p2", "s/2")]
VELOCITY = [("v*v", 1), ("v*p1", "a"), ("v*p2", "b")]
FOUR = [*LIGHT, ("p3*p3", 0), ("p2*p3", "t/2"), ("p1*p3", "-s/2-t/2")]


def graph(lines, legs, rules, **more):
    external = [[leg, vertex] for vertex, leg in enumerate(legs, 1)]
    return {"internal_lines": lines, "external_lines": external, "replacement_rules": rules} | more


def family(lines, rules, **more):
    return {"propagators": lines, "loop_momenta": ["k"], "replacement_rules": rules} | more


def theirs(given):
    """pySecDec's U and F, in x1, x2, … for the lines that are denominators."""
    kind = "Propagators" if "propagators" in given else "Graph"
    integral = getattr(pySecDec, f"LoopIntegralFrom{kind}")(**given)
    names = {x: sp.Symbol(f"x{i}") for i, x in enumerate(integral.integration_variables, 1)}
    return [sp.sympify(str(x)).xreplace(names) for x in (integral.U, integral.F)]


def assert_same(given):
    diagram, (u, f) = feyn.Diagram.from_pysecdec(**given), theirs(given)
    assert (sp.expand(diagram.U - u), sp.expand(diagram.F - f)) == (0, 0), given


@pytest.mark.parametrize(
    "given",
    [
        graph(TRIANGLE, ["p1", "p2", "p1-p2"], LIGHT),
        graph(TRIANGLE, ["p1", "p2", "p3"], [("p3", "p1-p2"), *LIGHT]),
        graph(TRIANGLE, ["-p1-p2", "p1", "p2"], LIGHT),
        graph(TRIANGLE, ["p1", "z*p1", "p2"], [("p1*p1", "a"), ("p2*p2", "b")]),
        graph(BUBBLE, ["-p", "p"], [("p*p", "s")]),
        graph(BUBBLE, ["p", "p"], [("p*p", "m**2"), ("m", "sqrt(M)")]),
        graph(BUBBLE, ["p", "p"], [("p*p", "s"), ("m**2", "M - I*w")]),
        graph([["m", [1, "2"]], [0, [2, "1"]], [0, ["2", 1]]], ["p", "p"], [("p*p", "s")]),
        # Rules that no cut needs: a false one, and one for a momentum that is not there.
        graph(BUBBLE, ["p1", "p2"], [("p1*p1", "s"), ("p2*p2", "s"), ("p1*p2", "s")]),
        graph(TRIANGLE, ["p1", "p2", "p3"], [*LIGHT, ("p3*p3", "t"), ("p4*p4", 0)]),
        graph(BUBBLE, ["p", "p"], [("b", "c"), ("a", "2*b"), ("p*p", "a"), ("p*p", "d")]),
        graph(BOX, ["p1", "p2", "p3", "p4"], [("p4", "-p1-p2-p3"), *FOUR], powerlist=[1, 0, 1, -1]),
        graph(BUBBLE, ["p", "p"], [("p*p", "s")], Feynman_parameters="y", regulator="eps"),
        family(["k**2", "(k+p1)**2", "(k+p3)**2"], [("p3", "p1-p2"), *LIGHT]),
        family(["k**2-m**2", "(k+p)**2"], [("s", "m**2"), ("p*p", "s"), ("m", 2)]),
        family(["k**2", "(k+p1+p2)**2"], [("p1*p2", "(s-p1*p1)/2"), ("p1*p1", "a"), ("p2**2", 0)]),
        family(["k**2", "(k+p1)**2", "(k-p2)**2"], LIGHT, external_momenta=["p1"]),
        family(["k**2", "(k+z*p)**2"], [("z", "1/2"), ("p*p", "s")], external_momenta=[]),
        family(["k**2-m**2", "2*k*v+2*w", "2*(k+p1)*(v+p2)"], [*LIGHT, *VELOCITY]),
        family(["k**2-1"], [], Lorentz_indices=["mu"], numerator="1", metric_tensor="g"),
    ],
)
def test_u_and_f_are_those_of_pysecdec(given):
    assert_same(given)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (graph(BUBBLE, ["p", "q"], [("p*p", "s"), ("q*q", "t")]), "two sides of one cut"),
        (graph(BOX, ["p1", "p2", "p3", "p1+p2-p3"], FOUR), "two sides of one cut"),
        (graph(TRIANGLE, ["p1", "p2", "p1-p2"], LIGHT[:2]), r"do not fix \(p1 - p2\)\*\*2"),
        (graph(BUBBLE, ["p", "p"], []), r"do not fix p\*\*2"),
        (graph(BUBBLE, ["p+1", "p"], []), "not a sum of momenta"),
        (graph(BUBBLE, ["p", "p"], [("p*p", "s"), ("s", "t"), ("t", "s+1")]), "circle"),
        (graph(BUBBLE, ["p", "p"], [("p*p", "a"), ("a", "(b+c)^99"), ("b", "(d+e)^99")]), "large"),
        (graph(BUBBLE, ["p", "p"], [("p*p", "a^99"), ("a", "b^2"), ("b", "9^9999")]), "large"),
        (graph(BUBBLE, ["p", "p"], [("p*p", "1/a"), ("a", 0)]), "divides by zero"),
        (graph(BUBBLE, ["p", "p"], [("p*p", "pi")]), "symbol of its own"),
        (graph(BUBBLE, ["p", "p"], [("p*p", "(1,2)+sqrt(s)")]), "cannot read"),
        (graph(BUBBLE, ["p", "p"], [("p*p", "s"), ("s+t", "u")]), "solve it for one symbol"),
        (graph([*BUBBLE, [0, [1, 1]]], ["p", "p"], [("p*p", 1)], powerlist=[1, 1, 0]), "power 0"),
        (family(["k**2", "(k+p)**2"], [("p*p", "s"), ("p*p", "t")]), "both s and t"),
        (family(["k**2", "(k+p)**2"], [("p*p", "s"), ("k*p", 0)]), "loop momentum"),
        (family(["k**2-1"], [], numerator="k(mu)*k(mu)"), "mu is not in Lorentz_indices"),
        (family(["k**2-ep"], [], regulators=["ep"], dimensionality="4-2*ep"), "holds eps"),
    ],
)
def test_what_has_no_sure_meaning_is_refused(given, words):
    with pytest.raises(feyn.InputError, match=words):
        feyn.Diagram.from_pysecdec(**given)


def test_conservation_supplies_what_the_rules_leave_out():
    diagram = feyn.Diagram.from_pysecdec(**graph(TRIANGLE, ["p1", "p2", "p3"], LIGHT))
    assert sp.S("-s*x2*x3") == diagram.F


def test_a_point_may_give_a_scale_that_a_pinched_graph_has_lost():
    given = graph(BOX, ["p1", "p2", "p3", "p4"], [("p4", "-p1-p2-p3"), *FOUR])
    assert feyn.Diagram.from_pysecdec(**given, powerlist=[0, 1, 0, 1]).symbols == {
        *sp.symbols("s t")
    }


@pytest.mark.parametrize(
    ("more", "point"),
    [
        ({"regulators": ["ep"], "dimensionality": "4-2*ep"}, {}),
        ({"regulator": "ep", "dimensionality": "4-2*ep"}, {}),
        ({"regulators": ["n", "ep"], "dimensionality": "4-2*ep", "powerlist": ["1+n"]}, {"n": 0}),
    ],
)
def test_regulators_and_a_numerator_of_scales(more, point):
    diagram = feyn.Diagram.from_pysecdec(**family(["k**2-1"], [], numerator="3*c", **more))
    for convention, sign in (("default", 1), ("pysecdec", -1)):
        want = laurent_of(lambda eps, sign=sign: sign * 6 * mp.gamma(eps - 1), -1, 0)
        assert_close(feyn.Integral(diagram, convention).evaluate(point | {"c": 2}), want, 15)


def random_rules(draw, momenta):
    """A rule for each product, some by way of further rules, in any order."""
    rules = [("m**2", draw.choice(["msq", "a", 4])), ("a", "b+1"), ("b", draw.choice(["c", 0]))]
    for p, q in combinations_with_replacement(momenta, 2):
        value = draw.choice([0, f"s{p}{q}", f"s{p}{q}/2-a", "m**2", -1])
        rules.append((draw.choice([f"{p}*{q}", f"{q}*{p}"]), value))
    draw.shuffle(rules)
    return rules


def random_sum(draw, momenta):
    return "".join(draw.choice([f"+{p}", f"-{p}", f"+{p}", ""]) for p in momenta) or "+0"


def random_powers(draw, count):
    return [draw.choice([1, 1, 1, 1, 1, 2, "1+eps", 0, -1]) for _ in range(count)]


def random_graph(draw):
    size = draw.randint(2, 4)
    ends = [(v, v % size + 1) for v in range(1, size + 1)]
    ends += [(draw.randint(1, size), draw.randint(1, size)) for _ in range(draw.randint(0, 2))]
    lines = [[draw.choice([0, "0", "m", "M"]), [draw.choice([v, str(v)]) for v in e]] for e in ends]
    momenta = [f"p{i}" for i in range(draw.randint(1, 4))]
    # pySecDec needs one leg that is a plain name.
    legs = [momenta[0], *(draw.choice([p, p, f"-{p}"]) for p in momenta[1:])]
    last = draw.choice([f"-({'+'.join(legs)})", "+".join(legs), random_sum(draw, momenta)])
    style = draw.choice(["expression", "rule", "unrelated"])
    rules = random_rules(draw, [*momenta, "q"] if style == "unrelated" else momenta)
    if style == "rule":
        rules.insert(draw.randint(0, len(rules)), ("q", last))
    legs.insert(draw.randint(0, len(legs)), last if style == "expression" else "q")
    external = [[leg, draw.choice([v := i % size + 1, str(v)])] for i, leg in enumerate(legs)]
    powers = random_powers(draw, len(lines))
    return graph(lines, [], rules, powerlist=powers) | {"external_lines": external}


def random_family(draw):
    loops, momenta = ["k", "l"][: draw.randint(1, 2)], ["p1", "p2", "p3"][: draw.randint(1, 3)]
    flows = [*loops, *(draw.choice([*loops, "-".join(loops)]) for _ in range(draw.randint(1, 3)))]
    masses = ["", "", "-m**2", "-M", "-2"]
    lines = [f"({k}{random_sum(draw, [*momenta, 'q'])})**2{draw.choice(masses)}" for k in flows]
    rules = random_rules(draw, momenta)
    rules.insert(draw.randint(0, len(rules)), ("q", random_sum(draw, momenta)))
    powers = [1] * len(loops) + random_powers(draw, len(lines) - len(loops))
    declared = momenta[: draw.randint(0, len(momenta))]
    return family(lines, rules, powerlist=powers, external_momenta=declared, loop_momenta=loops)


def compare(make, seeds):
    """How many inputs were read. Only a contradiction, or a loop of no lines, may be refused."""
    read = 0
    for seed in seeds:
        given = make(random.Random(seed))
        try:
            diagram = feyn.Diagram.from_pysecdec(**given)
        except feyn.InputError as error:
            assert make is random_graph, given
            assert any(x in str(error) for x in ("two sides", "contradicts", "power 0")), given
            continue
        if diagram.U != 0:  # a loop of numerators alone, for which pySecDec has no polynomials
            assert_same(given)
            read += 1
    return read


@pytest.mark.parametrize("make", [random_graph, random_family])
@pytest.mark.parametrize("count", [15, pytest.param(300, marks=pytest.mark.slow)])
def test_random_inputs_agree_with_pysecdec(make, count):
    assert compare(make, range(count)) > count / 2


RULES = [("p1*p1", 0), ("p2*p2", 0), ("p3*p3", 0), ("p4*p4", 0), ("p1*p2", "s/2"), ("p3*p4", "s/2")]
RULES += [("p2*p3", "t/2"), ("p1*p4", "t/2"), ("p1*p3", "-s/2-t/2"), ("m**2", "msq")]


def test_graphs_and_propagators_in_its_notation():
    lines = [["m", [1, 2]], [0, [2, 3]], [0, [3, 4]], [0, [4, 1]]]
    graph = feyn.Diagram.from_pysecdec(lines, [[f"p{i}", i] for i in range(1, 5)], RULES)
    propagators = ["k**2-m**2", "(k+p2)**2", "(k+p2+p3)**2", "(k-p1)**2"]
    rules = [*RULES, ("p4", "-p1-p2-p3")]
    family = feyn.Diagram.from_pysecdec(
        propagators=propagators, loop_momenta=["k"], replacement_rules=rules
    )
    want = sp.S("msq*x1*(x1 + x2 + x3 + x4) - t*x1*x3 - s*x2*x4")
    assert sp.expand(graph.F - want) == sp.expand(family.F - want) == 0
