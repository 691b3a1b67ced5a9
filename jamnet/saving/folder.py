"""Puts a new run into its folder, whole or not at all.

Of an old run there, only files that are known to be unchanged are deleted. Its other files are
moved to a subfolder, and files that were never the run's stay where they are.

Files cannot all be swapped at one stroke. So meanwhile the summary is a mark, which sends readers
to the scratch folder, where the new run stays whole. Savers take turns.
"""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from channel.errors import InputError
from channel.notices import notice, some

from ..engines.monitor import postponing_interrupts
from ..files.keeping import content_of, digests_file, is_unchanged, kept_folder, read_digests
from ..files.storage import reporting, sync, taking_turns
from ..files.text import FilePath
from ..version import __version__
from . import file_names
from .file_names import FORMAT_VERSION, SCRATCH, SUMMARY, UNFINISHED
from .originals import Originals
from .staging import Staging

# A folder with only these counts as empty: what systems and tools leave, and our scratch folders.
_CLUTTER = re.compile(
    r"\.DS_Store|\._.*|\.localized|Icon\r|(eh)?Thumbs\.db|desktop\.ini|\.directory|lost\+found"
    rf"|\.(git)?keep|\.gitignore|\.ipynb_checkpoints|\.nfs\w+|{SCRATCH}",
    re.IGNORECASE,
)
# Figures that may lie beside a run of format 1, which does not list them among its files.
_FIGURE = re.compile(r"(states|disagreement|timeline|graph)\.(png|svg|pdf)")


def check_destination(given: FilePath, overwrite: bool) -> Path:
    """Raise now if a run could not be saved there later. Returns the absolute path."""
    with reporting(given):
        folder = Path(given).expanduser().resolve()
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"cannot save to {given}: {nearest.name} is a file")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(f"cannot save to {given}: there is no permission to write there")
        if nearest == folder and not all(map(_CLUTTER.fullmatch, os.listdir(folder))):
            if file_names.summary_in(folder) is None:
                raise InputError(f"{given} holds files but no saved run; choose a new folder")
            if not overwrite:
                raise InputError(f"{given} holds a saved run already; --overwrite replaces it")
    return folder


@contextmanager
def replacing(given: FilePath, overwrite: bool) -> Iterator[Staging]:
    """Give a place to write a run, which becomes the folder's run if the block succeeds."""
    folder = check_destination(given, overwrite)
    with reporting(given), _scratch_in(folder if folder.exists() else folder.parent) as scratch:
        taken: set[str] = set()
        if folder.is_dir():
            with taking_turns(folder):
                taken = _users_files(folder)
        staging = Staging(scratch, taken)
        yield staging
        for name in staging.names:
            sync(scratch / name)
        sync(scratch)
        if _becomes(scratch, folder):
            return
        with taking_turns(folder), _moved_into(folder, scratch) as inside:
            check_destination(given, overwrite)
            _swap_files(folder, inside, staging.names)
            _mention_users_files(folder, given, staging.names)


@contextmanager
def _scratch_in(parent: Path) -> Iterator[Path]:
    scratch = parent / f".saving-{secrets.token_hex(4)}"
    with postponing_interrupts():
        scratch.mkdir(parents=True)
        try:
            yield scratch
        finally:
            _remove(scratch)


def _remove(scratch: Path) -> None:
    """Remove a scratch folder, unless a swap could be neither finished nor undone without it."""
    if file_names.pending_run(scratch.parent) != scratch:
        shutil.rmtree(scratch, ignore_errors=True)


def _becomes(scratch: Path, folder: Path) -> bool:
    """Make the scratch folder the folder, unless that exists or another saver makes it first."""
    if folder.exists():
        return False
    try:
        scratch.rename(folder)
    except OSError:
        if folder.exists():
            return False
        raise
    sync(folder.parent)
    return True


@contextmanager
def _moved_into(folder: Path, scratch: Path) -> Iterator[Path]:
    """The scratch folder as a subfolder, which it is already if the folder was there before it."""
    inside = scratch if scratch.parent == folder else scratch.rename(folder / scratch.name)
    try:
        yield inside
    finally:
        _remove(inside)


def _users_files(folder: Path) -> set[str]:
    return set(os.listdir(folder)) - _old_files(folder) if folder.is_dir() else set()


