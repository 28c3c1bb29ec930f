"""Generate, compile and run one pySecDec package, in a process and a folder of its own.

Run as a script, so that it shares no code with what it checks. It reads problem.json, which holds
only numbers and names made by feyn, and writes answer.json.
"""

import asyncio
import json
import subprocess
import time
from pathlib import Path
from typing import Any

import nest_asyncio
import pySecDec


def keep_one_event_loop() -> None:
    """pySecDec 1.6.6 talks to its workers over several calls of `asyncio.run`, which must share a loop.

    It gets that from nest_asyncio, whose patches lose the current task from Python 3.14 on.
    """
    nest_asyncio.apply = lambda: None
    asyncio.run = asyncio.Runner().run  # type: ignore[assignment]


def solve(problem: dict[str, Any]) -> dict[str, Any]:
    start = time.perf_counter()
    integral = pySecDec.LoopIntegralFromPropagators(**problem["integral"])
    pySecDec.loop_package("check", integral, processes=problem["jobs"], **problem["package"])
    generated = time.perf_counter()
    subprocess.run(["make", "-C", "check", f"-j{problem['jobs']}", "disteval"], check=True)
    compiled = time.perf_counter()
    library = pySecDec.integral_interface.DistevalLibrary(
        "check/disteval/check.json", verbose=False
    )
    points = []
    for point in problem["points"]:
        before = time.perf_counter()
        parameters = {
            name: complex(*parts) if parts[1] else parts[0] for name, parts in point.items()
        }
        result = library(parameters=parameters, format="json", **problem["accuracy"])
        (series,) = result["sums"].values()
        terms = {
            k: [[complex(x).real, complex(x).imag] for x in pair] for (k,), pair in series.items()
        }
        points.append({"coefficients": terms, "seconds": time.perf_counter() - before})
    return {"generation": generated - start, "compilation": compiled - generated, "points": points}


if __name__ == "__main__":
    keep_one_event_loop()
    Path("answer.json").write_text(json.dumps(solve(json.loads(Path("problem.json").read_text()))))
