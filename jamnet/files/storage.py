"""Writes and reads jamnet's own files, and turns each failure into a message that names one."""

import csv
import errno
import hashlib
import os
import secrets
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from channel.errors import InputError, printable
from channel.notices import notice

from .text import FilePath

_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, EOFError, ArithmeticError)
_DAMAGE_IN_FILES = (csv.Error, zipfile.BadZipFile, zlib.error, NotImplementedError)


@contextmanager
def reporting(path: FilePath) -> Iterator[None]:
    """Turn a failure to write in the block into an ``InputError`` that names the path."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror or error}") from None


def sync(path: Path) -> None:
    """Flush a file's contents, or a folder's names, to the disk, if the system can."""
    try:
        handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    except PermissionError:  # Windows opens no folders
        return
    try:
        os.fsync(handle)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.EBADF):
            raise
    finally:
        os.close(handle)


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace one file, with no moment at which it is half written, even after a power cut."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    scratch = path.with_name(f".{path.name}-{secrets.token_hex(4)}")
    with reporting(path):
        try:
            scratch.write_bytes(data)
            sync(scratch)
            scratch.replace(path)
            sync(path.parent)
        finally:
            scratch.unlink(missing_ok=True)


@contextmanager
def locked(path: Path, refusal: str) -> Iterator[None]:
    """Hold the lock file ``path``, or raise ``refusal`` if another process holds it.

    On a file system without locks, go on with a notice.
    """
    import filelock

    lock = filelock.FileLock(path)
    with reporting(path.parent):
        if not _has_locks(path):
            notice(f"{path.parent} cannot be locked, so let no other command write there meanwhile")
        else:
            try:
                lock.acquire(timeout=0)
            except filelock.Timeout:
                raise InputError(refusal) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def taking_turns(folder: Path) -> Iterator[None]:
    """Wait until no other process or thread is in such a block for this folder, which exists.

    It leaves no file there. Where a folder cannot be locked, only this machine's processes wait.
    """
    with ExitStack() as held:
        if not _lock_folder(folder, held):
            import filelock

            name = hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]
            held.enter_context(
                filelock.FileLock(Path(tempfile.gettempdir(), f"jamnet-{name}.lock"))
            )
        yield


def _lock_folder(folder: Path, held: ExitStack) -> bool:
    if sys.platform == "win32":
        return False
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    held.callback(os.close, handle)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX)
    except OSError:
        return False
    return True


def _has_locks(path: Path) -> bool:
    """Try ``flock`` on a new file. Each version of filelock fails in its own way without it."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=path.parent, prefix=path.name) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def check_version(version: int, newest: int, folder: Path) -> None:
    if type(version) is not int or version < 1:
        raise ValueError(f"its format version cannot be {version!r:.40}")
    if version > newest:
        raise InputError(
            f"{folder} has format version {version}, and this jamnet reads up to {newest}; upgrade"
        )


@contextmanager
def reading(path: Path) -> Iterator[Path]:
    """Turn a failure to read or parse in the block into an ``InputError`` that names the file."""
    try:
        yield path
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None
    except RecursionError:
        raise InputError(f"{path} is damaged: it is nested too deeply") from None
    except (*_DAMAGE, *_DAMAGE_IN_FILES) as error:
        if isinstance(error, InputError) and printable(str(path.parent)) in str(error):
            raise
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path} is damaged: {cause}") from None
