"""A sweep's folder: sweep.json says which sweep it is, and runs.csv grows a row at a time."""

import itertools
import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs

from channel.errors import InputError

from ..files.keeping import kept_folder
from ..files.storage import check_version, locked, reading, reporting, write_whole
from ..files.text import FilePath, notice
from . import rows
from .format_1 import find_seeds
from .grid import MOST_RUNS
from .identity import Identity, Settings
from .rows import Labels, Row
from .table import Sweep

FORMAT_VERSION = 3
ABOUT, RUNS, _LOCK = "sweep.json", "runs.csv", ".lock"
# A sweep that grows changes both files, so it writes these two first and then renames them.
_NEXT_ABOUT, _NEXT_RUNS = f".next-{ABOUT}", f".next-{RUNS}"
_KEYS = {"format_version", "runs", "seeds", "points", "settings", "software", "metrics"}
_KEYS_OF_FORMAT_1 = {"format_version", "runs", "points", "identity"}
_IMPERFECTIONS = {"latency", "jitter", "drift"}

Rows = dict[tuple[int, int], Row]  # each run's figures, by point and seed


@attrs.frozen
class Saved:
    """What a folder holds."""

    version: int
    points: list[Labels]
    seeds: Sequence[int] | None  # None if format 1's digest of them is all that is known
    runs: int
    settings: list[Settings]  # point by point; in format 1, one for the whole grid
    software: dict[str, str]
    rows: Rows
    metrics: list[str]  # their names
    edited: list[Path]  # the files that are not as jamnet would have written them


class Store:
    """Holds the rows, and keeps them in ``folder`` unless that is None."""

    def __init__(
        self,
        folder: Path | None,
        points: Sequence[Labels],
        seeds: Sequence[int],
        metrics: Sequence[str],
    ) -> None:
        self._metrics = metrics
        self._folder, self._points, self._seeds = folder, points, seeds
        self.rows: Rows = {}

    def begin(self, identity: Identity, kept: Rows) -> None:
        """Make the folder this sweep's, with these rows."""
        self.rows = kept
        if not self._folder:
            return
        about = {
            "format_version": FORMAT_VERSION,
            "runs": len(self._points) * len(self._seeds),
            "seeds": _spans(self._seeds),
            "points": self._points,
            "metrics": self._metrics,
            "settings": identity.settings,
            "software": identity.software,
        }
        _settle(self._folder)
        write_whole(self._folder / _NEXT_RUNS, self._text())
        write_whole(self._folder / _NEXT_ABOUT, json.dumps(about, indent=1))
        _settle(self._folder)

    def add(self, point: int, seed: int, figures: Row) -> None:
        figures = self.rows[point, seed] = figures | {"point": point, "seed": seed}
        if self._folder:
            path, line = self._folder / RUNS, rows.line(self._points[point], figures, self._metrics)
            with reporting(path), path.open("ab") as file:
                file.write(line.encode("utf-8", "backslashreplace"))

    def tidy(self) -> None:
        """Write the rows in order of point and seed."""
        if self._folder:
            write_whole(self._folder / RUNS, self._text())

    def result(self) -> Sweep:
        return _sweep(self._points, self.rows, len(self._points) * len(self._seeds), self._metrics)

    def _text(self) -> str:
        lines = (
            rows.line(self._points[key[0]], self.rows[key], self._metrics)
            for key in sorted(self.rows)
        )
        return rows.header(self._points[0], self._metrics) + "".join(lines)


def _sweep(points: Sequence[Labels], found: Rows, total: int, metrics: Sequence[str]) -> Sweep:
    ordered = [rows.row_of(points[key[0]], found[key], metrics) for key in sorted(found)]
    return Sweep(tuple(points[0]), ordered, total - len(ordered), tuple(metrics))


def _spans(seeds: Sequence[int]) -> list[tuple[int, int]]:
    """The first and the last of each stretch without a gap."""
    stretches = itertools.groupby(enumerate(seeds), lambda pair: pair[1] - pair[0])
    return [(pairs[0][1], pairs[-1][1]) for pairs in (list(group) for _, group in stretches)]


def _current(folder: Path) -> tuple[Path, Path]:
    """The description and the rows that count, even after a kill while they were replaced."""
    if not (folder / _NEXT_ABOUT).exists():
        return folder / ABOUT, folder / RUNS
    return folder / _NEXT_ABOUT, folder / (_NEXT_RUNS if (folder / _NEXT_RUNS).exists() else RUNS)


def _settle(folder: Path) -> None:
    """Gives the next files their final names."""
    about, runs = _current(folder)
    with reporting(folder):
        for path, name in ((runs, RUNS), (about, ABOUT)):
            if path.name != name:
                path.replace(folder / name)


