"""What the player tells of a node beside its state: its signals, and when it was down."""

from typing import Any

import numpy as np

from channel.errors import printable

from ..figures import lanes
from ..figures.files import shown_signals
from ..figures.labels import shortened, value_text
from ..results.result import Result, history_of
from ..results.signals import Series

_MOST_BYTES = 250_000
_LONGEST = 60  # letters of a name or a value


def signals(result: Result, nodes: list[int], times: list[float]) -> list[dict[str, Any]]:
    """The signals for which there is room. Those of text or truth values have ``colours``."""
    logged = history_of(result).signals
    names = shown_signals(result).values()
    found = []
    room = _MOST_BYTES
    for name in sorted(names, key=lambda name: not lanes.is_discrete(logged[name])):
        signal = logged[name]
        rows = {row: _rows(signal[node], times) for row, node in enumerate(nodes) if node in signal}
        if 10 * sum(map(len, rows.values())) > room:  # so the texts need not be made
            continue
        changes = {
            row: [(frame, _text(signal[nodes[row]].values[at])) for frame, at in own]
            for row, own in rows.items()
        }
        size = len(ascii(changes))
        if size > room:
            continue
        room -= size
        entry: dict[str, Any] = {"name": _text(name), "changes": changes}
        if lanes.is_discrete(signal):
            entry["colours"] = [(_text(v), fill) for v, fill in lanes.colours_of(signal).items()]
        found.append(entry)
    return found


def _rows(series: Series, times: list[float]) -> list[tuple[int, int]]:
    """Each frame at which another row of the series holds, with that row."""
    latest = np.searchsorted(series.times, times, side="right") - 1
    frames = np.flatnonzero(np.diff(latest, prepend=-1))
    return list(zip(frames.tolist(), latest[frames].tolist(), strict=True))


def _text(value: Any) -> str:
    return printable(shortened(value_text(value), _LONGEST))


def down(result: Result, nodes: list[int], ticks: list[int]) -> dict[int, str]:
    """By the place in ``nodes`` of each that crashed: for each frame, 1 if it is down, or 0."""
    rows = {node: row for row, node in enumerate(nodes)}
    marks: dict[int, list[str]] = {}
    for node, start, end in history_of(result).downtimes:
        if node in rows:
            own = marks.setdefault(rows[node], ["0"] * len(ticks))
            for frame, tick in enumerate(ticks):
                if start <= tick and (end is None or tick < end):
                    own[frame] = "1"
    return {row: "".join(own) for row, own in marks.items()}
