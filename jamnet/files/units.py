"""Units of time in the titles of columns."""

import re
from fractions import Fraction

from channel.errors import InputError

_NAMES = {
    Fraction(1, 10**9): "ns nsec nanosecond",
    Fraction(1, 10**6): "us μs usec μsec microsecond",
    Fraction(1, 1000): "ms msec milli millisec millisecond",
    Fraction(1): "s sec second",
    Fraction(60): "min minute",
    Fraction(3600): "h hr hour",
    Fraction(86400): "d day",
}
_SECONDS = {name: size for size, names in _NAMES.items() for name in names.split()}
_SECONDS |= {name + "s": size for name, size in _SECONDS.items() if len(name) > 2 or name == "hr"}
_NO_UNITS = {"", "optional", "inclusive", "exclusive", "incl", "excl", "float", "number", "time"}
_NO_UNITS |= {"virtual", "or", "inf", "in", "t", "ratio", "dimensionless", "unitless"}
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_SUFFIX = re.compile(r"(?<=[^\W_])(?:[\s_/,.-]+(?:in[\s_]+)?|(?<=[a-z])(?=[A-Z]))([^\W\d_]+)$")
_SAID = re.compile(r"(?:\bin|\bunits?\s*[:=]?|[(\[])\s*([^\W\d_]+)\b", re.IGNORECASE)


def without_unit(title: str) -> str:
    """ "start_ms" is "start". A single letter may be a subscript, as in "tau_d"."""
    found = _SUFFIX.search(title)
    is_unit = found and (word := found[1].casefold()) in _SECONDS and word != "d"
    return title[: found.start()] if found and is_unit else title


def seconds_in(title: str, where: str) -> Fraction | None:
    """How many seconds the title's unit is. None if it has none."""
    if (bare := without_unit(title)) != title:
        return _SECONDS[re.findall(r"[^\W\d_]+", title[len(bare) :])[-1].casefold()]
    for note in _BRACKETS.findall(title):
        words = re.split(r"[\s,;.]+", note.strip().casefold())
        sizes = {_SECONDS[word] for word in words if word in _SECONDS}
        scaled = any(re.search(r"\d", word) for word in words)
        if len(sizes) == 1 and not scaled:
            return sizes.pop()
        if not set(words) <= _NO_UNITS | {"-", "0", "1"}:
            raise InputError(
                f"{where}: the unit of {title!r} is unknown; give it in seconds, or in ms, min or h"
            )
    return None


def of_word(word: str) -> Fraction | None:
    return _SECONDS.get(word.strip().casefold())


def mentioned(text: str) -> str:
    """A unit other than seconds that a title or a comment speaks of, or ""."""
    return next((word for word in _SAID.findall(text) if of_word(word) not in (None, 1)), "")
