"""``Moves``: small random changes to a schedule, and the merging of those that did good."""

import random
from collections.abc import Sequence

from .limits import EVERY, Jam, Limits, Schedule
from .openings import Openings
from .trial import Trial

_FINEST = 0.002  # the smallest step, as a share of the run


class Moves:
    """Each move takes some jams out, and gives the jams that come in their place."""

    def __init__(self, limits: Limits, openings: Openings, seed: int) -> None:
        self._limits, self._openings, self._rng = limits, openings, random.Random(seed)
        self._span = openings.span

    def neighbour(self, trial: Trial) -> Schedule:
        """A schedule near this trial's."""
        self._span = max(trial.end, self._openings.span)
        moves = [self._shift, self._relocate, self._stretch, self._split, self._add, self._drop]
        shares = [6, 2, 4, 1, 3, 1]
        if len(self._limits.links) > 1:
            moves, shares = [*moves, self._swap, self._spread], [*shares, 3, 3]
        move = self._rng.choices(moves, shares)[0] if trial.schedule else self._add
        taken = self._some(trial.schedule)
        rest = sorted(set(trial.schedule).difference(taken))
        new = move(taken)
        if self._rng.random() < 0.5:  # an earlier jam might leave no budget for a new one
            rest = self._without_nearest(rest, new, taken)
        order = {link: self._rng.random() for link in sorted({jam.link for jam in rest})}
        rest.sort(key=lambda jam: order[jam.link])  # the last gives way, if links must
        return self._limits.fit([*self._inside(new), *rest])

    def merged(self, parent: Trial, children: Sequence[Trial]) -> Schedule:
        """The parent with the changes of all children. The first has its way in a conflict."""
        old = set(parent.schedule)
        new = [jam for child in children for jam in child.schedule if jam not in old]
        kept = old.intersection(*(child.schedule for child in children))
        return self._limits.fit([*new, *sorted(kept)])

    def _some(self, schedule: Schedule) -> list[Jam]:
        """One jam, or those of its link, of its node, of its moment, or all."""
        if not schedule:
            return []
        one = self._rng.choice(schedule)
        star = {one.link} if one.link == EVERY else set(self._star(one.link))
        groups = (
            [one],
            [jam for jam in schedule if jam.link == one.link],
            [jam for jam in schedule if jam.link in star],
            [jam for jam in schedule if jam.start <= one.end and one.start <= jam.end],
            list(schedule),
        )
        return self._rng.choices(groups, [5, 2, 2, 2, 1])[0]

    def _shift(self, jams: list[Jam]) -> list[Jam]:
        return _moved(jams, self._step())

    def _relocate(self, jams: list[Jam]) -> list[Jam]:
        return _moved(jams, self._moment() - min(jam.start for jam in jams))

    def _stretch(self, jams: list[Jam]) -> list[Jam]:
        step, how = self._step(), self._rng.randrange(5)
        if how == 0:
            return [j._replace(end=j.start + self._limits.longest(j.link)) for j in jams]
        if how <= 2:
            return [jam._replace(end=jam.end + step) for jam in jams]
        return [jam._replace(start=jam.start + step) for jam in jams]

    def _split(self, jams: list[Jam]) -> list[Jam]:
        first, *others = self._inside(jams) or jams
        middle = first.start + self._round(self._rng.random() * (first.end - first.start))
        head, tail = first._replace(end=middle), first._replace(start=middle)
        return [head, *self._rng.choice([self._shift, self._relocate])([tail]), *others]

    def _drop(self, jams: list[Jam]) -> list[Jam]:
        return []

    def _add(self, jams: list[Jam]) -> list[Jam]:
        start, length = self._moment(), self._rng.choice([self._span, abs(self._step())])
        link = self._wide_link(start, length)
        return [Jam(link, start, start + min(length, self._limits.longest(link))), *jams]

    def _swap(self, jams: list[Jam]) -> list[Jam]:
        """Give one link's jams to another link."""
        one = self._rng.choice(jams)
        near = self._rng.choice(self._star(one.link))
        link = self._rng.choice([near, self._wide_link(one.start, one.end - one.start)])
        return [jam._replace(link=link) if jam.link == one.link else jam for jam in jams]

    def _spread(self, jams: list[Jam]) -> list[Jam]:
        """Copy a jam to one or all of the other links of a node, since a cut needs them all."""
        one = self._rng.choice(jams)
        star = self._star(one.link)
        links = self._rng.choice([star, [self._rng.choice(star)]])
        return [one, *(one._replace(link=link) for link in links), *jams]

    def _without_nearest(self, rest: list[Jam], new: list[Jam], taken: list[Jam]) -> list[Jam]:
        """Takes a jam from each link that gains some."""
        old = {jam.link for jam in taken}
        gains = {j.link: j.start for j in new if j.link not in old and self._limits.budgets(j.link)}
        by_distance = sorted(
            (jam for jam in rest if jam.link in gains), key=lambda j: -abs(j.start - gains[j.link])
        )
        nearest = {jam.link: jam for jam in by_distance}
        return [jam for jam in rest if jam != nearest.get(jam.link)]

    def _star(self, link: int) -> list[int]:
        """The links of one of this link's ends."""
        return self._openings.stars[self._rng.choice(self._limits.topology.pairs[link])]

    def _wide_link(self, start: int, length: int) -> int:
        """Any link, but more often a wide one."""
        ranked = self._openings.widest(start, length)
        return ranked[int(len(ranked) * self._rng.random() ** 2)]

    def _moment(self) -> int:
        return self._round(self._rng.random() * self._span)

    def _step(self) -> int:
        """Forward or back, with every order of size equally likely."""
        size = 0.3 * self._span * (_FINEST / 0.3) ** self._rng.random()
        return self._rng.choice([-1, 1]) * self._round(size)

    def _round(self, ticks: float) -> int:
        return int(ticks // self._openings.grid) * self._openings.grid

    def _inside(self, jams: list[Jam]) -> list[Jam]:
        cut = (Jam(k, max(0, start), min(end, self._limits.horizon)) for k, start, end in jams)
        return [jam for jam in cut if jam.start <= jam.end]


def _moved(jams: list[Jam], step: int) -> list[Jam]:
    step = max(step, -min(jam.start for jam in jams))
    return [Jam(link, start + step, end + step) for link, start, end in jams]
