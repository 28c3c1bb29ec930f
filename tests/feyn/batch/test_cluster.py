"""Real Dask schedulers and workers on 127.0.0.1: no silent wait, no traceback, nothing lost."""

import json
import os
import shutil
import signal
from contextlib import ExitStack, contextmanager
from pathlib import Path
from subprocess import PIPE

import distributed
import mpmath as mp
import pytest
from helpers import GALLERY, command
from scanning import (
    BUBBLE,
    SLOW,
    assert_box_scan_is_whole,
    assert_bubble_scan_is_whole,
    has_lines,
    lines,
    started,
    wait_for,
)

import feyn
from feyn.batch.cluster import _Cluster
from feyn.batch.connection import connected

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
ONE = ("run", BUBBLE, "--at", "s=-1", "--order", 0, "--json")


class Cluster:
    """A scheduler, and workers as they are asked for. `path` holds a feyn in place of ours."""

    def __init__(self, stack, folder, path=None):
        self._stack, self._folder = stack, folder
        place = folder / "scheduler.json"
        self.scheduler = self._start(path, "scheduler", "--port", 0, "--scheduler-file", place)
        wait_for(lambda: place.exists() and place.read_text().endswith("}"))
        self.address = json.loads(place.read_text())["address"]

    def _start(self, path, *words):
        env = os.environ | ({"PYTHONPATH": str(path)} if path else {})
        process = started(*words, *LOCAL, module="dask", cwd=self._folder, env=env)
        return self._stack.enter_context(process)

    def worker(self, path=None, threads=1, more=()):
        words = "--no-nanny", "--nthreads", threads, "--local-directory", self._folder, *more
        return self._start(path, "worker", self.address, *words)

    def wait_for_workers(self, count):
        with distributed.Client(self.address) as client:
            client.wait_for_workers(count, timeout=120)

    @contextmanager
    def scanning(self, out, *words):
        """A run that has some of its results."""
        with started(*SLOW, "--out", out, "--scheduler", self.address, *words, stderr=PIPE) as run:
            wait_for(has_lines(out))
            yield run


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


@pytest.fixture
def no_feyn(tmp_path):
    (folder := tmp_path / "without").mkdir()
    (folder / "feyn.py").write_text("raise ImportError(\"No module named 'feyn'\", name='feyn')")
    return folder


@pytest.fixture
def other_feyn(tmp_path):
    """The same version number, and one more line deep inside."""
    copy = shutil.copytree(Path(feyn.__file__).parent, tmp_path / "other" / "feyn")
    with (copy / "formats" / "records.py").open("a") as file:
        file.write("OTHER = True\n")
    return copy.parent


def ended(run):
    """The exit status and the lines on standard error."""
    messages = run.communicate(timeout=200)[1]
    return run.returncode, messages.splitlines()


@pytest.mark.slow
def test_a_cluster_survives_a_lost_worker(cluster, tmp_path):
    out = tmp_path / "r.jsonl"
    first, _ = cluster.worker(threads=2), cluster.worker(threads=2)
    cluster.wait_for_workers(2)
    with cluster.scanning(out) as run:
        first.kill()
        assert len(out.read_text().splitlines()) < 24
        assert ended(run)[0] == 0
    assert_box_scan_is_whole(out)


def test_the_wait_for_a_worker_is_named_and_ends_with_the_timeout(cluster):
    done = command(*ONE, "--scheduler", cluster.address, "--timeout", 2)
    waiting, last = done.stderr.splitlines()
    assert waiting == f"feyn: waiting up to 2 s for a worker to join {cluster.address}"
    assert (done.returncode, f"dask worker {cluster.address}" in last) == (1, True)
    assert json.loads(done.stdout)["points"][0]["retry"]


@pytest.mark.slow
def test_workers_without_this_feyn_are_named_and_passed_over(cluster, no_feyn, other_feyn):
    cluster.worker(no_feyn), cluster.worker(other_feyn)
    cluster.wait_for_workers(2)
    done = command(*ONE, "--scheduler", cluster.address, "--wait", 1)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 4)
    for words in ("cannot import feyn", "runs other code", "a worker with the same feyn"):
        assert words in done.stderr
    cluster.worker()
    done = command(*ONE, "--scheduler", cluster.address, "--wait", 120)
    value = json.loads(done.stdout)["points"][0]["coefficients"]["0"]["re"]
    assert (done.returncode, abs(mp.mpf(value) - (2 - mp.euler)) < 1e-15) == (0, True)


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("no_feyn", "cannot import feyn"),
        pytest.param("other_feyn", "runs other code", marks=pytest.mark.slow),
    ],
)
def test_a_scheduler_without_this_feyn_is_named(request, tmp_path, kind, words):
    with ExitStack() as stack:
        cluster = Cluster(stack, tmp_path, request.getfixturevalue(kind))
        done = command(*ONE, "--scheduler", cluster.address)
    (line,) = done.stderr.splitlines()
    assert (done.returncode, f"the scheduler at {cluster.address} {words}" in line) == (1, True)


