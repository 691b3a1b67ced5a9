"""``Pointer``: lets compiled code reach a function or a tuple of arrays by its address.

numba links a function that is called by name into its caller, and optimises it again there. Through
a pointer, the caller depends only on the types. So it compiles quickly, can be kept on disk, and
serves every function of those types. An exception still passes through the call.

Arrays behind a pointer cost nothing to pass, and their references are not counted.
"""

from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .compiling import specialised

_T = TypeVar("_T")
_Arrays = TypeVar("_Arrays", bound=tuple[Any, ...])

# numba has no annotations for these.
type_of: Callable[[Any], Any] = numba.typeof
_tuple_type: Any = types.Tuple
_llvm: Any = cgutils
_intrinsic: Any = intrinsic

_ROOM = 16  # words per item of a tuple, which is more than numba needs for an array with 3 axes


class Pointer(NamedTuple, Generic[_T]):
    """An address. Whoever makes one must keep alive what it points to."""

    address: int
    kind: Any  # numba's type of the target. For a function, as from ``kind_of``


def pointer_to(compiled: Any) -> Pointer[Callable[..., Any]]:
    """A pointer to one of a numba function's ``overloads``."""
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    signature = compiled.signature
    return Pointer(address, kind_of(signature.return_type, *signature.args))


def kind_of(result: Any, *arguments: Any) -> Any:
    """The ``kind`` of a function with these types."""
    return _tuple_type([result, *arguments])


def _declare_call(_: Any, address: Any, kind: Any, arguments: Any) -> Any:
    result, *wanted = kind.instance_type

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        prototype = context.call_conv.get_function_type(result, wanted)
        function = builder.inttoptr(values[0], prototype.as_pointer())
        given = zip(_llvm.unpack_tuple(builder, values[2]), arguments, wanted, strict=True)
        passed = [context.cast(builder, *argument) for argument in given]
        status, value = context.call_conv.call_function(builder, function, result, wanted, passed)
        with _llvm.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return value

    return result(address, kind, arguments), build


def _declare_load(_: Any, address: Any, kind: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        target = context.get_value_type(kind.instance_type)
        return builder.load(builder.inttoptr(values[0], target.as_pointer()))

    return kind.instance_type(address, kind), build


def _declare_store(_: Any, address: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[1], builder.inttoptr(values[0], values[1].type.as_pointer()))
        return context.get_dummy_value()

    return types.void(address, value), build


# For compiled code: ``call(address, kind, arguments)`` and ``load(address, kind)``.
call: Callable[[int, Any, tuple[Any, ...]], Any] = _intrinsic(_declare_call)
load: Callable[[int, Any], Any] = _intrinsic(_declare_load)
_store: Callable[[int, Any], None] = _intrinsic(_declare_store)


def _pack(address: int, arrays: tuple[Any, ...]) -> None:
    _store(address, arrays)


_kinds: dict[object, tuple[Any, Any]] = {}  # by layout: numba's type, and the compiled ``_pack``


class Packed(Generic[_Arrays]):
    """A named tuple of arrays and numbers, with a ``pointer`` to it."""

    def __init__(self, arrays: _Arrays) -> None:
        self._room = np.empty(_ROOM * len(arrays), np.int64)
        layout = type(arrays), *map(_layout, arrays)
        if layout not in _kinds:  # numba takes a millisecond to find a type
            kind = type_of(arrays)
            _kinds[layout] = kind, specialised(_pack, (types.int64, kind), _nrt=False).entry_point
        kind, self._pack = _kinds[layout]
        self.pointer: Pointer[_Arrays] = Pointer(self._room.ctypes.data, kind)
        self.arrays = arrays
        self._pack(self.pointer.address, arrays)

    def replace(self, **arrays: Any) -> None:
        """Put other arrays in place of some. They must have the same layout."""
        assert all(_layout(getattr(self.arrays, name)) == _layout(arrays[name]) for name in arrays)
        self.arrays = cast("Any", self.arrays)._replace(**arrays)
        self._pack(self.pointer.address, self.arrays)


def _layout(value: Any) -> object:
    if isinstance(value, np.ndarray):
        assert value.flags.carray
        return value.dtype, value.ndim
    return type(value)
