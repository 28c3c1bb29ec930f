"""Run tasks on a dask.distributed cluster, and never wait for it without a word or a limit.

A task is sent only to the workers that were found to run our code, since one without feyn would
drop it unanswered. Dask moves it among those when one is lost. Each thread has few tasks waiting
for it, so that a worker that joins later soon has its share.
"""

import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, starmap
from queue import Empty, SimpleQueue
from typing import Any

import mob
from feyn.batch.connection import Connection, connected
from feyn.batch.forks import TICK
from feyn.batch.local import GRACE, Results, Stalled
from feyn.batch.pieces import PieceOfWork, pickled
from feyn.batch.tasks import BatchTask, Unit
from feyn.formats.records import Record
from feyn.sharing import sharing
from feyn.version import fingerprint
from mob.watch import progress

# Times of patience and margins, which no result depends on. They are chosen, and not measured.
WAIT = 60.0  # seconds without a worker, unless the user says otherwise
SURVEY = 1.0  # seconds between two looks at the workers
FETCH = 5.0  # seconds for a finished result to arrive, before the others have their turn
PER_THREAD = 3  # tasks sent ahead, so that no thread waits for the network
TRIES = 3  # for a task that has lost all its workers, of which it may be the cause


def results(
    tasks: Iterable[BatchTask],
    address: str,
    wait: float = WAIT,
    tell: Callable[[str], None] = lambda message: None,
) -> Results:
    """Each task with its record, as it finishes. A single large one is led from here, in pieces.

    Raises Stalled if the scheduler is lost, or has no fit worker for `wait` seconds. `tell` is
    given a line whenever there is such a wait.
    """
    with connected(address, tell) as connection:
        stream = iter(tasks)
        first = list(islice(stream, 2))
        if len(first) == 1 and first[0].job.amplitudes[0].family.loops > 1:
            yield first[0], _led(first[0], _Cluster(connection, wait, tell))
        else:
            yield from _Dispatch(connection, chain(first, stream), wait, tell).results()


class _Interrupted(BaseException):
    """Takes a Stalled out through the engine, which would try another method on it."""


def _led(task: BatchTask, crew: _Cluster) -> Record:
    try:
        with sharing(crew):
            return task.compute()
    except _Interrupted as error:
        raise Stalled(str(error)) from None


@dataclass(frozen=True)
class _Cluster:
    """The workers as a `Crew`."""

    connection: Connection
    wait: float
    tell: Callable[[str], None]

    @property
    def size(self) -> int:
        try:
            return max(len(self.connection.workers()), 1)
        except Stalled as error:
            raise _Interrupted(error) from None

    def results(
        self, work: Callable[[Any], Any], items: Sequence[Any], stage: str
    ) -> Generator[tuple[int, Any]]:
        """A piece that the workers fail to do is done here."""
        pieces = starmap(PieceOfWork, enumerate(items))
        dispatch = _Dispatch(self.connection, pieces, self.wait, self.tell, pickled(work))
        try:
            with progress(stage):
                for piece, record in dispatch.results():
                    if "refusal" in record:
                        raise record["refusal"]
                    yield piece.position, record["result"] if record else work(piece.item)
        except Stalled as error:
            raise _Interrupted(error) from None


def _compute(code: str, task: Unit, *shared: bytes) -> Record:
    # Another process may have taken the address of a worker that was checked.
    if code != fingerprint():
        return task.lost("a worker runs other code of feyn; install the same there")
    return task.compute(*shared)


@dataclass(frozen=True)
class _Sent[Task: Unit]:
    task: Task
    workers: frozenset[str]
    tries: int


