"""Whether a user has put something into a run's own files, which replacing them would lose.

Opening a run asks less: there, a table may have more columns, and a scenario file comments.
"""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from channel.errors import InputError

from ..files.storage import reading
from . import contents, originals, sheets
from .contents import ORIGINALS, REPORT, SCENARIO, SUMMARY, UNFINISHED
from .load import read_run

_Edits = Iterator[tuple[Path, str]]  # a file, and what is new in it, if anything

_WIDTHS_OF_FORMAT_1 = {
    "graph.csv": 2,
    "x0.csv": 2,
    "jamming.csv": 4,
    "schedule.csv": 4,
    "budgets.csv": 6,
    "messages.csv": 8,
    "links.csv": 19,
}


def check_unedited(folder: Path, summary: dict[str, Any]) -> None:
    if summary.get(UNFINISHED):  # its files were checked before the exchange began
        return
    listed = [folder / name for name in contents.written_by(summary, folder)]
    try:
        edits = _edits(folder, summary, [path for path in listed if path.is_file()])
        path, cause = next((edit for edit in edits if edit[1]), (folder, ""))
    except InputError as error:
        raise InputError(
            f"{error}; --overwrite might lose something of yours, so choose a new folder, "
            "or delete this one"
        ) from None
    if cause:
        is_needed = path.name == SUMMARY or (
            summary["format_version"] == 1
            and path.name not in (REPORT, *originals.FOR_SPREADSHEETS)
        )
        raise InputError(
            f"{path} is not as the run saved it: {cause}; --overwrite would lose that, so "
            f"{'' if is_needed else 'move the file away or '}choose a new folder"
        )


def _edits(folder: Path, summary: dict[str, Any], files: list[Path]) -> _Edits:
    drawn = contents.drawn_by(summary)
    for path in files:
        is_report = contents.usual_name(path.name) == REPORT
        if path.name in drawn:
            same = contents.digest(path) == drawn[path.name] or (is_report and _is_redrawn(path))
        else:  # of format 1's report, only this much is known
            same = not is_report or str(summary.get("fingerprint")).encode() in path.read_bytes()
        if not same:
            yield path, "it has other content"
    if summary["format_version"] == 1:
        yield from _of_format_1(folder, files)
        return
    names = {contents.usual_name(path.name): path.name for path in files}
    with reading(folder / names.get(ORIGINALS, ORIGINALS)) as archive:
        kept = originals.unpacked(archive)
    for path in files:
        if path.name in kept or path.suffix == ".npz":
            try:
                with reading(path):
                    cause = originals.difference(path, kept) or _addition(path, kept)
            except InputError:
                cause = "it has other content"
            yield path, cause


def _is_redrawn(report: Path) -> bool:
    """``report`` writes the page again, from what was saved."""
    from ..report.page import page

    text = page(read_run(report.parent)).encode("utf-8", "backslashreplace")
    return report.read_bytes().splitlines() == text.splitlines()


def _addition(path: Path, kept: dict[str, bytes]) -> str:
    if path.suffix == ".toml":
        return _comment(path, _comments(kept[path.name]))
    if path.suffix != ".csv" or path.read_bytes() == kept[path.name]:
        return ""
    return _column(path, len(sheets.rows_of(kept[path.name], str(path))[0]))


def _of_format_1(folder: Path, files: list[Path]) -> _Edits:
    """It has no originals. Opening it checks its files against each other."""
    widths = _WIDTHS_OF_FORMAT_1 | {"states.csv": 1 + len(read_run(folder).x_final)}
    for path in files:
        if path.name in widths:
            yield path, _column(path, widths[path.name])
        elif path.name == SCENARIO:
            yield path, _comment(path, 0)


def _column(path: Path, width: int) -> str:
    rows = sheets.rows_of(path.read_bytes(), str(path))
    return "a column was added" if any(any(row[width:]) for row in rows) else ""


def _comment(path: Path, own: int) -> str:
    return "a comment was added" if _comments(path.read_bytes()) > own else ""


def _comments(toml: bytes) -> int:
    """How many # are in no key or value."""
    text = toml.decode("utf-8-sig")
    return text.count("#") - str(tomllib.loads(text)).count("#")
