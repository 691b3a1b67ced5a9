"""Writes and reads jamnet's own files, and turns each failure into a message that names one."""

import csv
import secrets
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from channel.errors import InputError

from .text import FilePath

_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, EOFError, ArithmeticError)
_DAMAGE_IN_FILES = (csv.Error, zipfile.BadZipFile, zlib.error)


@contextmanager
def reporting(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror or error}") from None


def write_whole(path: Path, text: str) -> None:
    """Replace one file, with no moment at which it is half written."""
    scratch = path.with_name(f".{path.name}-{secrets.token_hex(4)}")
    with reporting(path):
        try:
            scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


def check_version(version: int, newest: int, folder: Path) -> None:
    if version > newest:
        raise InputError(
            f"{folder} has format version {version}, and this jamnet reads up to {newest}; upgrade"
        )


@contextmanager
def reading(path: Path) -> Iterator[Path]:
    try:
        yield path
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None
    except (*_DAMAGE, *_DAMAGE_IN_FILES) as error:
        if isinstance(error, InputError) and str(path.parent) in str(error):
            raise
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path} is damaged: {cause}") from None
