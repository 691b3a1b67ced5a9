"""The figure of each link's budget, (τ_d, τ_f), beside the curve α = 1."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from ..results.result import Result
from . import node_styles, style
from .relevance import alpha_applies

_MOST_POINTS = 3000


def plane(result: Result, ax: Axes | None = None) -> Axes:
    """Each link's (τ_d, τ_f), and the curve α = 1. Links above the curve must get through."""
    ax = style.axes(ax)
    beta = float(result.scenario.loss)
    notes = []
    links = result.links
    if not alpha_applies(result):
        notes.append("α is that of the paper's model, and promises this run nothing")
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
    x = np.minimum(tau_d, right)
    y = np.clip(tau_f, bottom, top)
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
