"""``effort_for``: how many tries to make, and on which engine.

Work is counted and not timed, so that every machine makes the same tries. Its unit is one attempt
on the Trio engine, about 40 µs.
"""

from typing import NamedTuple

from agents.plant import LinearFlow

from ...engines.fast.scope import is_fit
from ...results.result import Result, history_of
from ...scenarios.setup import Setup
from ...verdict.goal import LOOKS
from .limits import BOTH, Limits

_IN_ALL = 3_000_000  # about a minute on two cores
_COMPILING = 150_000  # with less of the nodes' work in all, the fast engine does not pay
_FEWEST = 60  # tries, by default

_LINK = 3
_JAM = 2
_INSTANT = 4
_FLOW = 6  # a step of a plant's flow


class _Path(NamedTuple):
    """What a try costs on one engine."""

    setting_up: int  # the work of a try that ends at once
    nodes_speed_up: int
    goal_speed_up: int
    most: int  # tries by default, since the count misses what the user's own code does


_TRIO = _Path(300, 1, 1, 1000)
_FAST_PROTOCOL = _Path(300, 50, 1, 4000)
_FAST_LAW = _Path(40, 50, 6, 20_000)


def effort_for(
    setup: Setup, limits: Limits, unjammed: Result, tries: int | None
) -> tuple[int, str]:
    """``tries``, or their default, and the engine."""
    instants = len(unjammed.times)
    looks = LOOKS if setup.goal else 0
    by_nodes = unjammed.attempts + _INSTANT * instants
    if setup.plant and not isinstance(setup.plant.flow, LinearFlow):
        by_nodes += _FLOW * (instants + looks)
    path = _FAST_LAW if setup.has_agents else _FAST_PROTOCOL
    on_trio = (tries or path.most) * by_nodes
    if not setup.has_agents:  # only Trio hears a protocol's attempts, which is worth a longer wait
        on_trio = (tries or _TRIO.most) * by_nodes // 4
    if on_trio <= _COMPILING or not _can_compile(setup, limits):
        path = _TRIO
    work = (
        path.setting_up
        + by_nodes // path.nodes_speed_up
        + looks // path.goal_speed_up
        + (instants if setup.invariant else 0)
        + _LINK * len(setup.budgets)
        + _JAM * _likely_jams(setup, limits, unjammed)
    )
    default = max(_FEWEST, min(path.most, _IN_ALL // work))
    return tries or default, "trio" if path is _TRIO else "fast"


def _can_compile(setup: Setup, limits: Limits) -> bool:
    return is_fit(setup) and BOTH in limits.sides


def _likely_jams(setup: Setup, limits: Limits, unjammed: Result) -> int:
    """A bad attack is seldom made of more jams than there are attempts to destroy."""
    span = history_of(unjammed).end
    allowed = sum(limits.most_jams(link, span) for link in range(len(setup.budgets)))
    return min(allowed * limits.at_once // len(limits.links), unjammed.attempts)
