"""Runs a saved run again, with the jamming that was recorded in place of its strategies."""

from fractions import Fraction

import attrs

from channel.ticks import NEVER
from jammer.schedule import Row, playing

from ..results.result import Run, record_of
from ..scenarios.setup import Setup, prepare
from .originals import DisagreementError


def replay_setup(saved: Run, protocol: object = None) -> Setup:
    record = record_of(saved)
    per_second = record.topology.scale.per_second
    jams = record.jams(lambda ticks: "inf" if ticks >= NEVER else Fraction(ticks, per_second))
    protocol = protocol or saved.scenario.protocol
    setup = prepare(
        attrs.evolve(saved.scenario, jammer="none", params={}, schedule=None, protocol=protocol)
    )
    rows = [Row(*jam, "the saved jamming") for jam in jams]
    # The record shows a link as dead from the start of its last jam, which may be earlier than it
    # was known to be. So the replay must not stop before the saved end, and not after it either.
    return attrs.evolve(
        setup,
        strategies=[playing(rows, setup.topology)] if record.jammers else [],
        earliest=record.end,
        until=record.end,
    )


def confirmed(replayed: Run, saved: Run) -> Run:
    """The replay, with what only the saved run knows: who jammed, and why it ended."""
    for name in ("fingerprint", "attempts", "failed"):
        if (ours := getattr(replayed, name)) != (theirs := getattr(saved, name)):
            raise DisagreementError(
                f"the saved run has {name} {theirs}, but the replay {ours}; "
                "a file in it, or your own code, has changed"
            )
    old = record_of(saved)
    links = tuple(
        attrs.evolve(link, clipped_jams=was.clipped_jams, clipped_seconds=was.clipped_seconds)
        for link, was in zip(replayed.links, saved.links, strict=True)
    )
    interrupted = saved.stop == "interrupted"
    return attrs.evolve(
        replayed,
        stop=saved.stop if interrupted else replayed.stop,
        t_star=saved.t_star if interrupted else replayed.t_star,
        clipped_jams=saved.clipped_jams,
        clipped_seconds=saved.clipped_seconds,
        links=links,
        record=attrs.evolve(record_of(replayed), jammers=old.jammers, ending=old.ending),
    )
