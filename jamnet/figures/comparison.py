"""Several runs in one figure: how fast each succeeded, and how many messages that took."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter

from channel.errors import InputError, suggest
from channel.notices import counted

from ..results.result import Result, history_of
from ..results.trajectory import Floats
from ..scenarios.assignment import protocol_of
from ..scenarios.plugins import name_of
from . import node_styles, style
from .curves import envelope, goal_errors
from .relevance import has_distance, has_goal
from .shading import have_same_jamming, shade
from .traffic import traffic

_SHOWS = ("spread", "sent")
_MOST_LABELS, _LONGEST = 14, 64
_UNEVEN = 20  # lengths or totals that differ by more than this factor get a logarithmic scale
_DIVERGED = 100  # a run that diverges is shown until it has this many times its first spread
_DASHES = ("-", "--", "-.", (0, (1, 1)))
_MARKERS = {"at T*": "o", "held": "D", "did not converge": "X", "violated": "v", "cut short": "P"}


def compare(
    results: Mapping[Any, Result] | Iterable[Result],
    ax: Axes | None = None,
    *,
    show: str | None = None,
    jamming: bool = False,
) -> Axes:
    """The normal nodes' spread, above the messages sent so far, with a curve for each result.

    A run with a goal has that goal's error in the place of its spread.
    Runs that only an invariant judged show their messages alone.
    ``results`` maps labels to results; in a list, they are labelled by what tells them apart.
    ``show`` picks one panel: "spread" or "sent". The upper one is returned.
    ``jamming`` shades the times at which links were jammed, in the longest run that had jams.
    """
    labels, runs = _labelled(results)
    if show is not None and show not in _SHOWS:
        raise InputError(f"a comparison cannot show {show!r}; {suggest(str(show), _SHOWS)}")
    shows = list(_SHOWS) if any(map(has_distance, runs)) else ["sent"]
    shows = [show] if show else shows
    lines = min(len(runs), _MOST_LABELS) * min(1, max(map(len, labels)) / 50)  # of the legend
    size = style.SIZE[0], 2.8 + 1.3 * len(shows) + 0.18 * lines  # inches
    panels = style.panels(style.axes(ax, size), len(shows))
    pens = _pens(len(runs))
    notes = []
    handles = [Line2D([], [], label=label, **pen) for label, pen in zip(labels, pens, strict=True)]
    if len(runs) > _MOST_LABELS:
        handles = node_styles.evenly(handles, 6)
        notes.append(f"6 of {len(runs):,} runs are named, and the colours go in their order")
    for name, panel in zip(shows, panels, strict=True):
        caveats: dict[str, list[str]] = {}
        for label, run, pen in zip(labels, runs, pens, strict=True):
            if caveat := (_spread if name == "spread" else _sent)(panel, run, pen):
                caveats.setdefault(caveat, []).append(label)
            if name == "spread" and has_goal(run) and not all(map(has_goal, runs)):
                caveats.setdefault("the curve is the goal's error", []).append(label)
        for caveat, which in caveats.items():
            notes.append(f"{which[0] if len(which) == 1 else f'{len(which)} runs'}: {caveat}")
        _scale_time(panel, runs)
        (_scale_spread if name == "spread" else _scale_sent)(panel, runs)
    style.share_time(panels)
    key: list[Any] = _key(runs, "spread" in shows)
    if jamming:
        longest = max(runs, key=lambda run: (any(link.jams for link in run.links), run.t_end))
        whose = "" if have_same_jamming(runs, longest) else f" in {labels[runs.index(longest)]}"
        patches, note = shade(panels, longest, f"jammed{whose}")
        key = key + patches
        notes = notes + [note] * bool(note)
    style.legend(panels[0], "\n".join(notes), handles + key, 5)
    return panels[0]


def _pens(count: int) -> list[dict[str, Any]]:
    """A line style for each run. The dashes differ too, so that equal curves both show."""
    if count > _MOST_LABELS:
        return [{"color": c, "lw": 0.9} for c in colormaps["viridis"](np.linspace(0, 0.9, count))]
    colours = style.COLOURS
    return [{"color": colours[i % len(colours)], "ls": _DASHES[i % 4]} for i in range(count)]


def _distance(run: Result) -> tuple[Floats, Floats]:
    """How far a run was from success: its goal's error, or its spread (maybe only the last)."""
    if has_goal(run):
        return goal_errors(run)
    if history_of(run).trajectory is None:
        return np.array([run.t_end]), np.array([run.spread])
    return envelope(run).times, envelope(run).spread


def _spread(ax: Axes, run: Result, pen: dict[str, Any]) -> str:
    """Draws a run's spread, or its goal's error. Returns a caveat for the legend, or nothing."""
    if history_of(run).trajectory is None and not has_goal(run):
        ax.plot(run.t_end, run.spread, "s", color=pen["color"], ms=4, clip_on=False)
        return "no trajectory, so only the last spread is shown"
    times, values = _distance(run)
    ax.plot(times, values, **pen)
    _mark(ax, run, pen, times, np.maximum(values, float(run.scenario.eps) / 100))
    if run.stop == "diverged":
        return "diverged"
    return "agreed outside the starting range" * bool(node_styles.straying_note(run))


def _sent(ax: Axes, run: Result, pen: dict[str, Any]) -> str:
    """Draws the messages that a run has sent. Returns a caveat for the legend, or nothing."""
    times, sent, caveat = traffic(run)
    if len(times) == 1:
        ax.plot(times, sent, "s", color=pen["color"], ms=4, clip_on=False)
    elif len(times):
        ax.plot(times, sent, **pen)
        _mark(ax, run, pen, times, sent)
    return caveat


