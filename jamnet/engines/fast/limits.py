"""The limits on times and states in the 64-bit integers of the compiled loops."""

from channel.errors import UnsupportedError

from ...scenarios.setup import Setup

LAST_TICK = (1 << 62) - 1
FARTHEST = 1 << 61  # how far a state may be from the origin, so that any gap still fits


def too_long(setup: Setup) -> UnsupportedError:
    last = setup.topology.scale.seconds(LAST_TICK)
    return UnsupportedError(
        f"at this eps its 64-bit clock ends at t = {last:.4g} s, and ten times the eps would let "
        "it last ten times as long"
    )
