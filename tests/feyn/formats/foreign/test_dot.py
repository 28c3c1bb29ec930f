"""A DOT graph means what it means to Graphviz, and no mass of it is lost without a word."""

import json
import random
import re
from itertools import combinations

import mpmath as mp
import networkx as nx
import pytest
import sympy as sp
from helpers import GALLERY, command, diagram

import feyn

pytestmark = pytest.mark.filterwarnings("error::feyn.InputWarning")
LEGS = "i -- a; b -- o;"


@pytest.fixture
def converted(tmp_path):
    def convert(text, **options):
        (tmp_path / "g.dot").write_text(text)
        return feyn.convert(tmp_path / "g.dot", **options)

    return convert


def assert_bubble(text, first, second, square="s"):
    want = sp.S(f"(x1 + x2)*(({first})*x1 + ({second})*x2) - ({square})*x1*x2")
    assert sp.expand(diagram(text).F - want) == 0


@pytest.mark.parametrize(
    ("body", "first", "second"),
    [
        ("a -- b [mass=m]; a -- b [mass2=M]", "m**2", "M"),
        ("a -- b; edge [mass=m]; a -- b", 0, "m**2"),
        ('EDGE [mass=m]; a -- b; a -- b [mass=""]', "m**2", 0),
        ("a -- b -- a [mass=2]", 4, 4),
        ("subgraph s { edge [mass2=M]; a -- b } a -- b", "M", 0),
        ("subgraph s { edge [mass2=M] } a -- b; subgraph s { { a -- b } }", 0, "M"),
        ("{a} -- {b} -- {a} [mass2=M]", "M", "M"),
        ("{ a -- b [mass=m] } -- {} -- {}; a -- b", "m**2", 0),
        (
            '"a":n -- b:1:s [mass="m" + "t"; name=e1][color=red] /* a -- b */ a -- "b" // c\n',
            "mt**2",
            0,
        ),
        (
            "a, b [shape=point]; a -- b [mass=1e-3, label=<<b>x</b>>]; b -- a [mass=.5]",
            "1/10**6",
            "1/4",
        ),
        ("a -- b; a -- b; i -- o [style=invis]; legend [shape=box]", 0, 0),
        ('a -- b [label="k"]; a -- b [label="$k+p_1$"]; {rank=same; a b}', 0, 0),
    ],
)
def test_the_language(converted, body, first, second):
    assert_bubble(converted(f"graph {{ {LEGS} {body} }}"), first, second)


@pytest.mark.parametrize(
    ("text", "square"),
    [
        ("digraph { -1 -> 1; 2 -> -2; 1 -> 2; 2 -> 1 }", "s"),
        ("digraph { ext [style=invis]; ext -> a -> b -> ext; a -> b }", "s"),
        ("graph { node [style=invis]; i -- a -- b -- o; a -- b }", "s"),
        ('graph { a [momentum=q]; b [momentum="-q"]; a -- b -- a }', "s"),
        ("graph { i -- a [mass=M]; b -- o; a -- b -- a }", "M**2"),
        ('graph { kinematics="q^2 = -Q2"; i -- a [mom=q]; o -- b [mom=q]; a -- b -- a }', "-Q2"),
        ('graph { i -- "a b" -- "a_b" -- o; "a b" -- "a_b" }', "s"),
        ('graph "x\\"\n: #" { i -- null -- "~" -- o; null -- "~" [comment="\nlegs: 1"] }', "s"),
    ],
)
def test_ways_to_write_legs(converted, text, square):
    assert_bubble(converted(text), 0, 0, square)


def test_an_outgoing_leg_changes_its_sign_in_the_kinematics(converted):
    text = converted(
        """digraph { kinematics="p1^2=0; p2^2=0; p3^2=0; p4^2=0; (p1+p2)^2=s; (p2-p3)^2=t"
        c -> p3; d -> p4; p1 -> a; p2 -> b; a -> b -> c -> d -> a }"""
    )
    assert sp.S("-t*x1*x3 - s*x2*x4") == diagram(text).F
    assert "changed their sign: p3, p4" in text


