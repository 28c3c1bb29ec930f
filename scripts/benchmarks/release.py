"""Beside the first release, which is taken from git, to 16 digits through eps^0."""

import compileall
import json
import subprocess
import tempfile
from statistics import geometric_mean

from benchmarks.timing import POINTS, ROOT, Rows, feyn, point_of

RELEASE = "a4d87f4"
LARGE = ("double_box", "box_general", "self_energy_four_masses", "vacuum_five_lines")
SMALL = ("box", "bubble_two_masses", "triangle_3off", "kite")
PATIENCE = 300  # seconds, after which the release is stopped
REPEATS = 7  # of the small ones, in turns, so that a change in the machine's load meets both


def rows() -> Rows:
    yield ["Diagram", "Seconds", f"Release {RELEASE}", "Ratio"]
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        for packages in (folder, ROOT / "feyn", ROOT / "mob"):
            compileall.compile_dir(packages, quiet=2)
        ratios = []
        for name in LARGE:
            words = ("--at", point_of(name), "--order", 0)
            ours = feyn("run", name, *words, repeats=2).seconds
            old = feyn("run", name, *words, "--timeout", PATIENCE, source=folder)
            (point,) = json.loads(old.output)["points"]
            # Without a value, the time that it took to give up is a lower bound.
            note = "" if point["status"] == "ok" else "no value after "
            ratios.append(old.seconds / ours)
            yield [name, ours, f"{note}{old.seconds:.3g}", ratios[-1]]
        yield ["geometric mean", "", "", geometric_mean(ratios)]
        for name in SMALL:
            words = ("--at", POINTS[name], "--order", 0)
            turns = [
                [feyn("run", name, *words, source=x).seconds for x in (None, folder)]
                for _ in range(REPEATS)
            ]
            ours, theirs = map(min, zip(*turns, strict=True))
            yield [name, ours, theirs, theirs / ours]
