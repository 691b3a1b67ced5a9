"""Checks the jams that a strategy commits to ahead of time, and hands them to the tracks."""

import operator
from collections.abc import Iterable

from channel.errors import InputError
from channel.ticks import NEVER, Number
from channel.timeline import Timeline
from channel.topology import Pair, Topology

from .tracks import Tracks


def plan(
    tracks: Tracks,
    topology: Topology,
    timeline: Timeline,
    links: Pair | Iterable[Pair],
    starts: Iterable[Number],
    ends: Iterable[Number],
) -> None:
    chosen = topology.select(links)
    try:
        first, last = topology.scale.many(starts), topology.scale.many(ends)
    except ValueError as error:
        raise InputError(f"a planned jam needs times in seconds, but {error}") from None
    if len(first) != len(last):
        raise InputError(f"a plan has {len(first)} starts but {len(last)} ends")
    if not first:
        return
    if min(first) < timeline.now:
        raise InputError(f"a planned jam starts at {topology.scale.text(min(first))}, in the past")
    if any(map(operator.lt, last, first)):
        start, end = next(jam for jam in zip(first, last, strict=True) if jam[1] < jam[0])
        text = topology.scale.text
        raise InputError(f"a planned jam ends at {text(end)}, before its start {text(start)}")
    if max(last) == NEVER:  # a link's death can end the run, so that instant must be reviewed
        for start, end in zip(first, last, strict=True):
            if start < end == NEVER:
                timeline.visit(start)
    for index in chosen:
        tracks[index].plan(zip(first, last, strict=False))
