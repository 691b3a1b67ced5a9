"""``Network``: takes the compiled rounds to a tick, reads them, and starts them afresh."""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from agents.accuracy import mention_flawed
from agents.dynamics import transition
from agents.noise import Noise
from agents.plant import LinearFlow
from channel.errors import PluginError, UnsupportedError
from channel.intervals import Integers

from ....laws.network import LawNetwork
from ....scenarios.setup import Setup
from ..limits import FARTHEST
from ..link_queue import NEVER
from ..pointers import Packed
from .arrays import Arrays, arrays_for, changing
from .bodies import FASTEST
from .code import Code, flat

_WORK = 2_000_000  # corners and attempts per stretch: it bounds the memory, and the wait for Ctrl-C
_FEWEST_INSTANTS = 16  # per stretch
_MOST_INSTANTS = 8192
_MOST_MATRICES = 4096  # that are kept for a linear plant, plus one per node

Rows = Integers | Sequence[tuple[int, int]]  # as from ``graph.outage_rows``


class Looks(NamedTuple):
    """What the rounds noted at the ticks that they were given."""

    states: Integers  # a row per look
    sent: list[int]


@functools.lru_cache(4)
def _shared_by_runs(flow: LinearFlow, digits: int) -> dict[str, Any]:
    """``Arrays.spans`` and ``matrices``, as the latest run of a linear plant left them."""
    return {}


