"""``Repeater``: runs one setup again and again, each time under another schedule of jams."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import attrs

from channel.errors import UnsupportedError
from channel.supervisor import Plugin
from jammer.radio import Radio
from jammer.schedule import Row, playing

from ..results.result import Result, history_of
from ..scenarios.features import ONE_WAY
from ..scenarios.setup import Setup
from ..verdict.criterion import Run
from .monitor import Monitor
from .running import execute

EVERY = -1  # in place of a link's index: all links

# A link, a start and an end, in ticks. A fourth item, unless None, is the side whose messages alone
# are lost: 0 for the link's source, 1 for its target.
Jam: TypeAlias = Sequence[int]
Attempts: TypeAlias = Sequence[Sequence[int]]  # by link: the ticks of its attempts, in order


class Repetition(NamedTuple):
    """One run."""

    result: Result
    end: int  # a tick
    interrupted: bool
    attempts: Attempts | None  # None if they were not noted


class Repeater:
    """The setup must have no jamming of its own. The fast engine gives way where it must."""

    def __init__(self, setup: Setup, engine: str) -> None:
        self._setup = setup
        self._engine = engine

    def run(self, jams: Sequence[Jam], listen: bool = False) -> Repetition:
        """With ``listen``, the attempts are noted even if that takes longer."""
        setup = self._under(jams)
        if self._engine == "fast" and not listen:
            with suppress(UnsupportedError):
                return _repetition(execute(setup, "fast", Monitor()), None)
        if not listen:
            return _repetition(execute(setup, "trio", Monitor()), None)
        listener = _Listener(setup)
        listening = Plugin("listening", listener.listen, builtin=True)
        setup = attrs.evolve(setup, strategies=[*setup.strategies, listening])
        return _repetition(execute(setup, "trio", listener), listener.ticks)

    def _under(self, jams: Sequence[Jam]) -> Setup:
        setup = self._setup
        rows = [row for jam in jams for row in self._rows(*jam)]
        features = setup.features
        if any(row.one_way for row in rows):
            features += (ONE_WAY,)
        strategies = [playing(rows, setup.topology)] if rows else []
        return attrs.evolve(setup, strategies=strategies, features=features)

    def _rows(self, link: int, start: int, end: int, side: int | None = None) -> list[Row]:
        topology = self._setup.topology
        times = topology.scale.text(start), topology.scale.text(end)
        if link == EVERY and side is None:
            return [Row(None, None, *times, "the attack")]
        links = topology.links if link == EVERY else [topology.links[link]]
        directed = [(b, a) if side == 1 else (a, b) for a, b in links]
        return [Row(a, b, *times, "the attack", one_way=side is not None) for a, b in directed]


def _repetition(result: Result, attempts: Attempts | None) -> Repetition:
    return Repetition(result, history_of(result).end, result.stop == "interrupted", attempts)


class _Listener(Monitor):
    """Notes a run's attempts. It is the run's monitor, so as to know the exact tick."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(curious=True)
        self.ticks: list[list[int]] = []
        self._links = setup.topology.links

    def measure(self, run: Run) -> None:
        self._run = run

    async def listen(self, radio: Radio) -> None:
        """A strategy that jams nothing."""
        self.ticks = [[] for _ in self._links]
        by_link = dict(zip(self._links, self.ticks, strict=True))
        while True:
            link = await radio.attempt()
            by_link[link].append(self._run.now)
