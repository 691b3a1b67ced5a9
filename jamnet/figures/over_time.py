"""The states, and how far apart they are, against time."""

import weakref
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from ..results.result import Run, record_of, trajectory_of
from ..results.trajectory import Floats, Sampled
from . import style

_MOST_LINES, _SAMPLE = 100, 30
_MOST_CORNERS = 5000  # per line; beyond this it is resampled
_MOST_VALUES = 20_000_000


class Envelope(NamedTuple):
    times: Floats
    low: Floats
    high: Floats
    gap: Floats  # the largest between neighbours


_envelopes: weakref.WeakKeyDictionary[Run, Envelope] = weakref.WeakKeyDictionary()


def envelope(result: Run) -> Envelope:
    if result not in _envelopes:
        count = max(20, min(600, _MOST_VALUES // len(result.x_final)))
        times = np.linspace(0, result.t_end, count)
        rows, (a, b) = result.states(times), record_of(result).topology.ends.T
        gap = np.array([np.abs(row[a] - row[b]).max() for row in rows])
        _envelopes[result] = Envelope(times, rows.min(axis=1), rows.max(axis=1), gap)
    return _envelopes[result]


def states(result: Run, ax: Axes | None = None) -> Axes:
    """Each node's state against time, with T* and the consensus band."""
    trajectory, ax = trajectory_of(result), style.axes(ax)
    at_rest = result.t_star is not None
    last = style.time_axis(ax, result, 1.15 if at_rest else 1.0)
    x0, final = record_of(result).x0, list(result.x_final.values())
    nodes, notes = sorted(range(len(x0)), key=x0.__getitem__), []
    if len(nodes) > _MOST_LINES:
        notes.append(f"lines: {_SAMPLE} of {len(nodes):,} nodes")
        nodes = [nodes[i] for i in np.linspace(0, len(nodes) - 1, _SAMPLE).astype(int)]
        times, low, high, _ = envelope(result)
        ax.fill_between(times, low, high, color=style.GREY, alpha=0.5, lw=0, label="all nodes")
    colours = colormaps["viridis"](np.linspace(0, 0.9, len(nodes)))
    for node, colour in zip(nodes, colours, strict=True):
        times, values = trajectory.line(node)
        if len(times) > _MOST_CORNERS:
            fewer = np.linspace(0, result.t_end, _MOST_CORNERS)
            times, values = fewer, np.interp(fewer, times, values)
        ax.plot(np.append(times, last), np.append(values, values[-1]), color=colour, lw=0.9)
    if isinstance(trajectory, Sampled):
        notes.append(f"sampled at {len(trajectory.times):,} times")
    _band(ax, result, (min(final) + max(final)) / 2)
    _mark_end(ax, result)
    ax.set_ylabel("state x (units of x0)")
    style.legend(ax, "; ".join(notes))
    return ax


def _band(ax: Axes, result: Run, middle: float) -> None:
    """Theorem 1's band, unless it is so wide that it would say nothing."""
    record = record_of(result)
    widest = record.topology.scale.seconds(max(record.x0) - min(record.x0))
    width, label = result.delta, f"consensus band, δ = {result.delta:.3g}"
    if result.stop != "converged":
        middle = float(np.mean(result.mean))
    if result.delta > max(widest, 2 * result.scenario.eps):
        if result.stop != "converged":
            return
        width, label = result.spread, f"final band, {result.spread:.3g} (δ = {result.delta:.3g})"
    low, high = middle - width / 2, middle + width / 2
    ax.axhspan(low, high, color=style.ORANGE, alpha=0.25, lw=0, label=label)


def _mark_end(ax: Axes, result: Run) -> None:
    if result.t_star is None:
        ax.plot([], [], " ", label=f"no T*: {result.stop} at {result.t_end:.4g} s")
    else:
        word = "T*" if result.stop == "converged" else "partitioned, T*"
        label = f"{word} = {result.t_star:.4g} s"
        ax.axvline(result.t_star, color="black", ls="--", lw=1, label=label)


def disagreement(result: Run, ax: Axes | None = None) -> Axes:
    """The spread of all states, and the largest gap between neighbours, on a log scale."""
    (times, low, high, gap), ax = envelope(result), style.axes(ax)
    last = style.time_axis(ax, result, 1.0 if result.t_star is None else 1.15)
    eps, times = float(result.scenario.eps), np.append(times, last)
    curves = [
        (high - low, style.BLUE, "-", "spread of all nodes"),
        (gap, style.RED, "-.", "largest gap between neighbours"),
    ]
    for values, colour, dashes, label in curves:
        ax.plot(times, np.append(values, values[-1]), color=colour, ls=dashes, label=label)
    ax.axhline(result.delta, color=style.BLUE, ls=":", lw=1, label=f"δ = {result.delta:.3g}")
    ax.axhline(eps, color=style.RED, ls=":", lw=1, label=f"ε = {eps:.3g}")
    _mark_end(ax, result)
    ax.set(yscale="log", ylabel="disagreement (units of x0)")
    ax.set_ylim(max(eps / 1000, min(eps, gap.min()) / 2), 2 * max(result.delta, (high - low).max()))
    style.legend(ax)
    return ax
