"""A sweep's folder: sweep.json says which sweep it is, and runs.csv grows a row at a time."""

import itertools
import json
import os
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs

from channel.errors import InputError
from channel.notices import notice

from ..files.keeping import free_name, kept_folder
from ..files.storage import check_version, locked, reading, reporting, write_whole
from ..files.text import FilePath
from . import format_1, rows
from .grid import MOST_RUNS
from .identity import Identity, Settings
from .rows import Labels, Row
from .table import Sweep

FORMAT_VERSION = 4
ABOUT, RUNS, _LOCK = "sweep.json", "runs.csv", ".lock"
# sweep.json and runs.csv must change together, so both are first written under these names.
_NEXT_ABOUT, _NEXT_RUNS = f".next-{ABOUT}", f".next-{RUNS}"
_KEYS = {"format_version", "runs", "seeds", "points", "settings", "software", "metrics"}
_KEYS |= {"objective"}
_KEYS_OF_FORMAT_1 = {"format_version", "runs", "points", "identity"}

Rows = dict[tuple[int, int], Row]  # each run's results, by point and seed


@attrs.frozen
class Saved:
    """What a sweep's folder holds."""

    version: int
    points: list[Labels]
    seeds: Sequence[int] | None  # None if format 1's digest of the seeds could not be matched
    runs: int
    settings: list[Settings]  # point by point; in format 1, one for the whole grid
    software: dict[str, str]
    rows: Rows
    metrics: list[str]  # their names
    objective: str | None  # its name, if the rows are attacks
    edited: list[Path]  # the files that are not as jamnet would have written them


class Store:
    """A sweep's rows so far. They are also written to ``folder``, unless that is None."""

    def __init__(
        self,
        folder: Path | None,
        points: Sequence[Labels],
        seeds: Sequence[int],
        metrics: Sequence[str],
        objective: str | None,
    ) -> None:
        self._folder = folder
        self._points = points
        self._seeds = seeds
        self._metrics = metrics
        self._objective = objective
        self._checksum = 0  # of what was written to runs.csv
        self.rows: Rows = {}

    def begin(self, identity: Identity, kept: Rows) -> None:
        """Start with the ``kept`` rows, and write the folder's two files anew."""
        self.rows = kept
        if not self._folder:
            return
        about = {
            "format_version": FORMAT_VERSION,
            "runs": len(self._points) * len(self._seeds),
            "seeds": _spans(self._seeds),
            "points": self._points,
            "metrics": self._metrics,
            "objective": self._objective,
            "settings": identity.settings,
            "software": identity.software,
        }
        _finish_replacing(self._folder)
        data = self._sorted()
        write_whole(self._folder / _NEXT_RUNS, data)
        self._checksum = zlib.crc32(data)
        write_whole(self._folder / _NEXT_ABOUT, json.dumps(about, indent=1))
        _finish_replacing(self._folder)

    def add(self, point: int, seed: int, results: Row) -> None:
        results = self.rows[point, seed] = results | {"point": point, "seed": seed}
        if self._folder:
            path = self._folder / RUNS
            data = _encoded(rows.line(self._points[point], results, self._metrics))
            with reporting(path), path.open("ab") as file:
                file.write(data)
            self._checksum = zlib.crc32(data, self._checksum)

    def tidy(self) -> None:
        """Write the rows in order of point and seed."""
        if self._folder:
            path = self._folder / RUNS
            with reporting(path):
                if path.exists() and zlib.crc32(path.read_bytes()) != self._checksum:
                    keep_edits(self._folder, [path])
            write_whole(path, self._sorted())

    def result(self) -> Sweep:
        total = len(self._points) * len(self._seeds)
        return _sweep(self._points, self.rows, total, self._metrics, self._objective)

    def _sorted(self) -> bytes:
        runs = (self.rows[key] for key in sorted(self.rows))
        return _encoded(rows.text_of(self._points, runs, self._metrics))


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "backslashreplace")


def _sweep(
    points: Sequence[Labels], found: Rows, total: int, metrics: Sequence[str], objective: str | None
) -> Sweep:
    ordered = [rows.row_of(points[key[0]], found[key], metrics) for key in sorted(found)]
    return Sweep(tuple(points[0]), ordered, total - len(ordered), tuple(metrics), objective)


def _spans(seeds: Sequence[int]) -> list[tuple[int, int]]:
    """The first and the last seed of each range of consecutive seeds."""
    stretches = itertools.groupby(enumerate(seeds), lambda pair: pair[1] - pair[0])
    return [(pairs[0][1], pairs[-1][1]) for pairs in (list(group) for _, group in stretches)]


def _current_files(folder: Path) -> tuple[Path, Path]:
    """The paths to read as sweep.json and runs.csv, even if replacing them was cut short."""
    if not (folder / _NEXT_ABOUT).exists():
        return folder / ABOUT, folder / RUNS
    return folder / _NEXT_ABOUT, folder / (_NEXT_RUNS if (folder / _NEXT_RUNS).exists() else RUNS)


def _finish_replacing(folder: Path) -> None:
    """Rename any .next- files to sweep.json and runs.csv."""
    about, runs = _current_files(folder)
    with reporting(folder):
        for path, name in ((runs, RUNS), (about, ABOUT)):
            if path.name != name:
                path.replace(folder / name)


