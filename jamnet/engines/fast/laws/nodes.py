"""``LawNodes``: a network of laws, as the driver of a fast run sees it."""

import itertools
from collections import deque
from collections.abc import Sequence

import numpy as np

from channel.alarms import is_long, mention_waiting
from channel.condition import Conditions
from channel.ticks import FAR, NEVER

from ....verdict.criterion import Criterion, Tallies
from ..graph import outage_rows, tallies_of
from ..nodes import Nodes
from .network import Network
from .recording import Recording
from .rounds import fill_seconds
from .stretch import ArrayStretch


class LawNodes(Nodes):
    """One run of a ``Network``, which must be at its start. See ``Nodes`` for the methods."""

    most_ahead = 50_000

    def __init__(self, network: Network) -> None:
        self._network = network
        self._setup = network.setup
        self._laws = network.laws
        self._recording = Recording(network.setup, network.laws)
        self._turned = network.net.progress["turned"]
        self._sent = network.net.progress["sent"]
        if is_long(self._laws.period, self._setup.topology.scale):
            self.longest_wait = self._laws.period

    @property
    def now(self) -> int:
        return self._network.now

    def begin(self, criterion: Criterion) -> None:
        self._criterion = criterion
        self._network.net.progress["watched"] = criterion.watches

    def next_catch_up(self, now: int) -> int:
        return NEVER  # agents come to no rest, so only the criterion's ``due`` counts

    def note_instants(self, ticks: Sequence[int]) -> None:
        self._recording.note_instants(ticks)

    def first_instant_from(self, tick: int) -> int:
        laws = self._laws
        crash = laws.roles.crash if laws.roles.crash >= tick else NEVER
        multiples = [tick + -tick % unit for unit in (laws.period, laws.step) if unit]
        return min(crash, *multiples)

    def learn(self, conditions: Conditions, last: int) -> None:
        first = self.now + 1
        self._network.set_jams(*outage_rows(conditions.between(first, last)))
        absences = conditions.absences_between(first, last)
        if absences:
            self._network.set_absences(*outage_rows(absences))

    def advance(self, last: int, looks: deque[int]) -> bool:
        network = self._network
        watches = self._criterion.watches
        most = 1 if watches else len(network.net.looked)  # a watched run soon stops anyway
        ticks = list(itertools.islice(looks, most))
        if len(looks) > most:
            last = min(last, looks[most] - 1)
        network.plan_looks(ticks)
        try:
            network.advance(last)
        finally:  # these looks came before any fault of a law
            if ticks:
                self._show_looks(looks)
        if network.now == network.ends:
            self.flush()
        has_turned = watches and bool(self._turned[0])
        self._turned[0] = False
        return has_turned

    def _show_looks(self, looks: deque[int]) -> None:
        states, sent = self._network.looks()
        if sent:
            ticks = [looks.popleft() for _ in sent]
            x = np.empty(states.shape)
            fill_seconds(states.reshape(-1), self._network.net.digits, x.reshape(-1))
            self._criterion.look_at_all(ticks, states, sent, x)

    def flush(self) -> None:
        """Hand over the stretch up to now, and begin the next with its last corners."""
        network = self._network
        if network.now == network.began:
            return
        network.read()
        stretch = ArrayStretch(self._setup, network.net, network.began, network.now)
        network.begin_stretch()
        self._recording.add(stretch)
        self._criterion.trace(stretch)

    def states(self) -> list[int]:
        states: list[int] = self._network.read().tolist()
        return states

    def tallies(self) -> Tallies:
        return tallies_of(self._network.net.links, self.now)

    def sent(self) -> int:
        return int(self._sent[0])

    def last_change(self) -> int:
        return int(self._network.net.lines["tick"].max())

    def finish(self, is_judged: bool) -> Recording:
        self.flush()
        roles = self._laws.roles
        if is_judged and self._setup.until is None and self.now < roles.crash < FAR:
            topology = self._setup.topology
            name = min(topology.names[node] for node in roles.crashing)
            mention_waiting(self.now, f"crash on node {name}", roles.crash, topology.scale)
        return self._recording
