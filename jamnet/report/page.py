"""A run's report: fills the template ``page.html`` with its facts, figures, player and table."""

import base64
import hashlib
import json
import math
from functools import partial
from importlib import resources
from string import Template

from channel.notices import some

from ..figures.files import drawings, has_story, render_for_report, shown_signals
from ..figures.relevance import has_goal
from ..figures.story import ENDINGS
from ..results.result import Result, history_of
from ..version import __version__
from . import opening
from .frames import frames, left_out
from .markup import text
from .table import Table

_MOST_BYTES = 2_800_000
_DPI, _LEAST_DPI = 140, 50
_SCRIPTS = ("elements.js", "scene.js", "network.js", "player.js", "table.js")

_CAPTIONS = {
    "sequence": "A line per node and an arrow per message. Time runs down.",
    "paths": "Each node's path in the plane of its first two axes.",
    "rates": "The rate at which each node's state moves, against time.",
    "events": "When each node transmitted.",
    "states": "Each node's state against time.",
    "disagreement": "How far apart the nodes are.",
    "timeline": "What happened on each link, against time.",
    "plane": "Each link's budget. A link above the curve is sure to get a message through.",
    "graph": "The network, with links coloured by how hard they were jammed.",
}
_UNLOGGED = (
    '<p class="note">To see the messages that led up to this, run it again with '
    "<code>--messages</code> or <code>messages=True</code>.</p>"
)


def page(result: Result) -> str:
    script = "\n".join(map(_asset, _SCRIPTS))
    note = left_out(result)
    table = Table(result)
    data = frames(result) | {"strips": table.strips()}
    footer = f"jamnet {__version__}, {result.engine} engine, fingerprint {result.fingerprint}"
    fill = partial(
        Template(_asset("page.html")).substitute,
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        # Inside a script element, only "<" could end the data early.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        stop=text(result.stop),
        kind=text(opening.kind(result)),
        headline=text(opening.headline(result)),
        mood="good" if opening.is_good(result) else "bad",
        meaning=text(opening.meaning(result)),
        notices=opening.notices(result),
        facts=opening.facts(result),
        player_note=text(f"Shown: {note}." if note else ""),
        table_note=table.note(),
        header=table.header(),
        rows=table.rows(),
        footer=text(footer),
    )
    taken = len(fill(figures="", story=_story(result, "")).encode(errors="replace"))
    figures = _figures(result, _MOST_BYTES - taken)
    story = _story(result, figures.pop("sequence", ""))
    return fill(figures="\n".join(figures.values()), story=story)


def _story(result: Result, figure: str) -> str:
    """The section on the last messages, around its ``figure``."""
    if not has_story(result):
        return _UNLOGGED if result.stop in ENDINGS else ""
    title = "What led up to it" if result.stop in ENDINGS else "The last messages"
    return f'<section id="story"><h2>{title}</h2>{figure}{opening.last_events(result)}</section>'


def _figures(result: Result, room: int) -> dict[str, str]:
    """The figures as HTML, at a lower resolution if they would take more than ``room`` bytes."""
    drawn = drawings(result)
    captions = _captions(result)
    dpi = _DPI
    while True:
        made = {
            name: _figure(captions[name], render_for_report(drawn[name], dpi)) for name in drawn
        }
        size = sum(len(figure.encode(errors="replace")) + 1 for figure in made.values())
        if size <= room or dpi == _LEAST_DPI:
            return made
        dpi = max(_LEAST_DPI, int(0.9 * dpi * math.sqrt(max(0, room) / size)))


def _captions(result: Result) -> dict[str, str]:
    """What stands under each figure, by the figure's name."""
    captions = dict(_CAPTIONS)
    shown = shown_signals(result)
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


def _figure(words: str, png: bytes) -> str:
    caption = text(words)
    image = f'<img src="data:image/png;base64,{base64.b64encode(png).decode()}" alt="{caption}">'
    enlarging = '<input type="checkbox" aria-label="enlarge">'
    picture = f'<label class="picture">{enlarging}{image}</label>'
    return f"<figure>{picture}<figcaption>{caption}</figcaption></figure>"
