"""``ListStretch``: a piece of the agents' trajectory on the Trio engine, as lists of corners."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import chain, pairwise
from operator import itemgetter

import numpy as np

from agents.state import Corner

from ...results.trajectory import Floats
from ...scenarios.setup import Setup

_TICK = itemgetter(0)
_ANCHOR = itemgetter(Corner._fields.index("anchor"))
_JUMP = itemgetter(Corner._fields.index("jump"))


class ListStretch:
    """The corners from tick ``first`` to tick ``last``, for the recorder and the criterion.

    ``before`` has the corner that was in force on each coordinate, and is empty at the start.
    ``sent`` has pairs of a tick and the messages sent by then, the first of them before ``first``.
    """

    def __init__(
        self,
        setup: Setup,
        before: list[Corner],
        fresh: list[list[Corner]],
        sent: list[tuple[int, int]],
        first: int,
        last: int,
    ) -> None:
        self._setup = setup
        self._fresh = fresh
        self._sent = sent
        self.first = first
        self.last = last
        self.lines = [[a, *new] for a, new in zip(before, fresh, strict=True)] if before else fresh
        if setup.plant:
            self.lines = list(map(_joined, self.lines))
        self.lows: list[int] = []  # each coordinate's lowest state in this stretch
        self.highs: list[int] = []
        for line, new in zip(self.lines, fresh, strict=True):
            values = [line[0].state(first), line[-1].state(last)]
            values += map(_ANCHOR, new)
            values += [corner.anchor - corner.jump for corner in filter(_JUMP, new)]
            self.lows.append(min(values))
            self.highs.append(max(values))

    def maybe_wide(self) -> Iterator[tuple[int, int, int]]:
        dims = self._setup.dims
        lows = self.lows
        highs = self.highs
        nearly = self._setup.topology.eps - 2  # states are rounded to a tick
        for link, (source, target) in enumerate(self._setup.topology.pairs):
            for axis in range(dims):
                a = source * dims + axis
                b = target * dims + axis
                if max(highs[a] - lows[b], highs[b] - lows[a]) >= nearly:
                    yield link, axis, self.last

    def corners_before(self, coordinate: int, tick: int) -> Iterator[Corner]:
        line = self.lines[coordinate]
        return map(line.__getitem__, reversed(range(bisect_right(line, tick, key=_TICK))))

    def sent_by(self, tick: int) -> int:
        return self._sent[bisect_left(self._sent, (tick + 1,)) - 1][1]

    def texts(self) -> Iterator[tuple[int, bytes]]:
        for coordinate, corners in enumerate(self._fresh):
            driven = [f"{c.tick},{c.anchor},{c.own.hex()};" for c in corners if c.driven]
            if driven:
                yield coordinate, "".join(driven).encode()

    def rows(self) -> Floats:
        terms = chain.from_iterable(chain.from_iterable(self._fresh))
        rows = np.fromiter(terms, np.float64).reshape(-1, len(Corner._fields))
        owners = np.repeat(np.arange(len(self._fresh)), list(map(len, self._fresh)))
        return np.stack([rows[:, 0], owners, rows[:, 1], rows[:, 2] + rows[:, 3], rows[:, 4]])

    def states_at(self, ticks: list[int]) -> Floats:
        columns = [
            [line[bisect_right(line, tick, key=_TICK) - 1].state(tick) for tick in ticks]
            for line in self.lines
        ]
        return np.array(columns, dtype=np.float64).T


def _joined(line: list[Corner]) -> list[Corner]:
    """A plant's corners, each with the rate that leads straight to the next."""
    sloped = [
        Corner(
            a.tick, a.anchor, 0, (b.anchor - b.jump - a.anchor) / (b.tick - a.tick or 1), 0, False
        )
        for a, b in pairwise(line)
    ]
    return [*sloped, line[-1]]
