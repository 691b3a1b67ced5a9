"""The Trio engine's short cuts, each with the features that it supports. It refuses all others."""

from typing import NamedTuple

from ...scenarios import features as f
from ...scenarios.setup import Setup

# Nodes run ahead, each at its own pace. See ``agents/lockstep.py``.
_LOCKSTEP = frozenset({f.GOAL, f.LOSS, f.AT_ONCE, f.OTHER_PROTOCOL})
# The same, with one end of a link asking a user's protocol for both. See ``agents/both_ends.py``.
_BOTH_ENDS = frozenset({f.GOAL, f.LOSS, f.AT_ONCE, f.OWN_PROTOCOL})
# The changes of the controls tell the whole trajectory, so no corner needs to be logged.
_BY_CONTROLS = frozenset(
    {
        *(f.GOAL, f.INVARIANT, f.MESSAGE_LOG, f.OTHER_PROTOCOL, f.OWN_PROTOCOL, f.MOVING, f.DRIFT),
        *(f.LOSS, f.AT_ONCE, f.LATENCY, f.JITTER, f.ABSENCES, f.ONE_WAY, f.TAMPERING),
    }
)
# Neighbours that poll each other swap states. See ``agents/polling.py``. A link with a delay or a
# filter declines by itself, so that the other links of the run may still swap.
_SWAP = frozenset(
    {
        *(f.AGENTS, f.VECTORS, f.PLANT, f.NOISE, f.GOAL, f.INVARIANT, f.DRIFT, f.MOVING),
        *(f.OTHER_PROTOCOL, f.OWN_PROTOCOL, f.LOSS, f.AT_ONCE, f.ABSENCES, f.MOBILE),
        *(f.LATENCY, f.JITTER, f.ONE_WAY, f.TAMPERING),
    }
)


class ShortCuts(NamedTuple):
    """Those that one run takes."""

    lockstep: bool
    by_controls: bool
    swap: bool


def short_cuts(setup: Setup, live: bool) -> ShortCuts:
    """In a ``live`` run a test may step in at any time, and may want to see the messages."""
    features = (*setup.features, f.TOUCHES) if live else setup.features
    in_lockstep = _BOTH_ENDS if f.OWN_PROTOCOL in features else _LOCKSTEP
    return ShortCuts(
        lockstep=not f.lacking(features, in_lockstep),
        by_controls=not f.lacking(features, _BY_CONTROLS),
        swap=not f.lacking(features, _SWAP),
    )
