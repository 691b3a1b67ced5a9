"""The sequence diagram: a line per node, and a row for each message, outage, crash and signal."""

from bisect import bisect_left
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, Patch, Rectangle

from ..results.result import Result
from . import node_styles, style
from .story import (
    DELIVERED,
    MOST_MESSAGES,
    TAMPERED,
    UNHEARD,
    Arrow,
    Crash,
    Note,
    Outage,
    Story,
    described,
    story,
)

_WIDTH, _ROW, _MARGINS = 8.5, 0.17, 1.1  # inches
_LEAST_ROW = 8  # points
_DIAGRAM = 0.44  # the share of the width that the nodes' lines take; the words have the rest
_LETTER = 0.58  # a letter's rough width, in font sizes


class _Pen(NamedTuple):
    colour: str
    dashes: str
    reach: float  # how much of the way to the receiver is drawn
    marker: str  # where it ends; "" for an arrowhead


_PENS = {
    DELIVERED: _Pen(style.BLUE, "-", 1, ""),
    TAMPERED: _Pen(style.PURPLE, "-", 1, ""),
    "jammed": _Pen(style.RED, "--", 0.8, "x"),
    "absent": _Pen("dimgrey", ":", 0.8, "|"),
    "lost": _Pen("black", "--", 0.8, "x"),
    "in flight": _Pen(style.BLUE, ":", 0.8, "."),
    UNHEARD: _Pen("dimgrey", "-", 1, "x"),
}
_UNUSED = _Pen("dimgrey", "-", 1, "")  # late or overtaken


def sequence(
    result: Result,
    start: float | None = None,
    end: float | None = None,
    ax: Axes | None = None,
    *,
    nodes: Any = None,
) -> Axes:
    """The logged messages from ``start`` to ``end`` seconds, each with its payload and its fate.

    Time runs down, a row per event. Of many messages it shows the first after ``start``, or without
    that the last. ``nodes`` picks the nodes whose messages to each other are shown.
    """
    told = story(result, start, end, nodes)
    ax = style.axes(ax, size_of(told))
    room = style.points(ax)[1] // _LEAST_ROW
    for most in range(MOST_MESSAGES - 4, 0, -4):  # the user's axes may be too low for all of it
        if _rows(told) > room:
            told = story(result, start, end, nodes, most)
    return draw(result, told, ax)


def size_of(told: Story) -> tuple[float, float]:
    """The size in inches of a figure that has room for this story."""
    return _WIDTH, _MARGINS + _ROW * max(_rows(told), 8)


def _rows(told: Story) -> int:
    return len(told.events) + bool(told.ending)


def draw(result: Result, told: Story, ax: Axes) -> Axes:
    columns = {node: column for column, node in enumerate(told.nodes)}
    times = [event.time for event in told.events] + [told.end]
    for column in columns.values():
        ax.axvline(column, color="black", lw=0.7, zorder=1)
    for row, event in enumerate(told.events):
        if isinstance(event, Arrow):
            _arrow(ax, event, columns, row, _row_at(times, event.arrives, row))
        elif isinstance(event, Note):
            places = [columns[node] for node in event.nodes]
            ax.plot(places, [row] * len(places), "D", color="black", mfc="white", ms=4.5, zorder=4)
        else:
            top = bisect_left(times, event.time) - 0.45  # it takes in the arrivals of its instant
            bottom = max(row + 0.4, _row_at(times, event.end, row))
            _span(ax, event, columns, row, (top, bottom))
    if told.ending:
        ax.axhline(len(told.events), xmax=_DIAGRAM, color=style.RED, lw=1.5)
    _label(ax, result, told, times[: _rows(told)])
    has_messages = any(isinstance(event, Arrow) for event in told.events)
    notes = [*told.left_out, *["no message was under way"] * (not has_messages)]
    style.legend(ax, style.literal("; ".join(notes), 300), _key(told), 6, below=True)
    return ax


def _row_at(times: list[float], time: float, least: int) -> float:
    """Where a time falls among the rows: just above those of its instant, and not above ``least``.

    The last of the ``times`` is the story's end.
    """
    if time <= times[least]:
        return least
    after = min(bisect_left(times, time), len(times) - 1)
    if time > times[after]:
        return after
    share = (time - times[after - 1]) / (times[after] - times[after - 1])
    return after - 1 + 0.7 * share


