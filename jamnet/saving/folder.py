"""Makes a saved run appear whole or not at all, and spares what the old run did not write."""

import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from channel.errors import InputError

from ..engines.monitor import postponing_interrupts
from ..files.storage import reporting, sync, write_whole
from ..files.text import FilePath, notice, some
from ..version import __version__
from . import contents
from .contents import FORMAT_VERSION, SUMMARY, UNFINISHED
from .draft import Draft
from .edits import check_unedited

# What systems and tools leave in a folder that its owner takes for empty; and our own scratch.
_CLUTTER = re.compile(
    r"\.DS_Store|\._.*|\.localized|Icon\r|(eh)?Thumbs\.db|desktop\.ini|\.directory|lost\+found"
    r"|\.(git)?keep|\.gitignore|\.ipynb_checkpoints|\.nfs\w+|\.saving-[0-9a-f]{8}",
    re.IGNORECASE,
)
# What the first release drew into a run's folder, without listing it.
_FIGURE = re.compile(r"(states|disagreement|timeline|graph)\.(png|svg|pdf)")


def check_destination(given: FilePath, overwrite: bool) -> Path:
    """Raise now what would stop the saving later."""
    with reporting(given):
        folder = Path(given).expanduser().resolve()
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"cannot save to {given}: {nearest.name} is a file")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(f"cannot save to {given}: there is no permission to write there")
        if nearest == folder and not all(map(_CLUTTER.fullmatch, os.listdir(folder))):
            if (summary := contents.summary_in(folder)) is None:
                raise InputError(f"{given} holds files but no saved run; choose a new folder")
            if not overwrite:
                raise InputError(f"{given} holds a saved run already; --overwrite replaces it")
            check_unedited(Path(given).expanduser(), summary)
    return folder


@contextmanager
def replacing(given: FilePath, overwrite: bool) -> Iterator[Draft]:
    """Give a draft, which becomes the folder's run if the block succeeds."""
    folder = check_destination(given, overwrite)
    with reporting(given), _scratch_in(folder if folder.exists() else folder.parent) as scratch:
        draft = Draft(scratch, contents.users_files(folder))
        yield draft
        for name in draft.names:
            sync(scratch / name)
        if check_destination(given, overwrite).exists():
            _exchange(folder, scratch, draft.names)
            _tell_of_spared(folder, given, draft.names)
        else:
            sync(scratch)
            scratch.rename(folder)
            sync(folder.parent)


def add_to_run(folder: Path, write: Callable[[Path], list[Path]]) -> list[Path]:
    """Make what ``write`` puts in a scratch folder part of the run, replacing no user's file."""
    with reporting(folder), _scratch_in(folder) as scratch:
        made, taken = write(scratch), contents.users_files(folder)
        names = [contents.free_name(path.name, taken) for path in made]
        contents.add_to_list(folder, dict(zip(names, map(contents.digest, made), strict=True)))
        return [path.replace(folder / name) for path, name in zip(made, names, strict=True)]


@contextmanager
def _scratch_in(parent: Path) -> Iterator[Path]:
    scratch = parent / f".saving-{secrets.token_hex(4)}"
    with postponing_interrupts():
        scratch.mkdir(parents=True)
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _exchange(folder: Path, scratch: Path, new: list[str]) -> None:
    """The user's files never move. Meanwhile the summary says that the folder is no whole run."""
    users = contents.users_files(folder)
    if clash := sorted(users.intersection(new)):
        raise InputError(f"cannot save to {folder}: {clash[0]} appeared there in the meantime")
    old = sorted(set(os.listdir(folder)) - users - {SUMMARY})
    aside, summary = scratch / "old", folder / SUMMARY
    aside.mkdir()
    if summary.exists():
        shutil.copy2(summary, aside)
    mark = {"format_version": FORMAT_VERSION, "jamnet": __version__, UNFINISHED: True}
    moves = [(folder / name, aside / name) for name in old]
    moves += [(scratch / name, folder / name) for name in new if name != SUMMARY]
    try:
        write_whole(summary, contents.as_text(mark | {"files": sorted({*old, *new})}))
        for source, target in moves:
            source.rename(target)
        sync(folder)
        (scratch / SUMMARY).replace(summary)
    except BaseException:
        if (scratch / SUMMARY).exists():
            _undo(moves, aside / SUMMARY, summary)
        raise
    sync(folder)


def _undo(moves: list[tuple[Path, Path]], old_summary: Path, summary: Path) -> None:
    for source, target in reversed(moves):
        if os.path.lexists(target) and not os.path.lexists(source):
            target.rename(source)
    if old_summary.exists():
        old_summary.replace(summary)
    else:
        summary.unlink(missing_ok=True)


def _tell_of_spared(folder: Path, given: FilePath, names: list[str]) -> None:
    for name in names:
        if (usual := contents.usual_name(name)) != name:
            notice(f"{Path(given, usual)} is not the old run's, so it stays; this run's is {name}")
    if figures := sorted(filter(_FIGURE.fullmatch, os.listdir(folder))):
        notice(
            f"{given} still holds {some(figures)}, which the old run does not list as its own; "
            "they do not show the new run"
        )
