"""How to make each of numba's objects again: functions, ufuncs, classes and overloads.

An object is made in two steps. First it is only declared. It is compiled for its signatures last of
all, because that freezes its globals, which must have their values by then.

numba has no public way to take these objects apart, so its private names are used, only here.
Nothing here imports numba unless the user's code has.
"""

import functools
import importlib
import sys
import types
import uuid
from collections.abc import Callable
from typing import Any, NamedTuple

from . import user_code

_NOT_COMPILED = {"sigs": (), "typesigs": (), "frozen": False, "can_compile": True, "uuid": None}
_copies: set[Callable[..., Any]] = set()  # the implementations that ``register`` was given


class Blueprint(NamedTuple):
    """One of numba's objects, taken apart."""

    declare: Callable[..., Any]
    parts: dict[str, Any]  # the keyword arguments of ``declare``
    signatures: tuple[Any, ...] = ()  # to compile it for, in order
    is_closed: bool = False  # whether it refuses other signatures, as when the user listed them


class Overload(NamedTuple):
    """What ``register_jitable``, ``overload`` or one of its relatives told numba."""

    decorator: str  # its name in ``numba.extending``
    arguments: tuple[Any, ...]  # the function; or a type, and the name of its attribute
    options: dict[str, Any]
    implementation: Callable[..., Any]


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
            parts = {
                "pyfunc": value.__wrapped__,
                "sig": (value._sig.args, value._sig.return_type),
                "locals": value._compiler.locals,
                "options": value._compiler.targetoptions,
            }
            return Blueprint(type(value), parts)
        case "DUFunc":
            plain = value._dispatcher
            parts = {"py_func": plain.py_func, "targetoptions": plain.targetoptions}
            parts["identity"] = value.identity
            return Blueprint(type(value), parts, tuple(plain.overloads), value._frozen)
    if hasattr(value, "_reduce_states") and not isinstance(value, type):
        return _from_states(value._reduce_class(), value._reduce_states())
    return None


def _from_states(kind: type, states: dict[str, Any]) -> Blueprint:
    """Split what numba would pickle of a function, a gufunc or an intrinsic."""
    signatures = (*states.get("sigs", ()), *states.get("typesigs", ()))
    is_closed = states.get("frozen", False) or not states.get("can_compile", True)
    declared = {name: _NOT_COMPILED.get(name, state) for name, state in states.items()}
    return Blueprint(_rebuild, {"kind": kind, **declared}, signatures, is_closed)


def essence(blueprint: Blueprint) -> list[Any]:
    """What decides the object's results, for a digest. Using the object changes none of it."""
    parts = dict(blueprint.parts)
    for name in parts.keys() & {"targetoptions", "options"}:
        parts[name] = sorted(filter(_is_users_choice, parts[name].items()))
    listed = blueprint.signatures if blueprint.is_closed else ()
    return [parts, list(map(str, listed))]


def _is_users_choice(option: tuple[str, Any]) -> bool:
    """jamnet turns ``boundscheck`` on by itself, unless the user has turned it off."""
    name, value = option
    return name != "boundscheck" or value is False


def _rebuild(kind: Any, **states: Any) -> Any:
    if "uuid" in states:  # with the original's, numba would give back an object that it knows
        states["uuid"] = str(uuid.uuid4())
    return kind._rebuild(**states)


def _new_class(plain: type, fields: list[tuple[str, Any]]) -> Any:
    return importlib.import_module("numba.experimental").jitclass(plain, fields)


def _new_stencil(kernel: types.FunctionType, options: dict[str, Any]) -> Any:
    return importlib.import_module("numba").stencil(kernel, **options)


def container_recipe(value: Any) -> tuple[Any, ...] | None:
    """How to pickle a ``numba.typed.List`` or ``Dict``, which is data. None for anything else."""
    kind = type(value)
    if kind.__module__ == "numba.typed.typedlist" and value._typed:
        return _new_list, (kind, value._dtype, list(value))
    if kind.__module__ == "numba.typed.typeddict" and value._typed:
        typed = value._numba_type_
        return kind.empty, (typed.key_type, typed.value_type), None, None, iter(value.items())
    return None


def _new_list(kind: Any, item_type: Any, items: list[Any]) -> Any:
    copy = kind.empty_list(item_type)
    for item in items:  # pickle would call ``extend``, at which numba warns
        copy.append(item)
    return copy


def finish(declared: Any, signatures: tuple[Any, ...], is_closed: bool) -> None:
    """Compile a declared object for its signatures."""
    if type(declared).__name__ == "CFunc":
        declared.compile()
    is_ufunc = hasattr(declared, "build_ufunc")
    for signature in signatures:
        if is_ufunc:
            declared.add(signature)
        else:
            declared.compile(signature)
    if is_ufunc:
        declared.build_ufunc()
    if is_closed and type(declared).__name__ == "GUFunc":
        declared._frozen = True
    elif is_closed:
        declared.disable_compile()


def register(overload: Overload) -> None:
    _copies.add(overload.implementation)
    decorator = getattr(importlib.import_module("numba.extending"), overload.decorator)
    decorator(*overload.arguments, **overload.options)(overload.implementation)


def overloads_of(function: types.FunctionType) -> list[Overload]:
    """The overloads that tell numba how to compile this function."""
    return _overloads()[0].get(id(function), []) if is_in_use() else []


def overloads_used_by(function: types.FunctionType) -> list[Overload]:
    """The user's overloads of libraries' functions and numba's types, if this code names them."""
    if not is_in_use() or not (candidates := _overloads()[1]):
        return []
    words = user_code.words_of(function.__code__)
    named = set(map(id, user_code.globals_of(function).values()))

    def is_used(target: Any) -> bool:
        return id(target) in named or getattr(target, "__name__", target) in words

    return [overload for overload in candidates if is_used(overload.arguments[-1])]


def _overloads() -> tuple[dict[int, list[Overload]], list[Overload]]:
    """Those of the user's functions, by the function's id; and the user's of anything else."""
    registry = sys.modules["numba.core.typing.templates"].builtin_registry
    return _search(registry, len(registry.functions) + len(registry.attributes))


@functools.lru_cache(1)
def _search(registry: Any, size: int) -> tuple[dict[int, list[Overload]], list[Overload]]:
    """``size`` only keys the cache, as a registry can only grow."""
    by_function: dict[int, list[Overload]] = {}
    others: list[Overload] = []
    for template in (*registry.functions, *registry.attributes):
        implementation = getattr(template, "_overload_func", None)
        # overload_method also registers its function as an overload of itself.
        if implementation is None or template.key is implementation:
            continue
        if _is_users(template.key):
            by_function.setdefault(id(template.key), []).append(_overload_from(template))
        elif _is_users(implementation) and implementation not in _copies:
            others.append(_overload_from(template))
    return by_function, others


def _is_users(function: Any) -> bool:
    if not isinstance(function, types.FunctionType):
        return False
    namespace = function.__globals__
    if str(namespace.get("__name__")).startswith(("numba.", "numpy.")):  # most, so decide quickly
        return False
    return user_code.UserCode().owns(namespace)


def _overload_from(template: Any) -> Overload:
    options = template.metadata | {"prefer_literal": template.prefer_literal}
    options["inline"] = template._inline.value
    if hasattr(template, "_attr"):
        decorator = "overload_method" if template.is_method else "overload_attribute"
        return Overload(decorator, (template.key, template._attr), options, template._overload_func)
    options["jit_options"] = dict(filter(_is_users_choice, template._jit_options.items()))
    options["strict"] = template._strict
    return Overload("overload", (template.key,), options, template._overload_func)
