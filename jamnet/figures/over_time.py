"""Figures against time: the states, their rates, and how far apart they are."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from channel.errors import InputError

from ..results.result import Result, history_of, trajectory_of
from ..results.trajectory import Corners, Floats, Sampled
from . import node_styles, style
from .curves import envelope, thinned, view
from .relevance import stays_at_rest

_MOST_PANELS = 4
_GROWTH = 1000  # values that grow by more than this get a logarithmic scale

Line = Callable[[int], tuple[Floats, Floats]]  # gives a coordinate's times and values


def states(
    result: Result, ax: Axes | None = None, *, nodes: Any = None, axis: int | None = None
) -> Axes:
    """Each node's state against time, with T* and, where a theorem gives one, the consensus band.

    ``nodes`` picks some nodes. Each axis of the states gets a panel, unless ``axis`` picks one.
    """
    trajectory, (pens, note) = trajectory_of(result), node_styles.line_styles(result, nodes)
    panels, notes = _panels(result, ax, axis)
    last = _time_axes(result, panels)

    def line(coordinate: int) -> tuple[Floats, Floats]:
        times, values = thinned(*trajectory.line(coordinate))
        return np.append(times, last), np.append(values, values[-1])

    for index, panel in panels.items():
        others = np.empty(0)
        if note and nodes is None:
            times, low, high, _ = envelope(result)
            others = np.append(low[:, index], high[:, index])
            panel.fill_between(
                times, low[:, index], high[:, index], color=style.GREY, alpha=0.5, lw=0,
                label=_all_nodes(result),
            )  # fmt: skip
        _bands(panel, result, index)
        notes += _draw(panel, result, index, pens, line, others)
        _mark_end(panel, result)
        panel.set_ylabel("state x (units of x0)" if history_of(result).dims == 1 else f"x[{index}]")
    if isinstance(trajectory, Sampled):
        notes.append(f"sampled at {len(trajectory.times):,} times")
    return _finish(panels, [note, *notes], node_styles.straying_note(result))


def rates(
    result: Result, ax: Axes | None = None, *, nodes: Any = None, axis: int | None = None
) -> Axes:
    """Each node's control input, which is the rate at which its state moves, against time.

    ``nodes`` picks some nodes. Each axis of the states gets a panel, unless ``axis`` picks one.
    """
    trajectory, (pens, note) = trajectory_of(result), node_styles.line_styles(result, nodes)
    panels, notes = _panels(result, ax, axis)
    for panel in panels.values():
        style.time_axis(panel, result, 1.02)

    def line(coordinate: int) -> tuple[Floats, Floats]:
        times, values = trajectory.rates(coordinate)
        return thinned(np.repeat(times, 2)[1:], np.repeat(values, 2)[:-1])

    pens = {node: {"alpha": 0.8} | pen for node, pen in pens.items()}
    for index, panel in panels.items():
        notes += _draw(panel, result, index, pens, line, np.zeros(1))
        _mark_end(panel, result)
        scalar = history_of(result).dims == 1
        panel.set_ylabel("control input u (units of x0 per s)" if scalar else f"u[{index}]")
    if isinstance(trajectory, Sampled):
        notes.append(f"the means between {len(trajectory.times):,} samples")
    elif isinstance(trajectory, Corners) and trajectory.jump.any():
        notes.append("the states also jump, which no rate shows")
    return _finish(panels, [note, *notes])


def _panels(result: Result, ax: Axes | None, axis: int | None) -> tuple[dict[int, Axes], list[str]]:
    """The panels, keyed by the axis of the states that each shows, and a note if some are cut."""
    dims = history_of(result).dims
    if axis is not None and axis not in range(dims):
        known = "only the axis 0" if dims == 1 else f"the axes 0 to {dims - 1}"
        raise InputError(f"this run's states have {known}, not {axis!r}")
    shown = list(range(min(dims, _MOST_PANELS))) if axis is None else [int(axis)]
    made = style.panels(style.axes(ax), len(shown))
    cut = axis is None and len(shown) < dims
    return dict(zip(shown, made, strict=True)), [f"the first {len(shown)} of {dims} axes"] * cut


def _time_axes(result: Result, panels: dict[int, Axes]) -> float:
    """Set the time axes, and return their end. It lies past the run's if the nodes stay at rest."""
    at_rest = stays_at_rest(result)
    ends = [style.time_axis(panel, result, 1.15 if at_rest else 1.0) for panel in panels.values()]
    return ends[0]


