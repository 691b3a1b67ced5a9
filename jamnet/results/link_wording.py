"""What befell a run's links, in plain words. Each function gives no line if there is no news."""

import math
from collections.abc import Iterable, Sequence

from channel.notices import counted, some

from .result import Result, history_of

Lines = list[tuple[str, str]]  # a label, and its text


def link_name(pair: Sequence[str]) -> str:
    return "–".join(name if len(name) <= 40 else f"{name[:19]}…{name[-20:]}" for name in pair)


def way_name(sender: str, receiver: str) -> str:
    """The name of one direction of a link."""
    return f"{link_name([sender])}→{link_name([receiver])}"


def _way_names(result: Result, ways: Iterable[tuple[int, int]]) -> str:
    """Some of these directions, each given as a link and its sender's side."""
    names = history_of(result).topology.link_names()
    return some([way_name(names[link][side], names[link][1 - side]) for link, side in ways])


def blackout(result: Result) -> Lines:
    """The longest blackout that could end. That of a dead link lasts beyond the run."""
    living = [link for link in result.links if not link.dead]
    darkest = max(living, key=lambda link: link.longest_blackout, default=None)
    if darkest is None or not darkest.longest_blackout:
        return []
    name = link_name((darkest.source, darkest.target))
    text = f"at most {darkest.longest_blackout:.4g} s, on {name}"
    if darkest.phi < math.inf and result.guarantee != "none":
        text += f", where Φ = {darkest.phi:.4g} s"
    if len(living) < len(result.links):
        text += ", apart from the dead links"
    return [("Blackout", text)]


def dead(result: Result) -> Lines:
    names = [link_name((link.source, link.target)) for link in result.links if link.dead]
    if not names:
        return []
    return [("Dead links", f"{some(names, 6)} ({len(names):,} of {len(result.links):,})")]


def absences(result: Result) -> Lines:
    history = history_of(result)
    absent = [intervals for intervals in history.past.absences if intervals.starts]
    if not absent:
        return []
    text = f"{len(absent):,} of {counted(len(result.links), 'link')} at some time"
    if history.end:
        ticks = sum(intervals.duration(history.end) for intervals in absent)
        text += f"; a link was absent {ticks / history.end / len(result.links):.0%} of the time"
    return [("Absent", text)]


def one_way(result: Result) -> Lines:
    by_way = {
        (link, side): len(intervals.starts)
        for link, ways in sorted(history_of(result).past.one_way.items())
        for side, intervals in enumerate((ways.forth, ways.back))
        if intervals.starts
    }
    if not by_way:
        return []
    return [("One-way jams", f"{sum(by_way.values()):,}, on {_way_names(result, by_way)}")]


def tampering(result: Result) -> Lines:
    ways = sorted(history_of(result).past.tampering)
    if not ways:
        return []
    return [("Tampered", f"{counted(result.tampered, 'message')}, on {_way_names(result, ways)}")]
