"""Hides the notices of runs that jamnet makes for itself, as in a search for an attack."""

import logging
import threading
from collections.abc import Iterator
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
