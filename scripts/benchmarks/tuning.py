"""Measure a tuned constant again: time the same work with other values in its place."""

import multiprocessing
import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from multiprocessing.connection import Connection

from benchmarks.timing import Rows

REPEATS = 3
PATIENCE = 300  # seconds for one run


@dataclass(frozen=True)
class Sweep:
    """A constant by its dotted name, other values for it, and work that depends on it.

    The work has a docstring that names it, and raises if its result is refused or wrong. The
    constant must be read from its module when it is used, and not be a default argument.
    """

    constant: str
    others: tuple[object, ...]
    work: Callable[[], object]


def table(sweeps: Iterable[Sweep]) -> Rows:
    """A row for each sweep, with times as ratios to the time with the present value."""
    yield ["Constant", "Value", "Work", "Seconds", "Other values: ratio of times"]
    for sweep in sweeps:
        home, _, name = sweep.constant.rpartition(".")
        present = getattr(import_module(home), name)
        # The values take turns, so that a change in the machine's load meets them all.
        rounds = [[_seconds(sweep, x) for x in (present, *sweep.others)] for _ in range(REPEATS)]
        own, *others = (_best(runs) for runs in zip(*rounds, strict=True))
        if own is None:
            raise RuntimeError(f"the work for {sweep.constant} fails with its present value")
        ratios = (
            f"{value}: {'fails' if seconds is None else f'{seconds / own:.2f}'}"
            for value, seconds in zip(sweep.others, others, strict=True)
        )
        short = ".".join(sweep.constant.split(".")[-2:])
        yield [f"`{short}`", present, sweep.work.__doc__, own, ", ".join(ratios)]


def _best(runs: Iterable[float | None]) -> float | None:
    return min((seconds for seconds in runs if seconds is not None), default=None)


def _seconds(sweep: Sweep, value: object) -> float | None:
    """Processor seconds in a forked process, whose caches are cold; None if the work fails."""
    context = multiprocessing.get_context("fork")
    answer, end = context.Pipe(duplex=False)
    child = context.Process(target=_run, args=(sweep, value, end))
    child.start()
    end.close()
    try:
        return answer.recv() if answer.poll(PATIENCE) else None
    finally:
        child.kill()
        child.join()


def _run(sweep: Sweep, value: object, end: Connection) -> None:
    os.environ["FEYN_NO_CACHE"] = "1"
    home, _, name = sweep.constant.rpartition(".")
    setattr(import_module(home), name, value)
    start = time.process_time()
    try:
        sweep.work()
    except ArithmeticError, AssertionError:
        end.send(None)
    else:
        end.send(time.process_time() - start)
