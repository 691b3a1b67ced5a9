"""The plane of (τ_d, τ_f), as in the paper's Figure 4: what is proved, and what is broken."""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from channel.errors import InputError

from ..results.trajectory import Floats
from ..tolerances.record import Tolerance
from . import style

_BEYOND = 1.25  # how far the axes reach past the data
_FAR = 1e6  # the τ_d up to which regions are filled, in case the axis is widened
_TICKS = (1, 1.25, 1.5, 2, 3, 5, 10, 20, 50, 100, 300, 1000)


def tolerance(found: Tolerance | Iterable[Tolerance], ax: Axes | None = None) -> Axes:
    """The budgets that a design is proved to take, those that break it, and the strip between.

    ``found`` is what ``jamnet.tolerance`` gave, best for a list of τ_f. Markers show those values.
    The regions hold only what follows from them, so more values narrow the strip.
    """
    given = _checked(found)
    ax = style.axes(ax)
    points = sorted((each for each in given if each.tau_f < math.inf), key=lambda each: each.tau_f)
    own = np.array([each.tau_f for each in points])
    reach = _BEYOND if own[-1] > own[0] else 2
    heights = np.geomspace(own[0] / reach, own[-1] * reach, 200)
    heights = np.sort(np.concatenate([heights, own, own * (1 - 1e-9), own * (1 + 1e-9)]))
    duties = [duty for each in points for duty in (each.proved, each.broken) if duty]
    right = max(3.0, _BEYOND**2 / min(duties, default=1))

    def tau_d(duty: Floats) -> Floats:
        return 1 / np.clip(duty, 1 / _FAR, 1)

    proved = tau_d(_proved_at(points, heights))
    broken = tau_d(_broken_at(points, heights))
    ax.fill_betweenx(heights, proved, _FAR, fc=(style.BLUE, 0.25), lw=0, label="proved safe")
    ax.fill_betweenx(heights, broken, proved, fc=(style.GREY, 0.35), lw=0, label="not known")
    ax.fill_betweenx(
        heights,
        1,
        broken,
        fc=(style.RED, 0.25),
        ec=(style.RED, 0.4),
        hatch="//",
        lw=0,
        label="broken",
    )
    for side, colour, marker in (("broken", style.RED, "x"), ("proved", style.BLUE, "o")):
        known = [each for each in points if getattr(each, side)]
        widths = [1 / getattr(each, side) for each in known]
        ax.plot(widths, [each.tau_f for each in known], marker, color=colour, ms=4, clip_on=False)
    ax.set(xscale="log", yscale="log", xlim=(1, right), ylim=(heights[0], heights[-1]))
    _label_axes(ax, right)
    note = "all links are jammed together" if given[0].together else "each link is jammed by itself"
    style.legend(ax, note + "; τ_f = ∞ is left out" * (len(points) < len(given)))
    return ax


def _checked(found: Tolerance | Iterable[Tolerance]) -> list[Tolerance]:
    given = list(found) if isinstance(found, Iterable) else [found]
    if not given or not all(isinstance(each, Tolerance) for each in given):
        raise InputError(f"expected what jamnet.tolerance returns, not {found!r:.60}")
    if len({each.together for each in given}) > 1:
        raise InputError(
            "some of these are for links jammed together, and some not; draw them apart"
        )
    if all(each.tau_f == math.inf for each in given):
        raise InputError("the figure needs a finite tau_f")
    return given


def _proved_at(points: list[Tolerance], heights: Floats) -> Floats:
    """A proof also holds for rarer jams, where each jam saved may become one period of duty."""
    duties = np.zeros(len(heights))
    for each in points:
        if each.proved:
            moved = each.proved + each.period * (1 / each.tau_f - 1 / heights)
            duties = np.maximum(duties, np.where(heights >= each.tau_f, moved, 0))
    return duties


def _broken_at(points: list[Tolerance], heights: Floats) -> Floats:
    """An attack is also allowed with more jams, each of which saves one period of duty."""
    duties = np.ones(len(heights))
    for each in points:
        if each.broken is not None:
            # The paper's links may have other periods, unless the two sides meet.
            saved = each.period * (each.method != "paper" or each.broken == each.proved)
            moved = each.broken - saved * (1 / heights - 1 / each.tau_f)
            duties = np.minimum(duties, np.where(heights <= each.tau_f, moved, 1))
    return duties


def _label_axes(ax: Axes, right: float) -> None:
    ticks = [tick for tick in _TICKS if tick <= right]
    room = 32 / style.points(ax)[0] * math.log(right)  # that a label takes
    shown = ticks[:1]
    for tick in ticks[1:]:
        if math.log(tick / shown[-1]) >= room:
            shown.append(tick)
    ax.set_xticks(
        shown, [f"{tick:g}\n{100 / tick:.2g}%" if tick > 1 else "1\n100%" for tick in shown]
    )
    ax.set_xticks([], minor=True)
    low, high = ax.get_ylim()
    plain = FuncFormatter(lambda value, _: f"{value:g}")
    some = FuncFormatter(lambda value, _: f"{value:g}" if f"{value:e}"[0] in "25" else "")
    ax.yaxis.set_major_formatter(plain)
    ax.yaxis.set_minor_formatter(some if high / low < 300 else NullFormatter())
    ax.set_xlabel(r"$\tau_d$, and the duty $1/\tau_d$")
    ax.set_ylabel(r"$\tau_f$, time per jam (s)")
