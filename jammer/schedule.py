"""Jamming that is known in advance, as rows of source, target, start and end."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from channel.errors import InputError
from channel.intervals import Intervals
from channel.past import Ways
from channel.supervisor import Plugin
from channel.ticks import NEVER, Number
from channel.topology import Topology

from .radio import Radio


class Row(NamedTuple):
    """One jam of a schedule, in seconds. With None for source and target, it jams every link."""

    source: Hashable
    target: Hashable
    start: Number
    end: Number
    where: str  # the file and line, for messages
    one_way: bool = False  # whether only messages from the source to the target are lost

    @property
    def on_every_link(self) -> bool:
        return self.source is None and self.target is None


def intervals_by_link(
    rows: Iterable[Row], topology: Topology, noun: str = "jam"
) -> dict[int, Intervals]:
    """Check the rows against the network, and merge the jams of each link.

    Links that have no rows of their own, only rows for every link, share one ``Intervals``.
    """
    jams: dict[int, list[tuple[int, int]]] = defaultdict(list)
    common: list[tuple[int, int]] = []
    for row in rows:
        link = topology.find((row.source, row.target))
        if link is None and not row.on_every_link:
            raise InputError(
                f"{row.where}: the network has no link between {row.source!r} and {row.target!r}"
            )
        try:
            start, end = topology.scale.many((row.start, row.end))
        except ValueError as error:
            raise InputError(f"{row.where}: {error}") from None
        if not 0 <= start < NEVER:
            raise InputError(f"{row.where}: the {noun} cannot start at {row.start}")
        if end < start:
            raise InputError(
                f"{row.where}: the {noun} ends at {row.end}, before it starts at {row.start}"
            )
        (common if link is None else jams[link]).append((start, end))
    merged = dict.fromkeys(range(len(topology.pairs)), Intervals(common)) if common else {}
    return merged | {link: Intervals(own + common) for link, own in jams.items()}


def ways_by_link(rows: Sequence[Row], topology: Topology) -> dict[int, Ways]:
    """``intervals_by_link`` by direction, for the links that have a one-way row."""
    one_way = [row for row in rows if row.one_way]
    if not one_way:
        return {}
    intervals_by_link(one_way, topology)  # names a row that is wrong
    by_side: tuple[list[Row], list[Row]] = [], []
    for row in one_way:
        if row.on_every_link:
            raise InputError(f"{row.where}: a one-way jam needs a source and a target")
        [(_, side)] = topology.ways((row.source, row.target))
        by_side[side].append(row)
    both = intervals_by_link([row for row in rows if not row.one_way], topology)
    forth, back = (intervals_by_link(own, topology) for own in by_side)
    return {
        link: Ways(*(way.get(link) or Intervals() for way in (both, forth, back)))
        for link in sorted(forth.keys() | back.keys())
    }


def playing(rows: Sequence[Row], topology: Topology) -> Plugin:
    """The strategy that plays a schedule."""
    two_way = intervals_by_link([row for row in rows if not row.one_way], topology)
    one_way = ways_by_link(rows, topology)
    sharing = defaultdict(list)
    for link, intervals in two_way.items():
        sharing[intervals].append(topology.links[link])

    async def schedule(radio: Radio) -> None:
        for intervals, links in sharing.items():
            radio.plan(links, *_in_seconds(intervals, topology))
        for link, ways in one_way.items():
            source, target = topology.links[link]
            radio.plan((source, target), *_in_seconds(ways.forth, topology), one_way=True)
            radio.plan((target, source), *_in_seconds(ways.back, topology), one_way=True)

    return Plugin("schedule", schedule, builtin=True)


def _in_seconds(intervals: Intervals, topology: Topology) -> tuple[list[Number], list[Number]]:
    """The starts and the ends of the jams, as exact numbers."""
    per_second = topology.scale.per_second
    starts: list[Number] = []
    ends: list[Number] = []
    for start, end in intervals.jams():
        starts.append(Fraction(start, per_second))
        ends.append("inf" if end == NEVER else Fraction(end, per_second))
    return starts, ends
