"""Writes to stdout and stderr, which may be full, closed, or in an encoding without Greek."""

import codecs
import io
import logging
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from channel.errors import InputError, printable

_SPELL = "jamnet.spell"
_SYMBOLS = {"ε": "eps", "λ": "lambda", "Σ": "sum", "∞": "inf", "…": "...", "±": "+/-", "×": "x"}
_SYMBOLS |= {"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "→": "->", "←": "<-", "·": "*", "µ": "u"}
_SYMBOLS |= {"–": "-", "—": "-", "−": "-", "‘": "'", "’": "'", "“": '"', "”": '"', "²": "^2"}


def _spell(symbol: str) -> str:
    """A symbol in ASCII: its usual spelling, or else its code, so that names stay distinct."""
    if symbol in _SYMBOLS:
        return _SYMBOLS[symbol]
    match unicodedata.name(symbol, "").lower().split():
        case ["greek", case, "letter", name]:
            return name.capitalize() if case == "capital" else name
    return symbol.encode("ascii", "backslashreplace").decode()


def _on_unencodable(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spell, error.object[error.start : error.end])), error.end


codecs.register_error(_SPELL, _on_unencodable)


def spelled(text: str) -> str:
    """The text as it will be printed, for when its width matters."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _SPELL).decode(encoding)


def say(text: str) -> None:
    """Write to stdout."""
    try:
        _write(sys.stdout, text)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror or error}") from None


def complain(*lines: str) -> None:
    """Write an error message to stderr, with its control characters escaped."""
    with suppress(OSError):
        _write(sys.stderr, "error: " + "\n".join(map(printable, lines)) + "\n")


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError:  # Python would try again when it exits, and complain
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise


class _Notices(logging.Handler):
    """Prints each notice once. A critical one, of a plug-in that hangs, ends the process."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.CRITICAL:
            complain(*record.getMessage().split("\n"))
            os._exit(1)
        if (text := record.getMessage()) not in self._seen:
            self._seen.add(text)
            with suppress(OSError):
                _write(sys.stderr, f"note: {text}\n")


@contextmanager
def attached() -> Iterator[None]:
    """Show notices, and spell out what the streams cannot hold."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELL)
    logger, notices = logging.getLogger("jamnet"), _Notices()
    logger.addHandler(notices)
    try:
        yield
    finally:
        logger.removeHandler(notices)
