"""The settings of one try's attacker, and how the search draws them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .kernel import PRIME

Tactics: TypeAlias = NDArray[Any]

_TACTIC = np.dtype(
    [
        ("rest", "f8"),  # after a failure, rest until the buckets are this full,
        ("jitter", "f8"),  # give or take this
        ("skip", "f8"),  # the chance to let an attempt pass while another link is jammed
        ("wait", "i8"),  # jam nothing before this tick
        ("salt", "i8"),  # picks the random numbers
        ("spill", "?"),  # while resting, spend on pulses what would overflow the jam bucket
        ("hoard", "?"),  # within a blackout, begin a new jam only if the jam bucket is full
    ],
    align=True,
)
STANDARD: Tactics = np.array([(0.7, 0, 0, 0, 0, True, False)], _TACTIC)
NUMBERS = 15  # random numbers per tactic


def varied(parent: Tactics, numbers: NDArray[np.float64], now: int, end: int) -> Tactics:
    """A variation on ``parent`` per row of ``numbers``, for a run from ``now`` until ``end``.

    Most draws suit a budget that refills many times in a run, and the rest a scarcer one. Each
    setting is inherited half of the time, so that settings which suit this budget spread.
    """
    draw, tactics = iter(numbers.T).__next__, np.zeros(len(numbers), _TACTIC)
    u = draw()
    tactics["rest"] = np.where(draw() < 0.85, (1 + u) / 2, u * u)
    tactics["jitter"] = 0.3 * draw()
    u = draw()
    tactics["skip"] = np.where(draw() < 0.8, 0.03 * u, np.minimum(1, 1.3 * u))
    tactics["spill"], tactics["hoard"] = draw() < 0.75, draw() < 0.25
    for name in ("rest", "jitter", "skip", "spill", "hoard"):
        tactics[name] = np.where(draw() < 0.5, parent[name], tactics[name])
    tactics["wait"] = np.where(draw() < 0.15, now + draw() * (end - now), 0)
    tactics["salt"] = draw() * PRIME
    return tactics
