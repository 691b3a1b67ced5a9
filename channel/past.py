"""``Past``: the links' condition over a whole run, as results and figures keep it. Pure."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs

from .intervals import Intervals, union


class Ways(NamedTuple):
    """One link's jamming, by the direction of the messages that it stopped."""

    both: Intervals
    forth: Intervals  # only those from the link's source to its target
    back: Intervals  # only those from its target to its source


@attrs.frozen
class Past:
    """When each link was jammed or absent, by the link's index. Times are in ticks."""

    jamming: Sequence[Intervals]  # in any direction: what the link's budget paid for
    absences: Sequence[Intervals] = ()  # empty in a run whose links could not be absent
    one_way: Mapping[int, Ways] = attrs.Factory(dict)  # only for links that had a one-way jam
    tampering: Mapping[tuple[int, int], Intervals] = attrs.Factory(dict)  # by link and side
    tampered: int = 0  # how many messages arrived changed

    def absent(self, link: int) -> Intervals:
        return self.absences[link] if self.absences else Intervals()

    def ways(self, link: int) -> Ways:
        """A link's jamming, by direction."""
        return self.one_way.get(link) or Ways(self.jamming[link], Intervals(), Intervals())

    def down(self, link: int) -> Intervals:
        """When a link was absent, or jammed in any direction."""
        return union([self.jamming[link], self.absent(link)])

    def is_dead(self, link: int) -> bool:
        """Whether a link ended down for good, in both directions."""
        both, forth, back = self.ways(link)
        return self.absent(link).endless or both.endless or (forth.endless and back.endless)
