"""The same points by sector decomposition, in our convention."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import mpmath
import sympy as sp

import mob
from feyn.batch.tasks import Job, PointText, time_limit
from feyn.errors import InputError, extra
from feyn.evaluation.special_points import degenerate, require_finite
from feyn.formats.records import Record, by_structure
from feyn.model import conventions, values
from feyn.model.amplitude import Amplitude, TensorPolynomial
from feyn.model.family import Family
from feyn.secdec import numerators
from feyn.secdec.problem import problem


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
    whole = amplitude.family
    ratio = conventions.factor(job.goal.convention, whole) / conventions.factor("pysecdec", whole)
    exact = list(map(values.printed_point, points))
    groups: dict[tuple[Family, TensorPolynomial], list[int]] = {}
    found: dict[int, Record] = {}
    for i, point in enumerate(exact):
        try:
            groups.setdefault(_build(amplitude, point), []).append(i)
        except (mob.Unreachable, InputError) as error:
            found[i] = {"status": "failed", "reason": str(error)}
    for (family, numerator), members in groups.items():
        try:
            with time_limit(job.timeout):
                task = problem(family, [exact[i] for i in members], order, numerator)
                results = iter(solve(task, precision, jobs)["points"])
        except mob.Unreachable as error:
            found |= {i: {"status": "failed", "reason": str(error)} for i in members}
            continue
        for i in members:
            own = {
                x: next(results)["coefficients"] for x in numerators.selections(numerator, family)
            }
            found[i] = _record(own, ratio.xreplace(exact[i]), order)
    return [{"method": "pySecDec"} | found[i] for i in range(len(points))]


def _build(amplitude: Amplitude, point: values.Point) -> tuple[Family, TensorPolynomial]:
    """What pySecDec has to be built for, at this point."""
    if amplitude.derivative:
        raise mob.Unreachable("the check could not run, since pySecDec takes no derivatives")
    numerator = amplitude.numerator
    if not (numerator.terms and numerators.selections(numerator, amplitude.family)):
        raise mob.Unreachable(
            "the check could not run, since the numerator leaves nothing to integrate"
        )
    require_finite([amplitude], point)
    family = _polynomial(degenerate(amplitude.family, point), point)
    return family, numerators.polynomial_at(numerator, family, point)


def _polynomial(family: Family, point: values.Point) -> Family:
    polynomial = all(x.is_polynomial() for x in family.invariants)
    return family if polynomial else family.substitute(point)


def _record(structures: Mapping[str, Mapping[str, Any]], ratio: sp.Expr, order: int) -> Record:
    """The driver's series for each tensor structure, as one of our records."""
    terms = {
        name: {int(k): [complex(*part) for part in pair] for k, pair in series.items()}
        for name, series in structures.items()
    }
    if not all(mpmath.isfinite(x) for own in terms.values() for pair in own.values() for x in pair):
        return {"status": "failed", "reason": "pySecDec's result is not finite"}
    converted = partial(_converted, ratio=ratio, order=order)
    return {"status": "ok"} | by_structure("coefficients", terms, converted)


def _converted(terms: Mapping[int, Sequence[complex]], ratio: sp.Expr, order: int) -> Record:
    """The values and errors of a series times `ratio`. Errors add up."""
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
    return coefficients
