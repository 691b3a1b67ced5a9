"""A run's files as it wrote them, and the check that the folder still says the same.

A spreadsheet that saves a table again drops digits, so neither its bytes nor its numbers can be
hashed. The archive keeps each text file instead. The run is read from there, to the last tick.
"""

import hashlib
import json
import tomllib
import zipfile
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from channel.errors import InputError

from ..files.storage import check_version, reading
from ..files.text import FilePath
from ..files.writing import csv_rows
from . import contents, sheets
from .contents import DRAWN, FORMAT_VERSION, ORIGINALS, REPORT, SUMMARY, UNFINISHED

_DIGEST = ".sha256"  # arrays are large and no one edits them, so a hash stands in for them
FOR_SPREADSHEETS = ("links.csv", "states.csv")  # nothing is read from these; they may be deleted


class DisagreementError(InputError):
    """A saved run's files are each readable, but do not tell of one run."""


def keep(archive: Path, files: Iterable[Path]) -> None:
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for path in files:
            if path.suffix == ".npz":
                packed.writestr(path.name + _DIGEST, _digest(path))
            elif contents.usual_name(path.name) not in (REPORT, ORIGINALS):
                packed.write(path, path.name)


def unpacked(archive: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(archive) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def _digest(path: Path) -> bytes:
    total = hashlib.sha256()
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        for name in sorted(arrays):
            array = arrays[name]
            total.update(f"{name} {array.dtype.str} {array.shape}".encode())
            total.update(array.tobytes())
    return total.hexdigest().encode()


class Saved:
    """The files of a saved run, by their usual names. Nothing outside the folder is read."""

    def __init__(self, folder: FilePath) -> None:
        self.folder = folder = Path(folder).expanduser()
        if not (folder / SUMMARY).is_file():
            cause = f"it has no {SUMMARY}" if folder.is_dir() else "there is no such folder"
            raise InputError(f"{folder} is not a saved run: {cause}")
        with reading(folder / SUMMARY) as path:
            self.summary: dict[str, Any] = json.loads(path.read_bytes())
            self.version: int = self.summary["format_version"]
            check_version(self.version, FORMAT_VERSION, folder)
            if self.summary.get(UNFINISHED):
                raise InputError(f"{folder} holds no whole run, as its saving was cut short")
            listed = contents.written_by(self.summary, folder)
        self._names = {contents.usual_name(name): name for name in listed}
        self._originals: dict[str, bytes] = {}
        if self.version > 1:
            self._check()

    def path(self, usual: str) -> Path:
        return self.folder / self._names.get(usual, usual)

    def has(self, usual: str) -> bool:
        return usual in self._names

    def data(self, usual: str) -> bytes:
        path = self.path(usual)
        return self._originals[path.name] if self.version > 1 else path.read_bytes()

    def rows(self, usual: str) -> sheets.Rows:
        """A table without its header."""
        if self.version > 1:
            return list(csv_rows(self.data(usual)))[1:]
        return sheets.rows_of(self.data(usual), str(self.path(usual)))[1:]

    def _check(self) -> None:
        with reading(self.path(ORIGINALS)) as archive:
            self._originals = kept = unpacked(archive)
            written = json.loads(self._originals[SUMMARY])
            names = contents.written_by(written, self.folder)
        self._names = {contents.usual_name(name): name for name in names}
        for name in sorted(names, key=lambda name: name != SUMMARY):
            usual = contents.usual_name(name)
            with reading(self.folder / name) as path:
                gone = usual in FOR_SPREADSHEETS and not path.exists()
                cause = "" if gone or usual in (REPORT, ORIGINALS) else difference(path, kept)
            if cause:
                raise DisagreementError(
                    f"{path} is not as the run saved it: {cause}"
                    + ("" if path.suffix == ".npz" else f"; {archive.name} holds the original")
                )
        self.summary = written


def difference(path: Path, originals: dict[str, bytes]) -> str:
    """What the file no longer says as it did, or ""."""
    if path.suffix == ".npz":
        same = _digest(path) == originals[path.name + _DIGEST]
        return "" if same else "it holds other values"
    found, original = path.read_bytes(), originals[path.name]
    if found == original:
        return ""
    if path.suffix == ".csv":
        return sheets.difference(*(sheets.rows_of(t, str(path)) for t in (found, original)))
    if path.suffix == ".toml":
        texts = (data.decode("utf-8-sig") for data in (found, original))
        now, then = (tomllib.loads(text, parse_float=Decimal) for text in texts)
        return _changed(now, then)
    # The list of files grows with each figure that ``report`` adds.
    grown = {"files": None, DRAWN: None}
    return _changed(*(json.loads(data) | grown for data in (found, original)))


def _changed(found: Any, original: Any, key: str = "") -> str:
    """The first value that differs, in words, or ""."""
    if found == original or (found != found and original != original):
        return ""
    if isinstance(found, dict) and isinstance(original, dict):
        for name in sorted(found.keys() ^ original.keys()):
            return f"{f'{key}.{name}'.lstrip('.')} was {'added' if name in found else 'removed'}"
        inner = (_changed(found[k], original[k], f"{key}.{k}".lstrip(".")) for k in original)
    elif isinstance(found, list) and isinstance(original, list) and len(found) == len(original):
        inner = (_changed(found[i], was, f"{key}[{i}]") for i, was in enumerate(original))
    else:
        now, then = (
            f"{v!r:.40}" if isinstance(v, str) else f"{v!s:.40}" for v in (found, original)
        )
        return f"{key} is {now}, but was {then}"
    return next(filter(None, inner), "")
