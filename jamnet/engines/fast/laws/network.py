"""``Network``: advances the compiled rounds to a tick, and reads the states and counts."""

from collections.abc import Callable

import numpy as np

from agents.dynamics import transition
from agents.plant import LinearFlow
from channel.condition import Conditions
from channel.errors import UnsupportedError

from ....scenarios.setup import Setup
from ....verdict.criterion import Tallies
from ..graph import tallies_of
from ..limits import FARTHEST
from ..nodes import jam_rows
from . import rounds
from .arrays import Arrays, arrays_for
from .code import Code
from .scope import Plan
from .stretch import ArrayStretch

_WORK = 2_000_000  # corners and attempts per stretch: it bounds the memory, and the wait for Ctrl-C
_INSTANTS = 16, 8192  # per stretch, at least and at most
_MOST_MATRICES = 4096  # that are kept for a linear plant, plus one per node


class Network:
    """All nodes and links of one run. They have been computed up to the tick ``now``.

    ``on_stretch`` is given each piece of the trajectory, with the arrays that hold it.
    """

    def __init__(
        self, setup: Setup, plan: Plan, on_stretch: Callable[[ArrayStretch, Arrays], None]
    ) -> None:
        self._setup, self._on_stretch = setup, on_stretch
        self.now = self._flushed = -1
        instants = _WORK // (len(setup.x0) + len(setup.topology.ends))
        instants = min(max(instants, _INSTANTS[0]), _INSTANTS[1])
        # A stretch that ended between two steps of a plant would add corners.
        unit = plan.step or plan.period
        per_unit = unit / plan.period + bool(plan.step)
        self._length = unit * max(1, int(instants / per_unit))
        self._net = arrays_for(setup, plan, int(self._length / unit * per_unit) + 8)
        self._code = Code(setup, plan, self._net)

    def learn(self, conditions: Conditions, last: int) -> None:
        """Take in the jamming from the tick after ``now`` up to ``last``."""
        jams, self._net.links["jam"] = jam_rows(conditions, self.now + 1, last)
        self._net = self._net._replace(jams=jams)

    def advance(self, last: int) -> None:
        """Go some way towards ``last``."""
        end = (max(self.now, 0) // self._length + 1) * self._length
        self.now = min(last, end)
        self._code.play(self._net, self.now)
        while self._supply_matrix():
            self._code.play(self._net, self.now)
        if self.now == end:
            self.flush()

    def states(self) -> list[int]:
        self._code.read(self._net, max(self.now, 0))
        while self._supply_matrix():
            self._code.read(self._net, self.now)
        states: list[int] = self._net.ticks.tolist()
        return states

    def tallies(self) -> Tallies:
        return tallies_of(self._net.links, self.now)

    def sent(self) -> int:
        return int(self._net.progress["sent"][0])

    def last_change(self) -> int:
        return int(self._net.lines["tick"].max())

    def flush(self) -> None:
        """Hand over the stretch up to now, and begin the next with its last corners."""
        if self.now == self._flushed:
            return
        self.states()
        net, opening = self._net, self._flushed < 0
        stretch = ArrayStretch(self._setup, net, max(self._flushed, 0), self.now, opening)
        self._on_stretch(stretch, net)
        net.corners[:, 0] = net.corners[np.arange(len(net.counts)), net.counts - 1]
        net.counts[:], net.sent[0] = 1, self.sent()
        net.progress["rounds"], net.progress["drives"], self._flushed = 1, 0, self.now

    def _supply_matrix(self) -> bool:
        """Add a plant's matrix and return True, if the loop lacked one. Raises at any limit."""
        net, plant, scale = self._net, self._setup.plant, self._setup.topology.scale
        *_, missing, inaccurate, outgrown = net.progress.item()
        if outgrown:
            raise UnsupportedError(
                f"at this eps its 64-bit states reach only {scale.seconds(FARTHEST):.4g}, at a "
                f"rate of at most {rounds.FASTEST:g}, and near t = "
                f"{net.progress['seconds'][0]:g} s one leaves that range"
            )
        if inaccurate > 1:
            raise UnsupportedError(
                "the plant's step is too coarse for its flow, and only the trio engine finds a "
                "better one"
            )
        if not missing:
            return False
        assert plant
        assert isinstance(plant.flow, LinearFlow)
        kept = 0 if len(net.spans) > _MOST_MATRICES + len(net.states) else None
        spans, matrices = net.spans[:kept], net.matrices[:kept]
        at, matrix = np.searchsorted(spans, missing), transition(plant.flow, scale.seconds(missing))
        spans, matrices = np.insert(spans, at, missing), np.insert(matrices, at, matrix, axis=0)
        self._net, net.progress["missing"] = net._replace(spans=spans, matrices=matrices), 0
        return True
