"""A table for a notebook, in which users' text stays text."""

import html
from collections.abc import Iterable

from channel.errors import printable


def table(header: Iterable[object], rows: Iterable[Iterable[object]], caption: str = "") -> str:
    """Everything is escaped. An empty ``header`` gives a table without one."""
    title = f'<caption style="text-align: left">{_text(caption)}</caption>' if caption else ""
    head = f"<thead>{_row('th', names)}</thead>" if (names := list(header)) else ""
    body = "".join(_row("td", row) for row in rows)
    # These classes keep a notebook from setting the text between two dollar signs as a formula.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore">{title}{head}<tbody>{body}</tbody></table>'
    )


def _row(tag: str, cells: Iterable[object]) -> str:
    inner = "".join(f'<{tag} style="text-align: left">{_text(cell)}</{tag}>' for cell in cells)
    return f"<tr>{inner}</tr>"


def _text(value: object) -> str:
    return "<br>".join(html.escape(printable(line)) for line in str(value).split("\n"))
