"""Makes a saved run's folder appear whole or not at all, and spares what is not ours."""

import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from channel.errors import InputError

from ..files.storage import reporting
from ..files.text import FilePath

FORMAT_VERSION = 1
SUMMARY = "summary.json"
_OURS = {SUMMARY, "scenario.toml", "trajectory.npz", "report.html"} | {
    f"{name}.csv"
    for name in ("graph", "x0", "jamming", "schedule", "budgets", "links", "states", "messages")
}


def holds_a_run(folder: Path) -> bool:
    with suppress(OSError, ValueError, TypeError):
        return "format_version" in json.loads((folder / SUMMARY).read_bytes())
    return False


def check_destination(given: FilePath, overwrite: bool) -> Path:
    """Raise now what would stop the saving later."""
    with reporting(given):
        folder = Path(given).expanduser().resolve()
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"cannot save to {given}: {nearest.name} is a file")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(f"cannot save to {given}: there is no permission to write there")
        if nearest == folder and any(folder.iterdir()):
            if not holds_a_run(folder):
                raise InputError(f"{given} holds files but no saved run; choose a new folder")
            if not overwrite:
                raise InputError(f"{given} holds a saved run already; --overwrite replaces it")
    return folder


@contextmanager
def replacing(given: FilePath, overwrite: bool) -> Iterator[Path]:
    """Give a scratch folder, which takes the destination's place if the block succeeds."""
    folder = check_destination(given, overwrite)
    # A folder that a shell stands in, or that cannot be renamed, is filled file by file instead.
    fixed = folder.exists() and (
        Path.cwd().is_relative_to(folder)
        or os.path.ismount(folder)
        or not os.access(folder.parent, os.W_OK)
    )
    scratch = (folder if fixed else folder.parent) / f".{folder.name}-{secrets.token_hex(4)}"
    with reporting(given):
        scratch.mkdir(parents=True)
        try:
            yield scratch
            if fixed:
                _fill(folder, scratch)
            else:
                _swap(check_destination(given, overwrite), scratch)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _swap(folder: Path, scratch: Path) -> None:
    if not folder.exists():
        scratch.rename(folder)
        return
    old = folder.rename(scratch.with_name(f"{scratch.name}-old"))
    scratch.rename(folder)
    for path in list(old.iterdir()):
        if path.name in _OURS:
            path.unlink()
        else:
            path.rename(folder / path.name)
    old.rmdir()


def _fill(folder: Path, scratch: Path) -> None:
    """The summary goes first and comes last, so the folder never passes for a run in between."""
    for name in sorted(_OURS, key=lambda name: name != SUMMARY):
        (folder / name).unlink(missing_ok=True)
    for path in sorted(scratch.iterdir(), key=lambda path: path.name == SUMMARY):
        path.rename(folder / path.name)
