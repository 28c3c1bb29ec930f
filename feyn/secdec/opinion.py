"""The same points by sector decomposition, in our convention, beside our own values."""

from __future__ import annotations

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import mpmath
import sympy as sp

import mob
from feyn.batch.tasks import Job, PointText, time_limit
from feyn.errors import InputError, extra
from feyn.evaluation.special_points import degenerate, require_finite
from feyn.formats.records import Record
from feyn.model import conventions, values
from feyn.model.family import Family
from feyn.secdec.problem import problem

ROUNDING = 1e-13  # of the largest coefficient: pySecDec's errors leave out its own rounding
MOST_SIGMA = 5  # a margin: its errors are statistical estimates, and a point has several


def require_tools() -> None:
    if not find_spec("pySecDec"):
        extra("pySecDec", "check")
    for tool in ("g++", "make"):
        if not shutil.which(tool):
            raise InputError(f"pySecDec needs {tool}; install it, as with 'apt install g++ make'")


def solve(
    task: dict[str, Any], precision: float, jobs: int, patience: float = 1e9
) -> dict[str, Any]:
    """The driver's answer to a `problem`, at a relative `precision` or after `patience` seconds a point."""
    accuracy = {"epsrel": precision, "epsabs": precision * 1e-4, "timeout": patience}
    with tempfile.TemporaryDirectory(prefix="feyn-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "problem.json").write_text(
            json.dumps(task | {"accuracy": accuracy, "jobs": jobs})
        )
        line = [sys.executable, "-P", str(Path(__file__).with_name("driver.py"))]
        with (folder / "log").open("w") as log:
            child = subprocess.Popen(
                line,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        try:
            while child.poll() is None:
                mob.checkpoint("running pySecDec")
                with suppress(subprocess.TimeoutExpired):
                    child.wait(0.2)
        finally:
            # Its own time limit leaves workers running, and may give a partial sum.
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
        if not (folder / "answer.json").exists():
            last = (folder / "log").read_text(errors="replace").strip().rpartition("\n")[2]
            raise mob.Unreachable(f"pySecDec failed: {last[:300]}")
        return json.loads((folder / "answer.json").read_text())


def opinions(job: Job, points: Sequence[PointText], precision: float, jobs: int) -> list[Record]:
    """pySecDec's record for each point. Points that are special in the same way share one build."""
    (amplitude,), order = job.amplitudes, job.goal.order
    if not amplitude.is_plain:
        reason = "the check could not run: it takes no numerator or derivative"
        return [{"method": "pySecDec", "status": "failed", "reason": reason}] * len(points)
    whole = amplitude.family
    exact = list(map(values.printed_point, points))
    groups: dict[Family, list[int]] = {}
    found: dict[int, Record] = {}
    for i, point in enumerate(exact):
        try:
            require_finite(job.amplitudes, point)
            groups.setdefault(_polynomial(degenerate(whole, point), point), []).append(i)
        except (mob.Unreachable, InputError) as error:
            found[i] = {"status": "failed", "reason": str(error)}
    for family, members in groups.items():
        try:
            with time_limit(job.timeout):
                answer = solve(problem(family, [exact[i] for i in members], order), precision, jobs)
        except mob.Unreachable as error:
            found |= {i: {"status": "failed", "reason": str(error)} for i in members}
            continue
        ratio = conventions.factor(job.goal.convention, whole) / conventions.factor(
            "pysecdec", whole
        )
        for i, result in zip(members, answer["points"], strict=True):
            found[i] = _converted(result["coefficients"], ratio.xreplace(exact[i]), order)
    return [{"method": "pySecDec"} | found[i] for i in range(len(points))]


def _polynomial(family: Family, point: values.Point) -> Family:
    polynomial = all(x.is_polynomial() for x in family.invariants)
    return family if polynomial else family.substitute(point)


def _converted(series: Mapping[str, Any], ratio: sp.Expr, order: int) -> Record:
    """The series times `ratio`. Errors add up."""
    terms = {int(k): [complex(*part) for part in pair] for k, pair in series.items()}
    if not all(mpmath.isfinite(x) for pair in terms.values() for x in pair):
        return {"status": "failed", "reason": "pySecDec's result is not finite"}
    low = min([*terms, order, 0])
    with mpmath.workdps(30):
        taylor = mpmath.taylor(sp.lambdify(values.EPS, ratio, "mpmath"), 0, order - low)
    coefficients = {}
    for k in range(low, order + 1):
        parts = [(complex(taylor[k - j]), *terms[j]) for j in terms if j <= k]
        value, error = sum(c * x for c, x, _ in parts), sum(abs(c * e) for c, _, e in parts)
        coefficients[str(k)] = {
            "re": f"{value.real + 0:.16g}",
            "im": f"{value.imag + 0:.16g}",
            "error": f"{error:.1e}",
        }
    return {"status": "ok", "coefficients": coefficients}


def compared(ours: Record, theirs: Record) -> Record:
    """Our record with theirs in it, and for each power the difference in units of their error."""
    if ours["status"] != "ok" or theirs["status"] != "ok":
        return ours | {"check": theirs}
    zero = {"re": "0", "im": "0", "error": "0"}
    sides = ours["coefficients"], theirs["coefficients"]
    powers = sorted({*sides[0], *sides[1]}, key=int)
    numbers = [
        {k: mpmath.mpc(side.get(k, zero)["re"], side.get(k, zero)["im"]) for k in powers}
        for side in sides
    ]
    floor = ROUNDING * max(abs(x) for side in numbers for x in side.values())
    sigma = {}
    for k in powers:
        error = floor + sum(mpmath.mpf(side.get(k, zero)["error"]) for side in sides)
        sigma[k] = float(abs(numbers[0][k] - numbers[1][k]) / error) if error else 0.0
    verdict = {
        "sigma": {k: f"{x:.2g}" for k, x in sigma.items()},
        "agrees": max(sigma.values()) <= MOST_SIGMA,
    }
    return ours | {"check": theirs | verdict}


def verdict(record: Record) -> Record:
    """The check of a `compared` record, as a result of its own that has failed unless they agree."""
    check = record["check"] | {"point": record["point"]}
    if check.get("agrees") is False:
        check["status"] = "failed"
        check["reason"] = f"pySecDec differs by over {MOST_SIGMA} times its error"
    return check
