"""Makes a new copy of a pickled scenario, and of the user's modules that travelled with it.

The small functions are those that the recipes in ``pickling`` call.
"""

import abc
import builtins
import importlib.util
import io
import pickle
import pkgutil
import sys
import types
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from channel.notices import notice

from .keeping import Additions, kept
from .software import PREFIX
from .user_code import UserCode

Step = tuple[Any, ...]  # the arguments of ``keeping.kept``


@contextmanager
def unpickled(data: bytes) -> Iterator[Any]:
    """Load a copy of the value. In the block, ``import`` finds the copies of the user's modules."""
    before = dict(sys.modules)
    additions = Additions()
    unpickler = pickle.Unpickler(io.BytesIO(data))
    try:
        value = unpickler.load()
        while not isinstance(last := unpickler.load(), tuple):
            pass  # further modules and calls, which complete the value
        modules, from_source, for_numba = last
        with _importable(modules, before):
            _take_from_source(from_source)
            for step in for_numba:
                kept(*step)
            if for_numba:  # without compiled code, nothing is worth keeping
                additions.seal()
            yield value
    finally:
        additions.settle()


@contextmanager
def _importable(
    modules: dict[str, types.ModuleType], before: dict[str, types.ModuleType]
) -> Iterator[None]:
    """Put these copies into ``sys.modules`` for the block. ``before`` is what it held."""
    sys.modules.update(modules)
    try:
        yield
    finally:
        for module in UserCode().loaded(sys.modules.keys() - before.keys() - modules.keys()):
            if module.__spec__:  # a file that was given as FILE.py:NAME has none
                notice(
                    f"the runs read your module {module.__name__} from its file, because no import "
                    "statement names it; they do not see values that were set in it since"
                )
                sys.modules.pop(module.__name__, None)
        for name in modules:
            sys.modules.pop(name, None)
        sys.modules.update({name: before[name] for name in modules if name in before})


def _take_from_source(variables: list[tuple[types.ModuleType, str, str]]) -> None:
    """Gives modules the variables that cannot be pickled, such as an open file."""
    executed: dict[types.ModuleType, dict[str, Any]] = {}
    for module, source, name in variables:
        if module not in executed:
            executed[module] = dict(vars(module))
            exec(compile(source, str(module.__file__), "exec"), executed[module])
        if name in executed[module]:
            setattr(module, name, executed[module][name])


def new_module(location: dict[str, Any]) -> types.ModuleType:
    module = types.ModuleType(str(location.get("__name__")))
    vars(module).update(location, __builtins__=vars(builtins))  # numpy imports through these
    if file := location.get("__file__"):
        module.__spec__ = importlib.util.spec_from_file_location(module.__name__, file)
    return module


def in_file(code: types.CodeType, file: str) -> types.CodeType:
    return code.replace(co_filename=file)


def new_function(code: types.CodeType, module: types.ModuleType, closure: Any) -> Any:
    return types.FunctionType(code, vars(module), closure=closure)


def new_class(metaclass: type, name: str, bases: tuple[type, ...], members: dict[str, Any]) -> Any:
    """Make a class without running its metaclass. What that had added is copied in later."""
    maker: Any = abc.ABCMeta if issubclass(metaclass, abc.ABCMeta) else type
    return maker.__new__(metaclass, name, bases, members)


def new_member(enumeration: type, base: Any, arguments: tuple[Any, ...]) -> Any:
    return base.__new__(enumeration, *arguments)


def set_all(target: Any, members: dict[str, Any]) -> None:
    assign: Any = type.__setattr__ if isinstance(target, type) else setattr
    for name, value in members.items():
        assign(target, name, value)


def find_ours(name: str) -> Any:
    return pkgutil.resolve_name(PREFIX + name)


def call(name: str) -> Any:
    return pkgutil.resolve_name(name)()


def same(value: Any) -> Any:
    return value


def ignore(value: Any, results: Any) -> None:
    """Do nothing. To call this, pickle must first make the calls that fill ``value``."""
