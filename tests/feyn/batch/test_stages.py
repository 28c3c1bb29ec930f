"""One long point shows its stages on a terminal, and ends promptly when told to."""

import json
import os
import pty
import select
import signal
import time

import pytest
from helpers import GALLERY, command
from scanning import started

LONG = "run", GALLERY / "double_box.yaml", "--method", "transport"


def read_until(terminal, text):
    seen, deadline = b"", time.monotonic() + 60
    while text not in seen:
        assert time.monotonic() < deadline
        if select.select([terminal], [], [], 0.1)[0]:
            seen += os.read(terminal, 4096)


@pytest.mark.parametrize("words", [(), ("--timeout", 200), ("--out", "r.jsonl")], ids=str)
def test_stages_show_here_and_from_a_worker_until_ctrl_c(tmp_path, words):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with started(*LONG, *words, stderr=theirs, cwd=tmp_path, env=environment) as run:
        read_until(ours, b"deriving the differential system")
        run.send_signal(signal.SIGINT)
        assert run.wait(5) == 130
    os.close(ours)
    os.close(theirs)


@pytest.mark.slow
def test_a_time_limit_names_the_stage():
    start = time.monotonic()
    done = command(*LONG, "--timeout", 2, "--json")
    assert time.monotonic() < start + 15
    assert "timed out after 2 s, while " in json.loads(done.stdout)["points"][0]["reason"]
