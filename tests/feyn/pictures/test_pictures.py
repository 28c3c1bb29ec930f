"""Drawings of diagrams, plots, and the files that they are saved in."""

import pytest
from helpers import GALLERY, command

import feyn
from feyn.pictures.layout import layout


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
    (axes,) = feyn.Diagram(edges, {"p": 1, "q": 2}, {"p^2": "s"}, name="$\\x$").draw().axes
    middles = [complex(*line.get_xydata()[24]) for line in axes.lines[2:]]
    assert min(abs(u - v) for i, u in enumerate(middles) for v in middles[:i]) > 0.2
    assert {"M", "a = 2", "p", "q"} <= {text.get_text() for text in axes.texts}


def test_the_box_is_laid_out_as_a_square():
    places = layout([(0, 1), (1, 2), (2, 3), (3, 0)], {f"p{i}": i for i in range(4)})
    assert abs(places[0] + places[2] - places[1] - places[3]) < 0.05
