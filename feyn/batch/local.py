"""Run tasks in local processes.

Each worker holds one task at a time, so the death of one is laid to its own point and the others
go on. The standard library's pools give up all their work when one process dies.
"""

import os
import signal
import sys
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from itertools import chain, islice
lazy import multiprocessing
lazy from multiprocessing.connection import Connection, wait

import mob
from feyn.batch.forks import TICK, Forks, die_with
from feyn.batch.tasks import BatchTask
from feyn.formats.records import Record
from feyn.sharing import sharing

GRACE = 5  # seconds past its time limit after which a worker is killed
SLOW = 0.3  # seconds after which a point shows its stage
COMPUTING = "computing points"
CAN_FORK = sys.platform == "linux"  # elsewhere it is not safe
PIPE_BYTES = 2**16  # what a pipe holds
Results = Generator[tuple[BatchTask, Record]]


class Stalled(mob.Unreachable):
    """No more results will come, through no fault of any point."""


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def results(tasks: Iterable[BatchTask], jobs: int | None, isolated: bool = False) -> Results:
    """Each task with its record, as it finishes. A task whose worker dies is tried once more.

    `jobs` is the number of processes, by default one for each core. Fewer tasks than that share them.
    A single task runs here, unless it must be `isolated` or may need killing.
    """
    stream, jobs = iter(tasks), jobs or cores()
    first = list(islice(stream, max(jobs, 2)))
    hands = jobs // max(len(first), 1)
    if len(first) == 1 and not isolated and not first[0].timeout:
        yield first[0], _computed(first[0], hands)
        return
    workers: list[_Worker] = []
    try:
        for task in chain(first, stream):
            if len(workers) < jobs:
                workers.append(_Worker(hands))
                workers[-1].begin(task)
            else:
                worker, done, record = _finished(workers)
                worker.begin(task)
                yield done, record
        while workers:
            worker, task, record = _finished(workers)
            workers.remove(worker)
            worker.stop()
            yield task, record
    finally:
        for worker in workers:
            worker.stop()


def _computed(task: BatchTask, hands: int) -> Record:
    """With so many processes for its pieces."""
    with sharing(Forks(hands) if hands > 1 and CAN_FORK else None):
        return task.compute()


def _finished(workers: list[_Worker]) -> tuple[_Worker, BatchTask, Record]:
    while True:
        mob.checkpoint(_stage(workers))
        ready = wait([worker.pipe for worker in workers], timeout=TICK)
        for worker in workers:
            record = worker.receive() if worker.pipe in ready else worker.overdue()
            if record is not None:
                # To the back of the queue, so that a quick worker does not starve the others.
                workers.remove(worker)
                workers.append(worker)
                return worker, worker.task, record


def _stage(workers: list[_Worker]) -> str:
    """That of the point that has run longest, once it is slow enough for its stages to be read."""
    for worker in workers:
        worker.listen()
    oldest = min(workers, key=lambda worker: worker.began)
    return oldest.stage if time.monotonic() > oldest.began + SLOW else COMPUTING


class _Worker:
    def __init__(self, hands: int) -> None:
        self._hands = hands
        self._start()

    def _start(self) -> None:
        # A fork inherits the imports and the derivation.
        context = multiprocessing.get_context("fork" if CAN_FORK else "spawn")
        self.pipe, far = context.Pipe()
        # Stages have a pipe of their own, on which neither side ever waits for the other.
        self._stages, stages = context.Pipe(duplex=False)
        for end in (self._stages, stages):
            os.set_blocking(end.fileno(), False)
        arguments = far, stages, os.getpid(), self._hands
        self._process = context.Process(target=_serve, args=arguments, daemon=True)  # type: ignore[attr-defined]
        self._process.start()
        far.close()
        stages.close()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()
        self._stages.close()

    def _restart(self) -> None:
        self.stop()
        self._start()

    def begin(self, task: BatchTask, again: bool = False) -> None:
        self.listen()  # what is left from the last task
        self.task, self._again, self.began = task, again, time.monotonic()
        self.stage = COMPUTING
        try:
            self.pipe.send(task)
        except OSError:  # it died while idle
            self._restart()
            self.pipe.send(task)

    def listen(self) -> None:
        """Take in the last stage that the process has named."""
        with suppress(BlockingIOError):
            if lines := os.read(self._stages.fileno(), PIPE_BYTES).splitlines():
                self.stage = lines[-1].decode(errors="replace")

    def receive(self) -> Record | None:
        try:
            return self.pipe.recv()
        except EOFError, OSError:
            self._restart()
        if self._again:
            return self.task.lost("its worker was killed twice; is memory short?")
        self.begin(self.task, again=True)
        return None

    def overdue(self) -> Record | None:
        limit = self.task.timeout
        if not limit or time.monotonic() < self.began + limit + GRACE:
            return None
        self._restart()
        where = "" if self.stage == COMPUTING else f", while {self.stage}"
        return self.task.lost(f"timed out after {limit:g} s{where}")


def _telling(stages: Connection) -> Callable[[str], None]:
    """A watcher that writes each new stage as a line. One that finds the pipe full is sent later."""
    told = ""

    def tell(stage: str) -> None:
        nonlocal told
        if stage != told:
            with suppress(OSError):
                os.write(stages.fileno(), f"{stage}\n".encode())
                told = stage

    return tell


def _leave_with(parent: int) -> None:
    if os.getppid() != parent:
        os._exit(0)


def _serve(pipe: Connection, stages: Connection, parent: int, hands: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if CAN_FORK:
        die_with(parent)
    # A fork has the parent's watchers too, whose progress bar is not ours to touch.
    with mob.watching(lambda _: _leave_with(parent), alone=True):
        try:
            while True:
                if pipe.poll(1):
                    task = pipe.recv()
                    with mob.watching(_telling(stages)):
                        pipe.send(_computed(task, hands))
                _leave_with(parent)
        except EOFError, OSError:
            os._exit(0)
