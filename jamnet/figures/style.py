"""What all figures share. The colours are Okabe and Ito's, safe for colour-blind readers."""

from typing import Any

from matplotlib.axes import Axes

from ..files.text import printable
from ..results.result import Run

BLUE, ORANGE, RED, GREY = "#0072B2", "#E69F00", "#D55E00", "#BBBBBB"
SIZE = (6.4, 4.2)  # inches


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(figsize=SIZE, layout="constrained").add_subplot()


def literal(text: object, most: int = 28) -> str:
    """Users' text, short enough for a label and never taken for a formula."""
    shown = printable(str(text))
    return (shown if len(shown) <= most else f"{shown[: most - 1]}…").replace("$", r"\$")


def legend(ax: Axes, note: str = "", handles: list[Any] | None = None, columns: int = 3) -> None:
    """Above the axes, where it hides no data. ``note`` says what was left out."""
    ax.legend(
        handles=handles or ax.get_legend_handles_labels()[0],
        loc="lower left",
        bbox_to_anchor=(0, 1.01),
        borderaxespad=0,
        ncols=columns,
        frameon=False,
        fontsize="small",
        title=note or None,
        title_fontsize="small",
        alignment="left",
    )


def time_axis(ax: Axes, result: Run, beyond: float = 1.0) -> float:
    """Returns the right end, which is above 0 even for a run that ended at once."""
    last = result.t_end * beyond or result.links[0].retry
    ax.set(xlim=(0, last), xlabel="time (s)")
    ax.spines[["top", "right"]].set_visible(False)
    return last
