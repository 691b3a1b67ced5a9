"""The arithmetic that advances a plant. It is pure, and numba can compile all but ``transition``.

Both engines use these very operations in this order, which is why they agree to the last bit.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from .plant import LinearFlow

LARGEST = 1e100  # states are clipped to this, long after they have diverged, to stay finite


@lru_cache(4096)  # across runs: scipy wakes threads for each matrix, which can take milliseconds
def transition(flow: LinearFlow, seconds: float) -> list[list[float]]:
    """The matrix that maps [state, constant input] to the state that many ``seconds`` later."""
    from scipy.linalg import expm

    top = np.hstack([flow.a, flow.b])
    square = np.vstack([top, np.zeros((top.shape[1] - len(top), top.shape[1]))])
    with np.errstate(all="ignore"):
        matrix = np.nan_to_num(expm(square * seconds)[: len(top)], nan=LARGEST)
    rows: list[list[float]] = matrix.clip(-LARGEST, LARGEST).tolist()
    return rows


def linear_step(row: Any, state: Any, inputs: Any) -> float:
    """One axis of a node's next state, from that axis' row of the ``transition``."""
    total = 0.0
    for i in range(len(state)):
        total += row[i] * state[i]
    for i in range(len(inputs)):
        total += row[len(state) + i] * inputs[i]
    return max(-LARGEST, min(LARGEST, total))


def is_checked(count: int) -> bool:
    """Whether a flow's step is checked for accuracy: the first 8 are, and then every 8th."""
    return count <= 8 or not count % 8


def runge_kutta(flow: Any, t: float, x: Any, u: Any, h: float) -> Any:
    """One classical Runge-Kutta step of length ``h``. The flow gets copies, which it may change."""
    first = flow(t, x.copy(), u.copy()).copy()
    second = flow(t + h / 2, x + h / 2 * first, u.copy()).copy()
    third = flow(t + h / 2, x + h / 2 * second, u.copy()).copy()
    fourth = flow(t + h, x + h * third, u.copy())
    return x + h / 6 * (first + 2 * (second + third) + fourth)
