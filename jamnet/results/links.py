"""What happened on each link."""

import attrs

from jammer.signal import Signal

from ..guarantees.check import LinkBounds
from ..guarantees.verdict import Terms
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
    setup: Setup, outcome: Outcome, signals: list[Signal], terms: list[Terms], gaps: list[int]
) -> list[LinkResult]:
    names, seconds, end = setup.topology.link_names(), setup.topology.scale.seconds, outcome.end
    links = []
    for i, signal in enumerate(signals):
        clipped_jams, clipped = outcome.tracks[i].clipped(end)
        links.append(
            LinkResult(
                names[i][0],
                names[i][1],
                *terms[i],
                duty=signal.duration(end) / end if end else float(signal.endless),
                longest_blackout=seconds(outcome.blackouts[i]),
                attempts=outcome.attempts[i],
                failed=outcome.failed[i],
                jams=len(signal.starts),
                clipped_jams=clipped_jams,
                clipped_seconds=seconds(clipped),
                gap=seconds(gaps[i]),
                dead=signal.endless,
            )
        )
    return links
