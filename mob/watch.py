"""Progress reports and time limits.

Long loops call `checkpoint`. That works in any thread, which a signal does not, and never
interrupts FLINT half-way.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

__all__ = ["checkpoint", "watching"]

_watchers: ContextVar[tuple[Callable[[str], None], ...]] = ContextVar("watchers", default=())
_places: ContextVar[tuple[str, ...]] = ContextVar("places", default=())


@contextmanager
def watching(watcher: Callable[[str], None], alone: bool = False) -> Iterator[None]:
    """Call `watcher` often with the name of the work at hand. It may raise to stop that work.

    With `alone`, the watchers of outer blocks are not called.

    >>> def stop(stage):
    ...     raise TimeoutError(f"stopped while {stage}")
    >>> with watching(stop):
    ...     checkpoint("summing")
    Traceback (most recent call last):
    TimeoutError: stopped while summing
    """
    token = _watchers.set((watcher,) if alone else (*_watchers.get(), watcher))
    try:
        yield
    finally:
        _watchers.reset(token)


def checkpoint(stage: str) -> None:
    """Tell the watchers that `stage` is under way.

    >>> with watching(print):
    ...     checkpoint("summing")
    summing
    """
    if watchers := _watchers.get():
        places = _places.get()
        text = f"{stage} ({', '.join(places)})" if places else stage
        for watcher in watchers:
            watcher(text)


@contextmanager
def progress(place: str) -> Iterator[None]:
    """Add to the stages inside the block how far the work has come.

    >>> with watching(print), progress("value 2 of 8"), progress("step 1 of 3"):
    ...     checkpoint("summing")
    summing (value 2 of 8, step 1 of 3)
    """
    token = _places.set((*_places.get(), place) if place else _places.get())
    try:
        yield
    finally:
        _places.reset(token)
