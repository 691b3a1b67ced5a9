"""A sweep's share converged, T*, messages and final spread, against one parameter or two."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from channel.errors import InputError, suggest

from ..files.text import FilePath
from ..sweeps.table import Sweep
from . import style
from .sweep_panel import LABELS, View, overlay_share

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
    differ in others are pooled. A new figure has a panel per measure, and T*'s is returned.
    ``show`` picks one: "converged", "t_star", "sent" or "spread". On ``ax`` the default is T* with
    the share converged.
    """
    if show is not None and show not in LABELS:
        raise InputError(f"a sweep's figure cannot show {show!r}; {suggest(str(show), LABELS)}")
    view = View(done, x, y)
    if ax is None and show is None:
        return _panels(view, style.axes(None))
    ax = style.axes(ax)
    handles = view.draw(ax, show or "t_star", small=False)
    if show is None and view.has_one_curve:
        handles.append(overlay_share(ax, view))
    if ax.images:
        ax.set_title(f"{view.note}\n{ax.get_title('left')}".strip(), loc="left", fontsize="small")
    elif handles:
        style.legend(ax, view.note, handles)
    return ax


def overview(done: Sweep | FilePath, ax: Axes) -> Axes:
    """All four panels, in the figure that ``ax`` has to itself."""
    return _panels(View(done, None, None), ax)


def _panels(view: View, first: Axes) -> Axes:
    figure = first.figure
    assert isinstance(figure, Figure)
    figure.set_size_inches(_PANELS)
    cells = figure.add_gridspec(2, 2)
    first.set_subplotspec(cells[1])
    panels = [first, *(figure.add_subplot(cells[i]) for i in (0, 2, 3))]
    for ax, measure in zip(panels, LABELS, strict=True):
        handles = view.draw(ax, measure, small=True)
        if ax is first and handles:
            style.legend(ax, view.note, handles, columns=2)
    if first.images and view.note:
        figure.suptitle(view.note, fontsize="small")
    return first
