"""A signal of text or truth values: a row per node, with a coloured bar for each value it held."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes

from ..results.result import Result, history_of, signal_of
from ..results.signals import Signal
from . import node_styles, style
from .curves import bars
from .labels import distinct
from .panels import mark_end

_MOST_ROWS = 15  # unless the user names the nodes
_PAST_THE_END = 1.04  # so that a value which was logged in the last instant has a bar too
_LETTER = 4.6  # points
PALE = ("#A6CEE8", "#F3C677", "#8FD3BC", "#E5A8C8", "#EFE67F", "#E9A178", "#B9B3E0")
OTHERS = "#DDDDDD"


def is_discrete(signal: Signal) -> bool:
    """True if a signal's values are texts or single truth values."""
    values = next(iter(signal.values())).values
    return values.ndim == 1 and values.dtype.kind in "Ob"


def colours_of(signal: Signal) -> dict[str, str]:
    """A colour for each of the values that were logged most often, in the order of their texts."""
    counts = Counter(str(value) for series in signal.values() for value in series.values)
    if set(counts) <= {"False", "True"}:
        return {"False": PALE[0], "True": PALE[1]}
    usual = sorted(value for value, _ in counts.most_common(len(PALE)))
    return dict(zip(usual, PALE, strict=False))


def lanes(ax: Axes, result: Result, name: str, nodes: list[int] | None) -> list[str]:
    """Draw the rows of these nodes, or of some. Returns notes for the legend."""
    signal = signal_of(result, name)
    chosen = nodes or node_styles.evenly(sorted(signal), _MOST_ROWS)
    last = style.time_axis(ax, result, _PAST_THE_END)
    colours = colours_of(signal)
    seen = set()
    for row, node in enumerate(chosen):
        starts, values = signal[node]
        ends = np.append(starts[1:], last)
        texts = list(map(str, values))
        seen.update(texts)
        fills = np.array([colours.get(text, OTHERS) for text in texts])
        for fill in dict.fromkeys(fills.tolist()):
            spans = zip(starts[fills == fill], ends[fills == fill], strict=True)
            ax.broken_barh(bars(spans, last), (row - 0.35, 0.7), color=fill, lw=0.4)
        rooms = (ends - starts) / last * style.points(ax)[0] // _LETTER
        for at in np.flatnonzero(rooms >= [min(len(text), 12) + 1 for text in texts]):
            text = style.literal(texts[at], int(rooms[at]) - 1)
            ax.text((starts[at] + ends[at]) / 2, row, text, size=7, ha="center", va="center")
    _draw_key(ax, {text: fill for text, fill in colours.items() if text in seen}, len(seen))
    _draw_downtimes(ax, result, chosen, last)
    mark_end(ax, result)
    ax.set_yticks(range(len(chosen)), list(node_styles.labels(result, chosen, 14).values()))
    ax.tick_params(axis="y", labelsize="small" if len(chosen) <= 10 else "x-small")
    ax.set_ylim(len(chosen) - 0.5, -0.5)
    style.label_panel(ax, f"{style.literal(name)}, by node")
    return [f"{len(chosen):,} of {len(signal):,} nodes"] * (len(chosen) < len(signal))


def _draw_key(ax: Axes, colours: dict[str, str], count: int) -> None:
    """An entry in the legend for each colour. ``count`` values were drawn in all."""
    # The quotes keep an empty text visible, and one that begins with "_" in the legend.
    labels = [f"“{style.literal(text, 40)}”" for text in distinct(list(colours), 24)]
    key = dict(zip(labels, colours.values(), strict=True))
    if count > len(colours):
        key[f"{count - len(colours):,} more"] = OTHERS
    for label, fill in key.items():
        ax.plot([], [], "s", color=fill, ms=8, label=label)


def _draw_downtimes(ax: Axes, result: Result, nodes: list[int], last: float) -> None:
    """Cover the times at which a node was down, as its signals say nothing then."""
    history = history_of(result)
    seconds = history.topology.scale.seconds
    for node, start, end in history.downtimes:
        if node in nodes:
            span = seconds(start), last if end is None else seconds(end)
            band = nodes.index(node) - 0.35, 0.7
            ax.broken_barh(bars([span], last), band, color="0.25", lw=0.8, label="down", zorder=4)
