"""Check tensors, derivatives and lists on random families, each against another route.

    .venv/bin/python scripts/fuzz_numerators.py --first 1000 --count 50 --loops 2

Prints each case that is wrong or refused, and exits 1 if any is wrong.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

import mob
from feyn.batch.tasks import time_limit


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=30, help="seeds for each kind of check")
    parser.add_argument("--loops", type=int, choices=(1, 2), default=1)
    parser.add_argument("--rank", type=int, choices=range(2, 7), default=4, help="the highest")
    parser.add_argument("--timeout", type=float, default=120, help="seconds for one case")
    options = parser.parse_args()
    sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
    cases = import_module("random_numerators")
    checks: dict[str, Callable[[int, int], tuple[float, object]]] = {
        "contraction": partial(cases.contraction_miss, most_rank=options.rank),
        "derivative": cases.derivative_miss,
        "list": cases.list_miss,
    }
    tally: Counter[str] = Counter()
    for seed in range(options.first, options.first + options.count):
        for name, check in checks.items():
            try:
                with time_limit(options.timeout):
                    miss, case = check(seed, options.loops)
                verdict = "right" if miss <= 1 else "WRONG"
            except mob.Unreachable as error:
                verdict, case = "refused", error
            tally[verdict] += 1
            if verdict != "right":
                print(verdict, name, seed, case, flush=True)
    print(", ".join(f"{count} {verdict}" for verdict, count in tally.items()))
    return 1 if tally["WRONG"] else 0


if __name__ == "__main__":
    sys.exit(main())
