"""Hides the progress of a search that is only one row of a sweep."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def no_bar() -> Iterator[Callable[[], None]]:
    """Stands in for ``progress.counting``."""
    yield lambda: None
