"""Run tasks on a dask.distributed cluster, which itself gives a lost worker's tasks to another."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

import mob
from feyn.batch.local import Results
from feyn.batch.tasks import Task, compute, failure
from feyn.errors import InputError, extra

WINDOW = 2000  # tasks with the scheduler at once, so that memory does not grow with the scan


def results(tasks: Iterable[Task], address: str) -> Results:
    """Each task with its record, as it finishes."""
    distributed = extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address}; "
            "start one with 'dask scheduler', and give the address that it prints"
        ) from None
    stream = iter(tasks)
    waiting: dict[Any, Task] = {}

    def submitted(count: int) -> list[Any]:
        new = {client.submit(compute, t.job, t.point, pure=False): t for t in islice(stream, count)}
        waiting.update(new)
        return list(new)

    with client:
        mob.checkpoint("waiting for the cluster")
        finished = distributed.as_completed(submitted(WINDOW), loop=client.loop)
        for future in finished:
            task = waiting.pop(future)
            try:
                record = future.result()
            except (CancelledError, OSError):
                raise mob.Unreachable(f"the scheduler at {address} was lost") from None
            except Exception as error:  # workers died of this task, or lack feyn
                record = failure(
                    task.point, f"on the cluster: {type(error).__name__}: {error}", True
                )
            yield task, record
            finished.update(submitted(1))
