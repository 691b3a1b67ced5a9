"""Plug-ins, which are strategies, agents and protocols: finds each, and gives it its parameters."""

import difflib
import functools
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from agents.builtin import AGENTS
from agents.rules import RULES
from channel.errors import InputError, PluginError, defined_at, suggest
from channel.notices import notice
from channel.parameters import signature_of
from channel.supervisor import Plugin
from jammer.builtin import STRATEGIES

from .references import guarded, load

CUSTOM = "custom"  # what a saved run calls a user's protocol or agent


class Kind(NamedTuple):
    """A kind of plug-in: the words that messages use for it, and where to look one up."""

    noun: str
    flag: str
    argument: str  # what its function's first parameter receives
    builtin: Mapping[str, Callable[..., Any]]
    group: str  # of entry points
    others: tuple[str, ...]  # further names that the flag takes


STRATEGY = Kind("strategy", "jammer", "radio", STRATEGIES, "jamnet.strategies", ("none",))
AGENT = Kind("agent", "agent", "node", AGENTS, "jamnet.agents", tuple(RULES))
# Built-in names that are newer than entry points. A user's entry point of the same name wins.
_NEWER_BUILTINS = ("stall", "patrol", "restart")
# Built-in agents' parameters that users' own plug-ins may have had first, and so keep.
_NEWER_PARAMETERS = ("hold",)


class UnknownParameterError(InputError):
    """A key of ``params`` that none of the scenario's strategies and agents takes."""

    def __init__(self, name: str, known: set[str]) -> None:
        super().__init__(name, known)
        self.name = name
        self.known = known

    def __str__(self) -> str:
        return (
            f"no strategy or agent has a parameter {self.name!r}; {suggest(self.name, self.known)}"
        )


def name_of(plugin: Any) -> str:
    """A plug-in's name. It seeds its random numbers, so a function and its reference share it."""
    if isinstance(plugin, str):
        return plugin.replace(":", ".").rpartition(".")[2]
    while isinstance(plugin, functools.partial):
        plugin = plugin.func
    return str(getattr(plugin, "__name__", type(plugin).__name__))


def is_builtin(given: Any, kind: Kind = STRATEGY) -> bool:
    if not isinstance(given, str) or given not in kind.builtin:
        return False
    return given not in _NEWER_BUILTINS or given not in _entry_points(kind).names


def find(given: Any, kind: Kind) -> Plugin:
    """A strategy or an agent, still without its parameters."""
    name = name_of(given)
    builtin = is_builtin(given, kind)
    function = kind.builtin[given] if builtin else _function(given, kind)
    _check_function(name, function, kind)
    return Plugin(name, function, {}, builtin)


def _parameters(plugin: Plugin) -> list[inspect.Parameter]:
    return list(signature_of(plugin.function).parameters.values())[1:]


def taken_by(plugin: Plugin, keys: Iterable[str]) -> Iterator[str]:
    """Those of a scenario's parameters that go to this plug-in."""
    accepted = _parameters(plugin)
    for key in keys:
        owner, _, short = key.rpartition(".")
        if owner.replace("-", "_") in ("", plugin.name.replace("-", "_")):
            if any(p.name == short or p.kind is p.VAR_KEYWORD for p in accepted):
                yield key


def with_params(found: Sequence[tuple[Kind, Plugin]], params: Mapping[str, Any]) -> list[Plugin]:
    """Each plug-in gets the parameters that it has; ``name.key`` goes to that one only."""
    ready = []
    known = set()
    takers: dict[str, dict[str, str]] = {key: {} for key in params}  # a plug-in's name by kind
    users = {key for _, p in found if not p.builtin for key in taken_by(p, _NEWER_PARAMETERS)}
    for kind, plugin in found:
        offered = [key for key in params if not (plugin.builtin and key in users)]
        known |= {p.name for p in _parameters(plugin) if p.kind is not p.VAR_KEYWORD}
        own = {}
        for key in taken_by(plugin, sorted(offered, key=len)):
            own[key.rpartition(".")[2]] = params[key]
            takers[key][kind.noun] = plugin.name
        ready.append(attrs.evolve(plugin, params=own))
    for key, by_kind in sorted(takers.items()):
        if by_kind and isinstance(params[key], list | dict | set) and not params[key]:
            notice(
                f"each strategy and node gets its own copy of the parameter {key!r}, so yours "
                "stays empty; to collect values, use node.log"
            )
        if not by_kind:
            raise UnknownParameterError(key, known)
        if len(by_kind) > 1 and "." not in key:
            strategy = by_kind["strategy"]
            agent = by_kind["agent"]
            raise InputError(
                f"both the strategy {strategy} and the agent {agent} have a parameter {key!r}; "
                f"write {agent}.{key} or {strategy}.{key}"
            )
    for (kind, _), plugin in zip(found, ready, strict=True):
        try:
            signature_of(plugin.function).bind(None, **plugin.params)
        except TypeError as error:
            raise InputError(f"{kind.noun} {plugin.name}: {error}; give it with --param") from None
    return ready


