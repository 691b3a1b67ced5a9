"""Colours, axes and legends for all figures. The colours are Okabe and Ito's colour-blind set."""

import textwrap
import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedLocator

from channel.errors import InputError, printable

from ..results.result import Result
from .labels import shortened

BLUE, ORANGE, RED, GREY = "#0072B2", "#E69F00", "#D55E00", "#BBBBBB"
COLOURS = (BLUE, RED, "#009E73", ORANGE, "#CC79A7", "#56B4E9", "black")  # for curves with names
PURPLE = "#AA3377"  # of Tol's set, as Okabe and Ito's is too pale for text
OUTAGES: dict[str, dict[str, Any]] = {  # how each kind fills an area, by its word
    "jammed": {"facecolor": GREY, "edgecolor": GREY, "linewidth": 0.4},
    "absent": {"facecolor": "none", "edgecolor": "#888888", "hatch": "///", "linewidth": 0},
    "tampered": {"facecolor": "#E5A8C8", "edgecolor": "#E5A8C8", "linewidth": 0.4},
}
SIZE = (6.4, 4.2)  # inches

_HANDLE = 34  # points that a legend takes for an entry's mark
_NUMBER = 25  # points that the numbers on an axis take


def axes(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    if ax is not None:
        if not isinstance(ax, Axes):
            hint = "; several results go in one list" if hasattr(ax, "fingerprint") else ""
            raise InputError(f"ax must be matplotlib's axes, not a {type(ax).__name__}{hint}")
        return ax
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def panels(ax: Axes, count: int) -> list[Axes]:
    """Split the space of ``ax`` into panels that share a time axis. ``ax`` becomes the top one."""
    if count == 1:
        return [ax]
    if (room := ax.get_subplotspec()) is not None:
        rows = room.subgridspec(count, 1)
        ax.set_subplotspec(rows[0])
        return [ax, *(ax.figure.add_subplot(rows[i], sharex=ax) for i in range(1, count))]
    left, bottom, width, height = ax.get_position().bounds
    step = height / (count - 0.1)
    top, *others = [(left, bottom + i * step, width, 0.9 * step) for i in reversed(range(count))]
    ax.set_position(top)
    return [ax, *(ax.figure.add_axes(box, sharex=ax) for box in others)]


def share_time(panels: list[Axes]) -> None:
    for panel in panels[:-1]:
        panel.set_xlabel("")
        panel.tick_params(which="both", labelbottom=False)


def points(ax: Axes) -> tuple[float, float]:
    """The rough width and height of the axes in points. They are not final until drawn."""
    return ax.bbox.width * 72 / ax.figure.dpi, ax.bbox.height * 72 / ax.figure.dpi


def label_panel(ax: Axes, text: str) -> None:
    """Label the y axis, wrapped so that the label does not run into the next panel's."""
    ax.set_ylabel(_wrapped(text, 0.7 * points(ax)[1]))


def literal(text: object, most: int = 28) -> str:
    """Users' text, short enough for a label and never taken for a formula."""
    return plain(shortened(printable(str(text)), most))


def fitted(text: str, room: float, size: float) -> str:
    """``literal`` text, cut to ``room`` points in a font of this size."""
    shown = shortened(printable(text), 400)
    while len(shown) > 10 and (length := _length(shown, size)) > room:
        shown = shortened(shown, max(10, min(len(shown) - 1, int(len(shown) * room / length))))
    return plain(shown)


def plain(text: str) -> str:
    """Printable text, so that matplotlib takes none of it for a formula."""
    return text.replace("$", r"\$")


def legend(
    ax: Axes,
    note: str = "",
    handles: list[Any] | None = None,
    columns: int = 3,
    below: bool = False,
) -> None:
    """Put a legend outside the axes, where it hides no data. ``note`` says what was left out."""
    handles = handles or ax.get_legend_handles_labels()[0]
    room = 1.05 * points(ax)[0]
    if isinstance(ax.yaxis.get_major_locator(), FixedLocator):  # long names narrow the axes
        names = [_length(name.get_text()) for name in ax.get_yticklabels()]
        room = max(room / 2, room + _NUMBER - max([_NUMBER, *names]))
    labels = [_wrapped(str(handle.get_label()), room - _HANDLE) for handle in handles]
    lengths = list(map(_length, labels))
    while columns > 1 and _width(lengths, columns) > room:
        columns -= 1
    ax.yaxis.get_offset_text().set_horizontalalignment("right")  # or it lies under the legend
    ax.legend(
        handles,
        labels,
        loc="upper left" if below else "lower left",
        bbox_to_anchor=(0, -0.01 if below else 1.01),
        borderaxespad=0,
        ncols=columns,
        columnspacing=1.2,
        frameon=False,
        fontsize="small",
        title=_wrapped(note, room) or None,
        title_fontsize="small",
        alignment="left",
    )


def _wrapped(text: str, room: float) -> str:
    """Wrap text to ``room`` points, never between a dollar sign and its backslash."""
    lines = []
    for line in text.replace(r"\$", "\0").split("\n"):
        letters = len(line)
        filled = line
        while letters > 10 and _length(filled) > room:
            letters = max(10, min(letters - 1, int(letters * room / _length(filled))))
            filled = textwrap.fill(line, letters)
        lines.append(filled)
    return "\n".join(lines).replace("\0", r"\$")


def _length(text: str, size: float | str = "small") -> float:
    """The width of the text's longest line in points, by default in a legend's font."""
    font = FontProperties(size=size)
    measure = text_to_path.get_text_width_height_descent
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of letters that the font lacks; drawing warns again
        return max(measure(line, font, False)[0] for line in text.replace("\0", "$").split("\n"))


def _width(lengths: list[float], columns: int) -> float:
    """A legend's width. matplotlib fills a column at a time, and makes the first ones longer."""
    return sum(_HANDLE + max(part) for part in np.array_split(lengths, columns) if len(part))


def time_axis(ax: Axes, result: Result, beyond: float = 1.0) -> float:
    """Set up the time axis. Returns its end, which is above 0 even if the run ended at once."""
    last = result.t_end * beyond or result.links[0].retry
    ax.set(xlim=(0, last), xlabel="time (s)")
    ax.spines[["top", "right"]].set_visible(False)
    return last
