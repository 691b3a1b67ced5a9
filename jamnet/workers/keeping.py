"""The copies that a process keeps from job to job, so that equal code is compiled only once.

They are numba's objects, and all that numba knows by its identity: named tuples' classes, enums,
and functions with an overload. Each is kept under a digest of all that it reaches, so code whose
globals have changed is another object.
"""

import itertools
from collections.abc import Callable
from typing import Any

from .digests import Findings, digest
from .user_code import UserCode

_kept: dict[str, Any] = {}  # oldest first


def kept(key: str, make: Callable[..., Any], *arguments: Any) -> Any:
    """What ``make(*arguments)`` gave when this key was first asked for."""
    if key not in _kept:
        _kept[key] = make(*arguments)
    return _kept[key]


class Additions:
    """What one job adds. It shares its globals with the job's other code, which may change them."""

    def __init__(self) -> None:
        self._first = len(_kept)
        self._added: dict[str, Any] = {}
        self._digest: str | None = None

    def seal(self) -> None:
        """Note the additions as they are before the job begins."""
        self._added = self._since_first()
        self._digest = self._present_digest()

    def settle(self) -> None:
        """Keep the additions only if they were sealed, and are still as they were then."""
        if self._digest is None:
            self._added = self._since_first()
        elif self._digest == self._present_digest():
            return
        for key in self._added:
            _kept.pop(key, None)

    def _since_first(self) -> dict[str, Any]:
        newest_first = reversed(_kept.items())
        return dict(itertools.islice(newest_first, max(0, len(_kept) - self._first)))

    def _present_digest(self) -> str:
        return digest(list(self._added.values()), Findings(), UserCode(), typed=True)
