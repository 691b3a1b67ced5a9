"""Lets strategies hear an attempt in the instant it is made, early enough to destroy it."""

from collections.abc import Awaitable, Sequence
from functools import partial

from channel.link import Link
from channel.ticks import NEVER
from channel.timeline import HEARING, Sleeper, Timeline


class Ear:
    """It hears each link at most once in an instant."""

    def __init__(self, links: Sequence[Link], timeline: Timeline, shortest_wait: int) -> None:
        self._links, self._timeline, self._shortest_wait = links, timeline, shortest_wait
        self._untapped = set(range(len(links)))
        self._announced: dict[int, set[int]] = {}  # by tick: links that may attempt then
        self._tick = -1
        self._attempts: set[int] = set()  # the links that attempt at ``_tick``
        self._for_one: dict[int, list[Sleeper]] = {}  # listeners, by their link
        self._for_many: dict[Sleeper, list[int] | None] = {}

    def next_attempt(self, link: int) -> int:
        a, b = self._links[link].ports
        return min(a.due, b.due)

    def heard(self, links: list[int] | None, known: set[int]) -> int | None:
        """The first of ``links`` (None: all) that attempts in this instant and is not ``known``."""
        if self._untapped:
            for link in sorted(self._untapped) if links is None else links:
                self._tap(link)
        if self._tick != (now := self._timeline.now) or now in self._announced:
            return None
        fresh = (self._attempts if links is None else self._attempts.intersection(links)) - known
        return min(fresh) if fresh else None

    def listen(self, links: list[int] | None, sleeper: Sleeper) -> Awaitable[object]:
        """Sleep until ``heard`` may have an answer."""
        if links and len(links) == 1 and self._timeline.now not in self._announced:
            self._for_one.setdefault(links[0], []).append(sleeper)
        else:
            self._for_many[sleeper] = links
        return sleeper.sleep()

    def forget(self, links: list[int] | None, sleeper: Sleeper) -> None:
        """The listener was cancelled."""
        self._for_many.pop(sleeper, None)
        if links and sleeper in self._for_one.get(links[0], ()):
            self._for_one[links[0]].remove(sleeper)

    def _tap(self, link: int) -> None:
        if link not in self._untapped:
            return
        self._untapped.remove(link)
        # A clock set within a window must expire after that window, to be heard in time.
        self._timeline.longest_window = self._shortest_wait - 1
        for port in self._links[link].ports:
            port.tap = partial(self._announce, link)
            if port.due < NEVER:
                self._announce(link, port.due)
            if port.posted == self._timeline.now:
                self._announce(link, port.posted)

    def _announce(self, link: int, tick: int) -> None:
        if (links := self._announced.get(tick)) is None:
            self._announced[tick] = {link}
            self._timeline.at(tick, HEARING, self._sound)
        else:
            links.add(link)

    def _sound(self) -> bool:
        now, woke = self._timeline.now, False
        if self._tick != now:
            self._tick, self._attempts = now, set()
        attempts = self._attempts
        for link in self._announced.pop(now):
            a, b = self._links[link].ports
            if a.due == now or b.due == now or a.posted == now or b.posted == now:
                attempts.add(link)
                for sleeper in self._for_one.pop(link, ()):
                    woke |= sleeper.wake()
        for sleeper, links in list(self._for_many.items()) if self._for_many else ():
            if attempts if links is None else not attempts.isdisjoint(links):
                del self._for_many[sleeper]
                woke |= sleeper.wake()
            elif links and len(links) == 1:
                del self._for_many[sleeper]
                self._for_one.setdefault(links[0], []).append(sleeper)
        return woke
