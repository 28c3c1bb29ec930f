"""A crew of forks, for the pieces of one point.

They are made anew for each batch of pieces. So they see all that has been computed so far without a
copy, be it a recording of gigabytes, and only small results travel.
"""

import gc
import os
import signal
import warnings
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NoReturn
lazy import ctypes
lazy from multiprocessing import connection

import mob

TICK = 0.1  # seconds between two reports of progress, while there is only waiting to do
PR_SET_PDEATHSIG = 1  # of <sys/prctl.h>


def die_with(parent: int) -> None:
    """Have Linux kill this fork when its parent ends. It may then be waiting to send a long result."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(0)


@dataclass(frozen=True)
class Forks:
    size: int

    def results(
        self, work: Callable[[Any], Any], items: Sequence[Any], stage: str
    ) -> Generator[tuple[int, Any]]:
        """A piece whose fork dies, as for lack of memory, is done here once the others have ended."""
        waiting, undone = deque(range(len(items))), set(range(len(items)))
        forks: dict[Any, int] = {}
        try:
            with suppress(OSError):  # there may be no room for another process
                while len(forks) < min(self.size, len(items)):
                    pipe, pid = _started(work, items)
                    forks[pipe] = pid
            busy = [pipe for pipe in forks if _handed(pipe, waiting)]
            while busy:
                mob.checkpoint(f"{stage} ({len(items) - len(undone)} of {len(items)} done)")
                for pipe in connection.wait(busy, TICK):
                    answer = _received(pipe)
                    if not (answer and _handed(pipe, waiting)):
                        busy.remove(pipe)
                    if answer:
                        undone.remove(answer[0])
                        yield answer
        finally:
            for pipe, pid in forks.items():
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
                pipe.close()
        for position in sorted(undone):
            yield position, work(items[position])


def _handed(pipe: Any, waiting: deque[int]) -> bool:
    """Whether there was another piece for this fork, and it was there to take it."""
    with suppress(OSError, IndexError):
        pipe.send(waiting.popleft())
        return True
    return False


def _received(pipe: Any) -> tuple[int, Any] | None:
    try:
        answer = pipe.recv()
    except EOFError, OSError:
        return None
    if isinstance(answer, Exception):
        raise answer
    return answer


def _started(work: Callable[[Any], Any], items: Sequence[Any]) -> tuple[Any, int]:
    (near, far), parent = connection.Pipe(), os.getpid()
    # The only other threads are those of NumPy's linear algebra, which a fork starts afresh.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        pid = os.fork()
    if not pid:
        _serve(work, items, far, parent)
    far.close()
    return near, pid


def _serve(work: Callable[[Any], Any], items: Sequence[Any], pipe: Any, parent: int) -> NoReturn:
    try:
        gc.freeze()  # a scan of the parent's objects would copy their pages
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        die_with(parent)
        # The parent's watchers have a progress bar and a time limit, which are for it to look after.
        with mob.watching(lambda _: None, alone=True):
            while True:
                position = pipe.recv()
                try:
                    pipe.send((position, work(items[position])))
                except mob.Unreachable as error:
                    pipe.send(error)
    finally:
        os._exit(0)
