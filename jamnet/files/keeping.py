"""Writes into a folder without losing a file of the user's.

jamnet may replace a file only if it knows that the file is still as it wrote it. Any other file
stays, and the new one gets a number (``write_files``), or it is moved to a ``kept_folder``.
"""

import hashlib
import itertools
import json
import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path, PurePath

from channel.notices import notice

from .storage import reporting, write_whole

Digests = Mapping[str, str]  # of files as jamnet wrote them, by name


def digest(content: bytes) -> str:
    """A short hash, which ignores the ends of lines because Git may change them."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def content_of(path: Path) -> bytes | None:
    """None for what cannot be a file of jamnet's: a link, a folder, or anything unreadable."""
    with suppress(OSError):
        if path.is_file() and not path.is_symlink():
            return path.read_bytes()
    return None


def is_unchanged(path: Path, digests: Digests) -> bool:
    content = content_of(path)
    return content is not None and digest(content) == digests.get(path.name)


def free_name(usual: str, taken: Collection[str]) -> str:
    """The usual name, or else ``name-2.ext`` and so on. Some file systems ignore case."""
    folded, path = {name.casefold() for name in taken}, PurePath(usual)
    numbered = (f"{path.stem}-{n}{path.suffix}" for n in itertools.count(2))
    names = itertools.chain([usual], numbered)
    return next(name for name in names if name.casefold() not in folded)


def kept_folder(folder: Path) -> Path:
    """Where to move files that must give up their names. It does not exist yet."""
    return folder / free_name("kept", os.listdir(folder))


def digests_file(folder: Path, command: str) -> Path:
    """The hidden file with the digests of what this command wrote into the folder."""
    return folder / f".jamnet-{command}.json"


def read_digests(folder: Path, command: str) -> dict[str, str]:
    with suppress(OSError, ValueError, TypeError, RecursionError):
        return dict(json.loads(digests_file(folder, command).read_bytes()))
    return {}


def write_files(
    folder: Path, files: Mapping[str, bytes], command: str, known: Digests | None = None
) -> list[Path]:
    """Write each file under its name, or under a numbered one if a user's file has that name.

    What this command wrote before is replaced, and so are files that match the ``known`` digests.
    """
    digests, paths = read_digests(folder, command), []
    for usual, content in files.items():
        with reporting(folder):
            taken = set(os.listdir(folder))
        for name in [name for name in taken if name.startswith(PurePath(usual).stem)]:
            is_ours = is_unchanged(folder / name, {**(known or {}), **digests})
            if is_ours or content_of(folder / name) == content:
                taken.remove(name)
        path = folder / free_name(usual, taken)
        write_whole(path, content)
        digests[path.name] = digest(content)
        write_whole(digests_file(folder, command), json.dumps(digests, indent=1))
        if path.name != usual:
            notice(f"{folder / usual} may hold work of yours, so it stays; the new one is {path}")
        paths.append(path)
    return paths
