"""Figures against time: the states, their rates, signals, and how far the run is from success."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from channel.errors import InputError
from channel.notices import counted

from ..results.result import Result, history_of, signal_of, trajectory_of
from ..results.trajectory import Corners, Floats, Sampled
from . import node_styles, style
from .curves import envelope, goal_errors, steps, thinned
from .lanes import is_discrete, lanes
from .panels import draw_lines, finish, mark_end, per_axis
from .relevance import has_goal, seeks_agreement, stays_at_rest


def states(
    result: Result,
    ax: Axes | None = None,
    *,
    nodes: Any = None,
    axis: int | None = None,
    jamming: bool = False,
) -> Axes:
    """Each node's state against time, with T* and, where a theorem gives one, the consensus band.

    ``nodes`` picks some nodes. Each axis of the states gets a panel, unless ``axis`` picks one.
    ``jamming`` shades the times at which links were jammed.
    """
    trajectory = trajectory_of(result)
    pens, note = node_styles.line_styles(result, nodes)
    dims = history_of(result).dims
    panels, notes = per_axis(ax, dims, axis)
    last = _time_axes(result, panels)

    def line(node: int, index: int) -> tuple[Floats, Floats]:
        times, values = thinned(*trajectory.line(node * dims + index))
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
        if seeks_agreement(result):
            _bands(panel, result, index)
        notes += draw_lines(panel, result, index, pens, line, others)
        mark_end(panel, result)
        panel.set_ylabel("state x (units of x0)" if dims == 1 else f"x[{index}]")
    if isinstance(trajectory, Sampled):
        notes.append(f"sampled at {len(trajectory.times):,} times")
    return finish(
        [*panels.values()], result, jamming, [note, *notes], node_styles.straying_note(result)
    )


def rates(
    result: Result,
    ax: Axes | None = None,
    *,
    nodes: Any = None,
    axis: int | None = None,
    jamming: bool = False,
) -> Axes:
    """The rate at which each node's state moves, against time. Without a plant, that is its input.

    ``nodes`` picks some nodes. Each axis of the states gets a panel, unless ``axis`` picks one.
    ``jamming`` shades the times at which links were jammed.
    """
    trajectory = trajectory_of(result)
    pens, note = node_styles.line_styles(result, nodes)
    dims = history_of(result).dims
    panels, notes = per_axis(ax, dims, axis)
    for panel in panels.values():
        style.time_axis(panel, result, 1.02)

    def line(node: int, index: int) -> tuple[Floats, Floats]:
        return steps(*trajectory.rates(node * dims + index))

    pens = {node: {"alpha": 0.8} | pen for node, pen in pens.items()}
    for index, panel in panels.items():
        notes += draw_lines(panel, result, index, pens, line, np.zeros(1))
        mark_end(panel, result)
        style.label_panel(panel, "rate of x (per s)" if dims == 1 else f"rate of x[{index}]")
    if isinstance(trajectory, Sampled):
        notes.append(f"the means between {len(trajectory.times):,} samples")
    elif isinstance(trajectory, Corners) and trajectory.jump.any():
        notes.append("the states also jump, which no rate shows")
    return finish([*panels.values()], result, jamming, [note, *notes])


def signal(
    result: Result,
    name: str,
    ax: Axes | None = None,
    *,
    nodes: Any = None,
    axis: int | None = None,
    jamming: bool = False,
) -> Axes:
    """What nodes logged under ``name``, or their "input", against time. Each value is held.

    ``nodes`` picks some nodes. Each entry of an array gets a panel, unless ``axis`` picks one.
    Text and truth values get a row of coloured bars per node.
    ``jamming`` shades the times at which links were jammed.
    """
    logged = signal_of(result, name)
    pens, note = node_styles.line_styles(result, nodes, among=sorted(logged))
    if silent := [node for node in pens if node not in logged]:
        node_name = history_of(result).topology.names[silent[0]]
        raise InputError(f"node {node_name!r} did not log the signal {name!r}")
    dims = next(iter(logged.values())).values[:1].size
    panels, notes = per_axis(ax, dims, axis, f"the signal {name!r} has")
    if len(logged) < len(result.x_final):
        notes.append(f"logged by {counted(len(logged), 'node')} of {len(result.x_final):,}")
    if is_discrete(logged):
        notes += lanes(panels[0], result, name, None if nodes is None else list(pens))
        return finish([panels[0]], result, jamming, notes)

    def line(node: int, index: int) -> tuple[Floats, Floats]:
        times, values = logged[node]
        column = values.reshape(len(times), dims)[:, index]
        column = np.where(np.isfinite(column), column, np.nan)
        return steps(np.append(times, result.t_end), np.append(column, column[-1]))

    pens = {node: {"alpha": 0.8} | pen for node, pen in pens.items()}
    for index, panel in panels.items():
        style.time_axis(panel, result, 1.02)
        notes += draw_lines(panel, result, index, pens, line, np.empty(0))
        mark_end(panel, result)
        style.label_panel(panel, style.literal(name) + f"[{index}]" * (dims > 1))
    if not all(np.isfinite(logged[node].values).all() for node in pens):
        notes.insert(0, "values that are not finite leave gaps")
    return finish([*panels.values()], result, jamming, [note, *notes])


def _time_axes(result: Result, panels: dict[int, Axes]) -> float:
    """Set the time axes, and return their end. It lies past the run's if the nodes stay at rest."""
    at_rest = stays_at_rest(result)
    ends = [style.time_axis(panel, result, 1.15 if at_rest else 1.0) for panel in panels.values()]
    return ends[0]


