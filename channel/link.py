"""What every link has: two ports and a tally of attempts."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

from .ticks import NEVER


class Tally:
    """Counts one link's attempts, and times its blackouts: from a failure to the next success."""

    __slots__ = ("_dark_since", "_longest", "attempts", "failed")

    def __init__(self) -> None:
        self.attempts = self.failed = self._longest = 0
        self._dark_since = NEVER  # the start of the present blackout

    def darken(self, tick: int) -> None:
        if tick < self._dark_since:
            self._dark_since = tick

    def clear(self, tick: int) -> None:
        if self._dark_since is not NEVER:
            self._longest = self.longest_blackout(tick)
            self._dark_since = NEVER

    def longest_blackout(self, now: int) -> int:
        return max(self._longest, now - self._dark_since)


class Port:
    """One node's access to a link."""

    __slots__ = ("due", "posted", "tap")

    def __init__(self) -> None:
        self.due = 0  # when the node's clock for this link expires
        self.posted = -1  # when it last handed in a one-way message
        self.tap: Callable[[int], None] | None = None  # told each new ``due``, if a jammer listens


class Link(Protocol):
    """What the ideal link and the link with delays both offer."""

    @property
    def ports(self) -> tuple[Port, Port]: ...

    @property
    def tally(self) -> Tally: ...

    @property
    def used(self) -> int:
        """The latest tick at which a message asked for its condition; -1 if that is not kept."""

    def in_flight(self) -> Iterable[tuple[int, Any]]:
        """The receiving side and the state of each message that is on its way."""
