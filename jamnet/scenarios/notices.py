"""Keeps users' text as text in notices, whichever package logs them and whoever shows them."""

import logging

from ..files.text import printable


def escape_controls(record: logging.LogRecord) -> bool:
    """A filter for the "jamnet" logger. Only a critical notice has several lines of its own."""
    text = record.getMessage()
    lines = text.split("\n") if record.levelno >= logging.CRITICAL else [text]
    record.msg, record.args = "\n".join(map(printable, lines)), ()
    return True
