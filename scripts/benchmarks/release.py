"""Beside the first release, which is taken from git, to 16 digits through eps^0."""

import json
import subprocess
import tempfile

from benchmarks.hard import first_point
from benchmarks.timing import ROOT, Rows, feyn

RELEASE = "a4d87f4"
NAMES = ("double_box", "propagator_ladder")
PATIENCE = 300  # seconds, after which the release is stopped


def rows() -> Rows:
    yield ["Diagram", "Seconds", f"Release {RELEASE}", "Ratio"]
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        for name in NAMES:
            words = ("--at", first_point(name), "--order", 0)
            ours = feyn("run", name, *words, repeats=2).seconds
            old = feyn("run", name, *words, "--timeout", PATIENCE, source=folder)
            (point,) = json.loads(old.output)["points"]
            if point["status"] == "ok":
                yield [name, ours, old.seconds, old.seconds / ours]
            elif "timed out" in point["reason"]:
                yield [name, ours, f"stopped at {PATIENCE}", f"over {PATIENCE / ours:.0f}"]
            else:
                yield [name, ours, "refused", ""]
