"""Errors, sorted by whose fault they are. Any other exception is a bug in jamnet."""

import difflib
import functools
import importlib.util
import inspect
import linecache
import sysconfig
import traceback
from collections.abc import Iterable
from pathlib import Path
from typing import Any

# The standard library's folder, and the packages that stand between a user's line and its error.
_STDLIB = sysconfig.get_path("stdlib")
_TRIO = Path(getattr(importlib.util.find_spec("trio"), "origin", None) or "trio/").parent
_HERE = Path(__file__).parent
_OUR_PACKAGES = ("jamnet", "channel", "agents", "jammer")
_OURS = [_HERE.parent] if _HERE.name != "channel" else [_HERE.parent / p for p in _OUR_PACKAGES]


class _Escaped(Exception):
    """An error that may quote names and files, whose control characters are shown as text."""

    def __str__(self) -> str:
        return "\n".join(map(printable, super().__str__().split("\n")))


class InputError(_Escaped, ValueError):
    """A value, flag or file that the user gave cannot be used."""


class PluginError(_Escaped):
    """A user's strategy, agent or protocol failed. The original exception is ``__cause__``.

    ``result`` is the run up to the failure, or None if the run had not begun.
    """

    result: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave the result out: it holds the user's code, which may not pickle."""
        state = {name: value for name, value in vars(self).items() if name != "result"}
        return type(self), self.args, state


class UnsupportedError(InputError):
    """The fast engine cannot give this scenario's exact result."""


def printable(text: str) -> str:
    """Escape what a terminal or a font would act on instead of showing."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or all of them."""
    choices = sorted(known)
    near = difflib.get_close_matches(word.lower(), choices, n=1)
    if near:
        return f"did you mean {near[0]!r}?"
    return f"choose from {', '.join(choices)}" if choices else "there is none to choose from"


def users_line(frames: Iterable[tuple[str, int | None]]) -> str:
    """Quote the innermost of these (file, line) pairs that the user wrote, or return ""."""
    foreign = [f for f in frames if not any(Path(f[0]).is_relative_to(p) for p in _OURS)]
    foreign = [f for f in foreign if not Path(f[0]).is_relative_to(_TRIO)]
    own = [f for f in foreign if not _is_library(f[0])]
    # A plug-in may itself be installed as a library: then it is the outermost foreign frame.
    for file, line in own[-1:] or foreign[:1]:
        source = linecache.getline(file, line or 0).strip()
        return f"\n  {file}, line {line}" + (f": {source}" if source else "")
    return ""


def is_users_file(file: str) -> bool:
    """Whether a file is neither jamnet's, nor Python's, nor an installed library's."""
    return not (_is_library(file) or any(Path(file).is_relative_to(p) for p in _OURS))


def _is_library(file: str) -> bool:
    installed = not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)
    return installed or file.startswith((_STDLIB, "<frozen"))


def defined_at(function: object) -> str:
    """Quote the line that defines a function, or return ""."""
    while isinstance(function, functools.partial):
        function = function.func
    code = getattr(inspect.unwrap(function), "__code__", None) if callable(function) else None
    if code is None:
        return ""
    line = code.co_firstlineno
    while linecache.getline(code.co_filename, line).lstrip().startswith("@"):
        line += 1
    return users_line([(code.co_filename, line)])


def blame(who: str, error: BaseException, fallback: str = "") -> PluginError:
    """Turn what a plug-in raised into one message that ends with the user's own line."""
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    frames = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
    what = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if what == "RuntimeError: no running event loop":
        what += "; use trio, not asyncio"
    if isinstance(error, SyntaxError) and error.filename:
        frames = [(error.filename, error.lineno)]
        what = f"SyntaxError: {error.msg}"
    has_line = isinstance(error, InputError) and "\n  " in what
    where = "" if has_line else users_line(frames) or fallback
    fault = PluginError(f"{who}: {what.removesuffix(': ')}{where}")
    fault.__cause__ = error
    return fault
