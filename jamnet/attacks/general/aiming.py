"""Plays a schedule against attempts that may have moved, and notes when they were.

Retries, triggers and time-outs move when the jamming does. After a change to one jam, the later
ones would then miss. So in a try each jam waits for its attempt, and the search keeps the jamming
that came of it.
"""

from collections import deque
from collections.abc import Hashable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from jammer.radio import Radio

from ...engines.monitor import Monitor
from ...verdict.criterion import Run
from .attempts import Attempts, Volumes
from .limits import BOTH, EVERY, Jam, Limits, Schedule, half_open


class Aim(NamedTuple):
    """A jam that begins ``delay`` after its link's first attempt from the tick ``ready`` on."""

    jam: Jam
    ready: int
    delay: int


class Plan(NamedTuple):
    """What a try is to jam."""

    fixed: Schedule = ()
    aimed: tuple[Aim, ...] = ()
    is_described: bool = False  # whether its trial is to have a description

    @property
    def schedule(self) -> Schedule:
        """Its jams, were no attempt to move."""
        return tuple(sorted([*self.fixed, *(aim.jam for aim in self.aimed)]))


def plan_for(schedule: Schedule, attempts: Attempts, limits: Limits) -> Plan:
    """Aims each jam at the first attempt that it would destroy among these."""
    fixed = []
    aimed = []
    for jam in schedule:
        hit = attempts.hit(jam)
        ticks = attempts.ticks[jam.link]
        if jam.length and limits.at_once < limits.in_all:  # it might take the next link's place
            fixed.append(jam)
        elif hit and ticks[hit[0]] <= jam.first:
            tick = ticks[hit[0]]
            ready = (ticks[hit[0] - 1] + tick + 1) // 2 if hit[0] else tick // 2
            aimed.append(Aim(jam, ready, jam.first - tick))
        elif jam.length:
            fixed.append(jam)
        else:
            aimed.append(Aim(jam, jam.first, 0 if jam.side == BOTH else limits.latency[jam.link]))
    return Plan(tuple(fixed), tuple(aimed))


class Player(Monitor):
    """Plays one plan. It is also the run's monitor, and so knows the exact tick."""

    def __init__(self, plan: Plan, limits: Limits) -> None:
        super().__init__(curious=True)
        self.ticks: list[list[int]] = [[] for _ in limits.links]
        self._sent_before: dict[int, int] = {}  # by the tick of an attempt, with agents
        self._plan = plan
        self._limits = limits

    def measure(self, run: Run) -> None:
        self._run = run
        self.curious = False

    @property
    def volumes(self) -> Volumes:
        """Ask once the run is over."""
        totals = [*self._sent_before.values(), self._run.sent()] if self._sent_before else []
        counts = (after - before for before, after in pairwise(totals))
        return dict(zip(self._sent_before, counts, strict=True))

    async def play(self, radio: Radio) -> None:
        """The strategy."""
        limits = self._limits
        for jam in self._plan.fixed:
            self._commit(radio, jam)
        waiting: list[deque[Aim]] = [deque() for _ in limits.links]
        for aim in self._plan.aimed:
            waiting[aim.jam.link].append(aim)
        indices: dict[Hashable, int] = {pair: link for link, pair in enumerate(radio.links)}
        counts = self._run.setup.has_agents  # a protocol has but one kind of message
        while True:
            pair = await radio.attempt()
            link = EVERY if limits.together else indices[pair]
            now = self._run.now
            if counts and now not in self._sent_before:
                self._sent_before[now] = self._run.sent()
            ticks = self.ticks[link]
            if ticks and ticks[-1] == now:
                continue
            ticks.append(now)
            if waiting[link] and waiting[link][0].ready <= now:
                aim = waiting[link].popleft()
                self._commit(radio, aim.jam.shifted(now + aim.delay - aim.jam.first))

    def _commit(self, radio: Radio, jam: Jam) -> None:
        per_second = self._limits.topology.scale.per_second
        parts = list(half_open([jam]))
        starts = [Fraction(start, per_second) for _, start, _, _ in parts]
        ends = [Fraction(end, per_second) for _, _, end, _ in parts]
        links = self._limits.pairs(jam.link, jam.side)
        radio.plan(links, starts, ends, one_way=jam.side != BOTH)
