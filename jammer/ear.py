"""Lets strategies hear an attempt in the instant it is made, early enough to destroy it."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from channel.link import Link
from channel.ticks import NEVER
from channel.timeline import JAMMING, Sleeper, Timeline


class Ear:
    def __init__(self, links: Sequence[Link], timeline: Timeline, shortest_wait: int) -> None:
        self._links, self._timeline, self._shortest_wait = links, timeline, shortest_wait
        self._tapped: set[int] = set()
        self._announced = [-1] * len(links)
        self._tick = -1
        self._attempts: set[int] = set()  # the links that attempt at ``_tick``
        self._listeners: defaultdict[int | None, list[Sleeper]] = defaultdict(list)

    def next_attempt(self, link: int) -> int:
        a, b = self._links[link].ports
        return min(a.due, b.due)

    async def hear(self, links: list[int] | None, heard: set[int]) -> int:
        """The next of ``links`` (None: all) to attempt, but for those ``heard`` in this instant."""
        timeline = self._timeline
        if len(self._tapped) < len(self._links):
            for link in range(len(self._links)) if links is None else links:
                self._tap(link)
        # Taps report through the timeline, so let all of this instant's reports come in first.
        began = timeline.now
        await timeline.sleep_until(began)
        while True:
            if self._tick == timeline.now:
                fresh = self._attempts if links is None else self._attempts.intersection(links)
                if timeline.now == began:
                    fresh = fresh - heard
                if fresh:
                    return min(fresh)
            sleeper = Sleeper()
            self._listeners[links[0] if links and len(links) == 1 else None].append(sleeper)
            await sleeper.sleep()

    def _tap(self, link: int) -> None:
        if link in self._tapped:
            return
        self._tapped.add(link)
        # A clock set within a window must expire after that window, to be heard in time.
        self._timeline.longest_window = self._shortest_wait - 1
        for port in self._links[link].ports:
            port.tap = partial(self._announce, link)
            if port.due < NEVER:
                self._announce(link, port.due)

    def _announce(self, link: int, tick: int) -> None:
        if self._announced[link] != tick:
            self._announced[link] = tick
            self._timeline.at(tick, JAMMING, partial(self._sound, link))

    def _sound(self, link: int) -> bool:
        now = self._timeline.now
        if self.next_attempt(link) != now:
            return False
        if self._tick != now:
            self._tick, self._attempts = now, set()
        self._attempts.add(link)
        waiting = self._listeners.pop(link, []) + self._listeners.pop(None, [])
        woken = [sleeper.wake() for sleeper in waiting]
        return any(woken)
