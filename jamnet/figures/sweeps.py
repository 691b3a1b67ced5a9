"""The figure of a sweep: the share of runs that converged, or a mean, against its parameters."""

from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from channel.errors import InputError, suggest

from ..files.text import FilePath
from ..sweeps.table import Sweep, closeness
from . import style
from .sweep_panel import LABELS, draw, overlay_share
from .sweep_view import View

_PANELS = (9.0, 6.6)  # inches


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
        last error), a metric's name, or "all". That is a panel for each of the first four, with the
        residual for the spread if there is a goal; T*'s is returned. Default: "all" if agents,
        roles or faulty nodes vary, and otherwise T* with the share converged.
    """
    view = View(done, x, y)
    if show not in (None, *(known := [*LABELS, "sent", "all", *view.done.metrics])):
        raise InputError(f"a sweep's figure cannot show {show!r}; {suggest(str(show), known)}")
    ax = style.axes(ax)
    if show == "all" or (show is None and view.compares_agents):
        return _panels(view, ax)
    handles = draw(ax, view, "sent_by_t_star" if show == "sent" else show or "t_star", small=False)
    if show is None and view.has_one_curve:
        handles.append(overlay_share(ax, view))
    if ax.images:
        ax.set_title(f"{view.note}\n{ax.get_title('left')}".strip(), loc="left", fontsize="small")
    elif handles:
        style.legend(ax, view.note, handles)
    return ax


def _panels(view: View, first: Axes) -> Axes:
    """Four panels in the place of ``first``. Its figure grows if it is new and otherwise empty."""
    figure = first.figure
    if (room := first.get_subplotspec()) is None:
        raise InputError("four panels need axes from subplots; choose one measure with show=")
    is_alone = figure.axes == [first]
    if isinstance(figure, Figure) and is_alone and tuple(figure.get_size_inches()) == style.SIZE:
        figure.set_size_inches(_PANELS)
    cells = figure.add_gridspec(2, 2) if is_alone else room.subgridspec(2, 2)
    first.set_subplotspec(cells[1])
    panels = [first, *(figure.add_subplot(cells[i]) for i in (0, 2, 3))]
    measures = ("t_star", "converged", "sent_by_t_star", closeness(view.done)[0])
    for ax, measure in zip(panels, measures, strict=True):
        handles = draw(ax, view, measure, small=True)
        if ax is first and handles:
            style.legend(ax, view.note, handles, columns=2)
    if view.overrun:
        title = f"{fill(view.overrun, 50)}\n{panels[3].get_title('left')}".strip()
        panels[3].set_title(title, loc="left", fontsize="small")
    if view.names:  # the panels have the same axes, which are named along the outer edges
        for ax in panels[:2]:
            ax.set_xlabel("")
            ax.tick_params(labelbottom=False)
        for ax in (first, panels[3]) if first.images else ():
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
    if first.images and view.note:
        panels[1].set_title(view.note, loc="left", fontsize="small")
    return first
