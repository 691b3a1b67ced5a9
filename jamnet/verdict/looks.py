"""When a criterion looks at the states: at uneven steps, so that no period can hide a swing."""

import math
from functools import lru_cache

# Each look is off the even grid by one of this many shares of a step. They are few, since a linear
# plant needs a matrix for each, and a prime number, so that they seldom keep time with a swing.
_SHARES = 61
_STRIDE = 38  # about 61 over the golden ratio, which spreads any run of looks over the whole step


def _share(look: int) -> float:
    """From -0.5 to 0.5. Each 61st of a step has one, at an irrational place within it."""
    slot = look * _STRIDE % _SHARES
    return (slot + math.sqrt(slot + 0.7) * 1000 % 1) / _SHARES - 0.5


@lru_cache(maxsize=16)
def uneven_looks(first: int, last: int, steps: int) -> tuple[int, ...]:
    """Rising ticks from ``first`` to ``last``, each within half a step of an even step's end."""
    length = last - first
    step = length / steps
    between = (first + length * k // steps + int(step * _share(k)) for k in range(1, steps))
    return tuple(sorted({first, *between, last}))
