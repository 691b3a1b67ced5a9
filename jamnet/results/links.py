"""What happened on each link."""

from collections.abc import Iterable

import attrs

from channel.intervals import Intervals

from ..guarantees.assessment import declared_terms, fitted_terms
from ..guarantees.check import LinkBounds
from ..scenarios.setup import Setup
from .engine_output import EngineOutput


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


def link_results(
    setup: Setup, output: EngineOutput, jamming: Iterable[Intervals], gaps: list[int]
) -> list[LinkResult]:
    """Each link's result. ``jamming`` is read once, as a large network's is made link by link."""
    names, seconds, end = setup.topology.link_names(), setup.topology.scale.seconds, output.end
    declared = declared_terms(setup, output.jammed)
    clipped = output.tracks.clipped(end)
    return [
        LinkResult(
            names[i][0],
            names[i][1],
            *(declared[i] or fitted_terms(setup, i, intervals, end)),
            duty=intervals.duration(end) / end if end else float(intervals.endless),
            longest_blackout=seconds(output.tallies.blackouts[i]),
            attempts=output.tallies.attempts[i],
            failed=output.tallies.failed[i],
            jams=len(intervals.starts),
            clipped_jams=clipped[i][0],
            clipped_seconds=seconds(clipped[i][1]),
            gap=seconds(gaps[i]),
            dead=intervals.endless,
        )
        for i, intervals in enumerate(jamming)
    ]
