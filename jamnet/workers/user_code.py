"""Which code is the user's own, and what a piece of it refers to.

The user's code travels to workers by value, and is hashed. Python, libraries and jamnet go by name.
``pickling`` and ``digests`` both ask here, so that they follow the same references.
"""

import dis
import functools
import importlib
import importlib.util
import pkgutil
import sys
import types
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from .software import is_installed, is_ours

# Objects of which each process has its own, by id. The first two are the shared random generators.
OF_PROCESS = {
    id(pkgutil.resolve_name(name)): name
    for name in (
        "random:random.__self__",
        "numpy.random:normal.__self__",
        "os:environ",
        "dataclasses:MISSING",
    )
}
_IMMUTABLE_TYPE = 1 << 8  # Py_TPFLAGS_IMMUTABLETYPE
_READS_GLOBAL = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")
# What Python puts into every module.
_MODULE_BASICS = {"__builtins__", "__cached__", "__loader__", "__spec__", "__warningregistry__"}
LOCATION = ("__name__", "__file__", "__package__", "__path__")


class UserCode:
    """Tells the user's code from the rest.

    The packages of ``plugins`` count as the user's even if installed, since such a package may
    change and keep its version.
    """

    def __init__(self, plugins: Iterable[Any] = ()) -> None:
        functions = [plugin for plugin in plugins if isinstance(plugin, types.FunctionType)]
        names = {str(f.__globals__.get("__name__")) for f in functions if not f.__closure__}
        self._packages = {name.partition(".")[0] for name in names if not is_ours(name)}

    def owns(self, namespace: dict[str, Any]) -> bool:
        """Whether these globals, of a module or of a function, are the user's."""
        name = str(namespace.get("__name__"))
        spec = namespace.get("__spec__")
        places = [namespace.get("__file__"), *namespace.get("__path__", ())]
        place = next(filter(None, places), None)
        if name == "__main__" or (spec is None and "." not in name):  # it was never imported
            return True
        return place is not None and self._owns_file(name, str(place))

    def owns_class(self, kind: type) -> bool:
        module = sys.modules.get(str(kind.__module__))
        is_written_in_c = kind.__flags__ & _IMMUTABLE_TYPE
        return not is_written_in_c and (module is None or self.owns(vars(module)))

    def _owns_file(self, module: str, file: str) -> bool:
        if file.endswith((".so", ".pyd")):
            return False
        return module.partition(".")[0] in self._packages or not is_installed(module, file)

    def imported_by(self, code: types.CodeType, package: str | None) -> list[types.ModuleType]:
        """The user's modules that a function imports when it runs. They are imported now."""
        for name in sorted(import_names(code, package)):
            parent = name.rpartition(".")[0]
            if name not in sys.modules and (not parent or self.loaded([parent])):
                # Whatever goes wrong here, the run will meet it too and report it.
                with suppress(Exception, SystemExit):
                    spec: Any = importlib.util.find_spec(name)
                    if self._owns_file(name, spec.origin or spec.submodule_search_locations[0]):
                        importlib.import_module(name)
        return self.loaded(import_names(code, package))

    def loaded(self, names: Iterable[str]) -> list[types.ModuleType]:
        """The user's modules among these names, as far as they are imported."""
        modules = [sys.modules.get(name) for name in sorted(names) if name != "__main__"]
        return [m for m in modules if isinstance(m, types.ModuleType) and self.owns(vars(m))]


def module_of(namespace: dict[str, Any]) -> types.ModuleType | None:
    """The imported module that has these globals, if there is one."""
    module = sys.modules.get(str(namespace.get("__name__")))
    return module if getattr(module, "__dict__", None) is namespace else None


def members_of(namespace: dict[str, Any]) -> dict[str, Any]:
    """A module's variables, without those that Python puts there."""
    skipped = {*_MODULE_BASICS, *LOCATION, "__annotate__"}
    return {name: value for name, value in namespace.items() if name not in skipped}


def globals_of(function: types.FunctionType) -> dict[str, Any]:
    """The global variables that a function may read."""
    members = members_of(function.__globals__)
    names = _global_names(function.__code__)
    words = words_of(function.__code__)
    if names & {"globals", "eval", "exec"} or {"modules", "__name__"} <= words:
        names = names | words
        if function.__globals__.get("__name__") != "__main__":  # a notebook holds far too much
            return members
    return {name: members[name] for name in sorted(names & members.keys())}


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    """This code, and that of all functions and comprehensions in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested(constant)


@functools.lru_cache(1024)
def _global_names(code: types.CodeType) -> frozenset[str]:
    steps = (step for inner in _nested(code) for step in dis.get_instructions(inner))
    return frozenset(step.argval for step in steps if step.opname in _READS_GLOBAL)


@functools.lru_cache(1024)
def words_of(code: types.CodeType) -> frozenset[str]:
    """The names of globals, attributes and imports in this code, and its strings."""
    words = (word for inner in _nested(code) for word in (*inner.co_names, *inner.co_consts))
    return frozenset(word for word in words if isinstance(word, str))


@functools.lru_cache(1024)
def import_names(code: types.CodeType, package: str | None) -> frozenset[str]:
    """Each name that may be a module which this code imports, with its parent packages."""
    found: set[str] = set()
    if words_of(code) & {"import_module", "__import__", "modules"}:
        found |= words_of(code) - {name for inner in _nested(code) for name in inner.co_names}
    for inner in _nested(code):
        steps = [step for step in dis.get_instructions(inner) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                with suppress(ImportError):
                    name = importlib.util.resolve_name("." * level.argval + step.argval, package)
                    found |= {name, *(f"{name}.{member}" for member in members.argval or ())}
    return frozenset(name.rsplit(".", i)[0] for name in found for i in range(name.count(".") + 1))
