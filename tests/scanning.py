"""What the tests of scans share: processes in the background, and files of results."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

import mpmath as mp
from helpers import DATA, GALLERY

BUBBLE = DATA / "bubble.yaml"
SLOW = ("run", GALLERY / "box.yaml", "--order", 0, "--vary", "s=-3:-1:24", "--at", "t=-2")


def lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def scanned(path):
    return sorted(record["points"][0]["point"]["s"] for record in lines(path))


def assert_box_scan_is_whole(path):
    assert len(scanned(path)) == len(set(scanned(path))) == 24
    for (result,) in (record["points"] for record in lines(path)):
        top, _, bottom = result["point"]["s"].partition("/")
        want = 4 / (-2 * mp.mpf(top) / int(bottom or 1))
        assert abs(mp.mpf(result["coefficients"]["-2"]["re"]) - want) < 1e-14


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def started(*words, module="feyn", stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL, **options):
    line = [sys.executable, "-m", module, *map(str, words)]
    with subprocess.Popen(line, stdout=stdout, stderr=stderr, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def has_lines(path):
    return lambda: path.exists() and path.read_text().count("\n") >= 2


def assert_bubble_scan_is_whole(path, count):
    """With equal masses, the imaginary part is π·√(1 - 4·m2/s) above the threshold."""
    results = [record["points"][0] for record in lines(path)]
    assert len(results) == len({str(result["point"]) for result in results}) == count
    for result in results:
        s, m2 = (mp.mpf(result["point"][name]) for name in ("s", "m2"))
        want = mp.pi * mp.sqrt(1 - 4 * m2 / s) if s > 4 * m2 else 0
        assert abs(mp.mpf(result["coefficients"]["0"]["im"]) - want) < 1e-14
