"""Finds strategies and protocols: built in, in a file, importable, or an entry point."""

import difflib
import functools
import importlib
import inspect
import linecache
import os
import sys
import types
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from agents.rules import RULES
from channel.errors import InputError, PluginError, blame, defined_at, suggest
from channel.streams import key_of
from jammer.builtin import STRATEGIES
from jammer.task import Strategy

from ..files.text import notice, read_text

ENTRY_POINTS = "jamnet.strategies"
CUSTOM = "custom"  # what a saved run calls a user's protocol


class UnknownParameterError(InputError):
    def __init__(self, name: str, known: set[str]) -> None:
        super().__init__(name, known)
        self.name, self.known = name, known

    def __str__(self) -> str:
        return f"no strategy has a parameter {self.name!r}; {suggest(self.name, self.known)}"


class FileReference(str):
    """``FILE.py:NAME`` with the file's text, so that a worker on another machine can run it."""

    path: Path
    source: str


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
    pinned.source, pinned.path = read_text(file), Path(file).expanduser().absolute()
    return pinned


def name_of(plugin: Any) -> str:
    """The same for a function and for a reference to it, so both draw the same random numbers."""
    if isinstance(plugin, str):
        return plugin.replace(":", ".").rpartition(".")[2]
    while isinstance(plugin, functools.partial):
        plugin = plugin.func
    return str(getattr(plugin, "__name__", type(plugin).__name__))


def strategies(jammers: Sequence[Any], params: Mapping[str, Any]) -> list[Strategy]:
    """Each strategy gets the parameters that it has; ``name.key`` goes to one strategy only."""
    found, unused, known = [], set(params), set()
    for jammer in jammers:
        if jammer == "none":
            continue
        builtin = isinstance(jammer, str) and jammer in STRATEGIES
        name, function = name_of(jammer), STRATEGIES[jammer] if builtin else _strategy(jammer)
        signature = _checked_signature(name, function)
        accepted = list(signature.parameters.values())[1:]
        takes_any = any(p.kind is p.VAR_KEYWORD for p in accepted)
        known |= (names := {p.name for p in accepted if p.kind is not p.VAR_KEYWORD})
        own = {}
        for key in sorted(params, key=len):
            owner, _, short = key.rpartition(".")
            if owner in ("", name) and (takes_any or short in names):
                own[short] = params[key]
                unused.discard(key)
        found.append((Strategy(name, function, own, builtin), signature))
    for key in sorted(unused):
        raise UnknownParameterError(key, known)
    for strategy, signature in found:
        try:
            signature.bind(None, **strategy.params)
        except TypeError as error:
            raise InputError(f"strategy {strategy.name}: {error}; give it with --param") from None
    return [strategy for strategy, _ in found]


def _checked_signature(name: str, function: Any) -> inspect.Signature:
    if not callable(function):
        raise InputError(f"a jammer is a name or an async function, not {function!r}")
    inner = function
    while isinstance(inner, functools.partial):
        inner = inner.func
    # Calling a plain function to find out could loop for ever. Lambdas and wrappers only forward.
    plain = inspect.isfunction(inner) and name != "<lambda>" and not hasattr(inner, "__wrapped__")
    fault = ""
    signature = inspect.signature(function)
    if plain and not inspect.iscoroutinefunction(inner):
        fault = "a strategy must be an async function, written with async def and no yield"
    elif not signature.parameters:
        fault = "a strategy must take the radio as its first argument"
    if fault:
        raise PluginError(f"strategy {name} failed at t = 0 s: {fault}{defined_at(function)}")
    return signature


def _strategy(jammer: Any) -> Any:
    if inspect.iscoroutine(jammer):
        jammer.close()
        raise InputError(f"give the strategy itself, {name_of(jammer)}, without calling it")
    if not isinstance(jammer, str):
        return jammer
    if ":" in jammer or "." in jammer:
        return _load(jammer, "strategy")
    from importlib.metadata import entry_points

    points = entry_points(group=ENTRY_POINTS)
    if jammer not in points.names:
        known = ["none", *STRATEGIES, *points.names]
        advice = suggest(jammer, known)
        advice += "" if advice.endswith("?") else ", or give your own as FILE.py:FUNCTION"
        raise InputError(f"unknown jammer {jammer!r}; {advice}")
    return _guarded(f"strategy {jammer}", points[jammer].load)


def is_builtin_protocol(given: Any) -> bool:
    return isinstance(given, str) and given in RULES


def protocol(given: Any) -> object:
    """A user's protocol as an object with ``heard`` or ``missed``."""
    name = name_of(given)
    if isinstance(given, str):
        if given == CUSTOM:
            raise InputError(
                "this run used a custom protocol, and code is never saved or run from a saved run; "
                "name it with --protocol FILE.py:NAME"
            )
        if ":" not in given and "." not in given:
            raise InputError(f"unknown protocol {given!r}; {suggest(given, RULES)}")
        given = _load(given, "protocol")
    if isinstance(given, type):
        given = _guarded(f"protocol {name}", given)
    lacking = [method for method in ("heard", "missed") if not hasattr(given, method)]
    if not any(callable(getattr(given, method, None)) for method in ("heard", "missed")):
        raise PluginError(f"protocol {name} needs a method heard(gap, link) or missed(link)")
    for method in lacking:
        for near in difflib.get_close_matches(method, dir(given), n=1, cutoff=0.7):
            notice(f"protocol {name} has {near!r} but no {method!r}, so it uses the paper's")
    return given


def _load(reference: str, kind: str) -> Any:
    place, _, name = reference.rpartition(":" if ":" in reference else ".")
    who = f"{kind} {reference}"
    if isinstance(reference, FileReference):
        module = _guarded(who, functools.partial(_execute, reference))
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
        return _guarded(who, functools.partial(importlib.import_module, place))
    except PluginError as fault:
        cause = fault.__cause__
        if isinstance(cause, ModuleNotFoundError) and f"{place}.".startswith(f"{cause.name}."):
            raise InputError(f"{who}: there is no module {place!r}") from None
        raise


def _execute(reference: FileReference) -> types.ModuleType:
    """A new module for each run, so that no run inherits another's global variables."""
    file, source = str(reference.path), reference.source
    module = types.ModuleType(f"jamnet_plugin_{key_of(file):x}")
    module.__file__ = file
    sys.modules[module.__name__] = module
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    if str(reference.path.parent) not in sys.path:
        sys.path.append(str(reference.path.parent))
    exec(compile(source, file, "exec"), vars(module))
    return module


def _guarded(who: str, load: Callable[[], Any]) -> Any:
    try:
        return load()
    except (Exception, SystemExit) as error:
        raise blame(f"{who} could not be loaded", error) from error
