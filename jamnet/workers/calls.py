"""Calls that are written into a pickle, and made when it is loaded."""

from collections.abc import Callable
from typing import Any

from . import unpickling

Recipe = tuple[Any, ...]  # what ``__reduce__`` returns


class Call:
    """A call to make during unpickling. ``plan`` returns it when the pickler gets here."""

    def __init__(self, plan: Callable[[], Recipe]) -> None:
        self._plan = plan

    def __reduce__(self) -> Recipe:
        return self._plan()


def call(function: Any, *arguments: Any) -> Call:
    return Call(lambda: (function, arguments))


def then(make: Any, arguments: tuple[Any, ...], *calls: Any) -> Recipe:
    """Make an object, and then fill it by calls, which may refer to it."""
    return make, arguments, calls, None, None, unpickling.ignore
