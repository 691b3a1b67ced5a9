"""Tells whether a size grows, and how fast, from looks that may fall anywhere on its swings."""

import itertools
import math
from collections.abc import Sequence

Look = tuple[float, float]  # a time in seconds, and the size then

_FEWEST_LOOKS = 9
_STEADY_GAIN = 1.005  # the least growth from one third of the looks to the next, if none falls
_SWINGING_GAIN = 1.2  # the same if some fall, so that the looks may have missed the peaks


def growth_of(looks: Sequence[Look]) -> dict[str, float | str] | None:
    """The figures ``since`` and ``doubling``, in seconds; None unless the peaks go on rising."""
    count = len(looks)
    if count < _FEWEST_LOOKS:
        return None
    sizes = [size for _, size in looks]
    first, second, third = (max(sizes[k * count // 3 : (k + 1) * count // 3]) for k in range(3))
    least = _STEADY_GAIN if sizes == sorted(sizes) else _SWINGING_GAIN
    if not (0 < least * first < second and least * second < third < math.inf):
        return None
    if 2 * (third - second) < second - first:  # it levels off
        return None
    rate = _slope_of_peaks([(t, math.log2(size)) for t, size in looks if size])
    return {"since": looks[0][0], "doubling": 1 / rate} if rate > 0 else None


def _slope_of_peaks(points: Sequence[Look]) -> float:
    """The slope of the straight line that lies above all points, and is lowest at their middle."""
    hull: list[Look] = []
    for point in points:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) <= _slope(hull[-1], point):
            hull.pop()
        if not hull or point[0] > hull[-1][0]:
            hull.append(point)
    middle = (points[0][0] + points[-1][0]) / 2
    return next((_slope(a, b) for a, b in itertools.pairwise(hull) if b[0] >= middle), 0.0)


def _slope(a: Look, b: Look) -> float:
    return (b[1] - a[1]) / (b[0] - a[0]) if b[0] > a[0] else -math.inf