class Network:
    """All nodes and links. They have been computed up to the tick ``now``.

    The arrays hold the corners of one *stretch* of time, from ``began`` to at most ``ends``.
    """

    def __init__(self, setup: Setup, laws: LawNetwork) -> None:
        self.setup = setup
        self.laws = laws
        self._length, room = _stretch_and_room(setup, laws)
        net = arrays_for(setup, laws, room)
        if laws.linear:
            net = net._replace(**_shared_by_runs(laws.linear, net.digits))
        self._packed = Packed(net)
        self._code = Code(setup, laws, self._packed)
        self._noise = None
        if laws.plant and laws.plant.noise:
            self._noise = Noise(laws.plant, setup.dims, setup.topology, setup.scenario.seed)
        self._drawn_for = -1  # the end of the stretch whose noise the arrays have
        # Columns of one entry, since Python reads those faster than a record's fields.
        self._last = net.progress["last"]
        self._missing = net.progress["missing"]
        self._outgrown = net.progress["outgrown"]
        self._jam_cursors = net.links["jam"]
        parts = [*changing(net), *self._code.changing]
        as_bytes = [part.reshape(-1).view(np.uint8).data for part in parts if part.size]
        self._at_start = [(part, bytes(part)) for part in as_bytes]
        self.restart()

    @property
    def net(self) -> Arrays:
        return self._packed.arrays

    def restart(self) -> None:
        """Go back to before tick 0. The jams and absences must then be set again."""
        for part, contents in self._at_start:
            part[:] = contents
        self.now = self.began = -1
        self.ends = self._length
        self._code.begin_stretch(0)

    def set_jams(self, rows: Rows, first_rows: Integers | list[int]) -> None:
        if len(rows) > len(self.net.jams):
            self._packed.replace(jams=np.empty((len(rows) + len(rows) // 4, 2), np.int64))
        self.net.jams[: len(rows)] = rows
        self._jam_cursors[:] = first_rows

    def set_absences(self, rows: Integers, first_rows: Integers) -> None:
        if rows is not self.net.absences:
            self._packed.replace(absences=rows)
        self.net.links["absence"] = first_rows

    def plan_looks(self, ticks: list[int]) -> None:
        """Note the states at these ticks. ``net.looked`` must have a row for each."""
        self.net.look_ticks[: len(ticks) + 1] = [*ticks, NEVER]
        self.net.progress["looks"] = 0

    def looks(self) -> Looks:
        count = self.net.progress["looks"][0]
        return Looks(self.net.looked[:count], self.net.looked_sent[:count].tolist())

    def advance(self, last: int) -> None:
        """Go towards ``last``, but not beyond the stretch. A watched run may stop earlier."""
        self._last[0] = min(last, self.ends)
        if self._noise:
            self._draw_noise(self._noise)
        try:
            self._code.play()
            while self._supply_matrix():
                self._code.play()
        except PluginError:
            self.now = int(self.net.progress["reached"][0])
            raise
        finally:
            if self.laws.flow:
                self._mention_flaws()
        self.now = int(self._last[0])

    def read(self) -> Integers:
        """The states now, in an array that the next call overwrites."""
        while not self._code.read(max(self.now, 0)):
            self._supply_matrix()
        return self.net.ticks

    def begin_stretch(self) -> None:
        """Forget the corners so far. The states must have been ``read``."""
        self._code.begin_stretch(self.now)
        self.began = self.now
        if self.now == self.ends:
            self.ends += self._length

    def _draw_noise(self, noise: Noise) -> None:
        steps = self._length // self.laws.step
        first = self.ends // self.laws.step - steps + 1
        if self._drawn_for != self.ends:
            self._packed.replace(draws=np.ascontiguousarray(noise.draws(first, steps)))
            self._drawn_for = self.ends
        self.net.progress["first_draw"] = first

    def _supply_matrix(self) -> bool:
        """Add a plant's matrix and return True, if the loop lacked one. Raises at any limit."""
        if self._outgrown[0]:
            raise self._too_large()
        span = int(self._missing[0])
        if not span:
            return False
        assert self.laws.linear
        net = self.net
        kept = 0 if len(net.spans) > _MOST_MATRICES + len(net.states) else None
        place = np.searchsorted(net.spans[:kept], span)
        matrix = transition(self.laws.linear, self.setup.topology.scale.seconds(span))
        spans = np.insert(net.spans[:kept], place, span)
        matrices = np.insert(net.matrices[:kept], place, matrix, axis=0)
        self._packed.replace(spans=spans, matrices=matrices)
        _shared_by_runs(self.laws.linear, net.digits).update(spans=spans, matrices=matrices)
        self._missing[0] = 0
        return True

    def _too_large(self) -> UnsupportedError:
        most = self.setup.topology.scale.seconds(FARTHEST)
        return UnsupportedError(
            f"at this eps its 64-bit states reach only {most:.4g}, at a rate of at most "
            f"{FASTEST:g}, and near t = {self.net.progress['seconds'][0]:g} s one leaves that range"
        )

    def _mention_flaws(self) -> None:
        """Give the notice of a coarse step, if the rounds have just found one."""
        net = self.net
        since = int(net.progress["flawed_from"][0])
        tick = int(net.progress["flawed_to"][0])
        if not tick:
            return
        assert self.laws.plant
        net.progress["flawed_to"] = 0
        seconds = self.setup.topology.scale.seconds
        x, u = (flat(part.copy()) for part in np.hsplit(net.flawed, [self.setup.dims]))
        until = seconds(tick) if tick == net.until else math.inf
        step = seconds(since), x, u, seconds(tick - since), until
        mention_flawed(self.laws.plant, self.laws.flow, *step, net.eps)


def _stretch_and_room(setup: Setup, laws: LawNetwork) -> tuple[int, int]:
    """A stretch's length in ticks, and the most instants that it can have."""
    instants = _WORK // (len(setup.x0) + len(setup.topology.ends))
    instants = min(max(instants, _FEWEST_INSTANTS), _MOST_INSTANTS)
    unit = laws.step or laws.period  # an end between two steps of a plant would add corners
    instants_per_unit = unit / laws.period + bool(laws.step)
    units = max(1, int(instants / instants_per_unit))
    if setup.until is not None:
        units = min(units, setup.until // unit + 1)
    return unit * units, int(units * instants_per_unit) + 8
