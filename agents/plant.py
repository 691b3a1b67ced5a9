"""``Plant``: the physics that moves the states, given the agents' inputs."""

import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from channel.errors import InputError
from channel.ticks import number

from .compiled import check_indices

Matrix = tuple[tuple[float, ...], ...]


@attrs.frozen
class LinearFlow:
    """ẋ = Ax + Bu at every node."""

    a: Matrix
    b: Matrix

    def __call__(self, t: float, x: Any, u: Any) -> Any:
        rows = np.reshape(x, (len(x), -1)) @ np.transpose(self.a)
        return (rows + np.reshape(u, (len(u), -1)) @ np.transpose(self.b)).reshape(np.shape(x))


def _flow(value: Any) -> Any:
    if not callable(value) or all(hasattr(value, name) for name in "ABCD"):
        raise InputError(
            f"a plant's flow must be a function of (t, x, u), not {type(value).__name__}; "
            "for matrices or a state-space system, use jamnet.Plant.linear"
        )
    check_indices(value)
    return value


def _inputs(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise InputError(f"a plant's inputs must be a whole number of at least 1, not {value!r}")
    return int(value)


def _step(value: Any) -> float | Fraction:
    return number("a plant's step", value, least=1e-9)


@attrs.frozen
class Plant:
    """ẋ = flow(t, x, u) for the whole network. Agents set u, as ``node.input``.

    flow: gets a row of states and a row of inputs per node, and returns an array shaped as x.
        Where a node has a single value, the array is flat.
    inputs: how many values each node's input has.
    step: seconds between two corners of the trajectory, and the longest step of integration.
    """

    flow: Callable[[float, Any, Any], Any] = attrs.field(converter=_flow)
    inputs: int = attrs.field(default=1, converter=_inputs)
    step: float | Fraction = attrs.field(default=0.01, converter=_step)

    @classmethod
    def linear(cls, A: Any, B: Any = None, step: float = 0.01) -> "Plant":
        """ẋ = Ax + Bu at every node, advanced exactly.

        In place of both matrices, give a ``StateSpace`` of python-control or scipy.
        """
        if B is None:
            if not (hasattr(A, "A") and hasattr(A, "B")):
                raise InputError(
                    "Plant.linear takes the matrices A and B, or a StateSpace of python-control "
                    f"or scipy, not only a {type(A).__name__}"
                )
            if getattr(A, "dt", None):
                raise InputError(f"a plant runs in continuous time, but this one has dt={A.dt}")
            A, B = A.A, A.B
        a, b = _matrix("A", A), _matrix("B", B)
        if a.shape[0] != a.shape[1]:
            raise InputError(f"A must be square, but it is {a.shape[0]} × {a.shape[1]}")
        if np.ndim(B) == 1 and len(a) > 1:
            b = b.T  # one input
        if len(b) != len(a):
            raise InputError(f"B needs a row for each of A's {len(a)} rows, but has {len(b)}")
        rows = (tuple(map(tuple, matrix.tolist())) for matrix in (a, b))
        return cls(LinearFlow(*rows), b.shape[1], step)

    def __repr__(self) -> str:
        return f"<jamnet.Plant {name_of_plant(self)}>"


def name_of_plant(plant: Plant) -> str:
    if isinstance(plant.flow, LinearFlow):
        return "linear"
    return str(getattr(plant.flow, "__name__", type(plant.flow).__name__))


def _matrix(name: str, value: Any) -> Any:
    try:
        matrix = np.atleast_2d(np.asarray(value))
        if matrix.ndim == 2 and matrix.size and not np.iscomplexobj(matrix):
            if np.isfinite(matrix := matrix.astype(np.float64)).all():
                return matrix
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a matrix of finite real numbers, not {value!r:.80}")