def _all_nodes(result: Result) -> str:
    return "the normal nodes" if history_of(result).faulty else "all nodes"


def _bands(ax: Axes, result: Result, axis: int) -> None:
    """Shade the normal nodes' starting range, and Theorem 1's band if it is narrower than that."""
    history = history_of(result)
    normal = node_styles.normal(result)
    first = node_styles.starts(result)[normal, axis]
    final = node_styles.finals(result)[normal, axis]
    if history.faulty or node_styles.straying_note(result):
        label = "normal nodes' starting range" if history.faulty else "starting range"
        ax.axhspan(first.min(), first.max(), color=style.BLUE, alpha=0.1, lw=0, label=label)
    if result.guarantee == "none":
        return
    width = result.delta
    label = f"consensus band, δ = {result.delta:.3g}"
    middle = (final.min() + final.max()) / 2 if result.stop == "converged" else final.mean()
    if result.delta > max(np.ptp(first), 2 * result.scenario.eps):
        if result.stop != "converged":
            return
        width = result.spread
        label = f"final band, {result.spread:.3g} (δ = {result.delta:.3g})"
    low = middle - width / 2
    high = middle + width / 2
    ax.axhspan(low, high, color=style.ORANGE, alpha=0.25, lw=0, label=label)


def disagreement(result: Result, ax: Axes | None = None, *, jamming: bool = False) -> Axes:
    """The normal nodes' spread, and the largest gap between neighbours, on a log scale.

    For a run with a goal, it is that goal's error. ``jamming`` shades when links were jammed.
    """
    if has_goal(result):
        return _goal_error(result, style.axes(ax), jamming)
    found = envelope(result)
    ax = style.axes(ax)
    history = history_of(result)
    eps = float(result.scenario.eps)
    times = np.append(found.times, _time_axes(result, {0: ax}))
    neighbours = "normal neighbours" if history.faulty else "neighbours"
    curves = [
        (found.spread, style.BLUE, "-", f"spread of {_all_nodes(result)}"),
        (found.gap, style.RED, "-.", f"largest gap between {neighbours}"),
    ]
    for values, colour, dashes, label in curves:
        ax.plot(times, np.append(values, values[-1]), color=colour, ls=dashes, label=label)
    top = max(eps, found.spread.max())
    if result.guarantee != "none" and seeks_agreement(result):
        top = max(top, result.delta)
        ax.axhline(result.delta, color=style.BLUE, ls=":", lw=1, label=f"δ = {result.delta:.3g}")
    ax.axhline(eps, color=style.RED, ls=":", lw=1, label=f"ε = {eps:.3g}")
    mark_end(ax, result)
    ax.set(yscale="log", ylabel="disagreement (units of x0)")
    ax.set_ylim(max(eps / 1000, min(eps, found.gap.min()) / 2), 2 * top)
    notes = [f"the largest over {history.dims} axes"] * (history.dims > 1)
    return finish([ax], result, jamming, notes, node_styles.straying_note(result))


def _goal_error(result: Result, ax: Axes, jamming: bool) -> Axes:
    eps = float(result.scenario.eps)
    times, errors = goal_errors(result)
    style.time_axis(ax, result)
    ax.plot(times, errors, color=style.BLUE, label="the goal's error")
    ax.axhline(eps, color=style.RED, ls=":", lw=1, label=f"ε = {eps:.3g}")
    mark_end(ax, result)
    ax.set(yscale="log", ylabel="goal's error")
    lowest = errors.min(initial=eps)
    bottom = eps / 1000
    ax.set_ylim(max(bottom, lowest / 2), 2 * errors.max(initial=eps))
    notes = [f"errors under {bottom:.3g} lie below the view"] if lowest < bottom else []
    return finish([ax], result, jamming, notes)
