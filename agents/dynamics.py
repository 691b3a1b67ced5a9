"""The arithmetic that advances a plant. It is pure, and numba can compile all but the exponential.

Both engines use these very operations in this order, which is why they agree to the last bit.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from .plant import LinearFlow

LARGEST = 1e100  # states are clipped to this, long after they have diverged, to stay finite
MOST_FLAWS = 2  # the sum of ``flaw`` over a run at which its step counts as too coarse


@lru_cache(4096)  # across runs: scipy wakes threads for each matrix, which can take milliseconds
def transition(flow: LinearFlow, seconds: float) -> list[list[float]]:
    """The matrix that maps [state, constant input] to the state that many ``seconds`` later."""
    top = np.hstack([flow.a, flow.b])
    square = np.vstack([top, np.zeros((top.shape[1] - len(top), top.shape[1]))])
    with np.errstate(all="ignore"):
        matrix = np.nan_to_num(_exponential(square * seconds)[: len(top)], nan=LARGEST)
    rows: list[list[float]] = matrix.clip(-LARGEST, LARGEST).tolist()
    return rows


def _exponential(matrix: Any) -> Any:
    """scipy's ``expm``, unless that loses digits.

    For a triangular matrix it divides by the differences of neighbouring poles, which cancel if
    those nearly agree. The slower one of ``scipy.sparse`` does not.
    """
    from scipy.linalg import expm

    usual = expm(matrix)
    gaps = np.abs(np.diff(np.diag(matrix)))
    if not ((gaps > 0) & (gaps < 1e-5)).any() or not np.isfinite(usual).all():
        return usual
    is_triangular = not (np.tril(matrix, -1).any() and np.triu(matrix, 1).any())
    if not is_triangular or np.linalg.norm(matrix, 1) < 1:  # only squaring takes that path
        return usual
    from scipy.sparse.linalg import expm as careful_expm

    careful = careful_expm(matrix)
    return usual if np.allclose(usual, careful, rtol=1e-10, atol=1e-16) else careful


def linear_step(row: Any, state: Any, inputs: Any) -> float:
    """One axis of a node's next state, from that axis' row of the ``transition``."""
    total = 0.0
    for i in range(len(state)):
        total += row[i] * state[i]
    for i in range(len(inputs)):
        total += row[len(state) + i] * inputs[i]
    return max(-LARGEST, min(LARGEST, total))


def advance(flow: Any, t: float, x: Any, u: Any, h: float, until: float) -> tuple[Any, float]:
    """One classical Runge-Kutta step of length ``h``: the states at its end, and its bend.

    The bend is how far the rates within the step stray from a straight line, as a distance. It
    costs no call, and a step with a small bend has a smaller error.

    The flow gets copies, which it may change. No rounding takes its time past ``until``.
    """
    first = flow(t, x.copy(), u.copy()).copy()
    second = flow(t + h / 2, x + h / 2 * first, u.copy()).copy()
    third = flow(t + h / 2, x + h / 2 * second, u.copy()).copy()
    fourth = flow(min(t + h, until), x + h * third, u.copy())
    end = x + h / 6 * (first + 2 * (second + third) + fourth)
    return end, h * np.abs(first - 2 * third + fourth).max()


def flaw(
    flow: Any,
    t: float,
    x: Any,
    u: Any,
    h: float,
    until: float,
    end: Any,
    bend: float,
    count: int,
    eps: float,
) -> int:
    """How bad a run's step number ``count`` was, for which ``advance`` gave ``end`` and ``bend``.

    Its error is how far two steps of half its length end from it. A gross error counts 2, and every
    step is checked for that. A slight one counts 1, as a kink in the flow may cause it, and only a
    sample of the steps is checked for that.
    """
    if not bend > 1e-4 * eps:
        return 0
    moved = np.abs(end - x).max()
    gross = max(1e-2 * moved, eps)
    is_sampled = count <= 8 or count % 7 == 0  # odd, as short and long steps may alternate
    slight = 1e-4 * max(moved, eps) if is_sampled else gross
    if not bend > slight:
        return 0
    half, _ = advance(flow, t, x, u, h / 2, until)
    halves, _ = advance(flow, t + h / 2, half, u, h / 2, until)
    error = np.abs(end - halves).max()
    return int(error > slight) + int(error > gross)
