"""A link's single attempts, which a run only counts."""

import itertools
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping

from agents.rules import RULES, End
from channel.loss import UNIT, Losses
from channel.ticks import exact

from ..results.result import Run, record_of
from ..results.trajectory import Exact
from ..scenarios.plugins import is_builtin_protocol

MOST = 200_000  # per link


def attempts(result: Run, link: int) -> list[tuple[int, bool]] | None:
    """The tick of each of the first ``MOST``, and whether it got through; None if unknown."""
    record, scenario = record_of(result), result.scenario
    delays = [
        v.values() if isinstance(v, Mapping) else [v] for v in (scenario.latency, scenario.jitter)
    ]
    ideal = not scenario.drift and not any(map(any, delays))
    if ideal and is_builtin_protocol(scenario.protocol) and isinstance(record.trajectory, Exact):
        return list(itertools.islice(_retraced(result, record.trajectory, link), MOST))
    if record.messages is None:
        return None
    requests = [m for m in record.messages if m.link == link and m.answers is None]
    return sorted({(m.sent, m.fate == "used") for m in requests if m.fate != "in flight"})[:MOST]


def _retraced(result: Run, trajectory: Exact, link: int) -> Iterator[tuple[int, bool]]:
    """In the ideal model they follow from the exact states, the jamming and the rule."""
    record, scenario = record_of(result), result.scenario
    topology, signal, rule = record.topology, record.signals[link], RULES[scenario.protocol]
    streams = [int(topology.link_streams(scenario.seed, use)[link]) for use in ("protocol", "loss")]
    end = End(topology.eps, topology.degrees[link], streams[0])
    losses = Losses(round(exact(scenario.loss) * UNIT), streams[1])
    source, target = (_state(trajectory, node) for node in topology.pairs[link])
    tick = 0
    while tick <= record.end:
        blocked = signal.status(tick)[0]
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
