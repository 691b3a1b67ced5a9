"""What happened on each link."""

from collections.abc import Iterable

import attrs

from jammer.signal import Signal

from ..guarantees.check import LinkBounds
from ..guarantees.verdict import declared_terms, fitted_terms
from ..scenarios.setup import Setup
from .outcome import Outcome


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
    setup: Setup, outcome: Outcome, signals: Iterable[Signal], gaps: list[int]
) -> list[LinkResult]:
    """In one pass, since a large network's signals are made one at a time and not kept."""
    names, seconds, end = setup.topology.link_names(), setup.topology.scale.seconds, outcome.end
    declared = declared_terms(setup, outcome.jammed)
    clipped = outcome.tracks.clipped(end)
    return [
        LinkResult(
            names[i][0],
            names[i][1],
            *(declared[i] or fitted_terms(setup, i, signal, end)),
            duty=signal.duration(end) / end if end else float(signal.endless),
            longest_blackout=seconds(outcome.blackouts[i]),
            attempts=outcome.attempts[i],
            failed=outcome.failed[i],
            jams=len(signal.starts),
            clipped_jams=clipped[i][0],
            clipped_seconds=seconds(clipped[i][1]),
            gap=seconds(gaps[i]),
            dead=signal.endless,
        )
        for i, signal in enumerate(signals)
    ]