@pytest.mark.slow
def test_a_run_goes_on_when_all_its_workers_are_replaced(cluster, tmp_path):
    out, first = tmp_path / "r.jsonl", cluster.worker()
    cluster.wait_for_workers(1)
    with cluster.scanning(out, "--wait", 120) as run:
        first.kill()
        assert "waiting up to 120 s for a worker" in run.stderr.readline()
        cluster.worker()
        assert ended(run)[0] == 0
    assert_box_scan_is_whole(out)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("victim", "how", "words", "count"),
    [
        ("worker", signal.SIGKILL, "gave up waiting for a worker", 2),
        ("worker", signal.SIGSTOP, "gave no result", 1),
        ("scheduler", signal.SIGKILL, "was lost", 1),
        ("scheduler", signal.SIGSTOP, "was lost", 1),
    ],
)
def test_a_run_that_loses_its_cluster_ends_and_can_go_on(
    cluster, tmp_path, victim, how, words, count
):
    out, worker = tmp_path / "r.jsonl", cluster.worker()
    cluster.wait_for_workers(1)
    with cluster.scanning(out, "--wait", 1, "--timeout", 10) as run:
        (worker if victim == "worker" else cluster.scheduler).send_signal(how)
        status, messages = ended(run)
    assert (status, len(messages), words in messages[-1]) == (1, count, True), messages
    kept = len(lines(out))
    assert f"{kept} there already" in command(*SLOW, "--out", out).stderr
    assert_box_scan_is_whole(out)


DEADLY = """
import os
from feyn.batch.tasks import PointTask
compute = PointTask.compute
PointTask.compute = lambda task: os._exit(1) if task.point["s"] == "1" else compute(task)
"""


@pytest.mark.slow
def test_a_point_that_kills_its_workers_fails_alone(cluster, tmp_path):
    out = tmp_path / "r.jsonl"
    (tmp_path / "deadly.py").write_text(DEADLY)
    words = "run", BUBBLE, "--vary", "s=1:5:5", "--out", out, "--scheduler", cluster.address
    with started(*words, stderr=PIPE) as run:
        for _ in range(3):
            assert cluster.worker(more=("--preload", tmp_path / "deadly.py")).wait(120) == 1
        cluster.worker()
        assert ended(run)[0] == 1
    results = [record["points"][0] for record in lines(out)]
    found = sorted((x["point"]["s"], x["status"], "retry" in x) for x in results)
    assert found == [("1", "failed", True), *((s, "ok", False) for s in "2345")]


@pytest.mark.slow
def test_without_a_file_the_results_before_a_lost_scheduler_are_printed(cluster):
    cluster.worker()
    cluster.wait_for_workers(1)
    with started(*SLOW, "--scheduler", cluster.address, stdout=PIPE, stderr=PIPE) as run:
        next(line for line in run.stdout if "eps^-2" in line)
        cluster.scheduler.kill()
        rest, messages = run.stdout.read(), run.stderr.read().splitlines()
        assert (run.wait(), len(messages), "was lost" in messages[0]) == (1, 1, True)
    assert rest.count("eps^-2") + rest.count("was lost") == 23


@pytest.mark.slow
def test_the_workers_share_one_point(cluster):
    """The double box begins with -4/(s²·t·eps⁴) (V. A. Smirnov, arXiv:hep-ph/9905323)."""
    cluster.worker(), cluster.worker()
    cluster.wait_for_workers(2)
    words = "run", GALLERY / "double_box.yaml", "--order", -4, "--json"
    done = command(*words, "--scheduler", cluster.address)
    (point,) = json.loads(done.stdout)["points"]
    assert abs(mp.mpf(point["coefficients"]["-4"]["re"]) - 2) < 1e-15
    with distributed.Client(cluster.address) as client:
        counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert min(counts.values()) >= 2


@pytest.mark.slow
def test_sweeps_on_a_cluster(cluster, tmp_path):
    cluster.worker()
    out, file = tmp_path / "r.jsonl", BUBBLE.with_name("massive_bubble.yaml")
    words = "run", file, "--vary", "s=-10:10:41", "--at", "m2=1", "--out", out
    assert command(*words, "--scheduler", cluster.address).returncode == 0
    assert_bubble_scan_is_whole(out, 41)


@pytest.mark.slow
def test_a_piece_that_fails_on_a_worker_is_done_here(cluster):
    cluster.worker()
    here = os.getpid()
    with connected(cluster.address, print) as connection:
        crew = _Cluster(connection, 60, print)
        found = crew.results(lambda k: k // (os.getpid() == here), [5, 6], "dividing")
        assert sorted(found) == [(0, 5), (1, 6)]
