"""How many messages a run had sent by each time."""

import math
from typing import NamedTuple

import numpy as np

from ..results.result import Result, history_of
from ..results.trajectory import Floats, seconds, tick_array
from .attempts import retraceable, retraced

_TIMES = 1000
_MOST_ATTEMPTS = 1_000_000  # the most that are worked out, which takes about two seconds


class Traffic(NamedTuple):
    """The number of messages that had been sent by each of the times."""

    times: Floats
    sent: Floats
    caveat: str = ""  # for the legend, if the counts are estimated or do not cover the run


def traffic(result: Result) -> Traffic:
    history = history_of(result)
    if history.messages is not None:
        return _counted(result, [message.sent for message in history.messages], 1)
    if (trajectory := retraceable(result)) is None:
        if history.traffic is not None:
            return Traffic(*history.traffic.T)
        if result.sent is None:
            return Traffic(np.empty(0), np.empty(0), "its messages were not counted")
        caveat = "of the messages, only the total is known"
        return Traffic(np.array([result.t_end]), np.array([result.sent]), caveat)
    count = len(result.links)
    affordable = min(count, math.ceil(count * _MOST_ATTEMPTS / max(1, result.attempts)))
    links = np.random.default_rng(0).permutation(count)[:affordable].tolist()
    ticks = [tick for link in links for tick, _ in retraced(result, trajectory, link)]
    found = _counted(result, ticks, 2 * result.attempts / max(1, len(ticks)))
    if affordable == count:
        return found
    return found._replace(caveat=f"messages estimated from {affordable:,} of {count:,} links")


def _counted(result: Result, ticks: list[int], each: float) -> Traffic:
    sent = np.sort(seconds(tick_array(ticks), history_of(result).topology))
    if len(times := np.unique(sent)) <= _TIMES:  # few enough to draw each step
        counts = [np.searchsorted(sent, times, side) for side in ("left", "right")]
        steps = np.append(np.column_stack(counts), len(sent))
        return Traffic(np.append(np.repeat(times, 2), result.t_end), steps * each)
    shares = np.union1d(np.linspace(0, 1, _TIMES), np.geomspace(1e-4, 0.1, _TIMES // 10))
    times = np.append(shares[:-1] * sent[-1], [sent[-1], result.t_end])
    return Traffic(times, each * np.searchsorted(sent, times, "right").astype(float))
