"""The client's side of running jobs on a Dask cluster. ``cluster_worker`` is the workers' side."""

import itertools
import logging
import queue
import uuid
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from channel.errors import InputError
from channel.notices import notice, relay, some

from .cluster_worker import Report, attempt
from .job import Failure, Job
from .software import differences, versions

_TIMEOUT = 10  # seconds to reach the scheduler
_ADVICE = "install this jamnet on the scheduler and on every worker, and restart them"


class ClusterError(InputError):
    """The cluster broke down while it had jobs. Those that it had done still count."""


class DaskWorkers:
    """The workers of a scheduler, given by its address or by a client, which is left open."""

    def __init__(self, cluster: Any, libraries: Iterable[str]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                'a cluster needs Dask: run pip install ".[cluster]" in jamnet\'s folder'
            ) from None
        self._dask: Any = distributed
        self._cluster = cluster
        self._software = versions(libraries)
        self._cleanup = ExitStack()
        self._client: Any = None
        self._threads = 0

    def do(
        self, jobs: Iterator[tuple[Any, Job]], stopped: Callable[[], bool]
    ) -> Generator[tuple[Any, Any], None, None]:
        client = self._client = self._client or self._connect()
        try:
            self._threads = self._threads or _check_workers(client, self._software)
            gather = partial(_gather, client, self._software["jamnet"], stopped)
            # Dask moves a dead worker's jobs to other workers, and gives up on a job after several
            # deaths. That job may not be the cause, so it is tried once more, alone.
            suspects = []
            for tag, job, report in gather(jobs, max(64, 4 * self._threads)):
                if isinstance(report, self._dask.KilledWorker):
                    suspects.append((tag, job))
                else:
                    yield tag, _outcome(report)
            for tag, _, report in gather(iter(suspects), 1):
                died = isinstance(report, self._dask.KilledWorker)
                yield tag, Failure("its worker process died") if died else _outcome(report)
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or client.status != "running":
                raise ClusterError("the Dask scheduler went away") from None
            raise

    def close(self) -> None:
        self._cleanup.close()

    def _connect(self) -> Any:
        if isinstance(self._cluster, self._dask.Client):
            return self._cluster
        self._cleanup.enter_context(_quiet())
        try:
            client = self._dask.Client(self._cluster, timeout=_TIMEOUT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"no Dask scheduler answers at {self._cluster}: {error}") from None
        self._cleanup.callback(_close, client)
        return client


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence Dask, which logs tracebacks for a lost connection. We report it in one sentence."""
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
    """Check the workers' versions, and count their threads. Each job checks jamnet's again."""
    for address, found in client.run(versions, list(software), on_error="return").items():
        if isinstance(found, OSError):  # it has just died
            continue
        if isinstance(found, BaseException):
            raise InputError(f"the Dask worker {address} has another jamnet, or none; {_ADVICE}")
        others = differences(found, software)
        if found["jamnet"] != software["jamnet"]:
            raise InputError(f"the Dask worker {address} has {others[0]}; {_ADVICE}")
        if others:
            notice(f"a Dask worker has {some(others)}, so its runs may differ from those made here")
    threads = sum(client.nthreads().values())
    if not threads:
        notice("the Dask scheduler has no workers yet, so jamnet waits for them")
    return int(threads)


def _outcome(report: Report | BaseException) -> Any:
    if isinstance(report, CancelledError):
        raise report
    if isinstance(report, BaseException):  # a job raises nothing, so the cluster is at fault
        cause = " ".join(f"{type(report).__name__}: {report}".split())
        raise ClusterError(f"the Dask cluster failed ({cause}); {_ADVICE}")
    for text in report.notices:
        relay(text)
    return report.outcome


def _gather(
    client: Any,
    release: str,
    stopped: Callable[[], bool],
    jobs: Iterator[tuple[Any, Job]],
    most: int,
) -> Iterator[tuple[Any, Job, Report | BaseException]]:
    """Keeps ``most`` jobs on the cluster, and yields each as it ends."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, tuple[Any, Job]] = {}
    try:
        while not stopped():
            for tag, job in itertools.islice(jobs, most - len(running)):
                # In a partial, Dask does not take the job's parts for tasks or for their keys.
                task = partial(attempt, job, release)
                future = client.submit(task, key=f"jamnet-{uuid.uuid4().hex}")
                running[future] = tag, job
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=0.2)
            except queue.Empty:
                if client.status != "running":
                    raise ConnectionError from None
                continue
            tag, job = running.pop(future)
            try:
                outcome = future.result()
            except Exception as error:
                if isinstance(error, OSError) and future.status != "error":
                    raise  # the job did not fail; the connection broke as its outcome was fetched
                outcome = error
            future.release()
            yield tag, job, outcome
    finally:
        for future in running:
            future.release()
