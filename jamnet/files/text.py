"""Reads a file's bytes and decodes them."""

import codecs
import os
import re
import unicodedata
from contextlib import suppress
from typing import TypeAlias

from channel.errors import InputError
from channel.notices import notice

from .compression import MOST_BYTES, refuse_binary, unpacked

FilePath: TypeAlias = str | os.PathLike[str]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


def read_bytes(path: FilePath) -> bytes:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            too_big = os.fstat(file.fileno()).st_size > MOST_BYTES
            data = b"" if too_big else file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if too_big or len(data) > MOST_BYTES:
        raise InputError(f"{path} is larger than the limit of {MOST_BYTES >> 20} MB")
    return unpacked(data, path)


def decode(data: bytes, path: FilePath) -> str:
    """Text with "\\n" for every line end, and accents in one form."""
    refuse_binary(data, path)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 4 * (head := data[:1000]).count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = _as_declared(data) if encoding == "utf-8" else data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{path} begins as {encoding} text, but is not") from None
        # Windows-1252 text seldom holds a valid UTF-8 letter by chance, let alone mostly those.
        others = re.findall(r"[^\0-\x7f]", data.decode("utf-8", "replace"))
        if b"\0" not in data and len(others) > 2 * others.count("\ufffd"):
            line, byte = data.count(b"\n", 0, error.start) + 1, data[error.start]
            cause = f"the byte {byte:#x} is not UTF-8 like the rest"
            raise InputError(f"{path}, line {line}: {cause}") from None
        text = data.decode("cp1252", "replace")
        if "\0" not in text:
            notice(f"{path} is not UTF-8, so it was read as Windows-1252")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").removesuffix("\x1a"))


def _as_declared(data: bytes) -> str:
    """UTF-8 comes first, as editors that convert XML to it leave the old declaration."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if declared := _DECLARED.match(data):
            with suppress(LookupError, ValueError):
                if (text := data.decode(declared[1].decode())).lstrip().startswith("<"):
                    return text
        raise


def read_text(path: FilePath) -> str:
    return decode(read_bytes(path), path)
