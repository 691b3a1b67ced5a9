"""When a criterion looks at the states: at uneven steps, so that no period can hide a swing."""

import math
from functools import lru_cache

# Each look is after the even grid by one of this many shares of a step. They are few, since a
# linear plant needs a matrix for each, and a prime number, so they seldom keep time with a swing.
_SHARES = 61
_SHUFFLE = 7  # a power that puts the numbers below 61 in an order without a pattern


def _share(look: int) -> float:
    """From 0 to 1. Each 61st of a step has one, at an irrational place within it."""
    slot = pow(look, _SHUFFLE, _SHARES)
    return (slot + math.sqrt(slot + 0.7) * 1000 % 1) / _SHARES


@lru_cache(maxsize=16)
def uneven_looks(first: int, last: int, steps: int) -> tuple[int, ...]:
    """Rising ticks from ``first`` to ``last``, with one in each even step but the first."""
    length = last - first
    step = length / steps
    between = (first + length * k // steps + int(step * _share(k)) for k in range(1, steps))
    return tuple(sorted({first, *between, last}))
