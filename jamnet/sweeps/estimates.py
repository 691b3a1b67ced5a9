"""Means and shares, with their 95% intervals."""

import math
import statistics
from collections.abc import Sequence

_Z = statistics.NormalDist().inv_cdf(0.975)
_T_TABLE = {1: 12.7062, 2: 4.3027, 3: 3.1824, 4: 2.7764}


def t_quantile(freedom: int) -> float:
    """The 97.5% point of Student's t, to three decimals (Cornish–Fisher expansion)."""
    z, n = _Z, freedom
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return _T_TABLE.get(n, z + sum(term / n**power for power, term in enumerate(terms, 1)))


def mean_of(values: Sequence[float]) -> tuple[float | None, float | None]:
    """The mean, and half the width of Student's interval. Each is None with too few values."""
    if not values:
        return None, None
    if (count := len(values)) == 1 or not all(map(math.isfinite, values)):
        return sum(values) / count, None
    half = t_quantile(count - 1) * statistics.stdev(values) / math.sqrt(count)
    return statistics.fmean(values), half


def share_interval(hits: int, count: int) -> tuple[float, float]:
    """Wilson's interval, which unlike the normal one has a width at 0% and at 100%."""
    middle = (hits + _Z**2 / 2) / (count + _Z**2)
    half = _Z * math.sqrt(hits * (count - hits) / count + _Z**2 / 4) / (count + _Z**2)
    return middle - half if hits else 0.0, middle + half if hits < count else 1.0
