"""One point of one diagram: the unit of work for a local process and for a cluster alike."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import sympy as sp

import mob
from feyn.errors import InputError
from feyn.evaluation import numerics
from feyn.formats import records
from feyn.formats.records import Record
from feyn.model import values
from feyn.model.family import Family

PointText = dict[str, str]  # a point as it is printed and saved: {"s": "-1/2"}
Slot = tuple[int, int]  # the number of a diagram in the run, and of a point in that diagram
# A cluster's worker may have several threads; one that waits must not be on the clock.
_TURN = threading.Lock()


class TimedOut(mob.Unreachable):
    """The work was given up for its time limit."""


@dataclass(frozen=True)
class Job:
    """All that a worker needs to know, besides the point."""

    family: Family
    factor: sp.Expr
    order: int
    digits: int
    budget: int
    timeout: float | None
    method: str | None = None


@dataclass(frozen=True)
class Task:
    """A job at one point, and the slot of the run that its result fills."""

    slot: Slot
    job: Job
    point: PointText


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Raise TimedOut from inside the block once it has run for `seconds`."""
    deadline = time.monotonic() + seconds if seconds else float("inf")

    def watch(stage: str) -> None:
        if time.monotonic() > deadline:
            # Not yet an Unreachable, which would make the engine try another way.
            raise TimeoutError(f"timed out after {seconds:g} s, while {stage}")

    try:
        with mob.watching(watch):
            yield
    except TimeoutError as error:
        raise TimedOut(str(error)) from None


def failure(point: PointText, reason: str, retry: bool = False) -> Record:
    """The record of a point without a value. `retry` marks a fault of the run, not of the point."""
    record: Record = {"point": point, "status": "failed", "reason": reason}
    if retry:
        record["retry"] = True
    return record


def compute(job: Job, point: PointText) -> Record:
    """The coefficients at `point`, or the reason that there are none. It never raises an error."""
    try:
        exact = values.printed_point(point)
        with _TURN, time_limit(job.timeout):
            laurent = numerics.evaluate(
                job.family, job.factor, exact, job.order, job.digits, job.budget, job.method
            )
    except (mob.Unreachable, InputError) as error:
        return failure(point, str(error), retry=isinstance(error, TimedOut))
    except MemoryError:
        return failure(point, "out of memory", retry=True)
    except Exception as error:  # one point must not end a scan of days
        return failure(point, f"internal error, please report it: {error!r}", retry=True)
    coefficients = records.coefficients(laurent)
    record: Record = {
        "point": point,
        "status": "ok",
        "method": laurent.method,
        "coefficients": coefficients,
    }
    if laurent.notes:
        record["notes"] = list(laurent.notes)
    return record
