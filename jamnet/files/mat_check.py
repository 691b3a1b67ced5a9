"""Looks through a MAT file of version 5 to 7 before scipy reads it.

scipy unpacks without a limit, and it crashes the process on numbers of an unknown type.
"""

import struct
import zlib

from .compression import MOST_BYTES, check_unpacked
from .text import FilePath

_HEADER, _TAG, _FLAGS = 128, 8, 16  # bytes
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # numbers and text
_TEXT_CLASS, _SPARSE_CLASS, _NUMBER_CLASSES = 4, 5, range(6, 16)
_COMPLEX = 0x800


def check_variables(data: bytes, path: FilePath) -> None:
    """Each variable is compressed on its own, or not at all."""
    order, at, total = "<" if data[126:128] == b"IM" else ">", _HEADER, 0
    while at + _TAG <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        variable, at = data[at : at + _TAG + size], at + _TAG + size
        if kind == _COMPRESSED:
            variable = zlib.decompressobj().decompress(variable[_TAG:], MOST_BYTES + 1 - total)
        total += len(variable)
        check_unpacked(total, path)
        _check_types(variable, order)


def _check_types(variable: bytes, order: str) -> None:
    """Go through the elements in scipy's order, which steps into each nested matrix."""
    at = owed = 0
    while at + _TAG <= len(variable):
        kind, size = struct.unpack_from(f"{order}II", variable, at)
        at += _TAG
        if kind == _MATRIX and not owed:
            if size:
                owed = _plain_elements(*struct.unpack_from(f"{order}I", variable, at + _TAG))
                at += _FLAGS
            continue
        if kind > 0xFFFF:  # up to four bytes, which stand in the tag itself
            kind, size = kind & 0xFFFF, 0
        if owed and kind not in _PLAIN_TYPES:
            raise ValueError(f"a matrix holds data of the unknown type {kind}")
        at, owed = at + size + -size % _TAG, max(owed - 1, 0)
    if owed:
        raise ValueError("a matrix is cut short")


def _plain_elements(flags: int) -> int:
    """How many follow a matrix's flags: its shape, its name, any indices, and its values."""
    kind, parts = flags & 0xFF, 2 if flags & _COMPLEX else 1
    if kind == _TEXT_CLASS:
        return 3
    if kind == _SPARSE_CLASS:
        return 4 + parts
    return 2 + parts if kind in _NUMBER_CLASSES else 0
