"""Finds positions among the attributes of a graph's nodes, such as ``pos`` or ``lon``, ``lat``."""

import functools
import math
import re
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from channel.notices import notice

from ..files.axes import AXES, is_height, mention_height
from ..files.columns import plain
from .generators import Point
from .rows import MOST_COORDINATE

_POINT_NAMES = ("pos", "position", "xy", "coords", "coordinates", "coord", "location", "graphics")


def in_attributes(graph: Any) -> dict[Hashable, Point]:
    """Positions by node, from the kind of attribute that most nodes have. Longitude is x."""
    described = [(node, data) for node, data in graph.nodes(data=True) if data]
    usual = {key: plain(str(key)) for key in {key for _, data in described for key in data}}
    names = set(usual.values())
    kinds: list[Any] = [[{name}] for name in _POINT_NAMES if name in names]
    kinds += [axes for axes in AXES if all(names & axis for axis in axes)]
    best: dict[Hashable, Point] = {}
    for kind in kinds:
        found = {}
        for node, data in described:
            parts = [next((v for k, v in data.items() if usual[k] in a), None) for a in kind]
            if (point := _point(parts if len(parts) > 1 else parts[0])) is not None:
                found[node] = point
        # Some programs write the same zeros for every node when they know no positions.
        if len(found) > len(best) and (len(found) == 1 or len(set(found.values())) > 1):
            best = found
    return best


def _parts(value: Any) -> Any:
    if isinstance(value, str):  # as Graphviz has it, or a pair that was written as text
        return re.split(r"[\s,;]+", value.strip(" ()[]!"))
    return value


def _point(value: Any) -> Point | None:
    value = _parts(value)
    if isinstance(value, Mapping):
        inner = {plain(str(key)): item for key, item in value.items()}
        pairs = ([inner[key] for axis in axes for key in inner if key in axis] for axes in AXES)
        value = next((pair for pair in pairs if len(pair) == 2), None)
    try:
        x, y = (float(v.replace(",", ".") if isinstance(v, str) else v) for v in value[:2])
    except (TypeError, ValueError, LookupError, OverflowError):
        return None
    return (x, y) if abs(x) < MOST_COORDINATE and abs(y) < MOST_COORDINATE else None


def mention_unused(name: str, graph: Any) -> None:
    """Say which nodes have no position, and which of the others' attributes give a height."""
    placed = in_attributes(graph)
    mention_lacking(name, len(graph), len(placed))
    heights: dict[str, list[float]] = {}
    for node in placed:
        for label, height in _heights(graph.nodes[node]):
            with suppress(TypeError, ValueError, OverflowError):
                heights.setdefault(label, []).append(float(height))
    for label, values in heights.items():
        mention_height(name, label, filter(math.isfinite, values))


def _heights(data: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in data.items():
        if (role := _role(str(key))) == "height":
            yield str(key), value
        elif role == "point":
            if isinstance(value := _parts(value), Mapping):
                yield from ((f"{key}.{label}", height) for label, height in _heights(value))
            elif isinstance(value, list | tuple | np.ndarray) and np.iterable(value):
                yield from ((f"{key}[2]", height) for height in value[2:3])


@functools.lru_cache(256)
def _role(key: str) -> str:
    """What an attribute of this name holds: a "point", a "height", or neither ("")."""
    if plain(key) in _POINT_NAMES:
        return "point"
    # In graph files, an attribute called "height" is the size of the node's box in a drawing.
    return "height" if is_height(key) and plain(key) != "height" else ""


def mention_lacking(name: str, nodes: int, known: int) -> None:
    if 0 < known < nodes:
        notice(
            f"{name}: no coordinates for {nodes - known:,} of {nodes:,} nodes, so they are placed "
            "by their neighbours"
        )
