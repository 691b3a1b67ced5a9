"""Users' text for HTML."""

import html

from channel.errors import printable


def text(words: object) -> str:
    return html.escape(printable(str(words)))
