"""Copies what ``register_jitable``, ``overload`` and their relatives have told numba.

numba keeps each as a small class, a *template*, in a registry. It is copied whole, as a user's
class is, so that nothing here depends on what its members are called.
"""

import functools
import importlib
import sys
import types
from typing import Any, NamedTuple

from . import classes, user_code
from .compiled import is_in_use, users_options

_TEMPLATES = "numba.core.typing.templates"
_copies: set[type] = set()  # the templates that ``register`` made


class Overload(NamedTuple):
    """A template, without what it has compiled."""

    name: str
    bases: tuple[type, ...]
    members: dict[str, Any]  # "key" is the function, or the type that gets an attribute


def register(overload: Overload) -> None:
    templates = importlib.import_module(_TEMPLATES)
    metaclass: Any = type(overload.bases[0])
    template = metaclass(*overload)
    _copies.add(template)
    if issubclass(template, templates.AttributeTemplate):
        templates.infer_getattr(template)
        return
    templates.infer(template)
    if callable(template.key):
        templates.infer_global(template.key, sys.modules["numba"].types.Function(template))


def overloads_for(function: types.FunctionType) -> tuple[list[Overload], list[Overload]]:
    """Those of this function itself; and the user's of libraries and types that its code names."""
    if not is_in_use():
        return [], []
    registry = sys.modules[_TEMPLATES].builtin_registry
    by_function, others = _search(registry, len(registry.functions) + len(registry.attributes))
    used = [overload for overload in others if _is_named(overload, function)]
    return by_function.get(id(function), []), used


def _is_named(overload: Overload, function: types.FunctionType) -> bool:
    key = overload.members["key"]
    names = {member for member in overload.members.values() if isinstance(member, str)}
    names.add(getattr(key, "__name__", ""))
    if names & user_code.words_of(function.__code__) - {""}:
        return True
    return any(value is key for value in user_code.globals_of(function).values())


@functools.lru_cache(1)
def _search(registry: Any, size: int) -> tuple[dict[int, list[Overload]], list[Overload]]:
    """Those of the user's functions, by the function's id; and the user's of anything else.

    ``size`` only keys the cache, as a registry can only grow.
    """
    by_function: dict[int, list[Overload]] = {}
    others: list[Overload] = []
    for template in (*registry.functions, *registry.attributes):
        members = vars(template)
        held = [member.__func__ for member in members.values() if isinstance(member, staticmethod)]
        if not held or "key" not in members:
            continue
        if _is_users(template.key):
            by_function.setdefault(id(template.key), []).append(_taken_apart(template))
        elif template not in _copies and any(map(_is_users, held)):
            others.append(_taken_apart(template))
    return by_function, others


def _is_users(function: Any) -> bool:
    if not isinstance(function, types.FunctionType):
        return False
    namespace = function.__globals__
    if str(namespace.get("__name__")).startswith(("numba.", "numpy.")):  # most, so decide quickly
        return False
    return user_code.UserCode().owns(namespace)


def _taken_apart(template: type) -> Overload:
    """Of its dicts, the options go by name, and stay. The caches go by types, and are emptied."""
    members = {}
    for name, member in classes.members_of(template).items():
        if isinstance(member, dict):
            members[name] = users_options({k: v for k, v in member.items() if isinstance(k, str)})
        elif not name.startswith("__"):
            members[name] = member
    return Overload(template.__name__, template.__bases__, members)
