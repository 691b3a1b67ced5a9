"""The time and outcome of each attempt on a link. A run only counts them, so they are derived."""

import itertools
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator

from agents.rules import RULES, End
from channel.loss import UNIT, Losses
from channel.messages import ONE_WAY, Message
from channel.ticks import exact

from ..results.result import Result, history_of
from ..results.trajectory import Exact
from ..scenarios.assignment import protocol_of
from ..scenarios.features import (
    ABSENCES,
    AT_ONCE,
    GOAL,
    INVARIANT,
    LOSS,
    MESSAGE_LOG,
    OTHER_PROTOCOL,
    lacking,
)
from ..scenarios.link_values import delays
from .relevance import features_in

MOST = 200_000  # attempts that are listed per link
_RETRACEABLE = frozenset({GOAL, INVARIANT, OTHER_PROTOCOL, LOSS, AT_ONCE, MESSAGE_LOG, ABSENCES})


def attempts(result: Result, link: int) -> list[tuple[int, bool]] | None:
    """The tick and the success of a link's first ``MOST`` attempts; None if they are unknown."""
    if (trajectory := retraceable(result)) is not None:
        return list(itertools.islice(retraced(result, trajectory, link), MOST))
    if (messages := history_of(result).messages) is None:
        return None
    return sorted(set(_logged(result, link, [m for m in messages if m.link == link])))[:MOST]


def retraceable(result: Result) -> Exact | None:
    """The run's trajectory if the attempts can be worked out from it, and otherwise None."""
    trajectory = history_of(result).trajectory
    if lacking(features_in(result), _RETRACEABLE):
        return None
    return trajectory if isinstance(trajectory, Exact) else None


def _logged(result: Result, link: int, messages: list[Message]) -> Iterator[tuple[int, bool]]:
    """Attempts from the message log. A request succeeds only if the neighbour is also heard."""
    history = history_of(result)
    scenario = result.scenario
    way = sum(delays(d, history.topology, "")[link] for d in (scenario.latency, scenario.jitter))
    used = [m for m in messages if m.fate == "used" and m.answers != ONE_WAY]
    heard = [sorted(m.arrives for m in used if m.side != side) for side in (0, 1)]
    for message in messages:
        if message.fate == "in flight" or message.answers:
            continue
        through = message.fate == "used"
        deadline = message.sent + 2 * way
        if through and message.answers is None:
            replies = heard[message.side]
            through = bisect_left(replies, message.sent) < bisect_right(replies, deadline)
            if not through and deadline > history.end:
                continue
        yield message.sent, through


def retraced(result: Result, trajectory: Exact, link: int) -> Iterator[tuple[int, bool]]:
    """Attempts on an ideal link, worked out from the exact states, the jamming and the rule."""
    history = history_of(result)
    scenario = result.scenario
    topology = history.topology
    intervals = history.past.down(link)
    rule = RULES[protocol_of(scenario)]
    streams = [int(topology.link_streams(scenario.seed, use)[link]) for use in ("protocol", "loss")]
    end = End(topology.eps, topology.degrees[link], streams[0])
    losses = Losses(round(exact(scenario.loss) * UNIT), streams[1])
    source, target = (_state(trajectory, node) for node in topology.pairs[link])
    tick = 0
    while tick <= history.end:
        blocked = intervals.status(tick)[0]
        if scenario.loss:
            blocked |= losses.take(blocked)
        yield tick, not blocked
        end.control, wait = (
            rule.missed(end) if blocked else rule.heard(target(tick) - source(tick), end)
        )
        tick += wait


def _state(trajectory: Exact, node: int) -> Callable[[int], int]:
    ticks, moved, rates = (part.tolist() for part in trajectory.corners(node))

    def at(tick: int) -> int:
        i = bisect_right(ticks, tick) - 1
        return int(trajectory.x0[node] + moved[i] + rates[i] * (tick - ticks[i]))

    return at
