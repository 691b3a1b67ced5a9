"""Unpacks compressed files, up to the size limit, and names the binary files that are not read."""

import io
import re
from importlib import import_module

from channel.errors import InputError

MOST_BYTES = 256 * 2**20

_COMPRESSED = {rb"\x1f\x8b": "gzip", rb"BZh\d(1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ\0": "lzma"}
_UNREAD = {
    rb"PK\x03\x04": "a zip archive or a spreadsheet, but no .xlsx; unpack it, or save it as CSV",
    rb"\xd0\xcf\x11\xe0": "an old or a locked spreadsheet; save it as .xlsx or CSV",
    rb"\x80[\x02-\x05]": "a pickle, which could run code, so it is never opened",
    rb".{257}ustar[\0 ][\0 0]": "a tar archive; unpack it first",
    rb"\x1f\x8b|\x28\xb5\x2f\xfd|7z\xbc\xaf": "compressed; unpack it first",
    rb"\x89HDF|MATLAB 7\.3": "HDF5, as MATLAB's -v7.3 files are; save it with -v7, or as CSV",
    rb"PAR1.*\0": "a Parquet file; save it as CSV",
    rb"\x93NUMPY|MATLAB 5\.0": "a file of arrays, not text",
}


def check_unpacked(size: int, path: object) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{path} unpacks to more than the limit of {MOST_BYTES >> 20} MB")


def unpacked(data: bytes, path: object) -> bytes:
    for mark, library in _COMPRESSED.items():
        if re.match(mark, data):
            try:
                with import_module(library).open(io.BytesIO(data)) as file:
                    data = file.read(MOST_BYTES + 1)
            except Exception as error:  # each library has kinds of its own
                raise InputError(f"{path} is a damaged {library} file: {error}") from None
            check_unpacked(len(data), path)
            break
    return data


def refuse_binary(data: bytes, path: object) -> None:
    for mark, kind in _UNREAD.items():
        if re.match(mark, data[:300], re.DOTALL):
            raise InputError(f"{path} is {kind}")
