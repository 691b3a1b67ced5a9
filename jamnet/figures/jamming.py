"""Figures of the jamming: when each link was blocked, and each link's (τ_d, τ_f)."""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, NullFormatter

from channel.errors import InputError
from channel.topology import Pair

from ..results.result import Result, history_of
from . import node_styles, style
from .attempts import MOST as MOST_ATTEMPTS
from .attempts import attempts as attempts_on
from .relevance import alpha_applies

_LINKS = 6
_BINS = 4000  # across the time axis: finer than any print
_MOST_POINTS = 3000


def timeline(
    result: Result,
    ax: Axes | None = None,
    *,
    links: Pair | Iterable[Pair] | None = None,
    attempts: bool = True,
) -> Axes:
    """When some links were jammed, and their attempts. Default: the six most jammed."""
    history, notes = history_of(result), []
    topology, seconds = history.topology, history.topology.scale.seconds
    order, ranked_by = ranking(result)
    chosen = order[:_LINKS] if links is None else topology.select(links)
    if not chosen:
        raise InputError("a timeline needs at least one link")
    if not any(intervals.starts for intervals in history.jamming):
        notes, ranked_by = ["no link was jammed"], ""
    if links is None and len(chosen) < len(result.links):
        which = f", those {ranked_by}" if ranked_by else ""
        notes.append(f"{len(chosen)} of {len(result.links):,} links{which}")
    ax = style.axes(ax)
    last = style.time_axis(ax, result)
    ax.spines["left"].set_position(("outward", 5))  # or it would hide the attempts at t = 0
    handles: list[object] = [Patch(color=style.GREY, label="jammed")]
    for row, link in enumerate(chosen):
        jams = ((seconds(a), min(last, seconds(b))) for a, b in history.jamming[link].jams())
        bars = [(start, end - start) for start, end in _joined(jams, last / _BINS)]
        ax.broken_barh(bars, (row - 0.4, 0.8), color=style.GREY, lw=0.4)
        made = attempts_on(result, link) if attempts else None
        if attempts and made is None:
            notes.append("attempts need a message log")
        if made is None:
            continue
        if len(made) == MOST_ATTEMPTS:
            notes.append(f"the first {MOST_ATTEMPTS:,} attempts")
        for through, colour, y in ((True, style.BLUE, row - 0.25), (False, style.RED, row + 0.03)):
            times = np.array([seconds(tick) for tick, outcome in made if outcome == through])
            times = times[np.unique((times * _BINS / last).astype(int), return_index=True)[1]]
            ax.vlines(times, y, y + 0.22, color=colour, lw=0.6, clip_on=False)
        handles[1:] = [
            Line2D([], [], color=colour, ls="", marker="|", ms=9, mew=2, label=label)
            for colour, label in (
                (style.BLUE, "got through (upper)"),
                (style.RED, "failed (lower)"),
            )
        ]
    names = [
        "–".join(style.literal(topology.names[n], 14) + "†" * (n in history.faulty) for n in ends)
        for ends in (topology.pairs[link] for link in chosen)
    ]
    if any(history.faulty.intersection(topology.pairs[link]) for link in chosen):
        notes.append("† a faulty node")
    ax.set_yticks(range(len(chosen)), names, fontsize="small")
    ax.set(ylim=(len(chosen) - 0.5, -0.5), ylabel="link")
    style.legend(ax, "; ".join(dict.fromkeys(notes)), handles)
    return ax


def ranking(result: Result) -> tuple[list[int], str]:
    """The links in order, the most jammed first, and words for what they are ordered by."""
    if not alpha_applies(result):
        keys, words = [(-k.duty, -1.0 * k.failed) for k in result.links], "jammed for longest"
    else:
        keys, words = [(-k.alpha, -k.duty) for k in result.links], "with the highest α"
    return sorted(range(len(keys)), key=keys.__getitem__), words


def _joined(jams: Iterable[tuple[float, float]], finest: float) -> list[tuple[float, float]]:
    """Join jams that are less than ``finest`` apart, as no figure could show the gap."""
    joined: list[tuple[float, float]] = []
    for start, end in jams:
        if joined and start - joined[-1][1] < finest:
            start = joined.pop()[0]
        joined.append((start, end))
    return joined


def plane(result: Result, ax: Axes | None = None) -> Axes:
    """Each link's (τ_d, τ_f), and the curve α = 1. Links above the curve must get through."""
    ax, beta, notes = style.axes(ax), float(result.scenario.loss), []
    links = result.links
    if not alpha_applies(result):
        notes.append("α is that of the paper's protocol, and promises agents nothing")
    if len(links) > _MOST_POINTS:
        notes.append(f"a sample of {_MOST_POINTS:,} of {len(links):,} links")
        links = tuple(node_styles.evenly(links, _MOST_POINTS))
    tau_d, tau_f = np.array([(link.tau_d, link.tau_f) for link in links]).T
    retries = sorted({min(k.retry for k in result.links), max(k.retry for k in result.links)})
    right = 1.3 * max(3.0, 2 / max(1 - beta, 0.01), *tau_d[np.isfinite(tau_d)])
    top = 4 * max(30 * retries[-1], 0, *tau_f[np.isfinite(tau_f)])
    bottom = min(retries[0], math.inf, *tau_f[tau_f > 0]) / 3
    name = "α + β = 1" if beta else "α = 1"
    for retry, dashes in zip(retries, ("-", "--"), strict=False):
        if beta < 1:
            # Solved for τ_d, since the curve is all but upright at its top.
            heights = retry / (1 - beta) * (1 + np.geomspace(1e-9, 1e12, 1000))
            widths = 1 / (1 - beta - retry / heights)
            ax.plot(
                widths, heights, color=style.BLUE, ls=dashes, label=f"{name}, Δ* = {retry:.4g} s"
            )
    good = np.isfinite([link.phi for link in links])
    x, y = np.minimum(tau_d, right), np.clip(tau_f, bottom, top)
    kinds = [(good, "*", "black", "<"), (~good, "x", style.RED, "≥")]
    for which, marker, colour, sign in kinds:
        if which.any():
            label = f"links with {name.replace('=', sign)}"
            size = 40 if len(links) < 500 else 6
            ax.scatter(
                x[which], y[which], size, colour, marker=marker, lw=0.8 * (marker == "x"),
                label=label, clip_on=False, zorder=3,
            )  # fmt: skip
    if np.isinf(tau_d).any() or np.isinf(tau_f).any():
        notes.append("infinite values are on the top and right edges")
    ax.set(xscale="log" if right > 20 else "linear", yscale="log")
    ax.set(xlim=(0.8, right), ylim=(bottom, top))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_xlabel(r"$\tau_d$, time per unit of jammed time (s/s)")
    ax.set_ylabel(r"$\tau_f$, time per jam (s)")
    style.legend(ax, "; ".join(notes), columns=2)
    return ax
