"""Checks the jams that a strategy commits to ahead of time, and hands them to the tracks."""

import operator
from collections.abc import Iterable
from typing import Any

import numpy as np

from channel.errors import InputError
from channel.ticks import NEVER, Number
from channel.topology import Pair

from .bulk import LAST_END
from .context import RadioContext

# A run keeps every jam. To bound its memory, it may plan MOST_JAMS, plus SPARE_JAMS for each link.
MOST_JAMS = 150_000_000
SPARE_JAMS = 100


def plan(
    context: RadioContext,
    links: Pair | Iterable[Pair],
    starts: Iterable[Number],
    ends: Iterable[Number],
) -> None:
    """Plan jams. ``starts`` and ``ends`` are the same for all links, or have a row per link."""
    chosen = context.topology.select(links)
    _make_room(context, chosen)
    if getattr(starts, "ndim", 1) == 2:
        _plan_rows(context, chosen, np.asarray(starts), ends)
    else:
        _plan_alike(context, chosen, starts, ends)


def plan_one_way(
    context: RadioContext,
    links: Pair | Iterable[Pair],
    starts: Iterable[Number],
    ends: Iterable[Number],
) -> None:
    """Plan the same jams on these links, for the messages of the node that is named first."""
    ways = context.one_way(links)
    _make_room(context, [link for link, _ in ways])
    first, last = _checked_ticks(context, starts, ends)
    for link, side in ways:
        if context.is_spent and context.is_spent(link):
            jams = zip(_from_next_tick(context, first), _from_next_tick(context, last), strict=True)
        else:
            jams = zip(first, last, strict=True)
        context.tracks.plan_one_way(link, side, jams)


def _make_room(context: RadioContext, links: list[int]) -> None:
    tracks = context.tracks
    most = MOST_JAMS + SPARE_JAMS * len(tracks)
    if tracks.planned > most:
        raise InputError(
            f"over {most:,} jams have been planned, which is more than a run can keep; "
            "make jams and pauses longer, or end the run sooner with until"
        )
    tracks.compact(links, context.timeline.now)


def _plan_rows(context: RadioContext, links: list[int], starts: Any, ends: Any) -> None:
    if len(starts) != len(links):
        raise InputError(f"a plan has {len(starts)} rows of starts for {len(links)} links")
    if getattr(ends, "shape", None) != starts.shape:
        raise InputError(f"a plan's ends must be an array of its starts' shape, {starts.shape}")
    ends = np.asarray(ends)
    soonest = context.timeline.now + bool(context.is_spent)
    both = np.array([starts, ends]) if starts.dtype == ends.dtype and starts.size else None
    ticks = None if both is None else context.topology.scale.array(both, LAST_END)
    if ticks is not None and ticks[0].min() >= soonest and (ticks[1] >= ticks[0]).all():
        context.tracks.plan_rows(links, *ticks)
    else:  # row by row, which takes any number and finds any fault
        for link, own_starts, own_ends in zip(links, starts.tolist(), ends.tolist(), strict=True):
            _plan_alike(context, [link], own_starts, own_ends)


def _plan_alike(
    context: RadioContext,
    links: list[int],
    starts: Iterable[Number],
    ends: Iterable[Number],
) -> None:
    first, last = _checked_ticks(context, starts, ends)
    if not first:
        return
    is_spent = context.is_spent
    if is_spent and min(first) == context.timeline.now:
        spent = list(filter(is_spent, links))
        context.tracks.plan(spent, _from_next_tick(context, first), _from_next_tick(context, last))
        links = [link for link in links if not is_spent(link)]
    context.tracks.plan(links, first, last)


def _from_next_tick(context: RadioContext, ticks: list[int]) -> list[int]:
    """A message that has crossed a link in this instant cannot be jammed any more."""
    return [max(tick, context.timeline.now + 1) for tick in ticks]


def _checked_ticks(
    context: RadioContext, starts: Iterable[Number], ends: Iterable[Number]
) -> tuple[list[int], list[int]]:
    topology = context.topology
    timeline = context.timeline
    try:
        first = topology.scale.many(starts)
        last = topology.scale.many(ends)
    except ValueError as error:
        raise InputError(f"a planned jam needs times in seconds, but {error}") from None
    if len(first) != len(last):
        raise InputError(f"a plan has {len(first)} starts but {len(last)} ends")
    if not first:
        return first, last
    if min(first) < timeline.now:
        raise InputError(f"a planned jam starts at {topology.scale.text(min(first))}, in the past")
    if any(map(operator.lt, last, first)):
        start, end = next(jam for jam in zip(first, last, strict=True) if jam[1] < jam[0])
        text = topology.scale.text
        raise InputError(f"a planned jam ends at {text(end)}, before its start {text(start)}")
    if max(last) == NEVER:  # a jam for good can end the run, so its start must be reviewed
        for start, end in zip(first, last, strict=True):
            if start < end == NEVER:
                timeline.visit(start)
    return first, last
