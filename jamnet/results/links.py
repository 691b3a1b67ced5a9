"""What happened on each link."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs

from channel.past import Past

from ..guarantees.assessment import declared_terms, fitted_terms
from ..guarantees.check import LinkBounds
from ..scenarios.setup import Setup
from ..verdict.criterion import Tallies


@attrs.frozen
class LinkResult(LinkBounds):
    """One link's budget and bounds, and what happened on it."""

    duty: float
    longest_blackout: float
    attempts: int
    failed: int
    jams: int
    clipped_jams: int
    clipped_seconds: float
    gap: float
    dead: bool


class LinkRecords(NamedTuple):
    """What a run recorded of its links, each by the link's index, and in ticks."""

    past: Past
    tallies: Tallies
    clipped: Sequence[tuple[int, int]]  # how many jams were cut or refused, and the time lost
    gaps: Sequence[int]


def link_results(
    setup: Setup, records: LinkRecords, end: int, jammed: bool
) -> tuple[LinkResult, ...]:
    """Each link's result. ``jammed`` says whether anything could jam."""
    past, tallies, clipped, gaps = records
    names = setup.topology.link_names()
    seconds = setup.topology.scale.seconds
    declared = declared_terms(setup, jammed)
    # A large network's intervals are made whenever they are asked for, so ask seldom.
    return tuple(
        LinkResult(
            names[i][0],
            names[i][1],
            *(declared[i] or fitted_terms(setup, i, intervals, end)),
            duty=intervals.duration(end) / end if end else float(intervals.endless),
            longest_blackout=seconds(tallies.blackouts[i]),
            attempts=tallies.attempts[i],
            failed=tallies.failed[i],
            jams=len(intervals.starts),
            clipped_jams=clipped[i][0],
            clipped_seconds=seconds(clipped[i][1]),
            gap=seconds(gaps[i]),
            dead=(intervals.endless or bool(past.absences)) and past.is_dead(i),
        )
        for i, intervals in enumerate(past.jamming)
    )
