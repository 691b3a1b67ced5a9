"""Hides the notices and the progress of runs that jamnet makes for itself."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def without_notices() -> Iterator[None]:
    """Drops this thread's notices. Other threads may be running something else."""
    logger, thread = logging.getLogger("jamnet"), threading.get_ident()

    def is_from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != thread

    logger.addFilter(is_from_elsewhere)
    try:
        yield
    finally:
        logger.removeFilter(is_from_elsewhere)


@contextmanager
def no_bar() -> Iterator[Callable[[], None]]:
    """Stands in for ``progress.counting`` in a search that is only one row of a sweep."""
    yield lambda: None
