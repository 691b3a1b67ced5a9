"""A run's report: fills the template ``page.html`` with its facts, figures, player and table."""

import base64
import hashlib
import html
import json
import math
from functools import partial
from importlib import resources
from string import Template

from channel.errors import printable
from channel.notices import some

from ..figures.files import drawings, render_for_report, shown_signals
from ..figures.jamming import ranking
from ..figures.node_styles import straying_note
from ..figures.relevance import alpha_applies, has_goal
from ..results import wording
from ..results.links import LinkResult
from ..results.result import Result, history_of
from ..version import __version__
from .frames import frames, left_out

MOST_ROWS = 1000
_MOST_BYTES = 2_800_000
_DPI, _LEAST_DPI = 140, 50

_MEANINGS = {
    "proved": "The paper's theorem proves that these nodes agree, against every jammer that the "
    "scenario allows.",
    "observed": "The jamming seen in this run was mild enough for the paper's theorem. Nothing is "
    "proved about what else this jammer might do.",
    "none": "The paper's theorem does not apply here, so agreement is not guaranteed.",
}
_OF_AGENTS = "No theorem speaks of agents, so this run is judged by what it shows."
_OF_GOAL = "This run is judged by its goal: the error must come within ε, and stay there."
_CAPTIONS = {
    "paths": "Each node's path in the plane of its first two axes.",
    "rates": "The rate at which each node's state moves, against time.",
    "events": "When each node transmitted.",
    "states": "Each node's state against time.",
    "disagreement": "How far apart the nodes are.",
    "timeline": "What happened on each link, against time.",
    "plane": "Each link's budget. A link above the curve is sure to get a message through.",
    "graph": "The network, with links coloured by how hard they were jammed.",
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
_ALPHA_COLUMNS = ("alpha", "phi", "basis")  # left out where α does not apply


def page(result: Result) -> str:
    script = "\n".join(map(_asset, ("scene.js", "player.js", "table.js")))
    note, alpha, (order, measure) = left_out(result), alpha_applies(result), ranking(result)
    columns = [name for name in _COLUMNS if alpha or name not in _ALPHA_COLUMNS]
    meaning = _MEANINGS.get(result.guarantee, "") if alpha else _OF_AGENTS
    if has_goal(result):
        meaning = _OF_GOAL
        columns.remove("gap")
    cut = f"Shown: the {MOST_ROWS:,} of {len(order):,} links {measure}; links.csv has all."
    facts = wording.setting(result) + wording.findings(result) + wording.guarantees(result)
    is_misled = history_of(result).faulty and straying_note(result)
    fill = partial(
        Template(_asset("page.html")).substitute,
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        # Inside a script element, only "<" could end the data early.
        data=json.dumps(frames(result), separators=(",", ":")).replace("<", "\\u003c"),
        stop=_text(result.stop),
        headline=_text(wording.headline(result)),
        mood="good" if result.stop == "converged" and not is_misled else "bad",
        meaning=_text(meaning),
        facts="".join(f"<dt>{_text(label)}</dt><dd>{_text(text)}</dd>" for label, text in facts),
        player_note=_text(f"Shown: {note}." if note else ""),
        table_note=cut if len(order) > MOST_ROWS else "",
        header="".join(
            f'<th scope="col" title="{hint}"><button>{title}</button></th>'
            for title, hint in map(_COLUMNS.__getitem__, columns)
        ),
        rows="\n".join(_row(result.links[link], columns) for link in order[:MOST_ROWS]),
        footer=_text(
            f"jamnet {__version__}, {result.engine} engine, fingerprint {result.fingerprint}"
        ),
    )
    return fill(
        figures=_figures(result, _MOST_BYTES - len(fill(figures="").encode(errors="replace")))
    )


def _figures(result: Result, room: int) -> str:
    """The figures as HTML, at a lower resolution if they would take more than ``room`` bytes."""
    dpi, drawn, captions = _DPI, drawings(result), _captions(result)
    while True:
        text = "\n".join(
            _figure(captions[name], render_for_report(drawn[name], dpi)) for name in drawn
        )
        if len(text) <= room or dpi == _LEAST_DPI:
            return text
        dpi = max(_LEAST_DPI, int(0.9 * dpi * math.sqrt(max(0, room) / len(text))))


def _captions(result: Result) -> dict[str, str]:
    """What stands under each figure, by the figure's name."""
    captions, shown = dict(_CAPTIONS), shown_signals(result)
    if has_goal(result):
        captions["disagreement"] = "The goal's error against time."
    for key, name in shown.items():
        what = "Each node's input to the plant" if name == "input" else f"The signal “{name}”"
        captions[key] = f"{what} against time."
    if others := sorted(set(history_of(result).signals) - set(shown.values())):
        captions[list(shown)[-1]] += f" Not shown: {some(others)}."
    return captions


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def _text(text: object) -> str:
    return html.escape(printable(str(text)))


def _figure(words: str, png: bytes) -> str:
    source, caption = f"data:image/png;base64,{base64.b64encode(png).decode()}", _text(words)
    return (
        f'<figure><img src="{source}" alt="{caption}"><figcaption>{caption}</figcaption></figure>'
    )


def _row(link: LinkResult, columns: list[str]) -> str:
    cells = []
    for name in columns:
        value = getattr(link, name)
        if not isinstance(value, int | float):
            cells.append(f"<td>{_text(value)}</td>")
            continue
        shown = f"{value:,}" if isinstance(value, int) else f"{value:.4g}".replace("inf", "∞")
        cells.append(f'<td data-value="{"Infinity" if value == math.inf else value}">{shown}</td>')
    return f"<tr>{''.join(cells)}</tr>"
