"""Notices: what a user should know of a run that goes on, and the pieces that they are made of."""

import logging
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import printable

_LOGGER = logging.getLogger("jamnet")
_KEPT: ContextVar[list[str] | None] = ContextVar("kept", default=None)


def notice(text: str, gist: str | None = None) -> None:
    """Tell the user. Notices with one ``gist`` count as repeats of each other."""
    kept = _KEPT.get()
    if kept is not None:
        kept.append(printable(text))
    _LOGGER.warning(text, extra={"gist": gist})


@contextmanager
def keeping_notices() -> Iterator[list[str]]:
    """The texts of the block's notices, shown or not. An inner block keeps its own to itself."""
    kept: list[str] = []
    token = _KEPT.set(kept)
    try:
        yield kept
    finally:
        _KEPT.reset(token)


def _escape_controls(record: logging.LogRecord) -> bool:
    """Keep users' text as text in every notice. Only a critical one has lines of its own."""
    text = record.getMessage()
    lines = text.split("\n") if record.levelno >= logging.CRITICAL else [text]
    record.msg, record.args = "\n".join(map(printable, lines)), ()
    return True


_LOGGER.addFilter(_escape_controls)


def relay(text: str) -> None:
    """Pass on a worker's notice. Notices that differ only in their numbers count as the same."""
    notice(text, gist=re.sub(r"\d[\d.,e+-]*", "", text))


@contextmanager
def each_notice_once() -> Iterator[None]:
    """Drop this thread's repeated notices, which every run of a sweep or a search may give."""
    thread = threading.get_ident()
    seen: set[str | None] = set()

    def is_new(record: logging.LogRecord) -> bool:
        if record.thread != thread or record.levelno != logging.WARNING:
            return True
        forms = {record.getMessage(), getattr(record, "gist", None)} - {None}
        if forms & seen:
            return False
        seen.update(forms)
        return True

    _LOGGER.addFilter(is_new)
    try:
        yield
    finally:
        _LOGGER.removeFilter(is_new)


@contextmanager
def without_notices() -> Iterator[None]:
    """Drop this thread's notices, for a run that jamnet makes for itself."""
    thread = threading.get_ident()

    def is_needed(record: logging.LogRecord) -> bool:
        # A critical record says that a run cannot end, and is what ends a worker or a command.
        return record.thread != thread or record.levelno >= logging.CRITICAL

    _LOGGER.addFilter(is_needed)
    try:
        with keeping_notices():
            yield
    finally:
        _LOGGER.removeFilter(is_needed)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(items: list[str], most: int = 5) -> str:
    """The first few, and how many more there are."""
    rest = len(items) - most
    return ", ".join(items[:most]) + (f" and {rest:,} more" if rest > 0 else "")
