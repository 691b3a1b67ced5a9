"""The report's table of links, and for each of its rows when that link was jammed or absent."""

import math
from typing import Any

import numpy as np

from channel.errors import printable
from channel.intervals import Intervals

from ..figures import node_styles
from ..figures.jamming import ranking
from ..figures.outages import Kind, absent_share, outages
from ..figures.relevance import alpha_applies, seeks_agreement
from ..results.result import Result, history_of
from ..results.trajectory import Floats
from .markup import text

MOST_ROWS = 1000
_MOST_BYTES = 250_000  # for the outages of all rows
_MOST_BINS = 1000
_SPAN = 20  # bytes, about
_LONGEST = 40  # letters of a node's name

_COLUMNS = {
    "link": ("link", "The link's two ends"),
    "alpha": ("α", "The share of attempts that its budget lets a jammer deny"),
    "phi": ("Φ (s)", "The longest blackout that its budget allows"),
    "longest_blackout": ("blackout (s)", "The longest time from a failed attempt to a success"),
    "duty": ("duty", "The share of time for which it was jammed, in either direction"),
    "absent": ("absent", "The share of time for which it was not there. That is not jamming"),
    "jams": ("jams", "How many jams began"),
    "attempts": ("attempts", "How many exchanges were attempted"),
    "failed": ("failed", "How many of those failed"),
    "gap": ("final gap", "The difference between its ends when the run stopped"),
    "basis": ("budget", "Whether its budget was declared or fitted to the run"),
}


class Table:
    """The most jammed links, with the columns that mean something for this run."""

    def __init__(self, result: Result) -> None:
        self._result = result
        self._history = history_of(result)
        order, self._ranked_by = ranking(result)
        self._links = order[:MOST_ROWS]
        pairs = self._history.topology.pairs
        nodes = {node for link in self._links for node in pairs[link]}
        self._names = node_styles.short_names(result, nodes, _LONGEST)
        applies = dict.fromkeys(("alpha", "phi", "basis"), alpha_applies(result))
        applies["gap"] = seeks_agreement(result)
        applies["absent"] = bool(self._history.past.absences)
        self._columns = [name for name in _COLUMNS if applies.get(name, True)]

    def note(self) -> str:
        count = len(self._result.links)
        if count <= MOST_ROWS:
            return ""
        return f"Shown: the {MOST_ROWS:,} of {count:,} links {self._ranked_by}; links.csv has all."

    def header(self) -> str:
        return "".join(
            f'<th scope="col"><button title="{text(meaning)}">{title}</button></th>'
            for title, meaning in map(_COLUMNS.__getitem__, self._columns)
        )

    def rows(self) -> str:
        return "\n".join(map(self._row, self._links))

    def _row(self, link: int) -> str:
        source, target = (text(self._names[node]) for node in self._history.topology.pairs[link])
        cells = [f'<th scope="row"><button>{source}–{target}</button></th>']
        for name in self._columns[1:]:
            if name == "absent":
                cells.append(_cell(absent_share(self._result, link)))
            else:
                cells.append(_cell(getattr(self._result.links[link], name)))
        return f'<tr data-link="{link}">{"".join(cells)}</tr>'

    def strips(self) -> dict[int, list[dict[str, Any]]]:
        """By link, a strip for each kind of outage that it had. Their size has a bound."""
        found = {link: outages(self._result, link) for link in self._links}
        room = min(_MOST_BINS, _MOST_BYTES // max(1, sum(map(len, found.values()))))
        return {
            link: [self._strip(link, kind, intervals, room) for kind, intervals in own.items()]
            for link, own in found.items()
            if own
        }

    def _strip(self, link: int, kind: Kind, intervals: Intervals, room: int) -> dict[str, Any]:
        """The ``spans`` in seconds if they fit in ``room`` bytes, and otherwise ``shares``."""
        strip: dict[str, Any] = {"kind": kind.word, "count": len(intervals.starts)}
        if kind.side is not None:
            pair = self._history.topology.pairs[link]
            sender = self._names[pair[kind.side]]
            strip["way"] = printable(f"{sender} → {self._names[pair[1 - kind.side]]}")
        per_second = float(self._history.topology.scale.per_second)
        edges = np.array([intervals.starts, intervals.ends()], dtype=float).T / per_second
        spans = np.minimum(edges, self._result.t_end)
        if _SPAN * len(spans) <= room:
            return strip | {"spans": [[float(f"{t:.6g}") for t in span] for span in spans]}
        return strip | {"shares": _shares(spans, self._result.t_end, room)}


def _cell(value: object) -> str:
    if not isinstance(value, int | float):
        return f"<td>{text(value)}</td>"
    shown = f"{value:,}" if isinstance(value, int) else f"{value:.4g}".replace("inf", "∞")
    return f'<td data-value="{"Infinity" if value == math.inf else value}">{shown}</td>'


def _shares(spans: Floats, last: float, bins: int) -> str:
    """For each of so many equal parts of the run, a digit: the ninths of it that spans cover.

    A part in which a span begins has 1 at least, so that no pulse is lost.
    """
    edges = np.linspace(0, last, bins + 1)
    covered = np.repeat(np.append(0, np.cumsum(spans[:, 1] - spans[:, 0])), 2)[1:-1]
    shares = np.diff(np.interp(edges, spans.ravel(), covered)) * bins / last
    begun = np.histogram(spans[:, 0], edges)[0] > 0
    ninths = np.maximum(np.rint(9 * shares), begun | (shares > 1e-9))
    return "".join(map(str, ninths.astype(int)))
