"""``effort_for``: how many tries to make, and on which engine.

Work is counted and not timed, so that every machine makes the same tries. Its unit is one attempt
on the Trio engine, about 40 µs.
"""

from contextlib import suppress

from agents.plant import LinearFlow
from channel.errors import InputError

from ...engines.fast.engine import check_fit
from ...laws.network import law_network
from ...results.result import Result, history_of
from ...scenarios import features
from ...scenarios.features import lacking
from ...scenarios.setup import Setup
from ...verdict.goal import LOOKS
from .attempts import Ticks
from .limits import Limits

_KEEPING_TIME = {
    features.AGENTS,
    features.GOAL,
    features.VECTORS,
    features.PLANT,
    features.MOVING,
    features.LOSS,
    features.AT_ONCE,
    features.MESSAGE_LOG,
    features.INVARIANT,
    features.ABSENCES,
    features.NOISE,
}

_IN_ALL = 3_000_000  # about a minute on two cores
_COMPILING = 600_000  # with less work in all, the fast engine does not pay
_SPEED_UP = 50  # of the nodes' work, on the fast engine

_SETTING_UP = 300  # the work of a try that ends at once
_LINK, _JAM, _INSTANT, _FLOW = 3, 2, 4, 6  # the last is for a step of a plant's flow

_FEWEST = 60  # tries, by default
_MOST = {"trio": 1000, "fast": 4000}  # the count misses what the user's own code does


def effort_for(
    setup: Setup, limits: Limits, unjammed: Result, tries: int | None
) -> tuple[int, str]:
    """``tries``, or their default, and the engine."""
    instants, looks = len(unjammed.times), LOOKS if setup.goal else 0
    by_nodes = unjammed.attempts + _INSTANT * instants
    if setup.plant and not isinstance(setup.plant.flow, LinearFlow):
        by_nodes += _FLOW * (instants + looks)
    span = history_of(unjammed).end
    jams = [limits.most_jams(link, span) for link in range(len(setup.budgets))]
    # A worse attack is seldom made of more jams than there are attempts to destroy.
    used = min(sum(jams) * limits.at_once // len(limits.links), unjammed.attempts)
    besides, engine = _SETTING_UP + looks + _LINK * len(jams) + _JAM * used, "trio"
    if (tries or _MOST["trio"]) * by_nodes > _COMPILING:
        with suppress(InputError):
            check_fit(setup)
            by_nodes, engine = by_nodes // _SPEED_UP, "fast"
    return tries or max(_FEWEST, min(_MOST[engine], _IN_ALL // (by_nodes + besides))), engine


def fixed_attempts(setup: Setup, limits: Limits) -> Ticks | None:
    """The ticks of the attempts, if no jamming can move them."""
    if lacking(setup.features, _KEEPING_TIME):
        return None
    try:
        period = law_network(setup).period
    except InputError:
        return None
    return [range(0, limits.horizon + 1, period)] * len(limits.links)
