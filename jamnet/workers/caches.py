"""Copies a function under ``functools.cache`` or ``lru_cache``, with the results that it holds.

An empty cache would not do: a script may have changed a result, as in ``settings().gain = 10``.
"""

import functools
import gc
from collections.abc import Iterator
from typing import Any

CACHED = type(functools.cache(len))

Entry = tuple[tuple[Any, ...], dict[str, Any], Any]  # a call's arguments, keywords and result


def entries_of(cached: Any) -> Iterator[Entry]:
    """A cache's entries, oldest first. Python shows them only to the garbage collector."""
    _, *links, table, _, keywords_follow, _, _, _ = gc.get_referents(cached)
    for key, result in zip(links[::3], links[1::3], strict=True) if links else table.items():
        parts = key if type(key) is tuple else (key,)
        # A key has the arguments; a mark, and each keyword with its value; and if typed, all types.
        mark = next((i for i, part in enumerate(parts) if part is keywords_follow), None)
        if cached.cache_parameters()["typed"]:
            types = len(parts) // 2 if mark is None else (len(parts) + mark) // 3
            parts = parts[: len(parts) - types]
        named = () if mark is None else parts[mark + 1 :]
        yield parts[:mark], dict(zip(named[::2], named[1::2], strict=True)), result


def new_cache(function: Any, parameters: dict[str, Any]) -> Any:
    """An empty cache for the function, which ``refill`` can fill without calling it."""
    known: list[Any] = []

    def call(*arguments: Any, **keywords: Any) -> Any:
        return known.pop() if known else function(*arguments, **keywords)

    cached: Any = functools.lru_cache(**parameters)(functools.wraps(function)(call))
    cached._known = known
    return cached


def refill(cached: Any, entries: list[Entry]) -> None:
    for arguments, keywords, result in entries:
        cached._known[:] = [result]
        cached(*arguments, **keywords)
    cached._known.clear()
