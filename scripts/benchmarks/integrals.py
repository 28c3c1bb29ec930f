"""The papers' integrals in one process, formula and value, beside SymPy's integrate (10 s each)."""

import json
import resource
import signal
import time
from typing import Any

from benchmarks.timing import ROOT, Rows, measure_module


def rows() -> Rows:
    yield ["Program", "Right", "Seconds on those both solve", "MB"]
    run = measure_module(__name__)
    ours, theirs, megabytes = json.loads(run.output)
    both = ours.keys() & theirs.keys()
    yield ["mob.integrate", len(ours), sum(ours[key] for key in both), megabytes]
    yield ["sympy.integrate", len(theirs), sum(theirs[key] for key in both), run.megabytes]


class _Late(BaseException):
    """Not an Exception, which SymPy would catch."""


def _integrals_alone() -> None:
    import sympy as sp

    import mob

    def ours(result: mob.Result, point: dict[str, str]) -> Any:
        _ = result.regions
        return result.evaluate(point)

    def theirs(result: mob.Result, point: dict[str, str]) -> Any:
        positive = {
            x: sp.Symbol(x.name, positive=True) for x in (*result.variables, *result.parameters)
        }
        limits = ((positive[x], 0, sp.oo) for x in result.variables)
        formula = sp.integrate(result.integrand.xreplace(positive), *limits)
        value = formula.subs({positive[x]: sp.S(point[x.name]) for x in result.parameters})
        return sp.nan if value.has(sp.Integral) else value.evalf(16)

    def late(*_: object) -> None:
        raise _Late

    signal.signal(signal.SIGALRM, late)
    # Both use SymPy's late imports and tables, which whichever went first would pay for alone.
    for program in (ours, theirs):
        program(mob.integrate("x*exp(-3*x^2-x)", "x"), {})
    report: list[object] = []
    for program in (ours, theirs):
        times = {}
        sp.core.cache.clear_cache()
        for entry in json.loads((ROOT / "tests/data/integrals.json").read_text())["integrals"]:
            result, point = (
                mob.integrate(entry["integrand"], *entry["variables"]),
                entry["points"][0],
            )
            before, want = time.perf_counter(), float(point["value"])
            try:
                signal.setitimer(signal.ITIMER_REAL, 10, 1)
                if abs(complex(program(result, point["at"])) - want) <= 1e-12 * (abs(want) or 1):
                    times[entry["id"]] = time.perf_counter() - before
            except _Late, Exception:  # either way it is not solved
                pass
            finally:
                signal.setitimer(signal.ITIMER_REAL, 0)
        report += [times, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024]
    print(json.dumps([report[0], report[2], report[1]]))


if __name__ == "__main__":
    _integrals_alone()
