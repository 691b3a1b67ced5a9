"""``Repeater``: runs one setup again and again, each time under another schedule of jams."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import attrs

from channel.errors import UnsupportedError
from jammer.schedule import Row, playing

from ..results.building import build
from ..results.result import Result, history_of
from ..scenarios.features import ONE_WAY
from ..scenarios.setup import Setup
from .fast.engine import law_tries
from .fast.limits import LAST_TICK
from .monitor import Monitor
from .running import execute

EVERY = -1  # in place of a link's index: all links

# A link, a start and an end, in ticks. A fourth item, unless None, is the side whose messages alone
# are lost: 0 for the link's source, 1 for its target.
Jam: TypeAlias = Sequence[Any]


class Repetition(NamedTuple):
    """One run. Its result is worked out as far as it is asked for, unlike the other two."""

    result: Result
    end: int  # a tick
    interrupted: bool


class Repeater:
    """The setup has no jamming of its own. The fast engine gives way to Trio where it must."""

    def __init__(self, setup: Setup, engine: str) -> None:
        self._setup = setup
        self._engine = engine
        self._tries = None
        if engine == "fast":
            try:
                self._tries = law_tries(setup)
            except UnsupportedError:
                self._engine = "trio"

    @property
    def is_quick(self) -> bool:
        """Whether all runs so far needed only their compiled rounds."""
        return bool(self._tries and self._tries.is_quick)

    def run(self, jams: Sequence[Jam]) -> Repetition:
        """The jams must keep to the setup's budgets and ``at_once``."""
        if self._engine == "fast":
            with suppress(UnsupportedError):
                by_link = _by_link(jams)
                if not self._tries or by_link is None:
                    return self._execute(jams, "fast")
                output = self._tries.output(by_link)
                return Repetition(build(self._setup, output), output.end, False)
        return self._execute(jams, "trio")

    def _execute(self, jams: Sequence[Jam], engine: str) -> Repetition:
        setup = self._setup
        rows = [row for jam in jams for row in self._rows(*jam)]
        features = setup.features
        if any(row.one_way for row in rows):
            features += (ONE_WAY,)
        strategies = [playing(rows, setup.topology)] if rows else []
        setup = attrs.evolve(setup, strategies=strategies, features=features)
        result = execute(setup, engine, Monitor())
        return Repetition(result, history_of(result).end, result.stop == "interrupted")

    def _rows(self, link: int, start: int, end: int, side: int | None = None) -> list[Row]:
        topology = self._setup.topology
        times = topology.scale.text(start), topology.scale.text(end)
        if link == EVERY and side is None:
            return [Row(None, None, *times, "the attack")]
        links = topology.links if link == EVERY else [topology.links[link]]
        directed = [(b, a) if side == 1 else (a, b) for a, b in links]
        return [Row(a, b, *times, "the attack", one_way=side is not None) for a, b in directed]


def _by_link(jams: Sequence[Jam]) -> dict[int | None, list[tuple[int, int]]] | None:
    """The jams as ``LawTries`` takes them; None if one is one-way, or outlasts 64 bits."""
    by_link: dict[int | None, list[tuple[int, int]]] = defaultdict(list)
    for jam in jams:
        if jam[2] >= LAST_TICK or (len(jam) > 3 and jam[3] is not None):
            return None
        by_link[jam[0]].append((jam[1], jam[2]))
    shared = by_link.pop(EVERY, [])
    for own in by_link.values():
        own += shared
        own.sort()
    if shared:
        by_link[None] = sorted(shared)
    return by_link
