"""``Plant``: the physics that moves the states, given the agents' inputs."""

import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from channel.errors import InputError
from channel.notices import notice
from channel.ticks import Scale, number

from .compiled import check_indices
from .covariance import check_covariance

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


def _noise(value: Any) -> float | Matrix | None:
    """The checked noise, or None if there is none."""
    if value is None:
        return None
    if not (np.iterable(value) or hasattr(value, "toarray")) or isinstance(value, str):
        try:
            return float(number("a plant's noise", value, least=0)) or None
        except InputError as error:
            raise InputError(
                f"{error}; it is a variance, or a positive semidefinite matrix"
            ) from None
    matrix = _matrix("a plant's noise", value)
    rows, columns = matrix.shape
    if rows != columns:
        raise InputError(
            f"a plant's noise must be a number or a square matrix, but it is {rows} × {columns}; "
            "for a variance per axis, give np.diag(variances)"
        )
    check_covariance(matrix)
    return _rows(matrix) if matrix.any() else None


@attrs.frozen
class Plant:
    """ẋ = flow(t, x, u) for the whole network. Agents set u, as ``node.input``.

    flow: gets a row of states and a row of inputs per node, and returns an array shaped as x.
        Where a node has a single value, the array is flat.
    inputs: how many values each node's input has.
    step: seconds between two corners of the trajectory, and the longest step of integration.
    noise: at each step, every node's state gets a normal draw of covariance ``noise`` × ``step``.
        It is a matrix, or a number for independent axes. The scenario's seed decides the draws.
    """

    flow: Callable[[float, Any, Any], Any] = attrs.field(converter=_flow)
    inputs: int = attrs.field(default=1, converter=_inputs)
    step: float | Fraction = attrs.field(default=0.01, converter=_step)
    # "added" keeps it out of a sweep's digests while it is None, so that older sweeps resume.
    noise: float | Matrix | None = attrs.field(
        default=None, converter=_noise, metadata={"added": True}
    )

    def __attrs_post_init__(self) -> None:
        if isinstance(self.flow, LinearFlow):
            check_noise_fits(self, len(self.flow.a))

    @classmethod
    def linear(cls, A: Any, B: Any = None, step: float = 0.01, noise: Any = None) -> "Plant":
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
            _mention_output(A)
            A, B = A.A, A.B
        a = _matrix("A", A)
        b = _matrix("B", B)
        if a.shape[0] != a.shape[1]:
            raise InputError(f"A must be square, but it is {a.shape[0]} × {a.shape[1]}")
        if np.ndim(B) == 1 and len(a) > 1:
            b = b.T  # one input
        if len(b) != len(a):
            raise InputError(f"B needs a row for each of A's {len(a)} rows, but has {len(b)}")
        return cls(LinearFlow(_rows(a), _rows(b)), b.shape[1], step, noise)

    def __repr__(self) -> str:
        return f"<jamnet.Plant {name_of_plant(self)}>"


def name_of_plant(plant: Plant) -> str:
    name = str(getattr(plant.flow, "__name__", type(plant.flow).__name__))
    if isinstance(plant.flow, LinearFlow):
        name = "linear"
    return f"{name} with noise" if plant.noise else name


def step_ticks(plant: Plant, scale: Scale) -> int:
    return max(1, scale.ticks(plant.step))


def check_noise_fits(plant: Plant, dims: int) -> None:
    if isinstance(plant.noise, tuple) and len(plant.noise) != dims:
        size = len(plant.noise)
        raise InputError(
            f"the plant's noise is {size} × {size}, but it is the covariance of one node's state, "
            f"so it must be {dims} × {dims} or a number"
        )


def _mention_output(system: Any) -> None:
    """Warn if a state-space system's output is not its state, which is all that a plant has."""
    if not (hasattr(system, "C") and hasattr(system, "D")):
        return
    c = np.atleast_2d(_dense(system.C))
    if not np.array_equal(c, np.eye(c.shape[1])) or np.any(_dense(system.D)):
        notice(
            "Plant.linear leaves out the system's C and D: agents, goals and results see the state "
            "x, not the output y = Cx + Du, so work y out where you need it; Plant.linear(A, B) "
            "gives no notice"
        )


def _matrix(name: str, value: Any) -> Any:
    try:
        matrix = np.atleast_2d(_dense(value))
        if matrix.ndim == 2 and matrix.size and not np.iscomplexobj(matrix):
            matrix = matrix.astype(np.float64)
            if np.isfinite(matrix).all():
                return matrix
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a matrix of finite real numbers, not {value!r:.80}")


def _dense(value: Any) -> Any:
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value)


def _rows(matrix: Any) -> Matrix:
    return tuple(map(tuple, matrix.tolist()))
