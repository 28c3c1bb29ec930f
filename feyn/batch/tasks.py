"""The units of work, for a local process and for a cluster alike: one point, or a sweep of many."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

import sympy as sp

import mob
from feyn.errors import InputError
from feyn.evaluation.lists import answers
from feyn.evaluation.numerics import Answer, Goal
from feyn.formats import records
from feyn.formats.records import Record
from feyn.model import values
from feyn.model.amplitude import Amplitude
lazy from feyn.evaluation.sweeps import sweep

PointText = dict[str, str]  # a point as it is printed and saved: {"s": "-1/2"}
Slot = tuple[int, int]  # the number of a diagram in the run, and of a point in that diagram
# A cluster's worker may have several threads; one that waits must not be on the clock.
TURN = threading.Lock()
SWEEP_PATIENCE = 20  # a limit: the most points whose time limits a sweep may use up


class TimedOut(mob.Unreachable):
    """The work was given up for its time limit."""


class Unit(Protocol):
    """What is handed to a worker."""

    @property
    def timeout(self) -> float | None: ...

    def compute(self) -> Record:
        """It never raises an error."""

    def lost(self, reason: str) -> Record:
        """In place of that, if its worker gave none."""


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

    @property
    def timeout(self) -> float | None:
        return self.job.timeout

    def compute(self) -> Record:
        def work() -> Record:
            exact = values.printed_point(self.point)
            return self.record(answers(self.job.amplitudes, exact, self.job.goal))

        return _guarded(work, self.timeout, self.point)

    def record(self, found: list[Answer]) -> Record:
        return {"each": [_record(answer, self.point) for answer in found]}

    def lost(self, reason: str) -> Record:
        return failure(self.point, reason, retry=True)

    def unpacked(self, record: Record) -> Iterator[tuple[Slot, Record]]:
        """Each slot with its own record. A failure of the whole task is that of each."""
        return zip(self.slots, record.get("each") or [record] * len(self.slots), strict=True)


@dataclass(frozen=True)
class SweepTask:
    """Tasks of one job, whose points differ only in a `scale`. Its record has those that it has done."""

    tasks: tuple[PointTask, ...]
    scale: str

    @property
    def job(self) -> Job:
        return self.tasks[0].job

    @property
    def timeout(self) -> float | None:
        return self.job.timeout and self.job.timeout * min(len(self.tasks), SWEEP_PATIENCE)

    def compute(self) -> Record:
        job = self.job

        def alone(point: values.Point) -> list[Answer]:
            with time_limit(job.timeout):
                return answers(job.amplitudes, point, job.goal)

        def work() -> Record:
            points = [values.printed_point(task.point) for task in self.tasks]
            found = sweep(job.amplitudes, points, sp.Symbol(self.scale), job.goal, alone)
            return {"swept": {k: self.tasks[k].record(own) for k, own in found.items()}}

        return _guarded(work, self.timeout, {})

    def lost(self, reason: str) -> Record:
        return {}


type BatchTask = PointTask | SweepTask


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


def _guarded(work: Callable[[], Record], timeout: float | None, point: PointText) -> Record:
    try:
        with TURN, time_limit(timeout):
            return work()
    except (mob.Unreachable, InputError) as error:
        return failure(point, str(error), retry=isinstance(error, TimedOut))
    except MemoryError:
        return failure(point, "out of memory", retry=True)
    except Exception as error:  # one point must not end a scan of days
        return failure(point, f"internal error, please report it: {error!r}", retry=True)


def _record(answer: Answer, point: PointText) -> Record:
    if isinstance(answer, mob.Unreachable):
        return failure(point, str(answer))
    return {"point": point, "status": "ok"} | records.evaluated(answer)
