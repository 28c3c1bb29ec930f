"""Long scans of the general box into a file."""

import tempfile

from benchmarks.timing import Rows, feyn


def rows() -> Rows:
    yield ["Points", "Cores", "Seconds", "MB"]
    for count, cores in ((200, 1), (2000, 1), (10_000, 1), (10_000, 2)):
        with tempfile.TemporaryDirectory() as folder:
            words = "--vary", f"s=-5:60:{count}", "--out", f"{folder}/r.jsonl"
            run = feyn("run", "box_general", *words, cores=cores)
        yield [count, cores, run.seconds, run.megabytes]