class _Dispatch[Task: Unit]:
    """All tasks are given the `shared` bytes, which are sent only once."""

    def __init__(
        self,
        connection: Connection,
        tasks: Iterator[Task],
        wait: float,
        tell: Callable[[str], None],
        shared: bytes = b"",
    ) -> None:
        self._shared, self._holders = shared, dict[frozenset[str], Any]()
        self._connection, self._tasks, self._wait, self._tell = connection, tasks, wait, tell
        self._workers: dict[str, int] = {}
        self._unsent: deque[tuple[Task, int]] = deque()  # with the number of tries so far
        self._sent: dict[Any, _Sent[Task]] = {}
        self._finished: SimpleQueue[Any] = SimpleQueue()

    def results(self) -> Generator[tuple[Task, Record]]:
        due, silence = 0.0, 0.0
        while self._sent or self._has_unsent():
            if time.monotonic() >= due:
                before, self._workers = self._workers, self._fit_workers()
                yield from self._recall()
                due = time.monotonic() + SURVEY
                if self._workers.keys() - before.keys():
                    silence = 0.0
            self._send()
            mob.checkpoint("waiting for results from the cluster")
            if found := self._received():
                silence = 0.0
                yield found
            else:
                # Not by the clock, which also runs while the next diagram is derived here.
                silence += TICK
                self._require_answers(silence)

    def _has_unsent(self) -> bool:
        if not self._unsent and (task := next(self._tasks, None)):
            self._unsent.append((task, 0))
        return bool(self._unsent)

    def _fit_workers(self) -> dict[str, int]:
        """The workers that can take tasks, once there is one."""
        connection = self._connection
        if workers := connection.workers():
            return workers
        what = "a worker with the same feyn" if connection.has_unfit_workers() else "a worker"
        self._tell(f"waiting up to {self._wait:g} s for {what} to join {connection.address}")
        deadline = time.monotonic() + self._wait
        while time.monotonic() < deadline:
            mob.checkpoint(f"waiting for {what}")
            time.sleep(2 * TICK)
            if workers := connection.workers():
                return workers
        raise Stalled(
            f"gave up waiting for {what} after {self._wait:g} s; "
            f"start one with 'dask worker {connection.address}', or give a longer --wait"
        )

    def _recall(self) -> Generator[tuple[Task, Record]]:
        """Take back the tasks whose workers have all gone, since Dask would keep them for ever."""
        for future, sent in list(self._sent.items()):
            if sent.workers.isdisjoint(self._workers):
                del self._sent[future]
                future.release()
                if sent.tries < TRIES:
                    self._unsent.append((sent.task, sent.tries))
                else:
                    reason = f"its workers were lost {TRIES} times; is memory short?"
                    yield sent.task, sent.task.lost(reason)

    def _send(self) -> None:
        client, every = self._connection.client, frozenset(self._workers)
        room = len(every) if self._shared else PER_THREAD * sum(self._workers.values())
        while len(self._sent) < room and self._has_unsent():
            # A last try is made alone, so that a task that kills workers takes no other with it.
            oldest = next(iter(self._sent.values()), None)
            if oldest and TRIES in (oldest.tries, self._unsent[0][1] + 1):
                return
            task, tries = self._unsent.popleft()
            workers = self._one_idle() if self._shared else every
            try:
                future = client.submit(
                    _compute,
                    fingerprint(),
                    task,
                    *self._held(every),
                    workers=[*workers],
                    pure=False,
                )
                future.add_done_callback(self._finished.put)
            except Exception:
                if client.status == "running":
                    raise
                raise self._connection.lost() from None
            self._sent[future] = _Sent(task, workers, tries + 1)

    def _one_idle(self) -> frozenset[str]:
        """Left to itself, Dask would queue all tasks on the worker that holds the shared bytes."""
        busy = {worker for sent in self._sent.values() for worker in sent.workers}
        return frozenset([min(self._workers, key=busy.__contains__)])

    def _held(self, workers: frozenset[str]) -> list[Any]:
        """The shared bytes on the cluster. As a task, they come back if their worker is lost."""
        if self._shared and workers not in self._holders:
            with warnings.catch_warnings(action="ignore"):  # Dask warns of large tasks
                future = self._connection.client.submit(
                    bytes, self._shared, workers=[*workers], pure=False
                )
            self._holders = {workers: future}
        return list(self._holders.values())

    def _received(self) -> tuple[Task, Record] | None:
        """A result, unless none comes within a tick."""
        with suppress(Empty):
            future = self._finished.get(timeout=TICK)
            if future in self._sent and (record := self._record(future)) is not None:
                return self._sent.pop(future).task, record
        return None

    def _record(self, future: Any) -> Record | None:
        try:
            return future.result(timeout=FETCH)
        except (CancelledError, Exception) as error:
            if future.status == "error":  # workers died of this task
                reason = f"on the cluster: {type(error).__name__}: {error}"
                return self._sent[future].task.lost(reason)
            if not isinstance(error, TimeoutError):
                raise self._connection.lost() from None
        # Its worker is slow to hand it over, or has gone, and then it is computed again.
        future.add_done_callback(self._finished.put)
        return None

    def _require_answers(self, silence: float) -> None:
        """A worker keeps a point's time limit itself, unless it is stuck or has other work."""
        limits = [sent.task.timeout for sent in self._sent.values()]
        if limits and all(limit and silence > limit + GRACE + self._wait for limit in limits):
            raise Stalled(
                f"the workers of {self._connection.address} gave no result for {silence:.0f} s, "
                "which is past --timeout; restart them, or if they are busy give a longer --wait"
            )
