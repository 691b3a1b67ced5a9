"""Runs a saved run again, with the jamming that was recorded in place of its strategies."""

from fractions import Fraction

import attrs

from channel.ticks import NEVER
from jammer.schedule import Row, playing

from ..results.result import Run, record_of
from ..scenarios.setup import Setup, prepare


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