def read(folder: Path, likely_seeds: Sequence[int] = ()) -> Saved:
    about_path, path = _current_files(folder)
    with reading(about_path):
        about = json.loads(about_path.read_bytes())
        version = about["format_version"]
        check_version(version, FORMAT_VERSION, folder)
        points = [dict(labels) for labels in about["points"]]
        runs = about["runs"]
        count = runs // len(points)
        settings = list(map(dict, about["settings"] if version > 1 else [about["identity"]]))
        software = dict(about["software"] if version > 1 else {})
        seeds = _seeds(about) if version > 1 else None
        if (seeds is not None and len(seeds) != count) or not 0 < runs <= MOST_RUNS:
            raise ValueError("its runs, seeds and points do not agree")
        if any(list(labels) != list(points[0]) for labels in points):
            raise ValueError("its points do not vary the same parameters")
        metrics = list(map(str, about.get("metrics", ())))
        objective = None if about.get("objective") is None else str(about["objective"])
    lines = rows.read(path, points, version, metrics) if path.exists() else {}
    if version == 1:
        present = sorted({results["seed"] for results in lines.values()})
        hints = present, present[1:], likely_seeds, [0]
        seeds = format_1.find_seeds(settings[0].get("seeds", ""), count, hints)
        for results in lines.values():
            format_1.count_messages(results, settings[0], points[results["point"]])
    found = _by_run(path, lines, seeds, count)
    keys = _KEYS if version > 1 else _KEYS_OF_FORMAT_1
    written = {about_path: json.dumps({key: about[key] for key in about if key in keys}, indent=1)}
    if version == FORMAT_VERSION and path.exists():  # an older runs.csv is always backed up
        order = sorted(found) if len(found) == runs else found  # a sweep sorts them at its end
        written[path] = rows.text_of(points, (found[key] for key in order), metrics)
    edited = [file for file, text in written.items() if _differs(file, text)]
    return Saved(
        version, points, seeds, runs, settings, software, found, metrics, objective, edited
    )


def _by_run(path: Path, lines: dict[int, Row], seeds: Sequence[int] | None, count: int) -> Rows:
    """The rows by point and seed. Refuses an unknown seed, and two lines that disagree on a run."""
    allowed = set(seeds or ())
    seen = set()
    first_lines: dict[tuple[int, int], int] = {}
    for number, results in lines.items():
        seed = results["seed"]
        seen.add(seed)
        is_unknown = seed not in allowed if seeds else len(seen) > count
        if is_unknown:
            raise rows.refusal(path, number, f"the sweep has no seed {seed}")
        first = first_lines.setdefault((results["point"], seed), number)
        if lines[first] != results:
            raise rows.refusal(path, number, f"line {first} has the same point and seed {seed}")
    return {key: lines[number] for key, number in first_lines.items()}


def _differs(path: Path, text: str) -> bool:
    """Whether a file differs from this text, apart from line ends, which Git may change."""
    return path.read_bytes().replace(b"\r\n", b"\n").strip() != _encoded(text).strip()


def _seeds(about: dict[str, Any]) -> Sequence[int]:
    if len(about["settings"]) != len(about["points"]):
        raise ValueError("its settings and points do not agree")
    seeds = (seed for first, last in about["seeds"] for seed in range(first, last + 1))
    return list(itertools.islice(seeds, MOST_RUNS + 1))


def keep_old_rows(folder: Path, version: int) -> None:
    """Copies a runs.csv of an old format aside, before it is written anew."""
    with reporting(folder):
        if (path := _current_files(folder)[1]).exists():
            copy = folder / free_name(f"runs-format-{version}.csv", os.listdir(folder))
            write_whole(copy, path.read_bytes())
            notice(f"{folder} gets format {FORMAT_VERSION}; {copy} has the old rows")


def keep_edits(folder: Path, edited: list[Path]) -> None:
    """Copies aside the files that the user changed, before they are written anew."""
    with reporting(folder):
        kept = kept_folder(folder)
        kept.mkdir()
        for path in edited:
            write_whole(kept / path.name, path.read_bytes())
    names = " and ".join(path.name for path in edited)
    notice(f"{names} may hold changes of yours; copied to {kept}")


def read_sweep(folder: FilePath) -> Sweep:
    saved = read(Path(folder).expanduser())
    return _sweep(saved.points, saved.rows, saved.runs, saved.metrics, saved.objective)


def holds_sweep(folder: Path) -> bool:
    return _current_files(folder)[0].exists()


@contextmanager
def claimed(out: FilePath | None) -> Iterator[Path | None]:
    """Lock the folder ``out`` for this sweep. It must be new, empty or a sweep's folder."""
    if out is None:
        yield None
        return
    folder = Path(out).expanduser()
    with reporting(out):
        folder.mkdir(parents=True, exist_ok=True)
        if not holds_sweep(folder) and any(path.name[0] != "." for path in folder.iterdir()):
            raise InputError(f"{out} holds files but no sweep; choose a new folder")
    with locked(folder / _LOCK, f"another sweep is running in {out}"):
        yield folder
