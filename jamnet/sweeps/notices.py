"""Gives the user each notice once, although every point and run of a sweep may repeat it."""

import logging
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ..files.text import notice


def relay(text: str) -> None:
    """Pass on a worker's notice. Notices that differ only in their numbers count as the same."""
    notice(text, extra={"gist": re.sub(r"\d[\d.,e+-]*", "", text)})


@contextmanager
def each_notice_once() -> Iterator[None]:
    thread, seen = threading.get_ident(), set[str | None]()

    def is_new(record: logging.LogRecord) -> bool:
        if record.thread != thread or record.levelno != logging.WARNING:
            return True
        forms = {record.getMessage(), getattr(record, "gist", None)} - {None}
        if forms & seen:
            return False
        seen.update(forms)
        return True

    logger = logging.getLogger("jamnet")
    logger.addFilter(is_new)
    try:
        yield
    finally:
        logger.removeFilter(is_new)
