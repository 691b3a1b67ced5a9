"""Takes a user's class apart, into what ``pickling`` sends of it."""

import abc
import enum
import types
from contextlib import suppress
from typing import Any

HOOKS = ("__init_subclass__", "__getattr__")  # which must not run on half-made objects
_OF_EMPTY_CLASS = ("__module__", "__slots__", "__orig_bases__")
_MADE_BY_PYTHON = ("__dict__", "__weakref__", "_abc_impl", "__annotate_func__")


def outline_of(kind: type) -> tuple[Any, ...]:
    """The arguments of ``unpickling.new_class``, which makes the class without its members."""
    first = {name: vars(kind)[name] for name in _OF_EMPTY_CLASS if name in vars(kind)}
    return type(kind), kind.__name__, kind.__bases__, first


def members_of(kind: type) -> dict[str, Any]:
    return {
        name: member
        for name, member in vars(kind).items()
        if name not in _MADE_BY_PYTHON and not isinstance(member, types.MemberDescriptorType)
    }


def outline_of_member(member: enum.Enum) -> tuple[Any, ...]:
    """The arguments of ``unpickling.new_member``."""
    mixed_in = (kind for kind in type(member).__mro__ if not issubclass(kind, enum.Enum))
    base = next(kind for kind in mixed_in if "__new__" in vars(kind))  # at worst, object
    arguments = getattr(base, "__getnewargs__", lambda _: ())(member)
    return type(member), base, arguments


def registered_with(kind: abc.ABCMeta) -> list[type]:
    """The topmost classes that were registered with an abstract class. Python has no list."""
    found: list[type] = []
    waiting: list[type] = [object]
    seen: set[int] = set()
    while waiting:
        subclasses: list[type] = type.__subclasses__(waiting.pop())
        for other in subclasses:
            if id(other) in seen or kind in other.__mro__:
                continue
            seen.add(id(other))
            with suppress(TypeError):  # it cannot be hashed, or a protocol refuses the question
                by_hook = kind.__subclasshook__(other) is True
                if not by_hook and issubclass(other, kind):
                    found.append(other)
                else:
                    waiting.append(other)
    return found
