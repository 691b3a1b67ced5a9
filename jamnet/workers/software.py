"""The versions of jamnet, Python and libraries, and which files belong to them."""

import functools
import hashlib
import importlib.metadata
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path

from channel.errors import InputError

from ..version import __version__

FLAT = ("channel", "agents", "jammer")  # the packages that a wheel moves inside jamnet
PREFIX = InputError.__module__.partition("channel")[0]  # what a wheel puts before those names

_HOME = Path(__file__).parent.parent
_FOLDERS = {name: _HOME / f"_{name}" if PREFIX else _HOME.parent / name for name in FLAT}
# The sub-packages that only show, save or ask for results. The others decide them.
_PRESENTING = ("cli", "figures", "paper", "report", "saving", "testing", "files")
_LIBRARIES = ("networkx", "numpy", "trio")


def is_ours(module: str) -> bool:
    top = module.partition(".")[0]
    return top == "jamnet" or (top in FLAT and not PREFIX)


@functools.cache
def is_installed(module: str, file: str) -> bool:
    """Whether this file is part of Python, of a library or of jamnet, and so has a version."""
    if file.startswith("<"):
        return file.startswith("<frozen")
    path = Path(file)
    homes = [Path(sysconfig.get_path("stdlib")), _HOME, *_FOLDERS.values()]
    if {"site-packages", "dist-packages"} & set(path.parts):
        return True
    if any(path.is_relative_to(home) for home in homes):
        return True
    top = module.partition(".")[0]  # pip may have put it anywhere, with --target
    return any(any(p.parent.glob(f"{top}-*.dist-info")) for p in path.parents if p.name == top)


@functools.cache
def _release() -> str:
    """The version, and a digest of the code, which is the same in a checkout and in its wheel."""
    digest = hashlib.sha256()
    deciding = [p for p in sorted(_HOME.glob("[a-z]*/")) if p.name not in _PRESENTING]
    for folder in (*_FOLDERS.values(), *deciding):
        for path in sorted(folder.rglob("*.py"), key=Path.as_posix):
            text = path.read_text("utf-8", "replace")
            digest.update(text.replace("from jamnet._", "from ").encode())
    return f"{__version__}+{digest.hexdigest()[:8]}"


@functools.cache
def _version(package: str) -> str | None:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        owners = importlib.metadata.packages_distributions().get(package)
        return importlib.metadata.version(owners[0]) if owners else None


def versions(packages: Iterable[str] = ()) -> dict[str, str]:
    """The versions of jamnet, of Python, of the libraries that every run needs, and of these."""
    found = {"jamnet": _release(), "Python": "{}.{}".format(*sys.version_info)}
    for package in sorted({*_LIBRARIES, *packages} - sys.stdlib_module_names):
        if package not in found and not is_ours(package) and (version := _version(package)):
            found[package] = version
    return found


def differences(there: dict[str, str], here: dict[str, str]) -> list[str]:
    return [
        f"{name} {version} (here {here[name]})"
        for name, version in there.items()
        if here.get(name, version) != version
    ]