@pytest.mark.parametrize(
    ("body", "masses", "first", "second", "warning"),
    [
        ('a -- b [particle=t]; a -- b [particle="t~"]', {}, "m_t**2", "m_t**2", "m_t for 't'"),
        ("a -- b [pdg=-6]; a -- b [pdg=21]", {"6": "mt"}, "mt**2", "m_21**2", "m_21 for '21'"),
        ('a -- b [particle="S+"]; a -- b [particle="S-"]', {}, "m_S**2", "m_S_**2", "m_S_ for"),
        ('a -- b [label="$m_{t}$"]; a -- b', {}, "m_t**2", 0, "m_t for"),
        ("a -- b [label=W]; a -- b", {}, 0, 0, "--mass 'W=m'"),
        ("a -- b [style=bold]; a -- b", {}, 0, 0, "--mass 'bold=m'"),
    ],
)
def test_no_mass_is_lost_in_silence(converted, body, masses, first, second, warning):
    with pytest.warns(feyn.InputWarning, match=re.escape(warning)):
        text = converted(f"graph {{ {LEGS} {body} }}", masses=masses)
    assert_bubble(text, first, second)


def test_the_users_masses_reach_styles_and_legs(converted):
    text = "graph { i -- a [particle=H]; b -- o; a -- b [style=bold]; a -- b [particle=g] }"
    assert_bubble(converted(text, masses={"H": "mH", "bold": "m", "g": 0}), "m**2", 0, "mH**2")


def test_strict_merges_parallel_edges_and_says_so(converted):
    with pytest.warns(feyn.InputWarning, match=r"g.dot:2: .* line 1, since the graph is strict"):
        text = converted("strict graph { a -- b -- c -- a\n b -- a [mass2=M] }")
    assert sp.expand(diagram(text).F - sp.S("M*x1*(x1 + x2 + x3)")) == 0


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("a -- b [msq=M]", "edge attribute 'msq'"),
        ("a -- b [Mass=m]", "did you mean mass"),
        ("a -- b [mass=m, width=w]", "edge attribute 'width'"),
        ('a [num="2"]; projector=x', "node attribute 'num'.*--ignore num,projector"),
        ("subgraph { mass=m }", "graph attribute 'mass'"),
        ("a -- b [mass=m, mass2=M]", "both mass and mass2"),
        ("a -- b [mass=m^2]", "in quotes"),
        ('a -- b [mass="f(m)"]', "cannot read"),
        ('a -- b [power="a*b"]', "linear"),
        ("a -- b [mass=]", "not valid DOT"),
        ("a -- b [label=node]", "keyword"),
        ("} a -- b {", "outside every graph"),
        ("a -- {b} , -- a", "not valid DOT"),
        ("a -- -- b", "not valid DOT"),
        ('a -- b [label="x]', "close it"),
        ("a -- c [power=2]", "no power"),
        ("c -- d", "touches no vertex"),
        ("c [style=invis]; a -- c -- b", "invisible node 'c'"),
        ('a -- c [mom="p+1"]', "not a sum of momenta"),
        ('a -- c [mom="2*q"]', "does not follow"),
        ('kinematics="q^2=1"', "not an external momentum"),
        ("{{{{{{a}}}}}}", "limit"),
    ],
)
def test_a_refusal_names_the_line(converted, body, words):
    with pytest.raises(feyn.InputError, match=f"g.dot:2: .*{words}"):
        converted(f"graph {{ {LEGS} a -- b; a -- b;\n{body}\n}}")


def test_momenta_that_need_a_leg_which_is_not_drawn_are_refused(converted):
    text = 'graph { a -- b [momentum=k]; b -- a [momentum="k+p"] }'
    with pytest.raises(feyn.InputError, match="not conserved"):
        converted(text)
    assert "Left out on request: momentum" in converted(text, ignore=["momentum"])


@pytest.mark.parametrize(
    ("out", "sign"), [("b -> o [mom=p]", 1), ('o -> b [mom="-p"]', 1), ("", -1)]
)
def test_momenta_keep_their_directions_for_a_numerator(converted, out, sign):
    """The bubble is symmetric under k → p - k, so k·p averages to p²/2."""
    legs = f"i -> a [mom=p]; {out}" if out else "i -> b [mom=p]; a -> o"
    text = converted(f'digraph {{ numerator="k.p"; {legs}; a -> b [mom=k]; a -> b }}')
    value = feyn.Integral(diagram(text)).evaluate({"s": -2})
    assert abs(value[-1] + sign) < 1e-15


def test_momenta_without_clear_directions_become_remarks(converted):
    text = converted('graph { i -- a [mom=p]; b -- o; a -- b [mom=k]; a -- b [mom="k+p"] }')
    assert_bubble(text, 0, 0)
    assert "momentum:" not in text


def test_one_of_several_graphs(converted):
    text = "graph one { a -- a }\ndigraph two { a -> a -> a }"
    assert [diagram(converted(text, family=x)).loops for x in ("one", "two", 2)] == [1, 2, 2]
    with pytest.raises(feyn.InputError, match=r"2 graphs \(one, two\).*--graph"):
        converted(text)