def _old_files(folder: Path) -> set[str]:
    """The old run's files in the folder: those that saving it or ``report`` wrote."""
    if (summary := file_names.summary_in(folder)) is None:
        return set()
    names = {SUMMARY, *file_names.listed_files(summary, folder), *read_digests(folder, "report")}
    names.add(digests_file(folder, "report").name)
    return {name for name in names.intersection(os.listdir(folder)) if (folder / name).is_file()}


def _changed_files(folder: Path, names: set[str]) -> set[str]:
    """Those of the old run's files that are not known to be as jamnet wrote them."""
    pending = file_names.pending_run(folder)
    if pending:  # the files are of two runs, and only those of the later can be told
        names = {
            name for name in names - {SUMMARY} if not _are_alike(folder / name, pending / name)
        }
    summary = file_names.summary_in(folder)
    digests = file_names.drawn_digests(summary) | read_digests(folder, "report")
    changed = {name for name in names if not is_unchanged(folder / name, digests)}
    with suppress(InputError):  # without originals.zip (format 1), any file may have changed
        originals = Originals(folder, summary)
        changed = {name for name in changed if not originals.matches(folder / name)}
    return changed - {digests_file(folder, "report").name}


def _are_alike(path: Path, original: Path) -> bool:
    content = content_of(path)
    return content is not None and content == content_of(original)


def _swap_files(folder: Path, scratch: Path, new: list[str]) -> None:
    """Swap the old run's files for copies of the new ones, and last of all the mark."""
    if clash := sorted(_users_files(folder).intersection(new)):
        raise InputError(f"cannot save to {folder}: {clash[0]} appeared there in the meantime")
    old = _old_files(folder)
    abandoned = file_names.pending_run(folder)
    changed = _changed_files(folder, old)
    kept = kept_folder(folder)
    aside = {name: (kept if name in changed else scratch / "old") / name for name in sorted(old)}
    copies = _copies(scratch, new)
    moves = [(folder / name, aside[name]) for name in aside if name != SUMMARY]
    moves += [(copies / name, folder / name) for name in new if name != SUMMARY]
    mark = _mark(scratch, sorted({*old, *new}))
    summary = folder / SUMMARY
    for path in aside.values():
        path.parent.mkdir(exist_ok=True)
    if old:
        shutil.copy2(summary, aside[SUMMARY])
        sync(aside[SUMMARY])
    try:
        mark.replace(summary)
        sync(folder)
        for source, target in moves:
            source.rename(target)
        sync(folder)
        (copies / SUMMARY).replace(summary)
    except BaseException:
        if (copies / SUMMARY).exists():
            _undo(moves, aside.get(SUMMARY), summary)
            with suppress(OSError):
                kept.rmdir()
        raise
    sync(folder)
    if abandoned:
        _remove(abandoned)
    if changed:
        notice(f"{some(sorted(changed), 20)} may hold changes of yours; moved to {kept}")


def _copies(scratch: Path, names: list[str]) -> Path:
    """A subfolder with a copy of each file. With links, a later edit could not be told."""
    copies = scratch / "new"
    copies.mkdir()
    for name in names:
        shutil.copy2(scratch / name, copies / name)
        sync(copies / name)
    return copies


def _mark(scratch: Path, names: list[str]) -> Path:
    """Write the summary of a folder in which these files are being swapped."""
    mark = scratch / "mark"
    head = {"format_version": FORMAT_VERSION, "jamnet": __version__}
    mark.write_text(file_names.summary_text(head | {UNFINISHED: scratch.name, "files": names}))
    sync(mark)
    return mark


def _undo(moves: list[tuple[Path, Path]], old_summary: Path | None, summary: Path) -> None:
    for source, target in reversed(moves):
        if os.path.lexists(target) and not os.path.lexists(source):
            target.rename(source)
    if old_summary:
        old_summary.replace(summary)
    else:
        summary.unlink(missing_ok=True)


def _mention_users_files(folder: Path, given: FilePath, names: list[str]) -> None:
    for name in names:
        if (usual := file_names.usual_name(name)) != name:
            notice(f"{Path(given, usual)} is not the old run's, so it stays; this run's is {name}")
    if figures := sorted(filter(_FIGURE.fullmatch, os.listdir(folder))):
        notice(
            f"{given} still holds {some(figures)}, which the old run does not list as its own; "
            "they do not show the new run"
        )