def _mark(ax: Axes, run: Result, pen: dict[str, Any], times: Any, values: Any) -> None:
    time = (run.t_star or 0.0) if run.stop == "converged" else run.t_end
    ax.plot(time, np.interp(time, times, values), _MARKERS[_ending(run)], color=pen["color"],
            ms=7, mec="white", mew=0.6, zorder=3)  # fmt: skip


def _ending(run: Result) -> str:
    """The legend's words for how a run ended."""
    if run.stop in ("held", "violated"):
        return run.stop
    if run.stop == "converged":
        return "at T*"
    return "did not converge" if has_distance(run) else "cut short"


def _key(runs: list[Result], with_spread: bool) -> list[Line2D]:
    endings = set(map(_ending, runs))
    key = [
        Line2D([], [], ls="", marker=marker, color="grey", mec="white", ms=7, label=label)
        for label, marker in _MARKERS.items()
        if label in endings
    ]
    if with_spread and len(sizes := {float(run.scenario.eps) for run in runs}) == 1:
        label = f"ε = {min(sizes):.3g}" + ("" if any(map(has_goal, runs)) else ", per link")
        key.append(Line2D([], [], color="grey", ls=":", lw=1, label=label))
    return key


def _scale_time(ax: Axes, runs: list[Result]) -> None:
    ends = [run.t_end for run in runs if run.t_end] or [runs[0].links[0].retry]
    if max(ends) > _UNEVEN * min(ends):
        ax.set(xscale="log", xlim=(min(ends) / 100, 1.3 * max(ends)))
    else:
        ax.set_xlim(0, 1.03 * max(ends))
    ax.set_xlabel("time (s)")
    ax.spines[["top", "right"]].set_visible(False)


def _scale_spread(ax: Axes, runs: list[Result]) -> None:
    """Scale the spread's axis. A run that diverges leaves the view, or it flattens the rest."""
    sizes = {float(run.scenario.eps) for run in runs}
    if len(sizes) == 1:
        ax.axhline(min(sizes), color="grey", ls=":", lw=1)
    low = min(sizes)
    high = max(sizes)
    for run in runs:
        _, spread = _distance(run)
        is_cut = run.stop == "diverged" and any(other.stop != "diverged" for other in runs)
        top = min(spread.max(), _DIVERGED * max(max(sizes), spread[0])) if is_cut else spread.max()
        low = min(low, spread.min())
        high = max(high, top)
    faulty = any(history_of(run).faulty for run in runs)
    ax.set_ylim(max(min(sizes) / 100, low) / 2, 2 * high)
    label = "spread of\nnormal nodes" if faulty else "spread"
    if any(map(has_goal, runs)):
        label = "goal's\nerror" if all(map(has_goal, runs)) else "spread\nor error"
    ax.set(yscale="log", ylabel=label)


def _scale_sent(ax: Axes, runs: list[Result]) -> None:
    totals = [run.sent for run in runs if run.sent] or [1]
    if max(totals) > _UNEVEN * min(totals) or ax.get_xscale() == "log":
        ax.set_ylim(max(0.8, min(totals) / 100), 2 * max(totals))
        ax.set_yscale("log")
    else:
        ax.set_ylim(0, 1.08 * max(totals))
        ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        ax.yaxis.set_major_formatter(EngFormatter(sep=""))
    ax.set_ylabel("messages\nsent")


def _labelled(results: Any) -> tuple[list[str], list[Result]]:
    given = results.values() if isinstance(results, Mapping) else results
    several = isinstance(given, Iterable) and not isinstance(given, str)
    runs: list[Any] = list(given) if several else [given]
    if not runs:
        raise InputError("there is nothing to compare: give at least one result")
    for run in runs:
        if not isinstance(run, Result):
            raise InputError(
                "compare takes results of jamnet.run or jamnet.load, in a list or by label, "
                f"not a {type(run).__name__}"
            )
    names = list(map(str, results)) if isinstance(results, Mapping) else _differences(runs)
    labels = [style.literal(name, _LONGEST) for name in names]
    counts = Counter(labels)
    return [f"{x} (run {i})" if counts[x] > 1 else x for i, x in enumerate(labels, 1)], runs


def _differences(runs: list[Result]) -> list[str]:
    """A label for each run, from the settings in which the runs differ."""
    traits = list(map(_traits, runs))
    keys = dict.fromkeys(key for found in traits for key in found)
    telling = [key for key in keys if len({found.get(key) for found in traits}) > 1] or ["agent"]
    if "nodes" in telling and "links" in telling:
        telling.remove("links")
    return [
        ", ".join(found[k] for k in telling if k in found) or found["agent"] for found in traits
    ]


def _traits(run: Result) -> dict[str, str]:
    history = history_of(run)
    scenario = run.scenario
    traits = {
        "agent": history.agents[0] if history.agents else name_of(protocol_of(scenario)),
        "jammer": " + ".join(history.jammers) or "no jammer",
        "nodes": f"{len(run.x_final):,} nodes",
        "links": counted(len(run.links), "link"),
    }
    for name, count in Counter(node_styles.special_nodes(run).values()).items():
        traits[f"part {name}"] = f"with {name}" if count == 1 else f"with {count} × {name}"
    if scenario.budget is not None:
        traits["budget"] = "within a budget"
    numbers = {
        name: getattr(scenario, name) for name in ("eps", "loss", "latency", "jitter", "drift")
    }
    for name, value in {**numbers, **scenario.params}.items():
        if isinstance(value, Mapping):
            traits[name] = f"{name} per link"
        elif value or name in scenario.params:
            traits[name] = (
                f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}"
            )
    return traits | {"seed": f"seed {scenario.seed}"}
