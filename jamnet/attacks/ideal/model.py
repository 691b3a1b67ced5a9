"""The model that the search tries attacks on: builds the kernel's arrays, and plays tries."""

import functools
from collections.abc import Sequence
from math import ceil, floor, inf
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from channel.intervals import Intervals
from channel.loss import BURST, UNIT
from channel.ticks import NEVER, exact
from jammer.budget import Budget

from ...engines.fast import link_queue
from ...engines.fast.motion import nodes_and_neighbours
from ...engines.fast.without_numba import native
from ...scenarios.setup import Setup
from .kernel import Network, State, play
from .tactics import STANDARD, Tactics

Ints: TypeAlias = NDArray[np.int64]

LARGEST = 1 << 61  # of ticks, gaps and the buckets' levels, so that a sum of three fits 64 bits

_BUCKETS = ("jam_cost", "most_jams", "jam_refill", "drain", "most_time", "time_refill")
_WIRE = np.dtype(
    [(name, "i8") for name in ("source", "target", "retry", "degrees", *_BUCKETS)]
    + [("stream", "u8"), ("budgeted", "?")],
    align=True,
)
_LINK = np.dtype(
    [
        ("next", "i8"),  # the first attempt that is not decided yet
        ("began", "i8"),  # the first tick of the latest jam,
        ("paid", "i8"),  # and its last
        ("jams", "i8"),  # the buckets' levels at that last tick
        ("time", "i8"),
        ("resume", "i8"),  # when the attacker's rest ends; never, if the link is out of reach
        ("attempts", "i8"),  # counted only for genuine losses,
        ("level", "i8"),  # which have this bucket
        ("control", "i4"),  # the source node's control
        ("idle", "?"),  # whether it only waits for its gap to reach eps
    ],
    align=True,
)
_TOTAL = np.dtype(
    [
        ("last_change", "i8"),  # of a control
        ("held", "i8"),  # until this tick, some jam keeps the run from ending
        ("jams", "i8"),
        ("visits", "i8"),
    ]
)


class Plan(NamedTuple):
    """All that decides a try: the links that may be jammed, and each tactic with its first tick."""

    links: tuple[int, ...]
    legs: tuple[tuple[int, Tactics], ...] = ((0, STANDARD),)


@functools.lru_cache(maxsize=1024)
def _buckets(budget: Budget | None, retry: int, per_second: int) -> tuple[int, ...]:
    """A budget as the values of ``_BUCKETS``, in units that refill by 1 per tick, or not at all.

    ``drain`` is the net cost of jamming from one attempt to the next. Exact fractions would not
    fit 64 bits, so all rounding is against the attacker: the real budget never refuses its jams.
    A bucket that takes longer to fill than the clock runs is not refilled at all.
    """
    if budget is None:
        return (0,) * len(_BUCKETS)
    eta, kappa = exact(budget.eta), exact(budget.kappa) * per_second
    jams = 1, min(floor(eta), LARGEST), 0
    if budget.tau_f < inf and eta * (cost := ceil(exact(budget.tau_f) * per_second)) < LARGEST:
        jams = cost, floor(eta * cost), 1
    time = retry, min(floor(kappa), LARGEST), 0
    if budget.tau_d < inf and (kappa + retry) * (tau_d := exact(budget.tau_d)) < LARGEST:
        time = ceil(retry * tau_d) - retry, floor(kappa * tau_d), 1
    return *jams, *time


