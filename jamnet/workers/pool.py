"""A pool of workers, on this machine or on a Dask cluster, which does batches of jobs.

::

    scenario = pickled(scenario)
    with open_pool(workers=4) as pool:
        outcomes = pool.map(Job(function, scenario, (seed,)) for seed in range(100))

The pool stays open between batches, so only the first pays for starting the workers.
"""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Any, TypeVar

import loky

from channel.errors import InputError
from channel.notices import each_notice_once

from ..engines.monitor import Monitor, catching_interrupts
from .cluster import DaskWorkers
from .job import Job
from .local import LocalWorkers

Tag = TypeVar("Tag")


class Pool:
    """Does jobs. A job's outcome is its function's value, or a ``Failure``."""

    def __init__(self, workers: LocalWorkers | DaskWorkers, monitor: Monitor) -> None:
        self._workers = workers
        self._monitor = monitor

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C or SIGTERM has asked to stop. No job starts after that."""
        return self._monitor.interrupted

    def map(self, jobs: Iterable[Job]) -> list[Any]:
        """The outcomes in the jobs' order, with None for those that Ctrl-C left undone."""
        numbered = list(enumerate(jobs))
        outcomes = dict(self.as_completed(numbered))
        return [outcomes.get(number) for number, _ in numbered]

    def as_completed(
        self, jobs: Iterable[tuple[Tag, Job]]
    ) -> Generator[tuple[Tag, Any], None, None]:
        """Each job's tag and outcome, as soon as it is done. Jobs are taken as they are needed."""
        return self._workers.do(iter(jobs), lambda: self.interrupted)


def check_count(workers: Any) -> None:
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise InputError(f"workers must be at least 1, not {workers!r}")


@contextmanager
def open_pool(
    workers: int | None = None,
    cluster: Any = None,
    monitor: Monitor | None = None,
    libraries: Iterable[str] = (),
) -> Iterator[Pool]:
    """``workers`` processes, one per core by default; or a Dask client or scheduler's address.

    The first Ctrl-C sets ``monitor.interrupted``, and the next raises. A notice says if a
    cluster has other versions of the ``libraries``.
    """
    check_count(workers)
    monitor = monitor or Monitor()
    if cluster is None:
        chosen: LocalWorkers | DaskWorkers = LocalWorkers(workers or loky.cpu_count())
    else:
        chosen = DaskWorkers(cluster, libraries)
    with closing(chosen), each_notice_once(), catching_interrupts(monitor):
        yield Pool(chosen, monitor)
