"""Batch runs: nothing lost, nothing doubled, whatever is killed."""

import json
import os
import resource
import signal
from fractions import Fraction
from functools import partial
from pathlib import Path

import mpmath as mp
import pytest
from helpers import DATA, GALLERY, command
from scanning import (
    BUBBLE,
    SLOW,
    assert_box_scan_is_whole,
    assert_bubble_scan_is_whole,
    has_lines,
    lines,
    scanned,
    started,
    wait_for,
)

from feyn.batch import local, plan, points, runs, tasks


def children(process):
    return list(
        map(int, Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split())
    )


def test_a_killed_run_with_a_torn_line_goes_on(tmp_path):
    out = tmp_path / "r.jsonl"
    with started(*SLOW, "--out", out) as run:
        wait_for(has_lines(out))
        run.kill()
    before = out.read_text()
    assert before.count("\n") < 24
    out.write_text(before + before[:70])
    assert command(*SLOW, "--out", out).returncode == 0
    assert out.read_text().startswith(before)
    assert_box_scan_is_whole(out)
    whole = out.read_text()
    assert "0 points computed" in command(*SLOW, "--out", out).stderr
    assert out.read_text() == whole


def test_a_killed_worker_and_a_second_run_do_no_harm(tmp_path):
    out = tmp_path / "r.jsonl"
    with started(*SLOW, "--out", out, "--jobs", 2) as run:
        wait_for(has_lines(out))
        run.send_signal(signal.SIGSTOP)
        os.kill(children(run)[0], signal.SIGKILL)
        second = command(*SLOW, "--out", out)
        run.send_signal(signal.SIGCONT)
        assert (second.returncode, "another run" in second.stderr, run.wait(120)) == (2, True, 0)
    assert_box_scan_is_whole(out)


def test_ctrl_c_stops_cleanly(tmp_path):
    out = tmp_path / "r.jsonl"
    with started(*SLOW, "--out", out) as run:
        wait_for(has_lines(out))
        workers = children(run)
        run.send_signal(signal.SIGINT)
        assert run.wait(60) == 130
    assert lines(out)
    assert not any(Path(f"/proc/{pid}").exists() for pid in workers)


def test_a_full_disk_loses_nothing(tmp_path):
    out = tmp_path / "r.jsonl"
    words = ("run", BUBBLE, "--vary", "s=1:9:9", "--out", out)
    done = command(
        *words, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))
    )
    assert (done.returncode, "cannot be written" in done.stderr) == (1, True)
    assert 0 < len(lines(out)) < 9
    assert command(*words).returncode == 0
    assert scanned(out) == list("123456789")


@pytest.mark.slow
def test_changed_settings_are_never_served_from_older_results(tmp_path):
    out, file = tmp_path / "r.jsonl", tmp_path / "b.yaml"
    text = BUBBLE.read_text()
    runs = [
        (text, ()),
        (text, ("--digits", 20)),
        (text, ("--order", 3)),
        (text, ("--convention", "msbar")),
    ]
    for count, (content, words) in enumerate([*runs, (text + "dimension: 6 - 2*eps\n", ())], 1):
        file.write_text(content)
        assert command("run", file, "--at", "s=-1", "--out", out, *words).returncode == 0
        assert len(lines(out)) == count
    file.write_text("# only a comment is new\n" + text)
    command("run", file, "--at", "s=-1.0", "--out", out)
    assert len(lines(out)) == 5


@pytest.mark.parametrize(
    "content", ["my notes", "a,b\n1,2\n", '{"format": 1, "name": "x"}', '{"a": 1}\n', "\0\0"]
)
def test_a_foreign_file_is_left_alone(tmp_path, content):
    out = tmp_path / "r.jsonl"
    out.write_text(content)
    assert command("run", BUBBLE, "--out", out).returncode == 2
    assert out.read_text() == content


def test_a_point_that_timed_out_is_tried_again_and_appears_once(tmp_path):
    out = tmp_path / "r.jsonl"
    words = ("run", GALLERY / "box.yaml", "--at", "s=-1,t=-2", "--at", "s=-2,t=-1", "--out", out)
    assert command(*words, "--timeout", 0.001).returncode == 1
    assert command(*words).returncode == 0
    assert [record["points"][0]["status"] for record in lines(out)] == ["ok", "ok"]


