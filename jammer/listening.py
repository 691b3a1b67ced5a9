"""Lets strategies hear an attempt in the instant it is made, early enough to destroy it.

A link that a strategy listens to is *tapped*: its ports announce each tick at which they may make
an attempt. At that tick, before any message goes out, ``_check`` looks which of the announced links
really attempt, and wakes the tasks that wait for them. Agents can cause several checks per instant.
"""

from collections.abc import Awaitable, Iterator, Sequence
from functools import partial

from channel.link import Link
from channel.ticks import NEVER
from channel.timeline import HEARING, Sleeper, Timeline


class Heard(set[int]):
    """The links that one task has heard in this instant."""

    __slots__ = ("check", "untold")

    def __init__(self) -> None:
        self.check = -1  # which call of ``AttemptListener._check`` gave ``untold``
        self.untold: Iterator[int] = iter(())  # links that it has not been told of yet


class AttemptListener:
    """Tells the strategies' tasks of attempts: of each link at most once in an instant."""

    def __init__(self, links: Sequence[Link], timeline: Timeline, shortest_wait: int) -> None:
        self._links, self._timeline, self._shortest_wait = links, timeline, shortest_wait
        self._may_lead = True
        self._untapped = set(range(len(links)))
        self._announced: dict[int, set[int]] = {}  # by tick: links that may attempt then
        self._tick, self._checks = -1, 0
        self._attempts: set[int] = set()  # the links that attempt at ``_tick``
        self._for_one: dict[int, list[Sleeper]] = {}  # tasks that wait for one link, by link
        self._for_many: dict[Sleeper, list[int] | None] = {}  # other tasks, and their links

    def next_attempt(self, link: int) -> int:
        """The tick at which one of the link's clocks expires next."""
        a, b = self._links[link].ports
        return min(a.due, b.due)

    def lead_no_more(self) -> None:
        """From now on strategies may not run ahead of the nodes, because one reads states."""
        self._may_lead = self._timeline.leading = False

    def heard(self, links: list[int] | None, known: Heard) -> int | None:
        """The first of ``links`` (None: all) that attempts in this instant and is not ``known``."""
        if untapped := self._untapped:
            for link in sorted(untapped) if links is None else links:
                if link in untapped:
                    self._tap(link)
        if self._tick != (now := self._timeline.now) or now in self._announced:
            return None
        if links is not None:
            return min(self._attempts.intersection(links) - known, default=None)
        if known.check != self._checks:
            known.check, known.untold = self._checks, iter(sorted(self._attempts))
        for link in known.untold:
            if link not in known:
                return link
        return None

    def listen(self, links: list[int] | None, sleeper: Sleeper) -> Awaitable[object]:
        """Sleep until ``heard`` may have an answer."""
        if links and len(links) == 1 and self._timeline.now not in self._announced:
            self._for_one.setdefault(links[0], []).append(sleeper)
        else:
            self._for_many[sleeper] = links
        return sleeper.sleep()

    def forget(self, links: list[int] | None, sleeper: Sleeper) -> None:
        """Undo ``listen`` for a task that was cancelled."""
        self._for_many.pop(sleeper, None)
        if links and sleeper in self._for_one.get(links[0], ()):
            self._for_one[links[0]].remove(sleeper)

    def _tap(self, link: int) -> None:
        self._untapped.remove(link)
        # No attempt is heard while nodes run up to the horizon, so keep that span below any wait.
        self._timeline.longest_window = self._shortest_wait - 1
        self._timeline.leading = self._may_lead
        for port in self._links[link].ports:
            port.tap = partial(self._announce, link)
            if self._timeline.now <= port.due < NEVER:
                self._announce(link, port.due)
            if port.posted == self._timeline.now:
                self._announce(link, port.posted)

    def _announce(self, link: int, tick: int) -> None:
        if (links := self._announced.get(tick)) is None:
            self._announced[tick] = {link}
            self._timeline.at(tick, HEARING, self._check)
        else:
            links.add(link)

    def _check(self) -> bool:
        now, woke = self._timeline.now, False
        if self._tick != now:
            self._tick, self._attempts = now, set()
        attempts, self._checks = self._attempts, self._checks + 1
        for link in self._announced.pop(now):
            a, b = self._links[link].ports
            if a.due == now or b.due == now or a.posted == now or b.posted == now:
                attempts.add(link)
                if sleepers := self._for_one.pop(link, None):
                    for sleeper in sleepers:
                        woke |= sleeper.wake()
                elif not self._for_many:
                    a.tap = b.tap = None
                    self._untapped.add(link)
        for sleeper, links in list(self._for_many.items()) if self._for_many else ():
            if attempts if links is None else not attempts.isdisjoint(links):
                del self._for_many[sleeper]
                woke |= sleeper.wake()
            elif links and len(links) == 1:
                del self._for_many[sleeper]
                self._for_one.setdefault(links[0], []).append(sleeper)
        return woke
