"""``originals.zip``: a copy of a saved run's files, as jamnet wrote them.

A run is read from this archive, so it stays exact whatever a spreadsheet or an editor does to the
files beside it. The archive also tells which of those files have changed.
"""

import hashlib
import json
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from channel.errors import InputError

from ..files.keeping import content_of
from ..files.storage import reading
from .file_names import DRAWN, ORIGINALS, REPORT, SUMMARY, listed_files, summary_text, usual_name

_HASH = ".sha256"  # an .npz file is large, so the archive has only its hash


class DisagreementError(InputError):
    """A saved run's files are each readable, but do not describe the same run."""


def write_originals(archive: Path, files: Iterable[Path]) -> None:
    with zipfile.ZipFile(archive, "w") as packed:
        for path in files:
            if usual_name(path.name) in (REPORT, ORIGINALS):
                continue
            # A ZipInfo has a fixed date. The clock or SOURCE_DATE_EPOCH may give one before 1980,
            # which a zip file cannot hold.
            entry = zipfile.ZipInfo(_entry_name(path.name))
            entry.external_attr = 0o644 << 16
            content = _hash_of_arrays(path) if path.suffix == ".npz" else path.read_bytes()
            packed.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel=1)


class Originals:
    """A folder's originals.zip. ``summary`` lists its name, which may be like originals-2.zip."""

    def __init__(self, folder: Path, summary: dict[str, Any] | None) -> None:
        listed = listed_files(summary, folder) if summary else []
        self.path = folder / next((n for n in listed if usual_name(n) == ORIGINALS), ORIGINALS)
        with reading(self.path), zipfile.ZipFile(self.path) as packed:
            self.entries = {name: packed.read(name) for name in packed.namelist()}
            self.summary: dict[str, Any] = json.loads(self.entries[SUMMARY])
            self.names = listed_files(self.summary, folder)

    def matches(self, path: Path) -> bool:
        """Whether the file is known to be as the run wrote it."""
        if path.name == self.path.name:
            return self.entries.keys() <= set(map(_entry_name, self.names))
        original = self.entries.get(_entry_name(path.name))
        with suppress(InputError), reading(path):
            if path.suffix == ".npz":
                return _hash_of_arrays(path) == original
            if (content := content_of(path)) is None:
                return False
            return content == original or (path.name == SUMMARY and self._lists_figures(content))
        return False

    def _lists_figures(self, content: bytes) -> bool:
        """Whether this summary differs only by the files that ``report --figures`` listed."""
        found = json.loads(content)
        files = list(dict.fromkeys([*self.names, *found[DRAWN]]))
        return (
            content == summary_text(self.summary | {"files": files, DRAWN: found[DRAWN]}).encode()
        )


def _entry_name(name: str) -> str:
    return name + _HASH if name.endswith(".npz") else name


def _hash_of_arrays(path: Path) -> bytes:
    total = hashlib.sha256()
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        for name in sorted(arrays):
            array = arrays[name]
            total.update(f"{name} {array.dtype.str} {array.shape}".encode())
            total.update(array.tobytes())
    return total.hexdigest().encode()
