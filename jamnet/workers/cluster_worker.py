"""Does one job on a Dask worker, whose process outlives the pool and so must not be killed."""

import logging
import queue
import threading
from typing import Any, NamedTuple

from .job import Failure, Job, perform
from .software import versions

_one_job = threading.Lock()  # a job puts its own copies of the user's modules into sys.modules
_here = threading.local()  # the outcome and the notices of this thread's job


class Report(NamedTuple):
    """What a Dask worker sends back."""

    outcome: Any
    notices: list[str]


def attempt(job: Job, release: str) -> Report:
    if (own := versions()["jamnet"]) != release:
        raise ImportError(f"a worker has jamnet {own} (here {release})")
    outcome: queue.SimpleQueue[Any] = queue.SimpleQueue()
    notices: list[str] = []

    def run() -> None:
        _here.outcome = outcome
        _here.notices = notices
        try:
            outcome.put(perform(job))
        except BaseException as error:
            outcome.put(Failure(f"{type(error).__name__}: {error}"))

    logging.getLogger("jamnet").addFilter(_collect)
    with _one_job:
        threading.Thread(target=run, daemon=True).start()
        return Report(outcome.get(), notices)


def _collect(record: logging.LogRecord) -> bool:
    """A logging filter that keeps a job's notices for its report."""
    if not hasattr(_here, "outcome"):
        return True
    if record.levelno >= logging.CRITICAL:
        # A plug-in will never return, and no thread can be killed. So it sleeps here for good.
        _here.outcome.put(Failure(record.getMessage()))
        threading.Event().wait()
    _here.notices.append(record.getMessage())
    return False
