"""``Openings``: the first tries of a search, chosen by what the run without jamming shows."""

import inspect
import math
import random
from collections.abc import Iterator, Sequence
from itertools import count, islice

from channel.notices import notice
from jammer.builtin import STRATEGIES

from ...engines.monitor import Monitor
from ...scenarios.setup import Setup
from ..cuts import splitting
from .attempts import Attempts
from .limits import Jam, Limits, Schedule
from .patient import EVERY_RETRY
from .survey import Survey
from .trial import WIDEST, Strategy

_REPEATS = 200  # jams per link in an opening, at most
_FEWEST = 16  # openings, if the tries allow
_MOST_REQUESTS = 3_000_000
# Multiples of these, modulo 1, are evenly spread however many are taken: on a line, and in a cube.
_GOLDEN = (math.sqrt(5) - 1) / 2
_IN_A_CUBE = [1.2207440846**-power for power in (1, 2, 3)]


class Openings:
    """Strategies, long or frequent jams, cuts, and periodic patterns."""

    def __init__(self, setup: Setup, limits: Limits, survey: Survey) -> None:
        self._setup = setup
        self._limits = limits
        self._survey = survey
        self._span = survey.span
        self._grid: int = 10 ** max(0, len(str(self._span)) - 4)  # round times are easier to read
        self._rng = random.Random(setup.scenario.seed)
        self._has_patterns = any(limits.most_jams(link, self._span) > 1 for link in limits.links)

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
            Strategy(WIDEST, {"count": places, "step": max(1, self._span // steps), "cut": cut})
            for steps, cut in plain + beside
        ]

    def schedules(self, most: int, attempts: Attempts, is_steady: bool) -> list[Schedule]:
        """At most so many different schedules. Any number of them is spread over the run."""
        if not self._has_patterns:
            most = max(min(most, _FEWEST), most * 2 // 5)
        found: dict[Schedule, None] = {}
        for jams in islice(self._patterns(attempts), 6 * most):
            schedule = self._limits.fit(jams)
            if is_steady:
                schedule = self._limits.fit(attempts.cheapest(schedule))
            if schedule:
                found[schedule] = None
            if len(found) == most:
                break
        return list(found)

    def _requests(self, link: int) -> int:
        """How often ``pulses`` asks for a jam. Under ``at_once`` it asks even if it is refused."""
        if self._setup.scenario.at_once:
            return int(self._span // self._setup.topology.retry[link])
        return self._limits.most_jams(link, self._span)

    def _patterns(self, attempts: Attempts) -> Iterator[list[Jam]]:
        limits = self._limits
        survey = self._survey
        links = survey.widest(0, self._span)
        peaks = {link: self._round(survey.peak(link, limits.longest(link))) for link in links}
        yield self._sided([self._train(link, peaks[link]) for link in links], attempts)
        cuts = list(islice(self._cuts(limits.at_once), 8))
        offsets = [self._rng.random() for _ in _IN_A_CUBE]
        for turn in count():
            start = self._round(turn * _GOLDEN % 1 * self._span)
            ranked = survey.widest(start, limits.longest(links[0]))
            many = ranked[: limits.at_once]
            yield self._sided([self._train(link, start, turn % 2 == 1) for link in many], attempts)
            # All links at once may undo each other's harm, so also try a few by themselves.
            choices = [*([link] for link in ranked[:4]), *cuts]
            few = choices[turn % len(choices)]
            is_dense = turn // len(choices) % 2 == 0
            yield self._sided([self._train(link, start, is_dense) for link in few], attempts)
            if not self._has_patterns:
                continue
            for number in range(3 * turn, 3 * turn + 3):
                point = [
                    (u + number * step) % 1 for u, step in zip(offsets, _IN_A_CUBE, strict=True)
                ]
                chosen = few if number % 3 == 2 else many
                yield self._sided([self._periodic(link, *point) for link in chosen], attempts)

    def _sided(self, trains: list[list[Jam]], attempts: Attempts) -> list[Jam]:
        """The links' jams, each begun with an attempt. One-way jams get their directions."""
        sides = self._limits.sides
        usual = self._rng.choice([*sides, None])
        jams = []
        for train in trains:
            side = self._rng.choice(sides) if usual is None else usual
            jams += [attempts.aligned(jam._replace(side=side)) for jam in train]
        return jams

    def _train(self, link: int, start: int, is_dense: bool = False) -> list[Jam]:
        """Equal jams that the budget keeps up: the longest, or else the most frequent."""
        limits = self._limits
        scale = self._setup.topology.scale
        tau_f = max((float(budget.tau_f) for budget in limits.budgets[link]), default=math.inf)
        tau_d = max((float(budget.tau_d) for budget in limits.budgets[link]), default=math.inf)
        length = limits.longest(link)
        cycle = max(scale.ticks(tau_f), self._span // _REPEATS, 1)
        if is_dense and math.isfinite(tau_f):
            length = min(length, int(cycle / tau_d))
        else:
            cycle = max(cycle, scale.ticks(tau_d * scale.seconds(length or 1)))
        starts = islice(range(start, limits.horizon, cycle), _REPEATS)
        return [Jam(link, tick, tick + length) for tick in starts]

    def _periodic(self, link: int, pace: float, phase: float, duty: float) -> list[Jam]:
        """Equal jams that share the budget. The three numbers, from 0 to 1, choose among those."""
        limits = self._limits
        span = self._span
        most = min(_REPEATS, limits.most_jams(link, span))
        spare = min((budget.eta for budget in limits.budgets[link]), default=1)
        # Jams that the bucket holds at the start can come at any pace, and others as it refills.
        shortest = span / most if most > 2 * spare else span / most / 4
        cycle = max(1, self._round(shortest * (span / 2 / shortest) ** (pace**1.5)))
        jams = next(n for n in range(most, 0, -1) if n <= limits.most_jams(link, (n - 1) * cycle))
        jams = min(jams, span // cycle + 1)
        time = limits.most_time(link, min(span, jams * cycle))
        length = min(limits.longest(link), time // jams, int(cycle * (0.3 + 0.6 * duty)))
        first = self._round(phase * max(cycle, span - (jams - 1) * cycle))
        starts = range(first, first + jams * cycle, cycle)
        return [Jam(link, tick, tick + self._round(length)) for tick in starts]

    def _cuts(self, most: int) -> Iterator[Sequence[int]]:
        """Sets of at most so many links that split the network: evenly, or off an outlying node."""
        if self._limits.together:
            return
        topology = self._setup.topology
        cut = splitting(topology, [True] * len(topology.pairs), most, Monitor())
        if cut:
            yield cut
        stars = (topology.links_at[node] for node in self._survey.outlying)
        yield from (star for star in stars if len(star) <= most)

    def _round(self, ticks: float) -> int:
        return int(ticks // self._grid) * self._grid
