"""A Kira family keeps its lines, its sectors and its kinematics, and the comment has the right sign."""

import random
import re

import mpmath as mp
import pySecDec
import pytest
import sympy as sp
from helpers import assert_close, diagram, laurent_of

import feyn

KINEMATICS = """kinematics :
  incoming_momenta: [p]
  outgoing_momenta: [q]
  momentum_conservation: [q, p]
  kinematic_invariants: [[s, 2], [m2, 2]]
  scalarproduct_rules:
    - [[p, q], s]
"""


def family(propagators, more="", name="one", loops="k"):
    lines = "".join(f"      - {x}\n" for x in propagators)
    return f"  - name: {name}\n    loop_momenta: [{loops}]\n    propagators:\n{lines}    {more}\n"


@pytest.fixture
def converted(tmp_path):
    def convert(families, kinematics=KINEMATICS, source="", **options):
        (tmp_path / "config").mkdir(exist_ok=True)
        (tmp_path / "config/integralfamilies.yaml").write_text("integralfamilies:\n" + families)
        (tmp_path / "config/kinematics.yaml").write_text(kinematics)
        return feyn.convert(tmp_path / source, **options)

    return convert


def stated_sign(text, powers):
    """Kira's integral over feyn's default, as the comment gives it."""
    comment = " ".join(line[2:] for line in text.splitlines() if line.startswith("#"))
    if "is what feyn gives by default" in comment:
        return 1
    (listed,) = re.findall(r"\(-1\)\^\(([^)]*)\) times feyn's default", comment)
    numbers = range(1, len(powers) + 1) if "..." in listed else map(int, re.findall(r"\d+", listed))
    return (-1) ** sum(powers[i - 1] for i in numbers)


@pytest.mark.parametrize(
    ("first", "second", "sign"),
    [
        ('["k", m2]', '["k+q", 0]', -1),
        ('["-k", "m2"]', '["-(k+q)^2", 0]', -1),
        ('["k^2 - m2", 0]', '["k*k + 2*k*p", "-s"]', -1),
        ("{bilinear: [[k, k], m2]}", '["k+q", 0]', -1),
        ('["-k^2 + m2", 0]', '["-(k+q)^2", 0]', 1),
        ('["-k^2", -m2]', '["k+q", 0]', 1),
        ('{bilinear: [[k, -k], "-m2"]}', "{bilinear: [[k, p], 0]}", 1),
    ],
)
def test_the_sign_of_a_tadpole(converted, first, second, sign):
    text = converted(family([first, second], "top_level_sectors: [1]"))
    value = feyn.Integral(diagram(text)).evaluate({"m2": 1, "s": 3})
    want = laurent_of(lambda eps: sign * stated_sign(text, [1, 0]) * mp.gamma(eps - 1), -1, 0)
    assert_close(value, want, 15)


@pytest.mark.parametrize(
    "source", ["", "config", "config/integralfamilies.yaml", "config/kinematics.yaml"]
)
def test_the_symbol_that_is_one(converted, source):
    given = (
        family(["[k, m2]", "[k+p, 2*m2]"]),
        KINEMATICS + "  symbol_to_replace_by_one: m2",
        source,
    )
    want = sp.S("m2*(x1 + x2)*(x1 + 2*x2) - s*x1*x2")
    assert sp.expand(diagram(converted(*given)).F - want.subs("m2", 1)) == 0
    kept = converted(*given, ignore=["symbol_to_replace_by_one"])
    assert sp.expand(diagram(kept).F - want) == 0


@pytest.mark.parametrize(
    ("sectors", "powers"),
    [("[2]", "[0, 1]"), ("[b01]", "[0, 1]"), ('["b10", 1]', "[1, 0]"), ("[]", "[1, 1]")],
)
def test_sectors(converted, sectors, powers):
    text = converted(family(["[k, m2]", "[k+p, m2]"], f"top_level_sectors: {sectors}"))
    assert f"powers: {powers}\n" in text


def test_several_sectors_are_a_list(converted):
    text = converted(family(["[k, m2]", "[k+p, m2]"], "top_level_sectors: [2, b10]"))
    assert [x.powers for x in diagram(text).integrals] == [(0, 1), (1, 0)]


@pytest.mark.parametrize(
    ("lines", "side"),
    [
        (["[k, 0]", '["2*k*p", -2*m2]'], "D2 + i0"),
        (["[k, 0]", "{bilinear: [[k, p+q], -2*m2]}"], "D2 + i0"),
        (['["-k^2", 0]', '["-2*k*p", 2*m2]'], "D2 - i0"),
    ],
)
def test_a_linear_line_follows_the_sign_of_the_squares(converted, lines, side):
    text = converted(family(lines))
    assert sp.expand(diagram(text).F - sp.S("s*x2**2 - 2*m2*x1*x2")) == 0
    assert side in text


def test_without_sectors_a_product_of_loop_momenta_is_no_denominator(converted):
    lines = ["[k, m2]", "[l, m2]", "{bilinear: [[k, l], 0]}"]
    assert "powers: [1, 1, 0]\n" in converted(family(lines, loops="k, l"))


