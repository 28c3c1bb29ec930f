"""Hold flow's values for random diagrams against the other methods, and against itself.

    .venv/bin/python scripts/fuzz_flow.py --first 1000 --count 200 [--sweeps]

A verdict names what confirmed the value: an `independent` method, which is the series or transport;
an `other line` for the auxiliary mass; and for every third seed the diagram `relabelled` and
rescaled. `divergent` and `no value` mean that no method gave one. Each diagram that
is not confirmed is printed as a line of Python. The exit status is 1 if a verdict is in capitals.
With --sweeps, each diagram is swept in one of its scales, and checked `point by point`.
"""

import argparse
import multiprocessing
import signal
import sys
import time
import traceback
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# The root comes first, or tests/mob would be taken for the package.
sys.path[:0] = [str(ROOT), str(ROOT / "tests")]
net = import_module("random_diagrams")
CONFIRMED = ("independent", "other line", "relabelled", "divergent", "point by point")
SERIES_SHARE = 0.2  # of flow's time limit


def _give_up(*_: object) -> None:
    raise net.Slow


def _trial(seed: int, seconds: float, module: str) -> tuple[str, str]:
    """The verdict, and what is behind it."""

    @contextmanager
    def limited(step: str) -> Iterator[None]:
        signal.setitimer(signal.ITIMER_REAL, seconds * (1 if step == "flow" else SERIES_SHARE))
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)

    signal.signal(signal.SIGALRM, _give_up)
    try:
        outcome = import_module(module).trial(seed, limited)
    except Exception:
        return "CRASH", traceback.format_exc(-3)
    return outcome.verdict, outcome.detail


def _verdicts(seeds: list[int], seconds: float, module: str) -> Iterator[tuple[int, str, str]]:
    """In a worker, which is replaced if it dies or stays inside FLINT, where no signal is heard."""
    while seeds:
        with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=50) as pool:
            while seeds:
                seed = seeds.pop(0)
                try:
                    yield seed, *pool.apply_async(_trial, (seed, seconds, module)).get(4 * seconds)
                except multiprocessing.TimeoutError:
                    yield seed, "stuck", ""
                    break


def main() -> int:
    parser = argparse.ArgumentParser(description="Hold flow against the other methods.")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=20, help="the limit for a value by flow")
    parser.add_argument("--verbose", action="store_true", help="a line for every diagram")
    parser.add_argument("--sweeps", action="store_true", help="sweeps, against single points")
    options = parser.parse_args()
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    seeds, start = list(range(options.first, options.first + options.count)), time.monotonic()
    module = "random_sweeps" if options.sweeps else "random_diagrams"
    for seed, verdict, detail in _verdicts(seeds, options.seconds, module):
        drawn = net.draw(seed)
        counts[drawn.kind][verdict] += 1
        line = f"{seed}: {verdict}; {drawn.kind}, {drawn.loops} loops; {time.monotonic() - start:.1f} s"
        if not verdict.startswith(CONFIRMED):
            print(f"{line}: {detail}\n    {drawn}", flush=True)
        elif options.verbose:
            print(line, flush=True)
        start = time.monotonic()
    total = sum(counts.values(), Counter[str]())
    for kind, verdicts in (*counts.items(), ("all", total)):
        print(f"{kind:17}", ", ".join(f"{n} {verdict}" for verdict, n in verdicts.most_common()))
    return int(any(verdict.isupper() for verdict in total))


if __name__ == "__main__":
    sys.exit(main())