def forests(edges, legs, gram):
    """U and F from spanning trees and 2-forests, for edges (u, v, squared mass)."""
    xs, nodes = sp.symbols(f"x1:{len(edges) + 1}"), {v for edge in edges for v in edge[:2]}
    u = f = 0
    for size in (len(nodes) - 1, len(nodes) - 2):
        for kept in combinations(range(len(edges)), size):
            forest = nx.MultiGraph([edges[i][:2] for i in kept])
            forest.add_nodes_from(nodes)
            if nx.is_forest(forest):
                term = sp.prod(x for i, x in enumerate(xs) if i not in kept)
                side = [i for i, v in enumerate(legs) if nx.has_path(forest, v, legs[0])]
                u += term if size == len(nodes) - 1 else 0
                f -= term * sum(gram[i, j] for i in side for j in side)
    return u, f + u * sum(x * edge[2] for x, edge in zip(xs, edges, strict=True))


@pytest.mark.parametrize("seed", range(8))
def test_random_graphs_from_networkx_get_complete_kinematics(tmp_path, seed):
    draw = random.Random(seed)
    size, count = draw.randint(2, 4), seed % 5 + 2
    graph = nx.MultiDiGraph() if seed % 2 else nx.MultiGraph()
    chords = [(draw.randrange(size), draw.randrange(size)) for _ in range(draw.randint(0, 2))]
    for u, v in [*((v, (v + 1) % size) for v in range(size)), *chords]:
        graph.add_edge(u, v, mass2=draw.randint(0, 3))
    edges = list(graph.edges(data="mass2"))
    legs = [draw.randrange(size) for _ in range(count)]
    for i, v in enumerate(legs, 1):
        graph.add_edge(f"p{i}", v)
    nx.nx_pydot.write_dot(graph, tmp_path / "g.gv")
    text = feyn.convert(tmp_path / "g.gv")

    vectors = [sp.Matrix([draw.randint(-5, 5) for _ in range(6)]) for _ in legs[1:]]
    vectors.append(-sum(vectors, sp.zeros(6, 1)))
    gram = sp.Matrix(count, count, lambda i, j: vectors[i].dot(vectors[j]))
    point = {}
    for total, name in re.findall(r"(?m)^  \(?([p\d+]+)\)?\^2: (\w+)$", text):
        side = [int(p[1:]) - 1 for p in total.split("+")]
        point[sp.Symbol(name)] = sum(gram[i, j] for i in side for j in side)
    assert len(point) == count * (count - 1) // 2
    ours, (u, f) = diagram(text), forests(edges, legs, gram)
    assert (sp.expand(ours.U - u), sp.expand(ours.F.xreplace(point) - f)) == (0, 0)


def test_the_command_prints_a_file_that_runs(tmp_path):
    source, file = tmp_path / "tadpole.txt", tmp_path / "t.yaml"
    source.write_text(
        "// no suffix tells the format\ngraph { a -- a [particle=t, power=3, foo=1] }"
    )
    done = command("convert", source, "--mass", "t=m", "--ignore", "foo")
    assert (done.returncode, done.stderr) == (0, "")
    file.write_text(done.stdout)
    point = json.loads(command("run", file, "--at", "m=2", "--json").stdout)["points"][0]
    assert mp.mpf(point["coefficients"]["0"]["re"]) == 1 / 8  # 1/(2 m²)
    with pytest.raises(feyn.InputError, match="feyn convert"):
        feyn.load(source)
    refused = command("convert", GALLERY / "box.yaml")
    assert (refused.returncode, refused.stdout, "neither" in refused.stderr) == (2, "", True)


def test_a_numerator_may_name_an_outgoing_leg(converted):
    """The massless bubble under 2·k·q is s times the scalar one, whose pole is 1."""
    legs = "i -> a [mom=p]; b -> o [mom=q]"
    text = converted(f'digraph {{ numerator="2q.k"; {legs}; a -> b [mom=k]; a -> b }}')
    assert abs(feyn.Integral(diagram(text)).evaluate({"s": -3})[-1] + 3) < 1e-14


def test_a_numerator_needs_momenta_that_hold_as_they_point(converted):
    edges = 'i -> a [mom=p]; b -> o [mom=p]; a -> b [mom=k]; a -> b [mom="k+p"]'
    with pytest.raises(feyn.InputError, match="not conserved as the edges point"):
        converted(f'digraph {{ numerator="k.p"; {edges} }}')
