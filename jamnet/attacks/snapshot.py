"""``Snapshot``: tells in microseconds whether anything that a user's code reaches has changed.

It notes what each container and object refers to, and the bytes of each array. Libraries are left
out, as a worker does not copy them either.
"""

import collections
import datetime
import decimal
import fractions
import functools
import gc
import itertools
import operator
import pathlib
import re
import types
from collections.abc import Iterable
from typing import Any

import numpy as np

from agents.compiled import is_compiled
from channel.topology import Topology

from ..workers.user_code import OF_PROCESS, UserCode, members_of

_CONSTANT = (
    *(type(None), type(...), int, float, complex, str, bytes, range, slice),
    *(decimal.Decimal, fractions.Fraction, datetime.date, datetime.timedelta, re.Pattern),
    *(np.number, np.bool_, np.dtype, np.ufunc, type(np.sum), pathlib.PurePath, types.CodeType),
    *(types.GetSetDescriptorType, types.MemberDescriptorType, types.MethodDescriptorType),
    *(types.GenericAlias, types.UnionType),
)
# Types written in C whose whole state is what they refer to.
_PLAIN = {
    *(object, int, float, str, tuple, list, dict, set, frozenset, Exception, BaseException),
    *(collections.deque, collections.defaultdict, collections.OrderedDict),
    *(functools.partial, type(functools.cache(len)), staticmethod, classmethod, property),
    *(types.SimpleNamespace, types.CellType, types.MethodType, types.BuiltinFunctionType),
    *(types.MappingProxyType, type(collections.namedtuple("Pair", "a b").a)),  # type: ignore[attr-defined]
}
_IMMUTABLE_TYPE = 1 << 8  # Py_TPFLAGS_IMMUTABLETYPE


class Snapshot:
    """The state of all that ``roots`` reach. It errs only towards reporting a change."""

    def __init__(self, roots: Iterable[Any]) -> None:
        self._code = UserCode()
        self._holders: list[Any] = []  # the objects that could come to refer to something else
        self._arrays: list[Any] = []
        self._is_blind = False  # whether some object hides its state, as a random generator does
        seen: dict[int, Any] = {}
        waiting = list(roots)
        while waiting and not self._is_blind:
            value = waiting.pop()
            if id(value) not in seen and id(value) not in OF_PROCESS:
                seen[id(value)] = value
                waiting += self._note(value)
        self._dicts = [holder for holder in self._holders if isinstance(holder, dict)]
        self._references = self._present_references()
        self._contents = self._present_contents()

    def has_changed(self) -> bool:
        if self._is_blind:
            return True
        references = self._present_references()
        if len(references) != len(self._references):
            return True
        if not all(map(operator.is_, references, self._references)):
            return True
        return self._present_contents() != self._contents

    def _present_references(self) -> list[Any]:
        """The garbage collector leaves out a dict's keys if all are text."""
        return [*gc.get_referents(*self._holders), *itertools.chain.from_iterable(self._dicts)]

    def _present_contents(self) -> list[Any]:
        return [(array.shape, array.tobytes()) for array in self._arrays]

    def _note(self, value: Any) -> Iterable[Any]:
        """Watch one object if it can change, and return the objects that it leads to."""
        if isinstance(value, _CONSTANT):
            return [vars(value)] if hasattr(value, "__dict__") and isinstance(value, str) else ()
        if isinstance(value, Topology) or is_compiled(value):
            return ()
        if type(value) in (tuple, frozenset):
            return value  # type: ignore[no-any-return]
        if isinstance(value, types.ModuleType):
            return self._note_globals(vars(value))
        if isinstance(value, types.FunctionType):
            return self._note_function(value)
        if isinstance(value, type):
            return self._note_class(value)
        if type(value) is np.ndarray and not value.dtype.hasobject:
            self._arrays.append(value)
            return ()
        if not all(map(_is_plain, type(value).__mro__)):
            self._is_blind = True
            return ()
        getattr(value, "__dict__", None)  # Python makes this dict when it is first asked for
        self._holders.append(value)
        return gc.get_referents(value)

    def _note_globals(self, namespace: dict[str, Any]) -> Iterable[Any]:
        if not self._code.owns(namespace):
            return ()
        self._holders.append(namespace)
        return members_of(namespace).values()

    def _note_function(self, function: types.FunctionType) -> Iterable[Any]:
        """Even a library's function may hold the user's, as a decorator's does."""
        if not self._code.owns(function.__globals__):
            return function.__closure__ or ()
        self._holders.append(function)
        parts = function.__closure__, function.__defaults__, function.__kwdefaults__, vars(function)
        return [*parts, *self._note_globals(function.__globals__)]

    def _note_class(self, kind: type) -> Iterable[Any]:
        if not self._code.owns_class(kind):
            return ()
        (members,) = gc.get_referents(vars(kind))  # the dict behind the read-only view
        self._holders.append(members)
        skipped = ("__annotations__", "__orig_bases__", "_abc_impl", "__dataclass_fields__")
        return [*kind.__bases__, *(v for name, v in members.items() if name not in skipped)]


def _is_plain(kind: type) -> bool:
    """Whether a class adds no hidden state to that of its base."""
    if kind in _PLAIN:
        return True
    if kind.__flags__ & _IMMUTABLE_TYPE:
        return False
    is_written_in_python = "__dict__" in vars(kind) or "__slots__" in vars(kind)
    return is_written_in_python or kind.__basicsize__ == kind.__mro__[1].__basicsize__
