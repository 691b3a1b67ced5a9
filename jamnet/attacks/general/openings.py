"""``Openings``: the first tries of a search, chosen by what the run without jamming shows."""

import inspect
import math
from collections.abc import Iterator, Sequence
from itertools import count, islice

import numpy as np

from channel.notices import notice
from jammer.builtin import STRATEGIES

from ...engines.monitor import Monitor
from ...results.result import Result, history_of
from ...scenarios.setup import Setup
from ..cuts import splitting
from .limits import EVERY, Jam, Limits, Schedule
from .patient import EVERY_RETRY
from .trial import WIDEST, Strategy
from .widest import link_weights, widths

_MOMENTS = 100  # at which the links' widths are taken
_REPEATS = 200  # jams per link in an opening, at most
_MOST_REQUESTS = 3_000_000


class Openings:
    """Knows the network, and where it pulls hardest at each moment of the unjammed run."""

    def __init__(self, setup: Setup, limits: Limits, unjammed: Result) -> None:
        self._setup, self._limits = setup, limits
        self.span = history_of(unjammed).end or limits.horizon
        self.grid: int = 10 ** max(0, len(str(self.span)) - 5)  # round times are easier to read
        states = unjammed.states(np.linspace(0, unjammed.t_end, _MOMENTS, endpoint=False))
        weights = link_weights(setup)
        self._widths = np.array([widths(setup, weights, moment) for moment in states])
        self._offsets = np.square(states - states.mean(axis=1, keepdims=True))
        self.stars: list[list[int]] = [[] for _ in setup.topology.nodes]  # each node's links
        for link, pair in enumerate(setup.topology.pairs):
            for node in pair:
                self.stars[node].append(link)

    def widest(self, start: int, length: int) -> list[int]:
        """All links, by their weight × gap² over this time, the largest first."""
        if self._limits.together:
            return [EVERY]
        first = min(_MOMENTS - 1, start * _MOMENTS // self.span)
        window = self._widths[first : first + 1 + length * _MOMENTS // self.span]
        return list(np.argsort(-window.sum(axis=0), kind="stable").tolist())

    def built_in(self, links: Sequence[int]) -> list[Strategy]:
        """Each built-in strategy with its defaults, on these links."""
        topology, space = self._setup.topology, self._setup.space
        names = [n for n in STRATEGIES if n != "patrol" or space.moving or space.places is not None]
        used = range(len(topology.pairs)) if self._limits.together else links
        if sum(map(self._requests, used)) > _MOST_REQUESTS:
            notice("constant and pulses are not tried: at this eps they would take too long")
            names = [name for name in names if name not in EVERY_RETRY]
        some = [topology.links[link] for link in used] if len(used) < len(topology.pairs) else None
        wanted = {"links": some, "together": self._limits.together}
        taken = {name: inspect.signature(STRATEGIES[name]).parameters for name in names}
        return [Strategy(n, {k: v for k, v in wanted.items() if k in taken[n]}) for n in names]

    def rules(self, most: int) -> list[Strategy]:
        """The weight × gap² rule at several paces, alone and beside a cut that stays."""
        places = self._limits.at_once
        if places == len(self._limits.links):
            return []
        plain: list[tuple[int, list[int]]] = [(steps, []) for steps in (1000, 500, 100, 20)]
        beside = [(100, cut) for cut in islice(self._cuts(places), most)]
        return [
            Strategy(WIDEST, {"count": places, "step": max(1, self.span // steps), "cut": cut})
            for steps, cut in plain + beside
        ]

    def schedules(self, most: int) -> list[Schedule]:
        """Jams as long as the budget allows, which begin at moments spread over the whole run."""
        found = dict.fromkeys(map(self._limits.fit, islice(self._spread(), 4 * most)))
        return [schedule for schedule in found if schedule][:most]

    def _requests(self, link: int) -> int:
        """How often ``pulses`` asks for a jam. Under ``at_once`` it asks even if it is refused."""
        every_retry: int = self.span // self._setup.topology.retry[link]
        return (
            every_retry if self._setup.scenario.at_once else self._limits.most_jams(link, self.span)
        )

    def _spread(self) -> Iterator[list[Jam]]:
        limits = self._limits
        links = self.widest(0, self.span)
        yield [jam for link in links for jam in self._train(link, self._peak(link))]
        cuts = list(islice(self._cuts(limits.at_once), 8))
        for turn in count():
            start = int(_evenly(turn) * self.span) // self.grid * self.grid
            ranked = self.widest(start, limits.longest(links[0]))
            many, dense = ranked[: limits.at_once], turn % 2 == 1
            yield [jam for link in many for jam in self._train(link, start, dense)]
            # All links at once may undo each other's harm, so also try a few by themselves.
            choices = [*([link] for link in ranked[:4]), *cuts]
            few, dense = choices[turn % len(choices)], turn // len(choices) % 2 == 0
            yield [jam for link in few for jam in self._train(link, start, dense)]

    def _train(self, link: int, start: int, dense: bool = False) -> list[Jam]:
        """Equal jams that the budget keeps up: the longest, or if ``dense`` the most frequent."""
        limits, scale = self._limits, self._setup.topology.scale
        tau_f = max((float(budget.tau_f) for budget in limits.budgets(link)), default=math.inf)
        tau_d = max((float(budget.tau_d) for budget in limits.budgets(link)), default=math.inf)
        length, cycle = limits.longest(link), max(scale.ticks(tau_f), self.span // _REPEATS, 1)
        if dense and math.isfinite(tau_f):
            length = min(length, int(cycle / tau_d))
        else:
            cycle = max(cycle, scale.ticks(tau_d * scale.seconds(length or 1)))
        starts = islice(range(start, limits.horizon, cycle), _REPEATS)
        return [Jam(link, tick, min(tick + length, limits.horizon)) for tick in starts]

    def _peak(self, link: int) -> int:
        """When one jam of this link covers the most weight × gap²."""
        width = self._widths.sum(axis=1) if link == EVERY else self._widths[:, link]
        moments = min(_MOMENTS, 1 + self._limits.longest(link) * _MOMENTS // self.span)
        first = int(np.convolve(width, np.ones(moments), "valid").argmax())
        return first * self.span // _MOMENTS // self.grid * self.grid

    def _cuts(self, most: int) -> Iterator[list[int]]:
        """Sets of at most so many links that split the network: evenly, or off an outlying node."""
        if self._limits.together:
            return
        topology = self._setup.topology
        if cut := splitting(topology, [True] * len(topology.pairs), most, Monitor()):
            yield cut
        offsets = self._offsets.reshape(_MOMENTS, len(self.stars), -1).sum(axis=(0, 2))
        stars = (self.stars[node] for node in np.argsort(-offsets, kind="stable"))
        yield from (star for star in stars if len(star) <= most)


def _evenly(turn: int) -> float:
    """Multiples of the golden ratio, modulo 1. However many are taken, they are evenly spread."""
    return turn * (math.sqrt(5) - 1) / 2 % 1
