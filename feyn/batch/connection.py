"""The link to a Dask scheduler, and which of its workers run the code that runs here."""

import asyncio
import re
import warnings
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from typing import Any

import mob
from feyn.batch.local import Stalled
from feyn.errors import InputError, extra
from feyn.version import fingerprint

CONNECT = 10  # seconds to reach a scheduler
ANSWER = 30  # seconds for it to answer a question, which may make it import feyn


def code() -> str:
    """Run on the cluster. To find this function, a process must import all that a task needs."""
    return fingerprint()


def _fault(answer: object) -> str:
    """What is wrong with a process that gave this answer to `code`, if anything."""
    if answer == fingerprint():
        return ""
    # A worker's error comes only as text. Another release may lack this module, or `code` in it.
    if isinstance(answer, str) or __name__ in str(answer):
        return "runs other code of feyn than this command"
    return f"cannot import feyn ({' '.join(str(answer).split())[:100]})"


@contextmanager
def connected(address: str, tell: Callable[[str], None]) -> Iterator[Connection]:
    """A connection to a scheduler that has feyn. `tell` is given a line about each unfit worker."""
    client = _client(address, tell)
    try:
        connection = Connection(client, address, tell)
        connection.require_feyn()
        yield connection
    finally:
        with suppress(OSError, RuntimeError):
            client.close(timeout=CONNECT)


def _client(address: str, tell: Callable[[str], None]) -> Any:
    distributed = extra("distributed", "cluster")
    mob.checkpoint("connecting to the scheduler")
    try:
        with warnings.catch_warnings(record=True) as caught:
            client = distributed.Client(address, timeout=CONNECT, set_as_default=False)
    except OSError, ValueError, RuntimeError:
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address}; "
            "start one with 'dask scheduler', and give the address that it prints"
        ) from None
    for warning in caught:
        # Dask gives a table of the packages whose versions differ, each in a row "| name | …".
        text = str(warning.message)
        names = re.findall(r"(?m)^\| (?!Package)(\S+)", text)
        tell(f"the cluster has other versions of {', '.join(names)}" if names else f"Dask: {text}")
    return client


class Connection:
    """A Dask client, whose every question has a time limit."""

    def __init__(self, client: Any, address: str, tell: Callable[[str], None]) -> None:
        self.client, self.address, self._tell = client, address, tell
        self._asked: dict[str, futures.Future[Any]] = {}
        self._faults: dict[str, str] = {}  # by worker; empty for one that is fit
        self._told: set[str] = set()

    def lost(self) -> Stalled:
        return Stalled(f"the scheduler at {self.address} was lost; start it again")

    def _ask(self, method: Callable[..., Any], *given: Any, **more: Any) -> futures.Future[Any]:
        """Call a method of the client in its own event loop, where that does not block."""

        async def call() -> Any:
            return await method(*given, **more)

        return asyncio.run_coroutine_threadsafe(call(), self.client.loop.asyncio_loop)

    def require_feyn(self) -> None:
        """The scheduler unpickles each task, and if it cannot, no worker ever hears of it."""
        try:
            answer = self._ask(self.client.run_on_scheduler, code).result(ANSWER)
        except OSError:
            raise self.lost() from None
        except Exception as error:
            answer = error
        if fault := _fault(answer):
            raise Stalled(
                f"the scheduler at {self.address} {fault}; "
                "it needs the same feyn as the workers, so install that there and restart it"
            )

    def workers(self) -> dict[str, int]:
        """The number of threads of each worker that is known to be fit."""
        try:
            present: dict[str, int] = self._ask(self.client.nthreads).result(ANSWER)
        except Exception:  # which one depends on how far the client has got with closing
            raise self.lost() from None
        self._faults = {x: fault for x, fault in self._faults.items() if x in present}
        self._asked = {x: question for x, question in self._asked.items() if x in present}
        for worker in present.keys() - self._faults.keys() - self._asked.keys():
            self._asked[worker] = self._ask(self.client.run, code, workers=[worker])
        if all(self._faults.values()):  # there is nothing else to do
            futures.wait(self._asked.values(), ANSWER)
        for worker in [x for x, question in self._asked.items() if question.done()]:
            self._judge(worker, self._asked.pop(worker))
        return {x: present[x] for x, fault in self._faults.items() if not fault}

    def _judge(self, worker: str, question: futures.Future[Any]) -> None:
        try:
            answer = question.result().get(worker)
        except OSError, futures.CancelledError:
            answer = None
        except Exception as error:
            answer = error
        if answer is None:  # it may have just left; if not, it is asked again
            return
        fault = self._faults[worker] = _fault(answer)
        # A thousand workers from one installation have one fault.
        if fault and fault not in self._told:
            self._told.add(fault)
            self._tell(
                f"the worker {worker} {fault}, so it and any like it get no points; "
                "install the same feyn there and restart it"
            )

    def has_unfit_workers(self) -> bool:
        return any(self._faults.values())
