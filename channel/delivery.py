"""What may happen to a message as it arrives over a link that is up: *filters* stop or change it.

Only the message path has single messages. Every other path leaves its ``Delivery`` unconnected, and
so refuses all filters without knowing of any.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import attrs

from .errors import UnsupportedError
from .intervals import Intervals
from .ticks import NEVER

# The features that filters bring into a run.
ONE_WAY_JAMS = "one-way jams"
FALSE_DATA = "tampering"


class Parcel(Protocol):
    """A message that is arriving, as a filter sees it. Times are in ticks."""

    side: int  # the sender's
    sent: int
    arrives: int

    def change(self, function: Callable[[Any], Any]) -> None:
        """Put ``function(value)`` in place of the message's state or payload."""


Filter = Callable[[Parcel], bool]  # it returns whether the message still arrives


class Filtered(Protocol):
    """A link that can show each of its messages to filters."""

    longest_round_trip: int

    def add_filter(self, new: Filter, first: bool) -> None: ...


class MessagesNeededError(UnsupportedError):
    """A filter was asked of a path that plays no single messages."""

    def __init__(self, feature: str) -> None:
        super().__init__(f"it does not support {feature}")
        self.feature = feature


@attrs.define(eq=False)
class Tampering:
    """One call that changes the messages from one side of a link, from ``start`` to ``end``."""

    link: int
    side: int
    author: int  # tells the tasks of strategies apart, and orders them
    apply: Callable[[Parcel], None]  # makes the change
    start: int
    end: int = NEVER

    def meets(self, parcel: Parcel) -> bool:
        """Whether it covers a tick of the message's flight, as a jam would."""
        last = max(self.start, self.end - 1)
        return parcel.side == self.side and self.start <= parcel.arrives and parcel.sent <= last


class Delivery:
    """The filters of one run, and what they did."""

    def __init__(self) -> None:
        self.features: list[str] = []  # those that its filters have brought into the run
        self.tampered = 0  # how many messages arrived changed
        self._links: Sequence[Filtered] | None = None
        self._filtered: set[tuple[int, str]] = set()  # (link, feature)
        self._recent: dict[int, list[Tampering]] = {}  # by link: all that a flight may yet meet
        self._all: list[Tampering] = []

    def connect(self, links: Sequence[Filtered]) -> None:
        self._links = links

    def stop_one_way(self, link: int, is_stopped: Callable[[int, int, int], bool]) -> None:
        """From now on, lose this link's messages for which ``is_stopped(side, sent, arrives)``."""

        def passes(parcel: Parcel) -> bool:
            return not is_stopped(parcel.side, parcel.sent, parcel.arrives)

        self._add(link, ONE_WAY_JAMS, passes, first=True)

    def tamper(self, tampering: Tampering) -> None:
        link = tampering.link
        self._add(link, FALSE_DATA, lambda parcel: self._change(link, parcel), first=False)
        self._recent.setdefault(link, []).append(tampering)
        self._all.append(tampering)

    def has_tampered_since(self, tick: int) -> bool:
        """Whether some tampering covers this tick or a later one."""
        calls = (call for recent in self._recent.values() for call in recent)
        return any(call.end >= tick for call in calls)

    def history(self, last: int) -> dict[tuple[int, int], Intervals]:
        """By link and side, the tampering in a run that ended at tick ``last``."""
        spans = defaultdict(list)
        for call in self._all:
            spans[call.link, call.side].append((call.start, call.end))
        return {way: Intervals(spans[way]).up_to(last) for way in sorted(spans)}

    def _add(self, link: int, feature: str, new: Filter, first: bool) -> None:
        if self._links is None:
            raise MessagesNeededError(feature)
        if feature not in self.features:
            self.features.append(feature)
        if (link, feature) not in self._filtered:
            self._filtered.add((link, feature))
            self._links[link].add_filter(new, first)

    def _change(self, link: int, parcel: Parcel) -> bool:
        """Each task changes a message once, by its latest call that the flight meets."""
        assert self._links
        earliest = parcel.arrives - self._links[link].longest_round_trip
        recent = [call for call in self._recent[link] if call.end >= earliest]
        self._recent[link] = recent
        by_author = {call.author: call for call in recent if call.meets(parcel)}
        for author in sorted(by_author):
            by_author[author].apply(parcel)
        self.tampered += bool(by_author)
        return True
