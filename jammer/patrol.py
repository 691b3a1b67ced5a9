"""``patrol``: a jamming disc that stands, follows waypoints or roams. It uses only the radio."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

from channel.errors import InputError
from channel.ticks import number

from .area import NO_POSITIONS, point
from .radio import Radio

Point = tuple[float, float]


async def patrol(
    radio: Radio,
    radius: float | None = None,
    speed: float | None = None,
    waypoints: Any = None,
    step: float | None = None,
) -> None:
    """Move a disc round ``waypoints``, or from one random point among the nodes to the next.

    The network's extent is the longer side of the box around its starting positions. By default the
    radius is a fifth of that, the speed one extent per second, and the disc is placed anew whenever
    it has moved by a fifth of its radius. It stands still at a speed of 0, or with one waypoint.
    """
    if not radio.graph.graph["positions"]:
        raise InputError(NO_POSITIONS)
    places = {str(node): data["pos"] for node, data in radio.graph.nodes.items()}
    xs, ys = zip(*places.values(), strict=True)
    left, right, bottom, top = min(xs), max(xs), min(ys), max(ys)
    extent = max(right - left, top - bottom) or 1.0
    radius = extent / 5 if radius is None else float(number("radius", radius, above=0))
    speed = extent if speed is None else float(number("speed", speed, least=0))
    given = None if waypoints is None else _waypoints(waypoints, places)
    if not speed or (given and len(set(given)) == 1):
        centre = given[0] if given else ((left + right) / 2, (bottom + top) / 2)
        # Among nodes that stand still too, the same links are jammed for good.
        length = _step(step, 0.01) if radio.graph.graph["moving"] else math.inf
        while True:
            await radio.jam_area(centre, radius, length)
    rng, length = radio.rng, _step(step, max(1e-6, round(min(radius, extent) / speed / 5, 9)))
    if left == right and bottom == top:
        left, right, bottom, top = left - 0.5, right + 0.5, bottom - 0.5, top + 0.5
    roaming = ((rng.uniform(left, right), rng.uniform(bottom, top)) for _ in itertools.count())
    route: Iterator[Point] = itertools.cycle(given) if given else roaming
    travelled = 0.0  # up to the start of the present leg
    for (x, y), (to_x, to_y) in itertools.pairwise(route):
        leg = math.hypot(to_x - x, to_y - y)
        while (done := speed * radio.now - travelled) < leg:
            centre = x + (to_x - x) * done / leg, y + (to_y - y) * done / leg
            await radio.jam_area(centre, radius, length)
        travelled += leg


def _step(given: Any, default: float) -> float:
    return default if given is None else float(number("step", given, least=1e-6))


def _waypoints(given: Any, places: dict[str, Any]) -> list[Point]:
    """Points or nodes: a list of them, or text such as "0,0;1,2" or "Paris;Rome"."""
    items: list[Any]
    if isinstance(given, str):
        items = [item.strip() for item in given.split(";")]
        items = [item if item in places or "," not in item else item.split(",") for item in items]
    else:
        items = list(given) if isinstance(given, Iterable) else [given]
        if len(items) == 2 and not any(isinstance(item, Iterable) for item in items):
            items = [items]  # two numbers are one point
    if not items:
        raise InputError("waypoints must hold at least one point")
    found = []
    for item in items:
        if isinstance(item, Iterable) and not isinstance(item, str):
            found.append(point("a waypoint", item))
        elif str(item) in places:
            found.append(places[str(item)])
        else:
            raise InputError(f"the waypoint {item!r} is neither a node nor a point x,y")
    return found
