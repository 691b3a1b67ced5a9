"""References to users' code, written as ``FILE.py:NAME`` or ``module:NAME``, and loading it."""

import functools
import importlib
import linecache
import os
import sys
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

from channel.errors import InputError, PluginError, blame, suggest
from channel.streams import key_of

from ..files.text import read_text


class FileReference(str):
    """``FILE.py:NAME`` with the file's text, so that a worker on another machine can run it."""

    path: Path
    source: str
    loaded: Any  # only in a worker's copy, if running the file again would compile it again


def pin(reference: Any) -> Any:
    """Read the file that a reference names, if it names one. No code runs yet."""
    if type(reference) is not str:
        return reference
    file, _, name = reference.rpartition(":")
    if reference.endswith(".py") or (file.endswith(".py") and not name):
        raise InputError(f"say what to use from {reference}, as in {reference.rstrip(':')}:NAME")
    if not file.endswith(".py"):
        return reference
    pinned = FileReference(reference)
    pinned.source = read_text(file)
    pinned.path = Path(file).expanduser().absolute()
    return pinned


def load(reference: str, noun: str) -> Any:
    """The object that a reference names. ``noun``, such as "agent", is for error messages."""
    if hasattr(reference, "loaded"):
        return reference.loaded
    place, _, name = reference.rpartition(":" if ":" in reference else ".")
    who = f"{noun} {reference}"
    if isinstance(reference, FileReference):
        module = guarded(who, functools.partial(_execute, reference))
    else:
        module = _import(place, who)
    if not hasattr(module, name):
        own = [
            n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__
        ]
        raise InputError(f"{place} has no {name!r}; {suggest(name, own)}")
    return getattr(module, name)


def _import(place: str, who: str) -> Any:
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    if not all(part.isidentifier() for part in place.split(".")):
        raise InputError(f"{who}: {place!r} is neither a .py file nor the name of a module")
    try:
        return guarded(who, functools.partial(importlib.import_module, place))
    except PluginError as fault:
        cause = fault.__cause__
        if isinstance(cause, ModuleNotFoundError) and f"{place}.".startswith(f"{cause.name}."):
            raise InputError(f"{who}: there is no module {place!r}") from None
        raise


def _execute(reference: FileReference) -> types.ModuleType:
    """A new module for each run, so that no run inherits another's global variables."""
    file = str(reference.path)
    source = reference.source
    module = types.ModuleType(f"jamnet_plugin_{key_of(file):x}")
    module.__file__ = file
    sys.modules[module.__name__] = module
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    if str(reference.path.parent) not in sys.path:
        sys.path.append(str(reference.path.parent))
    exec(compile(source, file, "exec"), vars(module))
    return module


def guarded(who: str, call: Callable[[], Any]) -> Any:
    """The result of a call that loads a user's code. Whatever it raises becomes a PluginError."""
    try:
        return call()
    except (Exception, SystemExit) as error:
        raise blame(f"{who} could not be loaded", error) from error
