"""A job on a Dask worker, which outlives the sweep and may have other code than the sweep has."""

import logging
import queue
import sys
import threading
from typing import NamedTuple

from . import syntax
from .digests import file_digest
from .job import Job, failure, work
from .rows import Row
from .software import versions

_imported: dict[str, str] = {}  # the digests that users' modules had when they were last needed
_lock = threading.Lock()
_here = threading.local()  # the job of this thread


class Report(NamedTuple):
    row: Row | None  # None if the worker has other code, which ``notices`` then names
    notices: list[str]


def attempt(job: Job, release: str, modules: dict[str, str]) -> Report:
    if (own := versions()["jamnet"]) != release:
        return Report(None, [f"jamnet {own} (here {release})"])
    if other := _refresh(modules):
        return Report(None, [f"another version of your module {other}"])
    outcome: queue.SimpleQueue[Row] = queue.SimpleQueue()
    notices: list[str] = []

    def run() -> None:
        _here.outcome, _here.notices = outcome, notices
        try:
            outcome.put(work(job, heard=False))
        except BaseException as error:
            outcome.put(failure(f"{type(error).__name__}: {error}"))

    logging.getLogger("jamnet").addFilter(_collect)
    threading.Thread(target=run, daemon=True).start()
    return Report(outcome.get(), notices)


def _collect(record: logging.LogRecord) -> bool:
    if not hasattr(_here, "outcome"):
        return True
    if record.levelno >= logging.CRITICAL:
        # A plug-in will never return, and no thread can be killed. So it sleeps here for good.
        _here.outcome.put(failure(record.getMessage()))
        threading.Event().wait()
    _here.notices.append(record.getMessage())
    return False


def _refresh(modules: dict[str, str]) -> str | None:
    """Forgets modules that were edited since an earlier sweep. Returns one that differs here."""
    with _lock:
        if modules.items() <= _imported.items():
            return None
        for name, wanted in modules.items():
            file = getattr(syntax.find_module(name), "origin", None)
            if file and file_digest(file) != wanted:
                return name
        if any(_imported.get(name, wanted) != wanted for name, wanted in modules.items()):
            for name in _imported:
                sys.modules.pop(name, None)
            _imported.clear()
        _imported.update(modules)
        return None
