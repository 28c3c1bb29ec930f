"""What a new user meets at the command line: notes, usage and exit statuses."""

import subprocess
import sys

import pytest
from helpers import GALLERY, command


def test_the_box_reads_like_notes():
    done = command("run", GALLERY / "box.yaml")
    assert (done.returncode, done.stderr) == (0, "")
    assert len(done.stdout.splitlines()) < 60
    for part in (
        "U = x1 + x2 + x3 + x4",
        "index 1",
        "for small |t/s|",
        "convention default",
        "2.00000000",
    ):
        assert part in done.stdout


@pytest.mark.parametrize(
    "words",
    [
        ["--at", "s=-1"],
        ["--at", "s=-1,tt=2"],
        ["--digits", 0],
        ["--order", 99],
        ["--convention", "ms"],
        ["--vary", "s=1"],
        ["--vary", "s=1:2", "--at", "s=3"],
        ["--at", "s=1/((1+i)^2-2*i),t=1"],
        ["--points", "none.csv"],
    ],
)
def test_bad_options_have_status_2(words):
    done = command("run", GALLERY / "box.yaml", *words)
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (2, "", False)


@pytest.mark.parametrize(
    ("words", "status"), [(["run", "--help"], 0), (["export"], 2), (["plot", "box.yaml"], 2)]
)
def test_usage_is_shown_whichever_typer_is_installed(words, status):
    done = command(*words)
    assert (done.returncode, "Usage: feyn" in done.stdout + done.stderr) == (status, True)


def test_steps_and_expansions_from_the_command():
    steps = command("series", GALLERY / "vertex_nonplanar.yaml", "--steps").stdout
    assert all(
        part in steps for part in ("Schwinger", "Candidates", "Bracket series", "kept", "dropped")
    )
    done = command(
        "expand",
        GALLERY / "box.yaml",
        "--small",
        "t",
        "--terms",
        1,
        "--order",
        0,
        "--format",
        "latex",
    )
    assert r"\log" in done.stdout


def test_a_missing_extra_says_how_to_install_it(tmp_path):
    (tmp_path / "matplotlib.py").write_text("raise ImportError")
    done = command("draw", GALLERY / "box.yaml", cwd=tmp_path)
    assert (done.returncode, "pip install '.[plot]'" in done.stderr) == (2, True)


def test_a_run_loads_no_code_of_other_commands():
    words = "run", str(GALLERY / "box.yaml"), "--at", "s=-1,t=-2", "--json"
    start = sys.executable, "-X", "importtime", "-m", "feyn"
    done = subprocess.run([*start, *words], capture_output=True, text=True, check=True)
    assert "mob.ode.solver" in done.stderr
    for name in ("mob.integrand", "mob.expansions", "feyn.closed", "feyn.pictures", "numpy"):
        assert f" {name}" not in done.stderr
