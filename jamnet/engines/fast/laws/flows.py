"""A plant's flow as two compiled functions of fixed types, which the rounds call by address."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numba import types
from numba.extending import register_jitable

from agents import dynamics

from ....results.trajectory import Floats
from ..compiling import generic
from ..pointers import kind_of, pointer_to

register_jitable(error_model="numpy")(dynamics.advance)  # as ``flaw`` calls it by name
_flaw = generic(dynamics.flaw)

_FLOAT = types.float64
_ROWS = types.float64[:, ::1]
_STEP = _FLOAT, _ROWS, _ROWS, _FLOAT, _FLOAT, _ROWS
# The types of each function's result and arguments.
MOVE = kind_of(_FLOAT, *_STEP)
CHECK = kind_of(types.int64, *_STEP, _FLOAT, types.int64, _FLOAT)

_in_use: list[object] = []  # the functions whose addresses have been given out


class Steps(NamedTuple):
    """The addresses of the two functions. Their code lives as long as the process."""

    move: int
    check: int


def steps_of(flow: Callable[[float, Any, Any], Any], dims: int, inputs: int) -> Steps:
    """Compile them. The flow gets flat arrays where a node has a single value."""
    x_shape = (-1,) if dims == 1 else (-1, dims)
    u_shape = (-1,) if inputs == 1 else (-1, inputs)

    @generic
    def rates(t: float, x: Floats, u: Floats) -> Any:
        """To numba a new function, so that it reuses nothing of a flow that was compiled anew."""
        return flow(t, x, u)

    @generic
    def move(t: float, x: Floats, u: Floats, h: float, until: float, ends: Floats) -> float:
        """Fill ``ends``, and return the bend."""
        end, bend = dynamics.advance(rates, t, x.reshape(x_shape), u.reshape(u_shape), h, until)
        flat = ends.reshape(-1)
        for k, state in enumerate(end.flat):
            flat[k] = state
        return bend

    @generic
    def check(
        t: float,
        x: Floats,
        u: Floats,
        h: float,
        until: float,
        ends: Floats,
        bend: float,
        count: int,
        eps: float,
    ) -> int:
        start = x.reshape(x_shape)
        end = ends.reshape(x_shape)
        return _flaw(rates, t, start, u.reshape(u_shape), h, until, end, bend, count, eps)

    return Steps(_address(move, MOVE), _address(check, CHECK))


def _address(function: Any, kind: Any) -> int:
    result, *arguments = kind
    function.compile(result(*arguments))
    _in_use.append(function)
    return pointer_to(function.overloads[tuple(arguments)]).address
