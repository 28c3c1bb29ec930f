"""A bad diagram file gets the file, the line and the mend."""

import pytest
import sympy as sp
from helpers import diagram

import feyn
from feyn.batch.plan import Report, diagrams
from feyn.formats import diagram_file

BUBBLE = "edges: [[1, 2], [1, 2]]\nlegs: {p1: 1, p2: 2}\nkinematics:\n  p1^2: s\n"
BOX = "edges: [[1, 2], [2, 3], [3, 4], [4, 1]]\nlegs: {p1: 1, p2: 2, p3: 3, p4: 4}\nkinematics:\n"
BOX += "".join(f"  p{i}^2: 0\n" for i in range(1, 5))
ALIASES = "a: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(
    f"b{i}: &a{i + 1} [{f'*a{i}, ' * 8}]\n" for i in range(9)
)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", 1, "empty"),
        ("just words", 1, "key: value"),
        ("edges: [[1, 2]\nlegs: {}", 2, "not valid YAML"),
        (BUBBLE + "ordr: 1", 5, "did you mean order"),
        (BUBBLE + "order: 1\norder: 2", 6, "repeated"),
        ("edges:\n  - [1, 1]\n  - {ends: [1, 1], mas: m}", 3, "did you mean mass"),
        ("edges:\n  - [1, 2, 3]", 2, "a line is written"),
        ("edges: [[1, 2], [3, 4]]", 1, "not connected"),
        (BUBBLE.replace("p2: 2", "p2: 7"), 2, "no line touches"),
        (BUBBLE + "  p2^2: t", 5, "contradicts"),
        (BUBBLE + "  p3^2: t", 5, "not an external momentum"),
        (BOX + "  (p1+p2)^2: s", 3, "do not fix (p2+p3)^2"),
        (BUBBLE + "points:\n  - {s: 1}\n  - {}", 7, "no value for s"),
        (BUBBLE + "points:\n  - {S: 1}", 6, "did you mean s"),
        (BUBBLE + "points:\n  - {s: 9^9^9^9}", 6, "digits"),
        (BUBBLE + "points:\n  - {s: 1e999999999999}", 6, "digits"),
        (BUBBLE + "points:\n  - {s: 1/0}", 6, "zero"),
        (BUBBLE + "digits: 10001", 5, "10000"),
        (BUBBLE + "order: 51", 5, "50"),
        (BUBBLE + "dimension: 4 - eps^2", 5, "linear"),
        (BUBBLE + "format: 2", 5, "upgrade"),
        (BUBBLE + "powers: [1, 1]", 5, "does not go with edges"),
        (BUBBLE.replace(": s", ": (a+b+c+d)^99"), 4, "too large"),
        (BUBBLE.replace(": s", ": " + "(" * 99 + "s" + ")" * 99), 4, "nested"),
        (BUBBLE.replace(": s", ": __import__('os').getcwd()"), 4, "not a known function"),
        (BUBBLE.replace(": s", ": p1"), 4, "holds a momentum"),
        ("edges: " + "[" * 5000, 1, "nested"),
        (ALIASES, 7, "aliases"),
        ("edges: [" + "[1, 2], " * 31 + "]", 1, "30 lines"),
        ("nickel: e12|x|", 1, "Nickel"),
        ("nickel: e11|e|\nmasses2: [1]", 2, "one for each"),
    ],
)
def test_message_names_the_place(text, line, words):
    with pytest.raises(feyn.InputError) as error:
        diagram(text)
    assert str(error.value).startswith(f"test.yaml:{line}: ")
    assert words in str(error.value)


def test_large_file_is_refused(tmp_path):
    path = tmp_path / "large.yaml"
    path.write_text(BUBBLE + "#" * 2_000_000)
    with pytest.raises(feyn.InputError, match="2 MB"):
        feyn.load(path)


@pytest.mark.parametrize("name", ["E", "I", "S", "N", "beta", "gamma", "lambda", "no", "μ"])
def test_names_are_plain_symbols(name):
    assert diagram(BUBBLE.replace(": s", f": {name}")).symbols == {sp.Symbol(name)}


def test_one_entry_makes_a_new_kind_of_file_known_everywhere(monkeypatch, tmp_path):
    def parse(text, path, points):
        return feyn.Diagram.from_nickel(text, kinematics={"p1^2": "s"})

    monkeypatch.setitem(diagram_file.PARSERS, ".nickel", parse)
    (tmp_path / "sunrise.nickel").write_text("e111|e|")
    (tmp_path / "notes.txt").write_text(BUBBLE)
    assert feyn.load(tmp_path / "sunrise.nickel").loops == 2
    assert [found.loops for _, found in diagrams([tmp_path], Report())] == [2]
    assert feyn.load(tmp_path / "notes.txt").loops == 1
