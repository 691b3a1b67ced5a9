"""The laws of ``laplacian`` and ``msr``, in a form that numba can also compile.

Each gives the pull on one axis: a weighted sum of the gaps to the neighbours. ``heard``,
``weights`` and ``answered`` have an entry per neighbour; on the Trio engine they are lists, which
Python reads faster than arrays. ``amplify`` turns the pulls on all axes into the node's input.
"""

from typing import Any, TypeAlias

import numpy as np

from channel.errors import InputError
from channel.ticks import number, switch

Gain: TypeAlias = float | list[list[float]]  # a number, or a row per input and a column per axis


def pull(own: float, heard: Any, weights: Any, answered: Any, hold: bool, f: int) -> float:
    """The weighted sum of the gaps to the neighbours. It drops none, whatever ``f`` is."""
    total = 0.0
    for j in range(len(heard)):
        if hold or answered[j]:
            total += weights[j] * (heard[j] - own)
    return total


def trimmed_pull(own: float, heard: Any, weights: Any, answered: Any, hold: bool, f: int) -> float:
    """``pull``, without the ``f`` values furthest below one's own and the ``f`` furthest above."""
    ranked = [(heard[j], j) for j in range(len(heard)) if weights[j] and (hold or answered[j])]
    ranked.sort()
    total = 0.0
    for k in range(f, len(ranked)):
        value, j = ranked[k]
        if value < own:
            total += weights[j] * (value - own)
    for k in range(len(ranked) - 1 - f, -1, -1):
        value, j = ranked[k]
        if value > own:
            total += weights[j] * (value - own)
    return total


def weighted_sum(row: Any, pulls: Any) -> float:
    """One row of a gain times the pulls, added in order on both engines."""
    total = 0.0
    for axis in range(len(pulls)):
        total += row[axis] * pulls[axis]
    return total


def amplify(gain: Gain, pulls: list[float]) -> Any:
    """The node's input as an array: the gain times the pulls."""
    if isinstance(gain, float):
        return np.array([gain * x for x in pulls])
    return np.array([weighted_sum(row, pulls) for row in gain])


def checked_gain(gain: Any, axes: int, inputs: int) -> Gain:
    """Check a user's gain, which is a number or a matrix. A flat list is a matrix of one row."""
    is_number = not isinstance(gain, list | tuple | np.ndarray) or getattr(gain, "ndim", 1) == 0
    if is_number and inputs == axes:
        return float(number("gain", gain))
    rows = np.atleast_2d(np.array(gain, dtype=object))
    if rows.shape != (inputs, axes):
        given = f"the number {gain}" if is_number else " × ".join(map(str, rows.shape))
        raise InputError(
            "gain must be a matrix with a row per input and a column per axis, "
            f"so {inputs} × {axes}, not {given}"
        )
    return [[float(number("gain", x)) for x in row] for row in rows]


def checked_terms(hold: Any, f: Any) -> tuple[bool, int]:
    """Check the parameters ``hold`` and ``f`` of either law, and return them in that order."""
    holds = switch("hold", hold)
    if (most := number("f", f, least=0)) % 1:
        raise InputError(f"f must be a whole number, not {f}")
    return holds, int(min(most, 1 << 40))
