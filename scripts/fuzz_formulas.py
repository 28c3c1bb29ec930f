"""Check the formulas of random diagrams, region by region, against their values by flow.

    .venv/bin/python scripts/fuzz_formulas.py --first 1000 --count 50

Prints each case that is wrong, keeps a limit or is refused, and exits 1 if any is wrong.
"""

import argparse
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path

import feyn
from feyn.batch.tasks import time_limit


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=30, help="the number of seeds")
    parser.add_argument("--timeout", type=float, default=120, help="seconds for one case")
    options = parser.parse_args()
    sys.path.append(str(Path(__file__).parent.parent / "tests"))
    cases = import_module("random_formulas")
    tally: Counter[str] = Counter()
    for seed in range(options.first, options.first + options.count):
        try:
            with time_limit(options.timeout):
                verdicts = cases.verdicts(cases.draw(seed))
        except (feyn.Unreachable, feyn.InputError) as error:
            verdicts = ["divergent" if "diverges" in str(error) else "refused"]
        tally.update(verdicts)
        if {"WRONG", "limit", "refused"} & set(verdicts):
            print(seed, verdicts, cases.draw(seed), flush=True)
    print(", ".join(f"{count} {verdict}" for verdict, count in tally.items()))
    return 1 if tally["WRONG"] else 0


if __name__ == "__main__":
    sys.exit(main())