@pytest.mark.parametrize(
    ("name", "ours"), [("eps", "eps_"), ("D", "D"), ("d", "d"), ("I", "I"), ("null", "null")]
)
def test_names_that_mean_something_else_to_us(converted, name, ours):
    kinematics = KINEMATICS.replace("[s, 2]", f'["{name}", 2]').replace("], s]", f'], "{name}"]')
    text = converted(family(["[k, 0]", "[k+p, 0]"]), kinematics)
    assert diagram(text).symbols == {sp.Symbol(ours)}


def test_one_of_several_families(converted):
    both = family(["[k, m2]"]) + family(["[k, 2]"], "cut_propagators: []", name="two")
    assert sp.S("2*x1**2") == diagram(converted(both, family="two")).F
    with pytest.raises(feyn.InputError, match=r"2 families \(one, two\).*--family"):
        converted(both)
    with pytest.raises(feyn.InputError, match="did you mean two"):
        converted(both, family="twoo")


@pytest.mark.parametrize(
    ("line", "more", "words"),
    [
        ("[k+p, 0]", "cut_propagators: [1]", "7: cut_propagators cannot"),
        ("[k+p, 0]", "zero_sectors: [1]", "7: zero_sectors cannot"),
        ("[k+p, 0]", "symbolic_ibp: [1]", "7: symbolic_ibp cannot"),
        ("[k+p, 0]", "top_level_sector: [1]", "7: .*did you mean top_level_sectors"),
        ("[k+p, 0]", "top_level_sectors: [4]", "7: '4' is no sector"),
        ("[k+p, 0]", "top_level_sectors: [b110]", "7: 'b110' is no sector"),
        ("[k+r, 0]", "", "6: 'r' is added to a momentum"),
        ("[k+s*p, 0]", "", "6: the factor .*s"),
        ("[p, 0]", "", "6: .*no loop momentum"),
        ("[k+p, d]", "", "6: d is the dimension"),
        ("[k+p]", "", "6: a propagator is written"),
        ("{bilinear: [k, p]}", "", "6: a bilinear propagator is written"),
        ('["2*k^2", 0]', "", "6: .*not the square"),
    ],
)
def test_a_refusal_names_the_line(converted, line, more, words):
    with pytest.raises(feyn.InputError, match=f"integralfamilies.yaml:{words}"):
        converted(family(["[k, m2]", line], more))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("    - [[p, q], s]\n", "", r"\d: the kinematics do not fix p\^2"),
        ("s]\n", "s]\n    - [[p, p], m2]\n", "8: .*both s and m2"),
        ("s]\n", "s]\n    - [[p+q, p], m2]\n", "8: .*contradicts"),
        ("[[p, q], s]", "[p, q, s]", "7: a rule is written"),
        ("[q, p]", "[q, r]", "4: .*not a sum of momenta"),
    ],
)
def test_a_fault_in_the_kinematics_names_that_file(converted, old, new, words):
    with pytest.raises(feyn.InputError, match=f"kinematics.yaml:{words}"):
        converted(family(["[k, m2]", "[k+p, 0]"]), KINEMATICS.replace(old, new))


BOX = """kinematics:
  incoming_momenta: [p1, p2]
  outgoing_momenta: [p3, p4]
  momentum_conservation: [p1, p3+p4-p2]
  kinematic_invariants: [[s, 2], [t, 2], [m, 1]]
  scalarproduct_rules:
    - [[p1, p1], 0]
    - [[p2, p2], 0]
    - [[p3, p3], m^2]
    - [[p4, p4], "m^2"]
    - [[p1+p2, p1+p2], s]
    - [[p1, p3], (m^2-t)/2]
    - [[p1-p4, p2-p3], s+t-2*m^2]
"""
PRODUCTS = [("p1*p1", 0), ("p2*p2", 0), ("p3*p3", "m**2"), ("p1*p2", "s/2")]
PRODUCTS += [("p1*p3", "(m**2-t)/2"), ("p2*p3", "(s+t-m**2)/2")]


@pytest.mark.parametrize("seed", range(6))
def test_random_families_agree_with_pysecdec(converted, seed):
    draw, entries, lines, signs = random.Random(seed), [], [], []
    for k in ("k", "l", "k-l", "k", "l"):
        q = k + "".join(draw.choice(["", f"+{p}", f"-{p}"]) for p in ("p1", "p2", "p3", "p4"))
        mass2 = draw.choice(["0", "m^2", "2*s"])
        forms = [
            f'["{q}", {mass2}]',
            f'["({q})^2-{mass2}", 0]',
            f"{{bilinear: [[{q}, {q}], {mass2}]}}",
        ]
        signs.append(draw.choice([1, 1, -1]))
        entries.append(draw.choice(forms) if signs[-1] > 0 else f'["-({q})^2", -{mass2}]')
        lines.append(f"({q.replace('p4', '(p1+p2-p3)')})**2-{mass2}")
    text = converted(family(entries, "top_level_sectors: [31]", loops="k, l"), BOX)
    theirs = pySecDec.LoopIntegralFromPropagators(lines, ["k", "l"], replacement_rules=PRODUCTS)
    f = sp.S(str(theirs.F)).xreplace({sp.Symbol(f"x{i}"): sp.Symbol(f"x{i + 1}") for i in range(5)})
    assert sp.expand(diagram(text).F - f) == 0
    powers = [draw.randint(-2, 3) for _ in signs]
    assert stated_sign(text, powers) == sp.prod(
        (-s) ** abs(a) for s, a in zip(signs, powers, strict=True)
    )
