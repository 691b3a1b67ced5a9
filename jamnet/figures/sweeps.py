"""The figure of a sweep: the share of runs that succeeded, or a mean, against its parameters."""

from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from channel.errors import InputError, suggest

from ..files.text import FilePath
from ..sweeps.measures import (
    ALL_SENT,
    CONVERGED,
    HELD,
    MARGIN,
    RESIDUAL,
    SENT,
    SPREAD,
    T_STAR,
    TAMPERED,
    Measure,
    objectives_of,
)
from ..sweeps.table import Sweep
from . import style
from .sweep_panel import draw, overlay_share
from .sweep_view import View

_WIDTH = 9.0  # inches, for several panels
_ROW_HEIGHT = 3.3


def sweep(
    done: Sweep | FilePath,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    show: str | None = None,
) -> Axes:
    """A sweep, or its folder: curves against ``x``, or a heat map over ``x`` and ``y``.

    By default these are the first two parameters varied, but agents get a curve each. Runs that
    differ in others are pooled.

    show: "converged", "t_star", "sent" (the messages up to T*), "spread", "residual" (a goal's
        last error), "held", "margin", "tampered", "objective" (an attack's), a metric's name, or
        "all". That is a panel for each of up to four main measures; the one returned is that of
        the default. Default: "all" if agents, roles or faulty nodes vary, or if runs are to both
        converge and hold. Otherwise an attack's objective, or T*, or the margin.
    """
    view = View(done, x, y)
    choices = _choices(view)
    if show not in (None, "all", *choices):
        known = [*choices, "all"]
        raise InputError(f"a sweep's figure cannot show {show!r}; {suggest(str(show), known)}")
    ax = style.axes(ax)
    has_two_shares = {CONVERGED, HELD} <= set(view.measures)
    if show == "all" or (show is None and (view.compares_agents or has_two_shares)):
        return _panels(view, ax)
    measure = _main_measures(view)[0] if show is None else choices[show]
    handles = draw(ax, view, measure, small=False)
    if show is None and view.has_one_curve and (share := _share_beside(view, measure)):
        handles.append(overlay_share(ax, view, share))
    if ax.images:
        ax.set_title(f"{view.note}\n{ax.get_title('left')}".strip(), loc="left", fontsize="small")
    elif handles:
        style.legend(ax, view.note, handles)
    return ax


def _choices(view: View) -> dict[str, Measure]:
    """What ``show`` may name. A metric wins over one of jamnet's measures."""
    sent = SENT if SENT in view.measures else ALL_SENT
    own = (T_STAR, CONVERGED, SENT, SPREAD, RESIDUAL, HELD, MARGIN, TAMPERED)
    choices = {measure.name: measure for measure in own} | {"sent": sent}
    if view.done.objective is not None:
        choices |= {measure.name: measure for measure in objectives_of(view.done)}
    return choices | {name: Measure(name, name, is_metric=True) for name in view.done.metrics}


def _main_measures(view: View) -> list[Measure]:
    """Up to four that the sweep's table has, the most telling first."""
    worst, _ = objectives_of(view.done)
    leading = next(m for m in (worst, T_STAR, MARGIN, HELD) if m in view.measures)
    order = (leading, CONVERGED, HELD, T_STAR, MARGIN, SENT, ALL_SENT, RESIDUAL, SPREAD)
    return [measure for measure in dict.fromkeys(order) if measure in view.measures][:4]


def _share_beside(view: View, measure: Measure) -> Measure | None:
    """The share to draw over a measure: T* needs its own, and a violation must never be hidden."""
    if measure == T_STAR:
        return CONVERGED
    return HELD if HELD in view.measures and measure != HELD else None


def _panels(view: View, first: Axes) -> Axes:
    """Panels in the place of ``first``. Its figure grows if it is new and otherwise empty."""
    figure = first.figure
    room = first.get_subplotspec()
    if room is None:
        raise InputError("several panels need axes from subplots; choose one measure with show=")
    measures = _main_measures(view)
    rows, columns = (2, 2) if len(measures) == 4 else (1, len(measures))
    is_alone = figure.axes == [first]
    if isinstance(figure, Figure) and is_alone and tuple(figure.get_size_inches()) == style.SIZE:
        figure.set_size_inches(_WIDTH, rows * _ROW_HEIGHT)
    cells = figure.add_gridspec(rows, columns) if is_alone else room.subgridspec(rows, columns)
    places = [1, 0, 2, 3] if measures[1].is_share else [0, 1, 2, 3]  # a share opens the figure
    first.set_subplotspec(cells[places[0]])
    panels = [first, *(figure.add_subplot(cells[place]) for place in places[1 : len(measures)])]
    for ax, measure, place in zip(panels, measures, places, strict=False):
        handles = draw(ax, view, measure, small=True)
        if ax is first and handles:
            style.legend(ax, view.note, handles, columns=2)
        if view.overrun and measure == SPREAD:
            title = f"{fill(view.overrun, 50)}\n{ax.get_title('left')}".strip()
            ax.set_title(title, loc="left", fontsize="small")
        # The panels have the same axes, which are named along the outer edges.
        if view.names and place < columns * (rows - 1):
            ax.set_xlabel("")
            ax.tick_params(labelbottom=False)
        if ax.images and place % columns:
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
        if ax.images and view.note and place == 0:
            ax.set_title(view.note, loc="left", fontsize="small")
    return first
