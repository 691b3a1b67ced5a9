"""``Moves``: small random changes to a schedule, by whole attempts."""

import random
from collections.abc import Callable, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

from .attempts import Attempts
from .limits import Jam, Limits, Schedule, by_link
from .survey import Survey

_FINEST = 500  # a step passes at least one in so many of a link's attempts
_PAYMENTS = 4  # how many other jams are asked to pay for a change
_LESS = 0.3  # the odds that a change which jams less is taken


class _Lack(NamedTuple):
    """What a budget refuses of the jams that are wanted."""

    jams: int
    ticks: int


class Moves:
    """Each move takes some jams out, and gives the jams that come in their place.

    With ``is_steady``, jamming is not known to move any attempt, so a jam may be cut down to the
    attempts that it destroys before it has been tried.
    """

    def __init__(
        self,
        limits: Limits,
        survey: Survey,
        rng: random.Random,
        peers: Sequence[Schedule],
        is_steady: bool,
    ) -> None:
        self._limits = limits
        self._survey = survey
        self._rng = rng
        self._peers = peers
        self._is_steady = is_steady
        self._jams: Schedule = ()
        self._size = 0
        self._rest: list[Jam] = []  # the jams that a move has not taken out
        shares: dict[Callable[[Jam], list[Jam]], float] = {
            self._shift: 6,
            self._relocate: 2,
            self._resize: 6,
            self._fill: 2,
            self._split: 1,
            self._repeat: 1,
            self._add: 2,
            self._drop: 0.5,
        }
        if peers:
            shares[self._splice] = 1
        if len(limits.links) > 1:
            shares |= {self._swap: 3, self._spread: 3}
        if len(limits.sides) > 1:
            shares[self._turn] = 2
        self._moves = list(shares)
        self._odds = list(accumulate(shares.values()))

    def start_from(self, schedule: Schedule, attempts: Attempts) -> None:
        """The moves that follow change this schedule, whose run made these attempts."""
        self._attempts = attempts
        self._jams = tuple(filter(attempts.hit, self._limits.fit(attempts.cheapest(schedule))))
        self._size = _size(self._jams)

    def neighbour(self) -> Schedule:
        """More jamming mostly does more harm, so a change that jams less is seldom taken."""
        while True:
            schedule = self._changed()
            if _size(schedule) >= self._size or self._rng.random() < _LESS:
                return schedule

    def _changed(self) -> Schedule:
        self._rest = list(self._jams)
        if self._jams:
            [move] = self._rng.choices(self._moves, cum_weights=self._odds)
            new = move(self._rng.choice(self._jams))
        else:
            new = self._add(None)
        return self._fitted(new)

    # The moves. Each is given one jam to start from.

    def _shift(self, one: Jam) -> list[Jam]:
        ticks = self._attempts.ticks[one.link]
        number = self._attempts.hit(one)[0]
        step = ticks[self._stepped(one.link, number)] - ticks[number]
        return [self._attempts.moved(jam, step) for jam in self._take_group(one)]

    def _relocate(self, one: Jam) -> list[Jam]:
        step = self._any_tick(one.link) - one.first
        return [self._attempts.moved(jam, step) for jam in self._take_group(one)]

    def _resize(self, one: Jam) -> list[Jam]:
        """Move one end. What a longer jam costs is taken from another."""
        hit = self._attempts.hit(one)
        first = hit[0]
        last = hit[-1]
        if self._rng.random() < 0.5:
            first = min(last, self._stepped(one.link, first))
        else:
            last = max(first, self._stepped(one.link, last))
        new = self._attempts.over(one.link, first, last, one.side)
        jams = self._take_group(one) if len(self._limits.links) > 1 else self._take([one])
        earlier = new.first - one.first
        later = new.last - one.last
        return [jam.between(jam.first + earlier, jam.last + later) for jam in jams]

    def _fill(self, one: Jam) -> list[Jam]:
        """Make jams as long as they can be. That also reaches attempts which only they cause."""
        longest = self._limits.longest
        jams = self._take_group(one)
        if self._rng.random() < 0.5:
            return [jam.between(jam.first, jam.first + longest(jam.link)) for jam in jams]
        return [jam.between(jam.last - longest(jam.link), jam.last) for jam in jams]

    def _split(self, one: Jam) -> list[Jam]:
        hit = self._attempts.hit(one)
        if len(hit) < 2:
            return self._add(one)
        self._take([one])
        middle = self._rng.choice(hit[1:])
        head = self._attempts.over(one.link, hit[0], middle - 1, one.side)
        tail = self._attempts.over(one.link, middle, hit[-1], one.side)
        moving, staying = self._rng.sample([head, tail], 2)
        ticks = self._attempts.ticks[one.link]
        step = ticks[self._stepped(one.link, middle)] - ticks[middle]
        if self._rng.random() < 0.3:
            step = self._any_tick(one.link) - moving.first
        return [self._attempts.moved(moving, step), staying]

    def _repeat(self, one: Jam) -> list[Jam]:
        """Carry on a rhythm: copy a jam by the distance between two that follow each other."""
        own = [jam for jam in self._jams if jam.link == one.link]
        if len(own) < 2:
            return self._add(one)
        place = self._rng.randrange(1, len(own))
        step = self._rng.choice([-1, 1]) * (own[place].first - own[place - 1].first)
        copy = self._attempts.moved(one, step)
        self._take([jam for jam in own if jam.first <= copy.last and copy.first <= jam.last])
        return [copy]

    def _add(self, one: Jam | None) -> list[Jam]:
        start = self._rng.randrange(self._survey.span + 1)
        link = self._wide_link(start, 0)
        ticks = self._attempts.ticks[link]
        if not ticks:
            return []
        first = self._attempts.nearest(link, self._any_tick(link))
        last = max(first, self._stepped(link, first))
        jam = self._attempts.over(link, first, last, self._rng.choice(self._limits.sides))
        if self._rng.random() < 0.3:
            jam = jam.between(jam.first, jam.first + self._limits.longest(link))
        return [jam]

    def _drop(self, one: Jam) -> list[Jam]:
        self._take_group(one)
        return []

    def _splice(self, one: Jam) -> list[Jam]:
        """Take another chain's jams: those after a moment, before it, or on some links."""
        peer = self._rng.choice(self._peers)
        moment = self._any_tick(one.link)
        kinds = [lambda jam: jam.first >= moment, lambda jam: jam.first < moment]
        if len(self._limits.links) > 1:
            links = {link for link in self._limits.links if self._rng.random() < 0.5}
            kinds.append(lambda jam: jam.link in links)
        is_theirs = self._rng.choice(kinds)
        self._take(list(filter(is_theirs, self._jams)))
        return list(filter(is_theirs, peer))

    def _swap(self, one: Jam) -> list[Jam]:
        """Give one link's jams to another link."""
        near = self._rng.choice(self._star(one.link))
        link = self._rng.choice([near, self._wide_link(one.first, one.length)])
        jams = self._rng.choice([[one], [jam for jam in self._jams if jam.link == one.link]])
        return [self._attempts.copied(jam, link) for jam in self._take(jams)]

    def _spread(self, one: Jam) -> list[Jam]:
        """Copy a jam to one or all of the other links of a node, since a cut needs them all."""
        star = self._star(one.link)
        links = self._rng.choice([star, [self._rng.choice(star)]])
        return [*self._take([one]), *(self._attempts.copied(one, link) for link in links)]

    def _turn(self, one: Jam) -> list[Jam]:
        return [jam._replace(side=1 - jam.side) for jam in self._take_group(one)]

    # What the moves choose by.

    def _star(self, link: int) -> Sequence[int]:
        return self._rng.choice(self._limits.stars(link))

    def _take(self, jams: list[Jam]) -> list[Jam]:
        taken = set(jams)
        self._rest = [jam for jam in self._rest if jam not in taken]
        return jams

    def _take_group(self, one: Jam) -> list[Jam]:
        """A jam alone, or with the later ones, the earlier ones, its link's, or its moment's."""
        tests: list[Callable[[Jam], bool]] = [
            lambda jam: jam == one,
            lambda jam: jam.link == one.link and jam.first >= one.first,
            lambda jam: jam.link == one.link and jam.first <= one.first,
            lambda jam: True,
        ]
        shares = [5, 2, 1, 0.5]
        if len(self._limits.links) > 1:
            star = self._star(one.link)
            tests.append(lambda jam: jam.link in star)
            tests.append(lambda jam: jam.first <= one.last and one.first <= jam.last)
            shares += [2, 2]
        [test] = self._rng.choices(tests, shares)
        return self._take(list(filter(test, self._jams)))

    def _wide_link(self, start: int, length: int) -> int:
        """Any link, but more often a wide one."""
        if len(self._limits.links) == 1:
            return self._limits.links[0]
        ranked = self._survey.widest(start, length)
        return ranked[int(len(ranked) * self._rng.random() ** 2)]

    def _any_tick(self, link: int) -> int:
        return self._rng.choice(self._attempts.ticks[link])

    def _stepped(self, link: int, number: int) -> int:
        """An attempt before or after this one. Most steps are short, and some long."""
        count = len(self._attempts.ticks[link])
        least = max(1, count // _FINEST)
        size = int(least * max(1, count / 3 / least) ** (self._rng.random() ** 2))
        return min(max(0, number + self._rng.choice([-size, size])), count - 1)

    # How a change is paid for.

    def _fitted(self, new: list[Jam]) -> Schedule:
        limits = self._limits
        new = [jam for jam in new if jam.first <= jam.last]
        others = by_link(self._rest)
        changed: list[Jam] = []
        for link, own in by_link(new).items():
            changed += self._paid(link, own, others.pop(link, []))
        unchanged = list(others.values())
        if limits.at_once == len(limits.links):
            return tuple(sorted(chain(changed, *unchanged)))
        self._rng.shuffle(unchanged)  # the last gives way, if links must
        schedule = limits.fit(chain(new, changed, *unchanged))
        return limits.fit(self._attempts.cheapest(schedule)) if self._is_steady else schedule

    def _paid(self, link: int, new: list[Jam], others: list[Jam]) -> list[Jam]:
        """One link's jams within its budget, for which the others give up what the new need."""
        granted, lack = self._judged(link, new + others)
        for _ in range(_PAYMENTS):
            if not (others and any(lack)):
                break
            payer = self._rng.choice(others)
            if self._rng.random() < 0.3:
                payer = min(others, key=lambda jam: abs(jam.first - new[0].first))
            poorer = [jam for jam in others if jam != payer]
            if not lack.jams:
                cut = min(lack.ticks, payer.length)
                ends = (payer.first + cut, payer.last), (payer.first, payer.last - cut)
                poorer.append(payer.between(*self._rng.choice(ends)))
            now_granted, now_lack = self._judged(link, new + poorer)
            if now_lack < lack:
                others = poorer
                granted = now_granted
                lack = now_lack
        return self._judged(link, granted)[0] if lack.ticks else granted

    def _judged(self, link: int, jams: list[Jam]) -> tuple[list[Jam], _Lack]:
        """What the budget grants of one link's jams, and what it does not."""
        wanted = self._limits.joined(jams)
        if self._is_steady:
            wanted = self._attempts.cheapest_on(link, wanted)
        granted = self._limits.granted(link, wanted)
        if granted == wanted:
            return granted, _Lack(0, 0)
        ticks = sum([jam.length for jam in wanted]) - sum([jam.length for jam in granted])
        return granted, _Lack(len(wanted) - len(granted), ticks)


def _size(schedule: Schedule) -> int:
    """How many ticks are jammed."""
    return sum([jam.last + 1 - jam.first for jam in schedule])
