"""Runs jobs on Dask distributed."""

import itertools
import logging
import queue
import uuid
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from channel.errors import InputError

from ..files.text import notice, some
from .identity import Identity
from .job import Job, failure
from .notices import relay
from .remote import Report, attempt
from .rows import Row
from .software import differences, versions

_PATIENCE = 10  # seconds to reach the scheduler
_ADVICE = "install this jamnet on the scheduler and on every worker, and restart them"


def run_on_dask(
    jobs: Iterator[Job], cluster: Any, identity: Identity, stopped: Callable[[], bool]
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
            stack.enter_context(_quiet())
            try:
                client = dask.Client(cluster, timeout=_PATIENCE, set_as_default=False)
            except (OSError, ValueError, TypeError, RuntimeError) as error:
                raise InputError(f"no Dask scheduler answers at {cluster}: {error}") from None
            stack.callback(_close, client)
        try:
            threads = _check_workers(client, identity.software)
            gather = partial(_gather, client, identity, stopped)
            # Dask moves a dead worker's jobs, and gives up on one that was there for several
            # deaths. That may be an innocent one, so each of those gets another go, alone.
            suspects = []
            for job, outcome in gather(jobs, max(64, 4 * threads)):
                if isinstance(outcome, dask.KilledWorker):
                    suspects.append(job)
                else:
                    yield job, _row(outcome)
            for job, outcome in gather(iter(suspects), 1):
                died = isinstance(outcome, dask.KilledWorker)
                yield job, failure("its worker process died") if died else _row(outcome)
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or client.status != "running":
                raise InputError(
                    "the Dask scheduler went away; the same command goes on from here"
                ) from None
            raise


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for a lost connection, of which one sentence says enough."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _close(client: Any) -> None:
    with suppress(OSError, CancelledError):
        client.close()


def _check_workers(client: Any, software: dict[str, str]) -> int:
    """Returns their threads. Each job checks again, as a worker may join later."""
    for address, found in client.run(versions, list(software), on_error="return").items():
        if isinstance(found, OSError):  # it has just died
            continue
        if isinstance(found, BaseException):
            raise InputError(f"the Dask worker {address} has another jamnet, or none; {_ADVICE}")
        others = differences(found, software)
        if found["jamnet"] != software["jamnet"]:
            raise InputError(f"the Dask worker {address} has {others[0]}; {_ADVICE}")
        if others:
            notice(f"a Dask worker has {some(others)}, so its rows may differ from those made here")
    if not (threads := sum(client.nthreads().values())):
        notice("the Dask scheduler has no workers yet, so the sweep waits for them")
    return int(threads)


def _row(outcome: Report | BaseException) -> Row:
    if isinstance(outcome, CancelledError):
        raise outcome
    if isinstance(outcome, BaseException):  # a job raises nothing, so the cluster is at fault
        cause = " ".join(f"{type(outcome).__name__}: {outcome}".split())
        raise InputError(
            f"the Dask cluster failed ({cause}); {_ADVICE}. The same command goes on from here"
        )
    if outcome.row is None:
        raise InputError(
            f"a Dask worker has {outcome.notices[0]}; install the same on every worker, and "
            "restart them. The same command goes on from here"
        )
    for text in outcome.notices:
        relay(text)
    return outcome.row


def _gather(
    client: Any, identity: Identity, stopped: Callable[[], bool], jobs: Iterator[Job], most: int
) -> Iterator[tuple[Job, Report | BaseException]]:
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, Job] = {}
    try:
        while not stopped():
            for job in itertools.islice(jobs, most - len(running)):
                # In a partial, Dask does not take the job's parts for tasks or for their keys.
                task = partial(attempt, job, identity.software["jamnet"], identity.modules)
                future = client.submit(task, key=f"jamnet-{uuid.uuid4().hex}")
                running[future] = job
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=0.2)
            except queue.Empty:
                if client.status != "running":
                    raise ConnectionError from None
                continue
            job = running.pop(future)
            try:
                outcome = future.result()
            except Exception as error:
                if isinstance(error, OSError) and future.status != "error":
                    raise  # the job did not fail; the connection broke as its row was fetched
                outcome = error
            future.release()
            yield job, outcome
    finally:
        for future in running:
            future.release()
