"""One point over several processes, and taken up again from the cache."""

import os
import signal
import subprocess
import sys
import time

import mpmath as mp
import pytest
from helpers import assert_close, gallery

import mob
from feyn.batch.forks import Forks
from feyn.batch.pieces import PieceOfWork, pickled
from feyn.sharing import each, sharing
from feyn.storage.cache import Shelf

KITE = {"s": -1}


class Pickling:
    """Does pieces as a cluster's worker would, and notes their stages."""

    size = 3

    def __init__(self):
        self.stages = set()

    def results(self, work, items, stage):
        self.stages.add(stage.split()[0])
        for position, item in reversed(list(enumerate(items))):
            yield position, PieceOfWork(position, item).compute(pickled(work))["result"]


@pytest.fixture
def all_is_long(monkeypatch):
    for name in (
        "reduction.masters.MANY_SECTORS",
        "reduction.masters.LONG_BATCH",
        "flow.system.LONG_REPLAY",
    ):
        monkeypatch.setattr(f"feyn.{name}", 0)
    monkeypatch.setattr("feyn.flow.runs.LONG_RUN", 0)
    for module in ("flow.runs", "flow.system", "reduction.masters", "reduction.replays"):
        monkeypatch.setattr(f"feyn.{module}.LONG", -1)


def assert_is_the_kite(got):
    assert_close(got, {0: 6 * mp.zeta(3)}, 16)


def test_forks_give_results_in_order():
    with sharing(Forks(3)):
        found = each(lambda k: (k * k, os.getpid()), range(7), "squaring")
    assert [square for square, _ in found] == [k * k for k in range(7)]
    assert len({pid for _, pid in found} - {os.getpid()}) == 3


def test_the_piece_of_a_killed_fork_is_done_once_more():
    here = os.getpid()

    def work(k):
        if k == 2 and os.getpid() != here:
            os.kill(os.getpid(), signal.SIGKILL)
        return k

    with sharing(Forks(2)):
        assert each(work, range(5), "counting") == list(range(5))


@pytest.mark.parametrize("error", [mob.Unreachable("too large"), KeyError("a fault")])
def test_an_error_comes_back_and_ends_the_forks(error):
    def work(k):
        if k:
            raise error

    with sharing(Forks(2)), pytest.raises(type(error), match=error.args[0]):
        each(work, range(2), "failing")


def test_a_time_limit_ends_the_forks(tmp_path):
    def work(k):
        (tmp_path / str(os.getpid())).mkdir()
        time.sleep(100)

    def stop(_):
        if len(list(tmp_path.glob("[0-9]*"))) == 2:
            raise TimeoutError

    with sharing(Forks(2)), mob.watching(stop), pytest.raises(TimeoutError):
        each(work, range(2), "sleeping")
    assert not any(os.path.exists(f"/proc/{x.name}") for x in tmp_path.glob("[0-9]*"))


def test_what_is_on_the_shelf_is_not_done_again():
    shelf, done = Shelf("squares", int, int, worth=-1), []

    def work(k):
        done.append(k)
        return k * k

    assert each(work, [1, 2], "squaring", shelf) == [1, 4]
    assert each(work, [3, 2, 1], "squaring", shelf) == [9, 4, 1]
    assert done == [1, 2, 3]


def test_a_point_in_forks(all_is_long):
    with sharing(Forks(2)):
        assert_is_the_kite(gallery("kite").evaluate(KITE, 0, method="flow"))


def test_every_kind_of_piece_can_be_sent_to_a_cluster(all_is_long):
    with sharing(crew := Pickling()):
        assert_is_the_kite(gallery("kite").evaluate(KITE, 0, method="flow"))
    assert crew.stages == {"integrating", "reconstructing", "flowing"}


@pytest.mark.parametrize(
    ("killed", "spared"),
    [("replaying", "integrating"), ("expanding", "recording"), ("fitting", "removing")],
)
def test_a_killed_run_does_not_repeat_its_stages(all_is_long, monkeypatch, killed, spared):
    monkeypatch.setattr("feyn.flow.cascade.require_room", lambda *_: None)

    def kill(stage):
        if stage.startswith(killed) and "sectors of" not in stage:
            raise KeyboardInterrupt

    with mob.watching(kill), pytest.raises(KeyboardInterrupt):
        gallery("kite").evaluate(KITE, 0, method="flow")
    stages = []
    with mob.watching(stages.append):
        assert_is_the_kite(gallery("kite").evaluate(KITE, 0, method="flow"))
    repeated = [x for x in stages if x.startswith(spared)]
    # Planning a flow removes the mass too, at a sample of eps.
    assert [x for x in repeated if spared != "removing" or " of " in x] == []


ORPHANS = """
import os, signal, time
from feyn.batch.forks import Forks

def work(k):
    print(os.getpid(), flush=True)
    time.sleep(k)
    return bytes(10**7)

next(results := Forks(2).results(work, [0, 1], "waiting"))
os.kill(os.getpid(), signal.SIGKILL)
"""


def test_no_fork_outlives_a_parent_that_is_killed():
    """The output ends only when all that hold it have gone."""
    done = subprocess.run([sys.executable, "-c", ORPHANS], capture_output=True, timeout=60)
    assert done.returncode == -signal.SIGKILL
