"""The figure of when each node transmitted: when it polled, sent or attempted an exchange."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from channel.errors import InputError

from ..results.result import Result, history_of
from ..results.trajectory import Floats
from . import attempts, node_styles, style
from .curves import sparse
from .panels import finish, mark_end

_MOST_ROWS = 15  # unless the user names the nodes


def events(
    result: Result, ax: Axes | None = None, *, nodes: Any = None, jamming: bool = False
) -> Axes:
    """A row for each node, with a tick whenever it transmitted. Answers to others do not count.

    ``nodes`` picks some nodes. ``jamming`` shades the times at which links were jammed.
    """
    history = history_of(result)
    count = len(result.x_final)
    chosen = node_styles.evenly(range(count), _MOST_ROWS)
    chosen = chosen if nodes is None else node_styles.named(result, nodes)
    rows, note = _transmissions(result, chosen)
    ax = style.axes(ax)
    last = style.time_axis(ax, result)
    ax.spines["left"].set_position(("outward", 5))  # or it would hide the ticks at t = 0
    for row, (node, times) in enumerate(zip(chosen, rows, strict=True)):
        shown = sparse(times, last)
        colour = style.RED if node in history.faulty else style.BLUE
        ax.vlines(shown, row - 0.3, row + 0.3, color=colour, lw=0.6, clip_on=False)
    ax.plot([], [], "|", color=style.BLUE, ms=9, label="transmitted")
    if history.faulty.intersection(chosen):
        ax.plot([], [], "|", color=style.RED, ms=9, label="by a faulty node")
    names = list(node_styles.labels(result, chosen, 14).values())
    ax.set_yticks(range(len(chosen)), names, fontsize="small" if len(chosen) <= 10 else "x-small")
    ax.set(ylim=(len(chosen) - 0.5, -0.5), ylabel="node")
    mark_end(ax, result)
    cut = f"{len(chosen):,} of {count:,} nodes" * (len(chosen) < count)
    return finish([ax], result, jamming, [cut, note])


def are_irregular(result: Result) -> bool:
    """True if some agent transmits at uneven intervals, so that a figure of them is of use."""
    if result.scenario.record is not True:  # thinned times are uneven, whatever the agents did
        return False
    pauses = (np.diff(np.unique(times)) for times in history_of(result).transmissions.values())
    return any(len(own) > 1 and own.max() > 1.01 * own.min() for own in pauses)


def _transmissions(result: Result, nodes: list[int]) -> tuple[list[Floats], str]:
    """The times at which each of these nodes transmitted, and a note if some are left out."""
    history = history_of(result)
    topology = history.topology

    def in_seconds(ticks: Iterable[int]) -> Floats:
        return np.array(list(map(topology.scale.seconds, ticks)))

    if history.transmissions or result.sent == 0:
        record = result.scenario.record
        note = "" if isinstance(record, bool) else f"at most one tick per {float(record):g} s"
        return [history.transmissions.get(node, np.empty(0)) for node in nodes], note
    if history.messages is not None:
        sent: dict[int, list[int]] = {}
        for message in history.messages:
            if not message.answers:
                sent.setdefault(topology.pairs[message.link][message.side], []).append(message.sent)
        return [in_seconds(sent.get(node, [])) for node in nodes], ""
    if attempts.retraceable(result) is None:
        raise InputError(
            "this run did not keep the times of its transmissions; use Scenario(messages=True)"
        )

    @cache
    def on(link: int) -> Floats:
        return in_seconds(tick for tick, _ in attempts.attempts(result, link) or [])

    rows = [np.concatenate(list(map(on, topology.links_at[node]))) for node in nodes]
    is_cut = any(len(on(k)) == attempts.MOST for node in nodes for k in topology.links_at[node])
    return rows, f"the first {attempts.MOST:,} attempts of each link" * is_cut
