"""An opened run folder: where the content of each of its files comes from."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from channel.errors import InputError
from channel.notices import notice, some

from ..files.storage import check_version, reading
from ..files.text import FilePath
from ..files.writing import csv_rows
from .file_names import (
    FORMAT_VERSION,
    ORIGINALS,
    REPORT,
    SUMMARY,
    UNFINISHED,
    listed_files,
    pending_run,
    summary_in,
    usual_name,
)
from .first_format import table_rows
from .originals import DisagreementError, Originals


class SavedFiles:
    """The files of a saved run, by their usual names. Nothing outside the folder is read.

    Text comes from originals.zip, with a notice if a file differs. Format 1 has no such archive.
    """

    def __init__(self, folder: FilePath) -> None:
        folder = Path(folder).expanduser()
        pending = pending_run(folder)
        if pending:
            notice(
                f"the saving of {folder} is not finished, so its files may be of two runs; the new "
                f"run is whole in {pending}, and is read from there"
            )
        self.folder = folder = pending or folder
        self._originals: Originals | None = None
        if summary_in(folder) is None and (folder / ORIGINALS).is_file():
            self._originals = Originals(folder, None)
        else:
            self.summary = _read_summary(folder)
            if self.summary["format_version"] > 1:
                self._originals = Originals(folder, self.summary)
        if self._originals:
            self.summary = self._originals.summary
            with reading(self._originals.path):
                check_version(self.summary["format_version"], FORMAT_VERSION, folder)
            _compare(folder, self._originals)
        self.version: int = self.summary["format_version"]
        self._names = {usual_name(name): name for name in listed_files(self.summary, folder)}

    def path(self, usual: str) -> Path:
        return self.folder / self._names.get(usual, usual)

    def has(self, usual: str) -> bool:
        return usual in self._names

    def data(self, usual: str) -> bytes:
        path = self.path(usual)
        return self._originals.entries[path.name] if self._originals else path.read_bytes()

    @contextmanager
    def arrays(self, usual: str) -> Iterator[Any]:
        """An .npz file's arrays. An error in the block blames that file."""
        path = self.path(usual)
        with reading(path), path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            yield arrays

    def table(self, usual: str) -> list[list[str]]:
        """A table's header and rows."""
        data = self.data(usual)
        return list(csv_rows(data) if self._originals else table_rows(data, self.path(usual)))

    def rows(self, usual: str) -> list[list[str]]:
        return self.table(usual)[1:]


def _read_summary(folder: Path) -> dict[str, Any]:
    if not (folder / SUMMARY).is_file():
        cause = f"it has no {SUMMARY}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} is not a saved run: {cause}")
    with reading(folder / SUMMARY) as path:
        summary: dict[str, Any] = json.loads(path.read_bytes())
        check_version(summary["format_version"], FORMAT_VERSION, folder)
    if summary.get(UNFINISHED):
        raise InputError(f"{folder} holds no whole run, as its saving was cut short")
    return summary


def _compare(folder: Path, originals: Originals) -> None:
    """Give a notice of text files that differ. Arrays that differ cannot be restored, so raise."""
    changed = []
    for name in originals.names:
        path = folder / name
        if usual_name(name) in (REPORT, ORIGINALS) or originals.matches(path):
            continue
        if path.suffix == ".npz":
            cause = "is not as the run saved it" if path.exists() else "is missing"
            raise DisagreementError(f"{path} {cause}, and {originals.path.name} has no copy of it")
        if path.exists():
            changed.append(name)
    if changed:
        notice(
            f"{some(changed, 20)} changed after the run was saved; the changes are ignored, "
            f"and the run is read from {originals.path}"
        )
