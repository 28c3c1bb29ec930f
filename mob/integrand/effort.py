"""Bound the work that SymPy may do. Its simplifications have no limit of their own."""

import inspect
import sys
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

T = TypeVar("T")


class _Spent(BaseException):
    """Not an Exception, which SymPy would catch."""


def bounded(work: Callable[[], T], calls: int = 300_000) -> T | None:
    """The result of `work`, or None if it makes more than `calls` Python calls.

    Counting calls needs no signal and no process, and does not depend on the machine's speed.
    """

    def count(frame: FrameType, *_: object) -> None:
        nonlocal calls
        calls -= 1
        # A generator may be on its way to the bin, where an exception would be lost.
        if calls < 0 and not frame.f_code.co_flags & inspect.CO_GENERATOR:
            raise _Spent

    before = sys.gettrace()
    sys.settrace(count)
    try:
        return work()
    except _Spent:
        return None
    finally:
        sys.settrace(before)