def _arrow(ax: Axes, arrow: Arrow, columns: dict[int, int], row: int, arrival: float) -> None:
    pen = _PENS.get(arrow.fate, _UNUSED)
    tail = columns[arrow.sender]
    way = columns[arrow.receiver] - tail
    reach = 1 - (1 - pen.reach) / abs(way)  # it stops as far short of any receiver
    head = tail + reach * way, arrival
    ax.plot(tail, row, ".", color=pen.colour, ms=4, zorder=3)
    ax.plot([tail, head[0]], [row, head[1]], color=pen.colour, ls=pen.dashes, lw=0.9, gid="message")
    if pen.marker:
        ax.plot(*head, pen.marker, color=pen.colour, ms=5, zorder=3)
        return
    look: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 9, "shrinkA": 0, "shrinkB": 0}
    ax.add_artist(FancyArrowPatch((tail, row), head, color=pen.colour, lw=0, zorder=3, **look))


def _span(
    ax: Axes, event: Outage | Crash, columns: dict[int, int], row: int, edges: tuple[float, float]
) -> None:
    """Shade an outage between the lines of its nodes, or a crash along its node's line."""
    top, bottom = edges
    if isinstance(event, Crash):
        left = columns[event.node] - 0.07
        ax.add_patch(Rectangle((left, top), 0.14, bottom - top, color="0.25", lw=0, zorder=2))
        return
    ends = [columns[node] for pair in event.pairs for node in pair]
    box = Rectangle((min(ends), top), max(ends) - min(ends), bottom - top, zorder=0)
    box.set(**style.OUTAGES[event.word], alpha=0.3, gid=event.word)
    ax.add_patch(box)
    ax.plot(ends, [row] * len(ends), "s", color="dimgrey", ms=3.5, zorder=2)


def _label(ax: Axes, result: Result, told: Story, times: list[float]) -> None:
    """Write the nodes' names on top, the times on the left, and each row's words on the right."""
    width, height = style.points(ax)
    count = len(told.nodes)
    size = min(8.0, 0.8 * height / max(1, len(times)))
    names = node_styles.short_names(result, told.nodes, 14)
    words = [described(event, names) for event in told.events]
    words += [f"the run ends: {told.ending}"] * bool(told.ending)
    room = (1 - _DIAGRAM) * width - 10
    for row, text in enumerate(words):
        event = told.events[row] if row < len(told.events) else None
        colour = _PENS.get(event.fate, _UNUSED).colour if isinstance(event, Arrow) else "black"
        label = ax.text(count - 0.5, row, style.fitted(text, room, size), size=size, color=colour)
        label.set(va="center_baseline", weight="normal" if event else "bold", clip_on=True)
    ax.hlines(range(len(words)), -0.4, count - 0.6, color="0.9", lw=0.4, zorder=-1)
    changes = [row for row, time in enumerate(times) if not row or time != times[row - 1]]
    ax.set_yticks(changes, _distinct_times([times[row] for row in changes]), size=size)
    is_tight = max(map(len, names.values())) * _LETTER * 9 > _DIAGRAM * width / count
    ax.xaxis.tick_top()
    ax.set_xticks(range(count), list(map(style.plain, names.values())), size=9)
    for name in ax.get_xticklabels() if is_tight else ():
        name.set(rotation=40, ha="left", rotation_mode="anchor")
    ax.set(xlim=(-0.4, -0.4 + (count - 0.2) / _DIAGRAM), ylim=(max(1, len(times)) - 0.3, -0.7))
    ax.set_ylabel("time (s), not to scale")
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)


def _distinct_times(times: list[float]) -> list[str]:
    """With as few digits as tell them apart, but four at least."""
    for digits in range(4, 17):
        texts = [f"{time:.{digits}g}" for time in times]
        if len(set(texts)) == len(texts):
            break
    return texts


def _key(told: Story) -> list[Any]:
    """The legend's handles. A message's fate is also in its words."""
    words = dict.fromkeys(event.word for event in told.events if isinstance(event, Outage))
    handles = [Patch(**style.OUTAGES[word], alpha=0.3, label=word) for word in words]
    if any(isinstance(event, Crash) for event in told.events):
        handles.append(Patch(color="0.25", label="node down"))
    return handles
