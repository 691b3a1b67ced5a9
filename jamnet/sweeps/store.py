"""A sweep's folder: sweep.json says which sweep it is, and runs.csv grows a row at a time."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from channel.errors import InputError

from ..files.storage import check_version, reading, reporting, write_whole
from ..files.text import FilePath, printable
from ..files.writing import csv_line, unescape
from .job import FIGURES, Row
from .table import Sweep

FORMAT_VERSION = 1
ABOUT, RUNS, _LOCK = "sweep.json", "runs.csv", ".lock"
_FIRST = ("seed", "stop", "t_star", "attempts", "fingerprint")
COLUMNS = (*_FIRST, *(name for name in FIGURES if name not in _FIRST), "error", "point")
_TEXT = ("stop", "fingerprint", "guarantee", "engine", "error")
_WHOLE = ("seed", "attempts", "failed", "clipped_jams", "point")


class Store:
    """Holds the rows, and keeps them in ``folder`` unless that is None."""

    def __init__(self, folder: Path | None, labels: Sequence[dict[str, Any]], total: int) -> None:
        self._folder, self._labels, self._total = folder, labels, total
        self._columns = (*labels[0], *COLUMNS)
        self.rows: dict[tuple[int, int], Row] = {}
        if folder and (folder / RUNS).exists():
            self._read(folder / RUNS)

    def add(self, point: int, seed: int, figures: Row) -> None:
        row = self._keep(figures | {"point": point, "seed": seed})
        if self._folder:
            path = self._folder / RUNS
            with reporting(path), path.open("ab") as file:
                file.write(self._line(row).encode("utf-8", "backslashreplace"))

    def tidy(self) -> None:
        """Write the rows in order of point and seed."""
        if self._folder:
            lines = map(self._line, self.result().rows)
            write_whole(self._folder / RUNS, csv_line(self._columns) + "".join(lines))

    def result(self) -> Sweep:
        rows = [self.rows[key] for key in sorted(self.rows)]
        return Sweep(tuple(self._labels[0]), rows, self._total - len(rows))

    def _keep(self, figures: Row) -> Row:
        row = self._labels[figures["point"]] | {name: figures.get(name) for name in COLUMNS}
        self.rows[figures["point"], figures["seed"]] = row
        return row

    def _line(self, row: Row) -> str:
        """Always one line, so that a row that was cut short is known by its missing line end."""
        return csv_line(printable(v) if isinstance(v, str) else v for v in row.values())

    def _read(self, path: Path) -> None:
        with reading(path):
            data = path.read_bytes()
            whole = data[: data.rfind(b"\n") + 1].decode("utf-8-sig")
            table = csv.reader(io.StringIO(whole, newline=""))
            header = next(table, list(self._columns))
            if header[-len(COLUMNS) :] != list(COLUMNS) or len(header) != len(self._columns):
                raise ValueError("its columns were changed")
            for cells in filter(None, table):
                if len(cells) != len(header):
                    raise ValueError(f"line {table.line_num} has {len(cells)} cells")
                own = zip(COLUMNS, cells[-len(COLUMNS) :], strict=True)
                self._keep({name: _parse(name, cell) for name, cell in own})


def _parse(name: str, cell: str) -> Any:
    if not cell:
        return None
    if name in _TEXT:
        return unescape(cell)
    if name == "within_delta":
        return cell.lower() == "true"
    return int(cell) if name in _WHOLE else float(cell)


def _about(folder: Path) -> dict[str, Any]:
    with reading(folder / ABOUT) as path:
        about = json.loads(path.read_bytes())
        check_version(about["format_version"], FORMAT_VERSION, folder)
        return {key: about[key] for key in ("points", "runs", "identity")}


def read_sweep(folder: FilePath) -> Sweep:
    about = _about(folder := Path(folder).expanduser())
    return Store(folder, about["points"], about["runs"]).result()


@contextmanager
def opened(
    out: FilePath | None, labels: Sequence[dict[str, Any]], total: int, identity: dict[str, str]
) -> Iterator[Store]:
    """The store of this very sweep, with the rows that it has already."""
    if out is None:
        yield Store(None, labels, total)
        return
    folder = Path(out).expanduser()
    with reporting(out):
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / ABOUT).exists() and any(p.name[0] != "." for p in folder.iterdir()):
            raise InputError(f"{out} holds files but no sweep; choose a new folder")
        lock = filelock.FileLock(folder / _LOCK)
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            raise InputError(f"another sweep is running in {out}") from None
    try:
        if not (folder / ABOUT).exists():
            about = {"format_version": FORMAT_VERSION, "runs": total, "points": labels}
            write_whole(folder / ABOUT, json.dumps(about | {"identity": identity}, indent=1))
        elif changed := {key for key, _ in identity.items() ^ _about(folder)["identity"].items()}:
            raise InputError(
                f"{out} holds a different sweep (it differs in {', '.join(sorted(changed))}); "
                "choose a new folder"
            )
        store = Store(folder, labels, total)
        store.tidy()
        try:
            yield store
        finally:
            store.tidy()
    finally:
        lock.release()
