"""--method, in workers and in a file of results."""

import json

from helpers import GALLERY, command
from scanning import BUBBLE, lines

RUN = "run", GALLERY / "bubble_two_masses.yaml", "--order", 0
SUMMED, THRESHOLD = ("--at", "s=-4000,m1sq=1,m2sq=2"), ("--at", "s=9,m1sq=1,m2sq=4")


def outcomes(path):
    return [record["points"][0].get("method", "failed") for record in lines(path)]


def test_the_method_reaches_workers():
    done = command(*RUN, *SUMMED, *THRESHOLD, "--method", "transport", "--json")
    assert [x["method"] for x in json.loads(done.stdout)["points"]] == ["transport"] * 2


def test_a_wrong_name_is_bad_input():
    for words in (["run"], ["check"], ["plot", "--vary", "s=1:2"]):
        done = command(*words, BUBBLE, "--method", "flw")
        assert (done.returncode, "series, transport, flow" in done.stderr) == (2, True)


def test_a_result_by_another_method_stays_but_is_not_used(tmp_path):
    out = tmp_path / "r.jsonl"
    words = *RUN, *SUMMED, "--out", out
    command(*words)
    assert "0 points computed" in command(*words, "--method", "flow").stderr
    assert "by another method" in command(*words, "--method", "transport").stderr
    assert "0 points computed" in command(*words, "--method", "transport").stderr
    assert outcomes(out) == ["flow", "transport"]


def test_the_failure_of_one_method_does_not_bind_the_others(tmp_path):
    out = tmp_path / "r.jsonl"
    words = *RUN, *THRESHOLD, "--out", out
    assert command(*words, "--method", "series").returncode == 1
    assert "0 points computed" in command(*words, "--method", "series").stderr
    assert command(*words).returncode == 0
    assert outcomes(out) == ["flow"]
    assert command(*words, "--method", "series").returncode == 1
    assert command(*words).returncode == 0
    assert outcomes(out) == ["flow", "failed"]


def test_a_product_of_gammas_is_computed_once(tmp_path):
    out = tmp_path / "r.jsonl"
    for _ in range(2):
        command("run", BUBBLE, "--at", "s=-1", "--method", "transport", "--out", out)
    assert outcomes(out) == ["series"]
