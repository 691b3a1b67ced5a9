"""Runs jobs on Dask distributed."""

import itertools
import queue
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from typing import Any

from channel.errors import InputError

from ..files.text import notice
from .job import Job, Row, failure, work

_PATIENCE = 10  # seconds to reach the scheduler


def run_on_dask(
    jobs: Iterator[Job], cluster: Any, stopped: Callable[[], bool]
) -> Generator[tuple[Job, Row], None, None]:
    """``cluster`` is a scheduler's address, or a client, which is left open."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            'a cluster needs Dask: run pip install ".[cluster]" in jamnet\'s folder'
        ) from None
    dask: Any = distributed
    with ExitStack() as stack:
        client = cluster
        if not isinstance(cluster, dask.Client):
            try:
                client = dask.Client(cluster, timeout=_PATIENCE, set_as_default=False)
            except (OSError, ValueError, TypeError, RuntimeError) as error:
                raise InputError(f"no Dask scheduler answers at {cluster}: {error}") from None
            stack.callback(client.close)
        if not (threads := sum(client.nthreads().values())):
            notice("the Dask scheduler has no workers yet, so the sweep waits for them")
        # Dask moves a dead worker's jobs, and gives up on one that was there for several deaths.
        # That may be an innocent one, so each of those gets another go, alone.
        suspects = []
        for job, outcome in _gather(client, jobs, max(64, 4 * threads), stopped):
            if isinstance(outcome, dask.KilledWorker):
                suspects.append(job)
            else:
                yield job, _row(outcome)
        for job, outcome in _gather(client, iter(suspects), 1, stopped):
            died = isinstance(outcome, dask.KilledWorker)
            yield job, failure("its worker process died") if died else _row(outcome)


def _row(outcome: Row | BaseException) -> Row:
    if isinstance(outcome, BaseException):  # ``work`` raises nothing, so the cluster is at fault
        raise InputError(
            f"the Dask cluster failed ({type(outcome).__name__}: {outcome}); every worker needs "
            "jamnet installed. The same command goes on from here"
        )
    return outcome


def _gather(
    client: Any, jobs: Iterator[Job], most: int, stopped: Callable[[], bool]
) -> Iterator[tuple[Job, Row | BaseException]]:
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, Job] = {}
    try:
        while not stopped():
            for job in itertools.islice(jobs, most - len(running)):
                future = client.submit(_work, *job, pure=False)
                running[future] = job
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=0.2)
            except queue.Empty:
                if client.status != "running":
                    raise InputError(
                        "the Dask scheduler went away; the same command goes on from here"
                    ) from None
                continue
            job = running.pop(future)
            try:
                outcome = future.result()
            except Exception as error:
                outcome = error
            future.release()
            yield job, outcome
    finally:
        for future in running:
            future.release()


def _work(point: int, seed: int, scenario: bytes, engine: str) -> Row:
    return work(Job(point, seed, scenario, engine))
