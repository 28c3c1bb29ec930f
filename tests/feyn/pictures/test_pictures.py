"""Drawings of diagrams, plots, and the files that they are saved in."""

import re
from cmath import rect
from math import radians

import pytest
from helpers import GALLERY, command
from pages import compiled, needs_latex

import feyn


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_pictures_are_of_the_kind_asked_for(tmp_path, suffix, start):
    out = tmp_path / f"p.{suffix}"
    assert command("draw", GALLERY / "sunrise_three_masses.yaml", "--out", out).returncode == 0
    assert out.read_bytes().startswith(start)


def test_plot(tmp_path):
    assert (
        command(
            "plot",
            GALLERY / "bubble_massless.yaml",
            "--vary",
            "s=1:3:5",
            "--out",
            tmp_path / "p.svg",
        ).returncode
        == 0
    )
    assert "imaginary part" in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize(("name", "word"), [("notes.svg", "something else"), ("a/p.svg", "path")])
def test_plot_refuses_its_output_before_it_computes(tmp_path, name, word):
    (tmp_path / "notes.svg").write_text("my notes")
    # No point of the triple box has a value within a second, so a later check would never be reached.
    words = "--vary", "s=-2:-1:2", "--at", "t=-1", "--timeout", 1, "--out", tmp_path / name
    done = command("plot", GALLERY / "triple_box.yaml", *words)
    assert (done.returncode, word in done.stderr) == (2, True)
    assert (tmp_path / "notes.svg").read_text() == "my notes"


def test_lines_are_drawn_apart_and_labelled():
    edges = [(1, 2, {"mass2": "M"}), (1, 2, {"power": 2}), (1, 2, {}), (2, 2, {}), (2, 2, {})]
    (axes,) = feyn.Diagram(edges, {"p": 1, "q": 2}, {"p^2": "s"}).draw("$\\x$").axes
    middles = [complex(*line.get_xydata()[24]) for line in axes.lines[2:]]
    assert min(abs(u - v) for i, u in enumerate(middles) for v in middles[:i]) > 0.2
    assert {"$M$", "$a = 2$", "$p$", "$q$"} <= {text.get_text() for text in axes.texts}


def test_a_title_is_shown_only_if_it_is_given():
    box = feyn.load(GALLERY / "box.yaml")
    assert [box.draw(*title).axes[0].get_title() for title in ([], ["A box"])] == ["", "A box"]


def test_tikz_replaces_only_its_own_file(tmp_path):
    out, paper = tmp_path / "box.tex", tmp_path / "paper.tex"
    out.write_text(feyn.load(GALLERY / "kite.yaml").tikz())
    paper.write_text("% my paper")
    assert command("draw", GALLERY / "box.yaml", "--out", out, "--title", "A box").returncode == 0
    assert "{A box}" in out.read_text()
    assert command("draw", GALLERY / "box.yaml", "--out", paper).returncode == 2
    assert paper.read_text() == "% my paper"


@needs_latex
def test_the_gallery_compiles_as_tikz(tmp_path):
    pictures = [feyn.load(path).tikz(path.stem) for path in sorted(GALLERY.glob("*.yaml"))]
    pictures.append(feyn.load(GALLERY / "box.yaml").tikz("\\input{x} 5% $&#^^5c~}<\n\nγγ é"))
    compiled(pictures, tmp_path, "tikz")


def test_tikz_arcs_end_at_their_vertices():
    text = feyn.Diagram([(1, 2), (1, 2), (2, 3), (3, 1), (3, 1), (3, 1), (3, 1)]).tikz()
    found = re.findall(r"coordinate \((v\d)\) at \((.*), (.*)\)", text)
    places = {v: complex(float(x), float(y)) for v, x, y in found}
    arcs = re.findall(r"\((v\d)\) arc\[.*=(.*), .*=(.*), .*=(.*)\]", text)
    assert len(arcs) == 6
    for v, *numbers in arcs:
        start, delta, radius = map(float, numbers)
        end = places[v] + rect(radius, radians(start + delta)) - rect(radius, radians(start))
        assert min(abs(end - z) for u, z in places.items() if u != v) < 0.01