def _finish(panels: dict[int, Axes], notes: list[str], warning: str = "") -> Axes:
    top, *_ = all_panels = list(panels.values())
    style.share_time(all_panels)
    handles = {h.get_label(): h for p in all_panels for h in p.get_legend_handles_labels()[0]}
    note = "; ".join(dict.fromkeys(filter(None, notes)))
    style.legend(top, f"{warning}\n{note}".strip(), list(handles.values()))
    return top


def _draw(
    ax: Axes, result: Result, axis: int, pens: dict[int, dict[str, Any]], line: Line, others: Floats
) -> list[str]:
    """Draw the lines, fit the view to the normal nodes and to ``others``, and return notes."""
    history, spans, firsts = history_of(result), {}, []
    for node, pen in pens.items():
        times, values = line(node * history.dims + axis)
        ax.plot(times, values, **pen)
        spans[node] = values.min(), values.max()
        firsts += [abs(values[0])] * (node not in history.faulty)
    if not firsts:  # the user asked for faulty nodes alone
        return []
    needed = np.append([spans[node] for node in spans if node not in history.faulty], others)
    wanted = np.ravel([spans[node] for node in spans if node in history.faulty])
    (low,), (high,) = view(needed[:, None], wanted[:, None])
    notes = ["faulty nodes leave the view"] * bool(((wanted < low) | (wanted > high)).any())
    linear = 10 ** np.ceil(np.log10(max(*firsts, float(result.scenario.eps))))
    if result.stop == "diverged" and (size := max(-low, high)) > _GROWTH * linear:
        steps, span = style.points(ax)[1] // 55, np.log10(size / linear)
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


def _all_nodes(result: Result) -> str:
    return "the normal nodes" if history_of(result).faulty else "all nodes"


def _bands(ax: Axes, result: Result, axis: int) -> None:
    """Shade the normal nodes' starting range, and Theorem 1's band if it is narrower than that."""
    history, normal = history_of(result), node_styles.normal(result)
    first, final = (
        node_styles.starts(result)[normal, axis],
        node_styles.finals(result)[normal, axis],
    )
    if history.faulty or node_styles.straying_note(result):
        label = "normal nodes' starting range" if history.faulty else "starting range"
        ax.axhspan(first.min(), first.max(), color=style.BLUE, alpha=0.1, lw=0, label=label)
    if result.guarantee == "none":
        return
    width, label = result.delta, f"consensus band, δ = {result.delta:.3g}"
    middle = (final.min() + final.max()) / 2 if result.stop == "converged" else final.mean()
    if result.delta > max(np.ptp(first), 2 * result.scenario.eps):
        if result.stop != "converged":
            return
        width, label = result.spread, f"final band, {result.spread:.3g} (δ = {result.delta:.3g})"
    low, high = middle - width / 2, middle + width / 2
    ax.axhspan(low, high, color=style.ORANGE, alpha=0.25, lw=0, label=label)


def _mark_end(ax: Axes, result: Result) -> None:
    if result.t_star is None:
        ax.plot([], [], " ", label=f"no T*: {result.stop} at {result.t_end:.4g} s")
    else:
        word = "T*" if result.stop == "converged" else "partitioned, T*"
        label = f"{word} = {result.t_star:.4g} s"
        ax.axvline(result.t_star, color="black", ls="--", lw=1, label=label)


def disagreement(result: Result, ax: Axes | None = None) -> Axes:
    """The normal nodes' spread, and the largest gap between neighbours, on a log scale."""
    found, ax, history = envelope(result), style.axes(ax), history_of(result)
    eps, times = float(result.scenario.eps), np.append(found.times, _time_axes(result, {0: ax}))
    neighbours = "normal neighbours" if history.faulty else "neighbours"
    curves = [
        (found.spread, style.BLUE, "-", f"spread of {_all_nodes(result)}"),
        (found.gap, style.RED, "-.", f"largest gap between {neighbours}"),
    ]
    for values, colour, dashes, label in curves:
        ax.plot(times, np.append(values, values[-1]), color=colour, ls=dashes, label=label)
    top = max(eps, found.spread.max())
    if result.guarantee != "none":
        top = max(top, result.delta)
        ax.axhline(result.delta, color=style.BLUE, ls=":", lw=1, label=f"δ = {result.delta:.3g}")
    ax.axhline(eps, color=style.RED, ls=":", lw=1, label=f"ε = {eps:.3g}")
    _mark_end(ax, result)
    ax.set(yscale="log", ylabel="disagreement (units of x0)")
    ax.set_ylim(max(eps / 1000, min(eps, found.gap.min()) / 2), 2 * top)
    notes = [f"the largest over {history.dims} axes"] * (history.dims > 1)
    return _finish({0: ax}, notes, node_styles.straying_note(result))