def _article(kind: Kind) -> str:
    return f"{'an' if kind is AGENT else 'a'} {kind.noun}"


def _check_function(name: str, function: Any, kind: Kind) -> None:
    if kind is AGENT and (hasattr(function, "heard") or hasattr(function, "missed")):
        raise InputError(f"{name} is a protocol, not an agent; give it with --protocol")
    if not callable(function):
        noun = "a jammer" if kind is STRATEGY else _article(kind)
        raise InputError(f"{noun} is a name or an async function, not {function!r}")
    inner = function
    while isinstance(inner, functools.partial):
        inner = inner.func
    # Calling a plain function to find out could loop for ever. Lambdas and wrappers only forward.
    plain = inspect.isfunction(inner) and name != "<lambda>" and not hasattr(inner, "__wrapped__")
    fault = ""
    if plain and not inspect.iscoroutinefunction(inner):
        fault = "must be an async function, written with async def and no yield"
    elif not signature_of(function).parameters:
        fault = f"must take the {kind.argument} as its first argument"
    if fault:
        who = f"{kind.noun} {name} failed at t = 0 s"
        raise PluginError(f"{who}: {_article(kind)} {fault}{defined_at(function)}")


def _entry_points(kind: Kind) -> Any:
    from importlib.metadata import entry_points

    return entry_points(group=kind.group)


def module_named_by(text: str, kind: Kind) -> str:
    """The module of ``MODULE:NAME``, of ``MODULE.NAME`` or of an entry point; or else ""."""
    if ":" in text or "." in text:
        return text.rpartition(":" if ":" in text else ".")[0]
    if is_builtin(text, kind) or text in (*kind.others, *RULES):
        return ""
    return next((point.module for point in _entry_points(kind) if point.name == text), "")


def _function(given: Any, kind: Kind) -> Any:
    if inspect.iscoroutine(given):
        given.close()
        raise InputError(f"give the {kind.noun} itself, {name_of(given)}, without calling it")
    if not isinstance(given, str):
        return given
    if ":" in given or "." in given:
        return load(given, kind.noun)
    if given not in (points := _entry_points(kind)).names:
        if kind is AGENT and given == CUSTOM:
            raise InputError(
                "this run used an agent of your own, and code is never saved or run from a saved "
                "run; give it again as the agent, role or faulty node (--agent, --role, --faulty)"
            )
        if given == CUSTOM:
            raise InputError(
                "this run used a strategy of your own that tampered with messages, and code is "
                "never saved or run from a saved run; name it again with --jammer FILE.py:NAME"
            )
        advice = suggest(given, [*kind.others, *kind.builtin, *points.names])
        advice += "" if advice.endswith("?") else ", or give your own as FILE.py:FUNCTION"
        raise InputError(f"unknown {kind.flag} {given!r}; {advice}")
    return guarded(f"{kind.noun} {given}", points[given].load)


def is_builtin_protocol(given: Any) -> bool:
    return isinstance(given, str) and given in RULES


def protocol(given: Any) -> object:
    """A built-in protocol's name, or a user's protocol as an object with its methods."""
    if is_builtin_protocol(given):
        return given
    name = name_of(given)
    if isinstance(given, str):
        if given == CUSTOM:
            raise InputError(
                "this run used a custom protocol, and code is never saved or run from a saved run; "
                "name it with --protocol FILE.py:NAME"
            )
        if ":" not in given and "." not in given:
            if given in AGENTS:
                raise InputError(f"{given} is an agent, not a protocol; give it with --agent")
            raise InputError(f"unknown protocol {given!r}; {suggest(given, RULES)}")
        given = load(given, "protocol")
    if isinstance(given, type):
        given = guarded(f"protocol {name}", given)
    lacking = [method for method in ("heard", "missed") if not hasattr(given, method)]
    if not any(callable(getattr(given, method, None)) for method in ("heard", "missed")):
        raise PluginError(f"protocol {name} needs a method heard(gap, link) or missed(link)")
    for method in lacking:
        for near in difflib.get_close_matches(method, dir(given), n=1, cutoff=0.7):
            notice(f"protocol {name} has {near!r} but no {method!r}, so it uses the paper's")
    return given
