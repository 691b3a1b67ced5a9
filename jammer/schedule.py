"""Jamming that is known in advance, as rows of source, target, start and end."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import NamedTuple

from channel.errors import InputError
from channel.intervals import Intervals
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


def playing(rows: Iterable[Row], topology: Topology) -> Plugin:
    """The strategy that plays a schedule."""
    per_second, sharing = topology.scale.per_second, defaultdict(list)
    for link, intervals in intervals_by_link(rows, topology).items():
        sharing[intervals].append(link)

    async def schedule(radio: Radio) -> None:
        for intervals, links in sharing.items():
            jams = list(intervals.jams())
            starts = [Fraction(start, per_second) for start, _ in jams]
            ends = ["inf" if end == NEVER else Fraction(end, per_second) for _, end in jams]
            radio.plan([radio.links[link] for link in links], starts, ends)

    return Plugin("schedule", schedule, builtin=True)
