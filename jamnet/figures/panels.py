"""What the plots against time share: a panel per axis, a line per node, T* and the legend."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from channel.errors import InputError

from ..results.result import Result, history_of
from ..results.trajectory import Floats
from . import style
from .curves import view
from .relevance import has_distance
from .shading import shade

_MOST_PANELS = 4
_GROWTH = 1000  # values that grow by more than this get a logarithmic scale

Line = Callable[[int, int], tuple[Floats, Floats]]  # the times and values of a node and an axis


def per_axis(
    ax: Axes | None, dims: int, axis: int | None, subject: str = "this run's states have"
) -> tuple[dict[int, Axes], list[str]]:
    """The panels, keyed by the axis that each shows, and a note if some axes are left out."""
    if axis is not None and axis not in range(dims):
        known = "only the axis 0" if dims == 1 else f"the axes 0 to {dims - 1}"
        raise InputError(f"{subject} {known}, not {axis!r}")
    shown = list(range(min(dims, _MOST_PANELS))) if axis is None else [int(axis)]
    made = style.panels(style.axes(ax), len(shown))
    cut = axis is None and len(shown) < dims
    return dict(zip(shown, made, strict=True)), [f"the first {len(shown)} of {dims} axes"] * cut


def finish(
    panels: Sequence[Axes], result: Result, jamming: bool, notes: list[str], warning: str = ""
) -> Axes:
    """Shade the jamming if that is wanted, and put one legend on the top panel, and return it."""
    style.share_time(list(panels))
    by_label = {h.get_label(): h for p in panels for h in p.get_legend_handles_labels()[0]}
    key, of_shading = shade(panels, result) if jamming else ([], "")
    note = "; ".join(dict.fromkeys(filter(None, [*notes, of_shading])))
    style.legend(panels[0], f"{warning}\n{note}".strip(), [*by_label.values(), *key])
    return panels[0]


def draw_lines(
    ax: Axes, result: Result, axis: int, pens: dict[int, dict[str, Any]], line: Line, others: Floats
) -> list[str]:
    """Draw the lines, fit the view to the normal nodes and to ``others``, and return notes."""
    history = history_of(result)
    spans = {}
    firsts = []
    for node, pen in pens.items():
        times, values = line(node, axis)
        ax.plot(times, values, **pen)
        if len(known := values[~np.isnan(values)]):
            spans[node] = known.min(), known.max()
            firsts += [abs(known[0])] * (node not in history.faulty)
    if not firsts:  # the user asked for faulty nodes alone
        return []
    needed = np.append([spans[node] for node in spans if node not in history.faulty], others)
    wanted = np.ravel([spans[node] for node in spans if node in history.faulty])
    (low,), (high,) = view(needed[:, None], wanted[:, None])
    notes = ["faulty nodes leave the view"] * bool(((wanted < low) | (wanted > high)).any())
    linear = 10 ** np.ceil(np.log10(max(*firsts, float(result.scenario.eps))))
    if result.stop == "diverged" and (size := max(-low, high)) > _GROWTH * linear:
        steps = style.points(ax)[1] // 55
        span = np.log10(size / linear)
        decades = np.ceil(span / max(1.25, steps))
        ax.set_yscale("symlog", linthresh=linear, linscale=span / 5)
        ticks = linear * 10 ** np.arange(decades * (steps < 2), span, decades)
        ax.set_yticks([*-ticks[::-1], 0, *ticks])
        ax.set_yticks([], minor=True)
        ax.set_ylim(min(2 * low, -linear), max(2 * high, linear))
        notes.append(f"the scale is logarithmic beyond ±{linear:g}")
    elif notes:
        margin = 0.05 * (high - low) or max(float(result.scenario.eps), abs(high) / 20)
        ax.set_ylim(low - margin, high + margin)
    return notes


def mark_end(ax: Axes, result: Result) -> None:
    if result.stop == "violated":
        label = f"violated at {result.t_end:.4g} s"
        ax.axvline(result.t_end, color=style.RED, ls="--", lw=1.2, label=label, clip_on=False)
    elif not has_distance(result):
        word = "until" if result.stop == "held" else "at"
        ax.plot([], [], " ", label=f"{result.stop} {word} {result.t_end:.4g} s")
    elif result.t_star is None:
        ax.plot([], [], " ", label=f"no T*: {result.stop} at {result.t_end:.4g} s")
    else:
        word = "T*" if result.stop == "converged" else "partitioned, T*"
        label = f"{word} = {result.t_star:.4g} s"
        ax.axvline(result.t_star, color="black", ls="--", lw=1, label=label)
