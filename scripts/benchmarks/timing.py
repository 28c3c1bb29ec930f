"""Time whole processes, on one core and with cold caches."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

lazy from feyn import load

ROOT = Path(__file__).resolve().parents[2]
CORES = sorted(os.sched_getaffinity(0))
Rows = Iterator[list[object]]

POINTS = {
    "box": "s=-1,t=-2",
    "bubble_two_masses": "s=12,m1sq=1,m2sq=2",  # above threshold
    "triangle_3off": "s1=-1,s2=-2,s3=-5/2",
    "sunrise_three_masses": "s=-1,m1sq=1,m2sq=2,m3sq=3",
    "kite": "s=-1",
    "pentagon": "s12=-1,s23=-2,s34=-3,s45=-5/2,s51=-3/2",
    "triangle_general": "s1=-1,s2=-2,s3=-5/2,m1sq=1,m2sq=2,m3sq=3",
}


class Run(NamedTuple):
    seconds: float
    megabytes: int
    output: str


def measure(line: list[str], cores: int = 1, repeats: int = 1, source: str | None = None) -> Run:
    """The quickest of `repeats` runs of a command, which must succeed.

    With `source`, the packages are taken from that folder, and a result may be missing.
    """
    paths, allowed = ({"PYTHONPATH": source}, (0, 1)) if source else ({}, (0,))
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            child = subprocess.Popen(
                line,
                stdout=output,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"XDG_CACHE_HOME": cache} | paths,
                cwd=ROOT / "scripts",
                preexec_fn=lambda: os.sched_setaffinity(0, CORES[:cores]),
            )
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
            if os.waitstatus_to_exitcode(status) not in allowed:
                sys.exit(f"this failed: {' '.join(line)}")
            output.seek(0)
            runs.append(Run(seconds, usage.ru_maxrss // 1024, output.read()))
    return min(runs)


def measure_module(name: str, *words: str) -> Run:
    """One run of a section's module as a program, so that its memory is its own."""
    return measure([sys.executable, "-m", name, *words])


def path_of(name: str) -> Path:
    """That of a bundled diagram, or of one that only the benchmark has."""
    bundled = ROOT / "diagrams" / f"{name}.yaml"
    return bundled if bundled.exists() else Path(__file__).parent / "diagrams" / f"{name}.yaml"


def point_of(name: str, number: int = 0) -> str:
    """One of its file's points, for --at."""
    point = load(path_of(name)).points[number]
    return ",".join(f"{symbol}={value}" for symbol, value in point.items())


def feyn(
    command: str,
    name: str,
    *words: object,
    cores: int = 1,
    repeats: int = 1,
    source: str | None = None,
) -> Run:
    line = [sys.executable, "-m", "feyn", command, str(path_of(name)), *map(str, words)]
    return measure([*line, "--json"], cores, repeats, source)


def feyn_on_text(command: str, text: str, *words: str) -> Run:
    """The same for a diagram that is not bundled."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "diagram.yaml")
        path.write_text(text)
        return measure([sys.executable, "-m", "feyn", command, str(path), *words, "--json"])


def at_point(name: str, digits: int, repeats: int = 3) -> Run:
    return feyn(
        "run", name, "--at", POINTS[name], "--order", 0, "--digits", digits, repeats=repeats
    )
