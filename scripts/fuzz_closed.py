"""Check the closed forms of random diagrams against their numbers, all over their conditions.

    .venv/bin/python scripts/fuzz_closed.py --first 1000 --count 50 --loops 2

Prints each case that is wrong or refused, and exits 1 if any is wrong.
"""

import argparse
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path

import mob
from feyn.batch.tasks import time_limit
from feyn.closed.formula import Elliptic


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=30)
    parser.add_argument("--loops", type=int, choices=(1, 2), default=1)
    parser.add_argument("--timeout", type=float, default=120, help="seconds for one case")
    options = parser.parse_args()
    sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
    cases = import_module("random_closed_forms")
    tally: Counter[str] = Counter()
    for seed in range(options.first, options.first + options.count):
        reason = ""
        try:
            with time_limit(options.timeout):
                verdict = "right" if cases.miss(seed, options.loops) <= 1 else "WRONG"
        except mob.Unreachable as error:
            verdict, reason = "elliptic" if isinstance(error, Elliptic) else "refused", str(error)
        tally[verdict] += 1
        if verdict != "right":
            print(verdict, seed, reason, *cases.case(seed, options.loops), flush=True)
    print(", ".join(f"{count} {verdict}" for verdict, count in tally.items()))
    return 1 if tally["WRONG"] else 0


if __name__ == "__main__":
    sys.exit(main())
