"""Pieces of one point's work that do not wait for each other: sectors, primes and values of eps.

They are done here, one after the other, unless the caller has named a `Crew` of other processes. Either
way the slow ones are kept in the cache as they finish, so that a run that is killed goes on from them.
"""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, Protocol

from feyn.storage.cache import Shelf
from mob.watch import progress


class Crew(Protocol):
    """Other processes. The work may be any function, but items and results must pickle."""

    @property
    def size(self) -> int:
        """How many pieces it can do at once."""

    def results(
        self, work: Callable[[Any], Any], items: Sequence[Any], stage: str
    ) -> Generator[tuple[int, Any]]:
        """The position of each item with its result, as it finishes. It raises what the work raises."""


_crew: ContextVar[Crew | None] = ContextVar("crew", default=None)


@contextmanager
def sharing(crew: Crew | None) -> Iterator[None]:
    token = _crew.set(crew)
    try:
        yield
    finally:
        _crew.reset(token)


def hands() -> int:
    """How many pieces are best given to `each` at a time."""
    crew = _crew.get()
    return crew.size if crew else 1


def each[Item, Result](
    work: Callable[[Item], Result],
    items: Sequence[Item],
    stage: str,
    shelf: Shelf[Result] | None = None,
    is_long: bool = True,
) -> list[Result]:
    """The result for each item. The `shelf` knows an item by its repr.

    `stage` says what is going on, where that is elsewhere. Work that is not long is not worth sending.
    """
    found = {k: x for k, item in enumerate(items) if shelf for x in shelf.get(repr(item))}
    missing = [k for k in range(len(items)) if k not in found]
    crew, timed, wanted = _crew.get(), partial(_timed, work), [items[k] for k in missing]
    is_shared = is_long and len(wanted) > 1
    results = crew.results(timed, wanted, stage) if crew and is_shared else _here(timed, wanted)
    with closing(results):
        for position, (result, seconds) in results:
            found[missing[position]] = result
            if shelf:
                shelf.put(repr(wanted[position]), result, seconds)
    return [found[k] for k in range(len(items))]


def _here(work: Callable[[Any], Any], items: Sequence[Any]) -> Generator[tuple[int, Any]]:
    for position, item in enumerate(items):
        with progress(f"{position + 1} of {len(items)}" if len(items) > 1 else ""):
            result = work(item)
        yield position, result


def _timed[Item, Result](work: Callable[[Item], Result], item: Item) -> tuple[Result, float]:
    start = time.process_time()
    with sharing(None):
        return work(item), time.process_time() - start
