"""Fills in report.html."""

import base64
import hashlib
import html
import json
import math
from importlib import resources
from string import Template

from ..figures.files import drawings, render
from ..figures.layout import layout
from ..files.text import printable
from ..results import wording
from ..results.links import LinkResult
from ..results.result import Run, record_of
from ..version import __version__
from .frames import frames

MOST_ROWS = 1000

_MEANINGS = {
    "proved": "The paper's theorem proves that these nodes agree, against every jammer that the "
    "scenario allows.",
    "observed": "The jamming seen in this run was mild enough for the paper's theorem. Nothing is "
    "proved about what else this jammer might do.",
    "none": "The paper's theorem does not apply here, so agreement is not guaranteed.",
}
_CAPTIONS = {
    "states": "Each node's state against time.",
    "disagreement": "How far apart the nodes are.",
    "timeline": "When links were jammed, and what became of their attempts.",
    "plane": "Each link's budget. A link above the curve is sure to get a message through.",
    "graph": "The network, with links coloured by α.",
}
_COLUMNS = {
    "source": ("source", "One end of the link"),
    "target": ("target", "The other end"),
    "alpha": ("α", "The share of attempts that its budget lets a jammer deny"),
    "phi": ("Φ (s)", "The longest blackout that its budget allows"),
    "longest_blackout": ("blackout (s)", "The longest time from a failed attempt to a success"),
    "duty": ("duty", "The share of time for which it was jammed"),
    "jams": ("jams", "How many jams began"),
    "attempts": ("attempts", "How many exchanges were attempted"),
    "failed": ("failed", "How many of those failed"),
    "gap": ("final gap", "The difference between its ends when the run stopped"),
    "basis": ("budget", "Whether its budget was declared or fitted to the run"),
}


def page(result: Run) -> str:
    script, note = _asset("page.js"), layout(result).note
    if record_of(result).trajectory is None:
        note = "; ".join(filter(None, [note, "the jamming alone, as no states were recorded"]))
    links = sorted(result.links, key=lambda link: (-link.alpha, -link.longest_blackout))
    cut = f"Shown: the {MOST_ROWS:,} of {len(links):,} links with the highest α; links.csv has all."
    facts = wording.setting(result) + wording.findings(result) + wording.guarantees(result)
    return Template(_asset("page.html")).substitute(
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        # Inside a script element, only "<" could end the data early.
        data=json.dumps(frames(result), separators=(",", ":")).replace("<", "\\u003c"),
        stop=_text(result.stop),
        headline=_text(wording.headline(result)),
        meaning=_text(_MEANINGS.get(result.guarantee, "")),
        facts="".join(f"<dt>{_text(label)}</dt><dd>{_text(text)}</dd>" for label, text in facts),
        player_note=_text(f"Shown: {note}." if note else ""),
        figures="\n".join(
            _figure(name, render(d, "png", 140)) for name, d in drawings(result).items()
        ),
        table_note=cut if len(links) > MOST_ROWS else "",
        header="".join(
            f'<th scope="col" title="{meaning}"><button>{title}</button></th>'
            for title, meaning in _COLUMNS.values()
        ),
        rows="\n".join(map(_row, links[:MOST_ROWS])),
        footer=_text(
            f"jamnet {__version__}, {result.engine} engine, fingerprint {result.fingerprint}"
        ),
    )


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def _text(text: object) -> str:
    return html.escape(printable(str(text)))


def _figure(name: str, png: bytes) -> str:
    source, caption = (
        f"data:image/png;base64,{base64.b64encode(png).decode()}",
        _text(_CAPTIONS[name]),
    )
    return (
        f'<figure><img src="{source}" alt="{caption}"><figcaption>{caption}</figcaption></figure>'
    )


def _row(link: LinkResult) -> str:
    cells = []
    for name in _COLUMNS:
        value = getattr(link, name)
        if not isinstance(value, int | float):
            cells.append(f"<td>{_text(value)}</td>")
            continue
        shown = f"{value:,}" if isinstance(value, int) else f"{value:.4g}".replace("inf", "∞")
        cells.append(f'<td data-value="{"Infinity" if value == math.inf else value}">{shown}</td>')
    return f"<tr>{''.join(cells)}</tr>"
