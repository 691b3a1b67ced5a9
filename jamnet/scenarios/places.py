"""Finds the nodes' positions among their attributes, and places those that have none."""

import functools
import math
import re
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from channel.topology import Topology

from ..files.axes import AXES, is_height, mention_height
from ..files.columns import plain
from ..files.text import notice
from .graphs import Point
from .rows import MOST_COORDINATE

_PAIRS = ("pos", "position", "xy", "coords", "coordinates", "coord", "location", "graphics")
_ASIDE = 0.03  # of the network's extent: how far a node is put from one that it would hide
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def in_attributes(graph: Any) -> dict[Hashable, Point]:
    """By the one kind of attribute that places most nodes. Longitude is x, and latitude y."""
    described = [(node, data) for node, data in graph.nodes(data=True) if data]
    usual = {key: plain(str(key)) for key in {key for _, data in described for key in data}}
    names = set(usual.values())
    kinds: list[Any] = [[{name}] for name in _PAIRS if name in names]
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
    if plain(key) in _PAIRS:
        return "point"
    return "height" if is_height(key) and plain(key) != "height" else ""  # that is a drawn box's


def mention_lacking(name: str, nodes: int, known: int) -> None:
    if 0 < known < nodes:
        notice(
            f"{name}: no coordinates for {nodes - known:,} of {nodes:,} nodes, so they are placed "
            "by their neighbours"
        )


def completed(known: Mapping[int, Point], topology: Topology) -> NDArray[np.float64]:
    """A row per node. Outwards from the known ones, each goes amid its placed neighbours."""
    points = dict(known)
    if len(points) < len(topology.nodes):
        step = _ASIDE * (float(np.ptp(list(points.values()), axis=0).max()) or 1.0)
        taken, front = set(points.values()), sorted(points)
        while front:
            near: dict[int, list[Point]] = {}
            for node in front:
                for link in topology.links_at[node]:
                    if (other := sum(topology.pairs[link]) - node) not in points:
                        near.setdefault(other, []).append(points[node])
            for node in (front := sorted(near)):
                x, y = (math.fsum(axis) / len(axis) for axis in zip(*near[node], strict=True))
                if (x, y) in taken:
                    angle = node * _GOLDEN_ANGLE  # rounded, as libraries differ in the last digit
                    x += step * round(math.cos(angle), 6)
                    y += step * round(math.sin(angle), 6)
                taken.add(points.setdefault(node, (x, y)))
    return np.array([points[node] for node in range(len(points))], dtype=float)
