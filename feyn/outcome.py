"""One point of one integral, as a record: its coefficients, or the reason that there are none."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

import mob
from feyn.errors import InputError
from feyn.formats import records
from feyn.integral import Integral
from feyn.values import Point


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Raise Unreachable from inside the block once it has run for `seconds`."""
    deadline = time.monotonic() + seconds if seconds else float("inf")

    def watch(stage: str) -> None:
        if time.monotonic() > deadline:
            # Not Unreachable itself, which would make the engine try another way.
            raise TimeoutError(f"timed out after {seconds:g} s, while {stage}")

    try:
        with mob.watching(watch):
            yield
    except TimeoutError as error:
        raise mob.Unreachable(str(error)) from None


def failure(point: Point, reason: str) -> records.Record:
    return {"point": records.point(point), "status": "failed", "reason": reason}


def outcome(
    integral: Integral, point: Point, order: int, digits: int, timeout: float | None
) -> records.Record:
    try:
        with time_limit(timeout):
            laurent = integral.evaluate(point, order, digits)
    except (mob.Unreachable, InputError) as error:
        return failure(point, str(error))
    except MemoryError:
        return failure(point, "out of memory")
    coefficients = records.coefficients(laurent)
    return {
        "point": records.point(point),
        "status": "ok",
        "method": laurent.method,
        "coefficients": coefficients,
    }
