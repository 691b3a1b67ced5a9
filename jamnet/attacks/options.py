"""``Options``: what a user asks of a search, checked."""

import math
import numbers
from collections.abc import Mapping
from typing import Any, NamedTuple

from channel.errors import InputError, suggest
from channel.ticks import switch

_MOST_TRIES = 10_000_000


class Options(NamedTuple):
    """All that decides a search's answer, besides the scenario. ``jamnet.attack`` explains each."""

    links: int | None = None
    maximize: Any = None
    minimize: Any = None
    together: bool = False
    one_way: bool = False
    tries: int | None = None


def options_of(given: Mapping[str, Any]) -> Options:
    for name in given:
        if name not in Options._fields:
            raise InputError(
                f"an attack has no option {name!r}; {suggest(str(name), Options._fields)}"
            )
    options = Options(**given)
    return options._replace(
        links=checked_count("links", options.links),
        together=switch("together", options.together),
        one_way=switch("one_way", options.one_way),
        tries=checked_count("tries", options.tries, _MOST_TRIES),
    )


def checked_count(name: str, value: Any, most: float = math.inf) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {value!r}")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most:,}, not {int(value):,}")
    return int(value)