class Model:
    """Plays tries on one scenario. Each try is cut off after the tick ``horizon``."""

    def __init__(self, setup: Setup, horizon: int) -> None:
        self.topology = topology = setup.topology
        self.budgets, self.horizon = setup.budgets, horizon
        size, per_second = len(topology.pairs), topology.scale.per_second
        wires = np.zeros(size, _WIRE)
        wires["source"], wires["target"] = topology.ends.T
        wires["retry"], wires["degrees"] = topology.retry, topology.degrees
        wires["budgeted"] = [budget is not None for budget in setup.budgets]
        wires["stream"] = topology.link_streams(setup.scenario.seed, "loss")
        buckets = list(map(_buckets, setup.budgets, topology.retry, [per_second] * size))
        for name, column in zip(_BUCKETS, np.array(buckets, np.int64).T, strict=True):
            wires[name] = column
        nodes, around = nodes_and_neighbours(setup)
        self._network = Network(native(wires), native(around), topology.eps, setup.loss)

        links = np.zeros(size, _LINK)
        links["jams"], links["time"] = wires["most_jams"], wires["most_time"]
        links["began"], links["resume"] = -1, link_queue.NEVER
        links["level"], links["idle"] = BURST * UNIT, True
        due, totals = np.zeros(size, np.int64), np.zeros(1, _TOTAL)
        self.fresh = State(*map(native, (links, nodes, due, totals)))  # with no link in reach

    def ends(self, start: State, reach: Ints, tactics: Tactics) -> Ints:
        """Each try's T*, or ``horizon + 1``. ``reach`` has a row per try: more links to jam."""
        return self._play(start, reach, tactics, self.horizon, _NO_LOG)[1]

    def begin(self, links: Sequence[int]) -> State:
        """The state before the first tick, for an attacker that may jam these links."""
        return self._play(self.fresh, np.array([links], np.int64), STANDARD, -1, _NO_LOG)[0]

    def advance(self, start: State, tactic: Tactics, first: int) -> State:
        """The state just before the tick ``first``."""
        return self._play(start, no_links(1), tactic, first - 1, _NO_LOG)[0]

    def measure(self, links: Sequence[int], most_jams: int) -> tuple[int, int, int]:
        """Play the standard tactic. Returns the last tick, the visits to links, and the jams.

        Near α = 1 it could go on for hours, so it is given up soon after ``most_jams``.
        """
        state, last = self.begin(links), min(self.topology.retry)
        while True:
            last = min(last + last // 4 + 1, self.horizon)
            state, (end,) = self._play(state, no_links(1), STANDARD, last, _NO_LOG)
            if end <= last or last == self.horizon or _total(state, "jams") > most_jams:
                return int(end), _total(state, "visits") + len(self.budgets), _total(state, "jams")

    def jamming(self, plan: Plan) -> dict[int, Intervals]:
        """The jams of one try, by link. It is played twice: to count them, and to note them."""
        log = native(np.zeros((_total(self._follow(plan, _NO_LOG), "jams"), 3), np.int64))
        self._follow(plan, log)
        jamming = {link: Intervals() for link in plan.links if self.budgets[link] is not None}
        for link, first, last in np.array(log, np.int64).tolist():
            jamming[link].add(first, 2 * last + 1)
        return {link: jamming.get(link) or Intervals([(0, NEVER)]) for link in plan.links}

    def _follow(self, plan: Plan, log: Any) -> State:
        state = self.begin(plan.links)
        lasts = [first - 1 for first, _ in plan.legs[1:]] + [self.horizon]
        for (_, tactic), last in zip(plan.legs, lasts, strict=True):
            state = self._play(state, no_links(1), tactic, last, log)[0]
        return state

    def _play(
        self, start: State, reach: Ints, tactics: Tactics, last: int, log: Any
    ) -> tuple[State, Ints]:
        queue = link_queue.queue_for(len(start.links))
        state = State(start.links.copy(), start.nodes.copy(), queue.due, start.totals.copy())
        ends = np.empty(len(tactics), np.int64)
        play(self._network, start, state, queue, native(reach), native(tactics), last, ends, log)
        return state, ends


_NO_LOG = np.zeros((0, 3), np.int64)


def no_links(tries: int) -> Ints:
    """A ``reach`` that adds no link in any of these tries."""
    return np.zeros((tries, 0), np.int64)


def _total(state: State, name: str) -> int:
    record = state.totals[0]
    return int(record[name] if isinstance(record, np.void) else getattr(record, name))
