"""One point of one diagram: the unit of work for a local process and for a cluster alike."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import mob
from feyn.errors import InputError
from feyn.evaluation.lists import answers
from feyn.evaluation.numerics import Answer, Goal
from feyn.formats import records
from feyn.formats.records import Record
from feyn.model import values
from feyn.model.amplitude import Amplitude

PointText = dict[str, str]  # a point as it is printed and saved: {"s": "-1/2"}
Slot = tuple[int, int]  # the number of a diagram in the run, and of a point in that diagram
# A cluster's worker may have several threads; one that waits must not be on the clock.
_TURN = threading.Lock()


class TimedOut(mob.Unreachable):
    """The work was given up for its time limit."""


@dataclass(frozen=True)
class Job:
    """All that a worker needs to know, besides the point. Only a list has several amplitudes."""

    amplitudes: tuple[Amplitude, ...]
    goal: Goal
    timeout: float | None


@dataclass(frozen=True)
class PointTask:
    """A job at one point, and the slots of the run that its results fill."""

    slots: tuple[Slot, ...]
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
    """The records of the amplitudes at `point`, to be `unpacked`. It never raises an error."""
    try:
        exact = values.printed_point(point)
        with _TURN, time_limit(job.timeout):
            found = answers(job.amplitudes, exact, job.goal)
    except (mob.Unreachable, InputError) as error:
        return failure(point, str(error), retry=isinstance(error, TimedOut))
    except MemoryError:
        return failure(point, "out of memory", retry=True)
    except Exception as error:  # one point must not end a scan of days
        return failure(point, f"internal error, please report it: {error!r}", retry=True)
    return {"each": [_record(answer, point) for answer in found]}


def _record(answer: Answer, point: PointText) -> Record:
    if isinstance(answer, mob.Unreachable):
        return failure(point, str(answer))
    return {"point": point, "status": "ok"} | records.evaluated(answer)


def unpacked(task: PointTask, record: Record) -> Iterator[tuple[Slot, Record]]:
    """Each slot of a task with its own record. A failure of the whole task is that of each."""
    return zip(task.slots, record.get("each") or [record] * len(task.slots), strict=True)
