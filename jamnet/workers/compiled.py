"""How to make numba's objects again: its functions, ufuncs, classes and containers.

An object is made in two steps. First it is only declared. It is compiled for its signatures last of
all, because that freezes its globals, which must have their values by then.

Nothing here imports numba unless the user's code has.
"""

import importlib
import sys
import types
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from channel.notices import notice

_UNDONE = {"sigs": (), "typesigs": (), "can_compile": True, "uuid": None}  # numba's states


class Blueprint(NamedTuple):
    """One of numba's objects, taken apart."""

    declare: Callable[..., Any]
    parts: dict[str, Any]  # the keyword arguments of ``declare``
    signatures: tuple[Any, ...] = ()  # to compile it for, in order
    is_closed: bool = False  # whether it refuses other signatures, as when the user listed them


def is_in_use() -> bool:
    return "numba.extending" in sys.modules


def is_type(value: Any) -> bool:
    """Whether this is one of numba's types. They hold numbers that differ by process."""
    return is_in_use() and isinstance(value, sys.modules["numba"].types.Type)


def blueprint_of(value: Any) -> Blueprint | None:
    """None unless the value is one of numba's compiled objects."""
    if not str(type(value).__module__).startswith("numba."):
        return None
    match type(value).__name__:
        case "JitClassType":
            fields = list(value.class_type.struct.items())
            return Blueprint(_new_class, {"plain": value.__bases__[0], "fields": fields})
        case "StencilFunc":
            kernel = value.kernel_ir.func_id.func
            return Blueprint(_new_stencil, {"kernel": kernel, "options": value.options})
        case "CFunc":
            signature = sys.modules["numba"].typeof(value).signature
            parts = {"kind": type(value), "function": value.__wrapped__}
            parts["signature"] = signature.args, signature.return_type
            return Blueprint(_new_callback, parts)
    if not isinstance(value, sys.modules["numba.core.serialize"].ReduceMixin):
        return None
    _, (pickled,) = value.__reduce__()
    return _from_states(pickled.ctor, pickled.states)


def _from_states(kind: type, states: dict[str, Any]) -> Blueprint:
    """Split what numba would pickle into the declaration and the signatures."""
    is_closed = states.get("frozen", False) or not states.get("can_compile", True)
    if kind.__name__ == "DUFunc":
        inner = states["dispatcher"]  # which must not be shared, as it gets the signatures
        parts = {"py_func": inner.py_func, "targetoptions": inner.targetoptions}
        parts["identity"] = states["identity"]
        return Blueprint(kind, parts, tuple(states["siglist"]), is_closed)
    signatures = (*states.get("sigs", ()), *states.get("typesigs", ()))
    declared = {name: _UNDONE.get(name, state) for name, state in states.items()}
    return Blueprint(_rebuild, {"kind": kind, **declared}, signatures, is_closed)


def essence(blueprint: Blueprint) -> list[Any]:
    """What decides the object's results, for a digest. Using the object changes none of it."""
    parts = dict(blueprint.parts)
    if "targetoptions" in parts:
        parts["targetoptions"] = users_options(parts["targetoptions"])
    listed = blueprint.signatures if blueprint.is_closed else ()
    return [parts, list(map(str, listed))]


def users_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Without ``boundscheck``, which each run turns on unless the user has turned it off."""
    chosen = [name for name in options if name != "boundscheck" or options[name] is False]
    return {name: options[name] for name in sorted(chosen)}


def _rebuild(kind: type, **states: Any) -> Any:
    if "uuid" in states:  # with the original's, numba would give back an object that it knows
        states["uuid"] = str(uuid.uuid4())
    rebuild, arguments = importlib.import_module("numba.core.serialize").custom_reduce(kind, states)
    return rebuild(*arguments)


def _new_class(plain: type, fields: list[tuple[str, Any]]) -> Any:
    return importlib.import_module("numba.experimental").jitclass(plain, fields)


def _new_stencil(kernel: types.FunctionType, options: dict[str, Any]) -> Any:
    return importlib.import_module("numba").stencil(kernel, **options)


def _new_callback(kind: Any, function: types.FunctionType, signature: tuple[Any, Any]) -> Any:
    notice(
        f"the cfunc {function.__name__} is copied without any options, such as fastmath, because "
        "numba does not show them; a function under numba.njit keeps its options"
    )
    return kind(function, signature, locals={}, options={})


def finish(declared: Any, signatures: tuple[Any, ...], is_closed: bool) -> None:
    """Compile a declared object for its signatures."""
    kind = type(declared).__name__
    if kind == "CFunc":
        declared.compile()
    elif kind in ("DUFunc", "GUFunc"):
        for signature in signatures:
            declared.add(signature)
        declared.build_ufunc()
    else:
        for signature in signatures:
            declared.compile(signature)
    if is_closed and kind != "GUFunc":  # which was declared so
        declared.disable_compile()


def container_recipe(value: Any) -> tuple[Any, ...] | None:
    """How to pickle a ``numba.typed.List`` or ``Dict``, which is data. None for anything else."""
    kind: Any = type(value)
    if kind.__module__ not in ("numba.typed.typedlist", "numba.typed.typeddict"):
        return None
    with suppress(TypeError, RuntimeError):  # it is empty, and has no type yet
        typed = sys.modules["numba"].typeof(value)
        if isinstance(value, Mapping):
            return kind.empty, (typed.key_type, typed.value_type), None, None, iter(value.items())
        return _new_list, (kind, typed.item_type, list(value))
    return kind, ()


def _new_list(kind: Any, item_type: Any, items: list[Any]) -> Any:
    copy = kind.empty_list(item_type)
    for item in items:  # pickle would call ``extend``, at which numba warns
        copy.append(item)
    return copy
