"""How far times and states reach in the 64-bit integers of the compiled loops."""

from channel.errors import UnsupportedError

from ...scenarios.setup import Setup

LAST_TICK = (1 << 62) - 1
FARTHEST = 1 << 61  # of a state from its origin, so that the gap between two still fits


def too_long(setup: Setup) -> UnsupportedError:
    last = setup.topology.scale.seconds(LAST_TICK)
    return UnsupportedError(f"at this eps its 64-bit clock ends at t = {last:.4g} s")