def test_a_folder_goes_on_past_a_bad_file_and_a_failed_point(tmp_path):
    (tmp_path / "a.yaml").write_text("edgs: []")
    (tmp_path / "b.yaml").write_text(BUBBLE.read_text() + "dimension: 4\n")
    (tmp_path / "c.yml").write_text(BUBBLE.read_text())
    done = command("run", tmp_path, "--at", "s=-2", "--at", "s=-1", "--json")
    found = [
        [(p["point"]["s"], p["status"]) for p in json.loads(x)["points"]]
        for x in done.stdout.splitlines()
    ]
    assert found == [[("-2", "failed"), ("-1", "failed")], [("-2", "ok"), ("-1", "ok")]]
    assert done.returncode == 2
    assert "a.yaml:1: unknown key 'edgs'; did you mean edges?" in done.stderr
    assert "b.yaml at s=-2: the integral diverges" in done.stderr


def test_saved_tensors_and_lists_are_still_read(tmp_path):
    out = tmp_path / "r.jsonl"
    out.write_text((DATA / "format1_tensors.jsonl").read_text())
    result = command("run", DATA / "every_key.yaml", "--out", out)
    assert "0 points computed, 2 there already" in result.stderr
    assert len(command("export", out).stdout.splitlines()) == 1 + 2 * 2


def test_results_of_format_1_are_still_read(tmp_path):
    out = tmp_path / "r.jsonl"
    saved = (DATA / "format1.jsonl").read_text()
    out.write_text(saved)
    assert (
        "0 points computed"
        in command("run", BUBBLE, "--at", "s=-1", "--order", 0, "--out", out).stderr
    )
    assert out.read_text() == saved


SWEPT = ("run", DATA / "massive_bubble.yaml", "--vary", "s=-10:10:41", "--vary", "m2=1:2:2")


def test_sweeps_lose_and_repeat_nothing(tmp_path):
    """Two sweeps, with thresholds among their points; and the same again with every other line gone."""
    out = tmp_path / "r.jsonl"
    assert command(*SWEPT, "--out", out, "--jobs", 2).returncode == 0
    assert_bubble_scan_is_whole(out, 82)
    out.write_text("".join(out.read_text().splitlines(keepends=True)[::8]))
    assert "71 points computed, 11 there" in command(*SWEPT, "--out", out, "--jobs", 3).stderr
    assert_bubble_scan_is_whole(out, 82)


@pytest.mark.slow
def test_swept_points_are_printed_in_their_order():
    found = json.loads(command(*SWEPT, "--json", "--jobs", 1).stdout)["points"]
    given = [(Fraction(k, 2), m2) for k in range(-20, 21) for m2 in (1, 2)]
    assert [(Fraction(x["point"]["s"]), int(x["point"]["m2"])) for x in found] == given


def test_the_points_of_a_lost_sweep_are_done_one_by_one(monkeypatch):
    monkeypatch.setattr(tasks.SweepTask, "compute", lambda task: task.lost("it was killed"))
    report, scan = plan.Report(), points.scan([], ["s=-33:-1:33"])
    entries = plan.plan([BUBBLE], scan, plan.Settings("default", 8, 0, 8), report)

    def execute(given):
        return ((task, task.compute()) for task in list(given))

    for s, result in enumerate(runs.in_order(entries, execute, report), -33):
        assert abs(mp.mpf(result["coefficients"]["0"]["re"]) - 2 + mp.euler + mp.log(-s)) < 1e-7
    assert report.computed == 33


def test_a_sweep_that_kills_its_workers_is_given_up(monkeypatch):
    monkeypatch.setattr(tasks.SweepTask, "compute", lambda _: os._exit(1))
    report, scan = plan.Report(), points.scan([], ["s=-33:-1:33"])
    entries = plan.plan([BUBBLE], scan, plan.Settings("default", 8, 0, 8), report)
    found = runs.in_order(entries, partial(local.results, jobs=1, isolated=True), report)
    assert [result["status"] for result in found] == ["ok"] * 33
