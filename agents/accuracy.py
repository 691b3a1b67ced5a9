"""Notices about a plant whose steps cannot be trusted: they are too coarse, or its flow is random.

Both engines give them from here. ``dynamics.flaw`` decides which steps of a flow are suspect.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from channel.notices import notice

from .dynamics import advance
from .plant import LinearFlow, Plant, name_of_plant

Flow = Callable[[float, Any, Any], Any]

_MOST_PARTS = 1000  # into which a step is cut, in the search for a better one


def check_linear_step(plant: Plant) -> None:
    """Warn if a linear plant's step is so long that its corners, though exact, hide its course."""
    if not isinstance(plant.flow, LinearFlow):
        return
    fastest = max(np.linalg.eigvals(plant.flow.a), key=abs)
    if abs(fastest) * plant.step <= 1:
        return
    if abs(fastest.imag) > abs(fastest.real):
        why = f"it swings at {abs(fastest.imag):.3g} rad/s"
    else:
        why = f"it has a time constant of {1 / abs(fastest):.3g} s"
    better = _power_of_ten_up_to(0.5 / abs(fastest))
    _mention_coarse(
        plant, f"{why}, so peaks between two steps can be missed", f"use step={better:g}"
    )


def mention_random(plant: Plant, flow: Flow, t: float, x: Any, u: Any) -> bool:
    """Warn and return True if the flow gives two answers to one question."""
    first = np.array(flow(t, x.copy(), u.copy()))
    second = flow(t, x.copy(), u.copy())
    with np.errstate(all="ignore"):
        is_random = bool(np.abs(first - second).max() > 1e-9 * np.abs(first).max())
    if is_random:
        notice(
            f"the flow of the plant {name_of_plant(plant)} is random, or keeps a state: two calls "
            f"for t = {t:g} s gave different rates, so no step can integrate it; for random "
            "disturbances, give the Plant noise=, whose draws follow the seed"
        )
    return is_random


def mention_flawed(
    plant: Plant, flow: Flow, t: float, x: Any, u: Any, h: float, until: float, eps: float
) -> None:
    """Say why the step of ``h`` seconds from ``t`` was flawed, and what to do about it."""
    if any(mention_random(plant, flow, at, x, u) for at in (t, min(t + h, until))):
        return

    def in_parts(parts: int) -> Any:
        states = x
        for part in range(parts):
            states, _ = advance(flow, t + part * h / parts, states, u, h / parts, until)
        return states

    why = f"it is inaccurate near t = {t:g} s"
    better = _power_of_ten_up_to(h / 2)
    with np.errstate(all="ignore"):
        while (parts := math.ceil(h / better - 1e-6)) <= _MOST_PARTS:
            finer = in_parts(2 * parts)
            error = np.abs(in_parts(parts) - finer).max()
            if error <= max(1e-2 * np.abs(finer - x).max(), 1e-2 * eps) and np.isfinite(error):
                _mention_coarse(plant, why, f"use step={better:g}")
                return
            better /= 10
    _mention_coarse(plant, why, f"use step={better:g} or less")


def _power_of_ten_up_to(value: float) -> float:
    return 10.0 ** math.floor(math.log10(value))


def _mention_coarse(plant: Plant, why: str, advice: str) -> None:
    notice(
        f"step={float(plant.step):g} is too coarse for the plant {name_of_plant(plant)}: {why}; "
        f"{advice}"
    )
