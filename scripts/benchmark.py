"""Measure feyn against peers in the same run, and print the tables of docs/performance.md.

    scripts/setup dev && .venv/bin/python scripts/benchmark.py [SECTION...]

Each section is a module of scripts/benchmarks. Times are wall-clock seconds of whole processes, on
one core and with cold caches unless said. The sections from `costs` on measure the constants that are
tuned in the code, whose comments quote them.
"""

import argparse
import subprocess
import sys
from importlib import import_module

COMPILE = "import mob.ode.blocks.compiled.stepper, mob.algebra.compiled as loops; loops.load()"
SECTIONS = (
    "start",
    "search",
    "integrals",
    "one_loop",
    "scan",
    "memory",
    "secdec",
    "secdec_two_loops",
    "hard",
    "frontier",
    "linear",
    "lists",
    "reduction",
    "closed",
    "release",
    "costs",
    "choice",
    "tuning_search",
    "tuning_transport",
    "tuning_flow",
    "tuning_integrand",
)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sections", nargs="*", help=f"default: all of {', '.join(SECTIONS)}")
    options = parser.parse_args()
    for name in options.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section {name}")
    # Numba compiles its loops once for an installation, which is no part of any time here.
    subprocess.run([sys.executable, "-c", COMPILE], check=True)
    for name in options.sections or SECTIONS:
        section = import_module(f"benchmarks.{name}")
        print(f"\n{section.__doc__}\n")
        for number, row in enumerate(section.rows()):
            cells = (f"{x:.3g}" if isinstance(x, float) else str(x) for x in row)
            print(f"| {' | '.join(cells)} |", flush=True)
            if number == 0:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