def read(folder: Path, likely_seeds: Sequence[int] = ()) -> Saved:
    about_path, path = _current(folder)
    with reading(about_path):
        about = json.loads(text := about_path.read_bytes())
        check_version(version := about["format_version"], FORMAT_VERSION, folder)
        points, runs = [dict(labels) for labels in about["points"]], about["runs"]
        settings = list(map(dict, about["settings"] if version > 1 else [about["identity"]]))
        software, count = dict(about["software"] if version > 1 else {}), runs // len(points)
        seeds = _seeds(about) if version > 1 else None
        if (seeds is not None and len(seeds) != count) or not 0 < runs <= MOST_RUNS:
            raise ValueError("its runs, seeds and points do not agree")
        if any(list(labels) != list(points[0]) for labels in points):
            raise ValueError("its points do not vary the same parameters")
        metrics = list(map(str, about.get("metrics", ())))
    lines, is_edited = rows.read(path, points, version, metrics) if path.exists() else ([], False)
    order = [(figures["point"], figures["seed"]) for _, figures in lines]
    is_sorted_by_hand = len(order) >= runs and order != sorted(order)  # jamnet sorts at the end
    edited = [path] * (is_edited or is_sorted_by_hand) + [about_path] * _is_edited(text, about)
    if version == 1:
        present = sorted({figures["seed"] for _, figures in lines})
        hints = present, present[1:], likely_seeds, [0]
        seeds = find_seeds(settings[0].get("seeds", ""), count, hints)
        for _, figures in lines:
            _count_messages(figures, settings[0], points[figures["point"]])
    if version < 3:  # a run that ended at T* sent all its messages by then
        for _, figures in lines:
            if figures["stop"] == "converged" and figures["t_end"] == figures["t_star"]:
                figures["sent_by_t_star"] = figures["sent"]
    saved = Saved(version, points, seeds, runs, settings, software, {}, metrics, edited)
    allowed, others, line_of = set(seeds or ()), set(), dict[tuple[int, int], int]()
    for number, figures in lines:
        key = _, seed = figures["point"], figures["seed"]
        others.add(seed)
        if seed not in allowed if seeds else len(others) > count:
            raise rows.refusal(path, number, f"the sweep has no seed {seed}")
        if saved.rows.setdefault(key, figures) != figures:
            cause = f"line {line_of[key]} has the same point and seed {seed}"
            raise rows.refusal(path, number, cause)
        line_of[key] = number
    return saved


def _is_edited(text: bytes, about: dict[str, Any]) -> bool:
    keys = _KEYS if about["format_version"] > 1 else _KEYS_OF_FORMAT_1
    written = json.dumps({key: about[key] for key in about if key in keys}, indent=1)
    return text.replace(b"\r\n", b"\n").strip() != written.encode()


def _seeds(about: dict[str, Any]) -> Sequence[int]:
    if len(about["settings"]) != len(about["points"]):
        raise ValueError("its settings and points do not agree")
    seeds = (seed for first, last in about["seeds"] for seed in range(first, last + 1))
    return list(itertools.islice(seeds, MOST_RUNS + 1))


def _count_messages(figures: Row, settings: Settings, labels: Labels) -> None:
    """Format 1 did not count messages, but in the ideal model each attempt is two."""
    imperfect = any(labels.get(name) != 0 for name in settings.keys() & _IMPERFECTIONS)
    if figures["stop"] == "error":
        figures["within_delta"] = False
    elif figures["guarantee"] != "none" or not imperfect:
        figures["sent"] = 2 * figures["attempts"]


def keep_old_rows(folder: Path, version: int) -> Path:
    """Copies runs.csv aside, before rows of an old format are replaced."""
    copy = folder / f"runs-format-{version}.csv"
    with reporting(copy):
        if not copy.exists():
            shutil.copyfile(_current(folder)[1], copy)
    return copy


def keep_edits(folder: Path, saved: Saved) -> None:
    """Copies aside the files that the user changed, before they are written anew."""
    if not saved.edited:
        return
    with reporting(folder):
        (kept := kept_folder(folder)).mkdir()
        for path in saved.edited:
            write_whole(kept / path.name, path.read_bytes())
    names = " and ".join(path.name for path in saved.edited)
    notice(f"{names} may hold changes of yours; copied to {kept}")


def read_sweep(folder: FilePath) -> Sweep:
    saved = read(Path(folder).expanduser())
    return _sweep(saved.points, saved.rows, saved.runs, saved.metrics)


def holds_sweep(folder: Path) -> bool:
    return _current(folder)[0].exists()


@contextmanager
def claimed(out: FilePath | None) -> Iterator[Path | None]:
    """The folder, which is new or a sweep's, and which no other sweep can use meanwhile."""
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
