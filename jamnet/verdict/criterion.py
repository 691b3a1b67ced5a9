"""``Criterion``, the rule by which a run is judged, and ``Run``, what it sees of an engine."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any, ClassVar, NamedTuple, Protocol, TypeAlias

import numpy as np
from networkx.utils import UnionFind
from numpy.typing import NDArray

from agents.state import Corner
from channel.condition import Conditions
from channel.intervals import Integers
from channel.ticks import NEVER
from channel.vectors import gap, spread
from jammer.task import Jammer

from ..scenarios.setup import Setup
from .causes import Cause
from .record import CriterionName, Stop, Verdict

Floats: TypeAlias = NDArray[np.float64]
Logged: TypeAlias = Sequence[Mapping[str, Any]]  # by node, the last value of each of its signals

_CUT_SHORT_BY: dict[Stop, Cause] = {
    "diverged": Cause.DIVERGED,
    "interrupted": Cause.INTERRUPTED,
    "violated": Cause.VIOLATED,
    "failed": Cause.FAILED,
}


class Tallies(NamedTuple):
    """What has happened so far, with an entry per link."""

    attempts: list[int]
    failed: list[int]
    blackouts: list[int]  # the longest, in ticks


class Stretch(Protocol):
    """The trajectory of agents from tick ``first`` to tick ``last``."""

    first: int
    last: int

    def maybe_wide(self) -> Iterable[tuple[int, int, int]]:
        """(link, axis, tick) for each gap that may have reached ε, but not after that tick."""

    def corners_before(self, coordinate: int, tick: int) -> Iterator[Corner]:
        """A coordinate's corners up to ``tick``, the latest first."""

    def sent_by(self, tick: int) -> int: ...


class Run(Protocol):
    """A run in progress, on either engine."""

    setup: Setup
    jammer: Jammer
    conditions: Conditions
    faulty: frozenset[int]  # the nodes that the verdict leaves out; all others are called normal

    @property
    def now(self) -> int: ...

    def states(self) -> list[int]:
        """The present states in ticks: node by node, with ``setup.dims`` values each."""

    def tallies(self) -> Tallies: ...

    def sent(self) -> int: ...

    def flush(self) -> None:
        """Record all up to now, and give the criterion any ``Stretch`` that it has not had."""

    def at_rest(self) -> bool:
        """Whether no control is on, and none will come on over a link that is alive."""

    def moving(self) -> bool:
        """Whether some control is on."""

    def follows_protocol(self) -> bool:
        """Whether some node has followed the protocol so far."""

    def last_change(self) -> int:
        """The tick of the latest change of a control."""

    def longest_wait(self) -> int:
        """The longest that a user's protocol or an agent has waited, in ticks."""


class Criterion(ABC):
    """Decides when a run is over, and gives its verdict.

    The engine calls ``look`` at ``next_look`` and ``judge`` at ``due``, each when all else in that
    instant has happened. It may call ``judge`` at other instants too. Within an instant, the order
    is ``look``, ``witness``, ``judge``.
    """

    name: ClassVar[CriterionName]
    ends_at_rest: ClassVar[bool] = False  # if so, the engine also calls ``judge`` at rest
    watches: ClassVar[bool] = False  # if so, the engine also calls ``witness``

    def __init__(self, run: Run) -> None:
        self.due = self.next_look = NEVER
        self.looks_on_time = True  # if False, ``look`` may wait until something else is due
        self._run = run
        self._setup = run.setup
        self._topology = run.setup.topology

    @abstractmethod
    def begin(self, earliest: int, until: int | None, eager: bool = False) -> None:
        """Judge from ``earliest`` to ``until``; without that, the stall rule applies.

        ``eager``: a test is waiting, so success counts at once, and not only at ``until``.
        """

    @abstractmethod
    def judge(self) -> Verdict | None:
        """The verdict, if the run is over."""

    def plan_look(self, now: int) -> None:  # noqa: B027
        """Set the next ``next_look``. The states of this instant come by ``look``, maybe later."""

    def look(self, tick: int, states: list[int], sent: int) -> None:  # noqa: B027
        """Take note of the states, and of the messages sent, at a tick that was asked for."""

    def looks_until(self, last: int) -> list[int]:
        """Plan all looks up to tick ``last``, and return their ticks. Only if ``looks_on_time``."""
        ticks = []
        while self.next_look <= last:
            ticks.append(self.next_look)
            self.plan_look(self.next_look)
        return ticks

    def look_at_all(self, ticks: list[int], states: Integers, sent: list[int], x: Floats) -> None:
        """``look`` at each tick. ``states`` has a row for each, and ``x`` the same as floats."""
        for tick, row, count in zip(ticks, states.tolist(), sent, strict=True):
            self.look(tick, row, count)

    def trace(self, stretch: Stretch) -> None:  # noqa: B027
        """Take note of a piece of the trajectory. Only runs of agents give these."""

    def witness(self, tick: int, states: list[int], logged: Logged | None = None) -> Verdict | None:
        """The verdict, if this instant ends the run. ``logged`` is None if no node can log.

        It is for tick 0, and each instant in which a signal or a state's course has changed.
        """
        return None

    def cut_short(self, stop: Stop, **figures: float | str) -> Verdict:
        """The verdict on a run that something else has ended. "failed" needs ``error``, a text."""
        return self._failure(stop, _CUT_SHORT_BY[stop], **figures)

    def _failure(self, stop: Stop, cause: Cause, **figures: float | str) -> Verdict:
        return Verdict(self.name, stop, cause, stuck=self._stuck(stop), figures=figures)

    def _success(self, t_star: int, sent: int, cause: Cause, parted: Cause) -> Verdict:
        """The verdict on success. Its cause is ``parted`` if the network has been cut apart."""
        if self._is_connected():
            return Verdict(self.name, "converged", cause, t_star, sent)
        if not wide_links(self._run) and self._is_within_delta():
            parted = Cause.PARTS_ALIKE
        return Verdict(self.name, "partitioned", parted, t_star, sent, self._stuck("partitioned"))

    def _stuck(self, stop: Stop) -> tuple[int, ...]:
        """The links that kept the run from converging, those with the longest blackout first."""
        run = self._run
        blackouts = run.tallies().blackouts
        gaps = wide_links(run)
        stuck = sorted(gaps, key=lambda link: (-blackouts[link], -gaps[link]))
        if stop == "partitioned":
            dead = sorted(link for _, link in run.conditions.deaths(run.now))
            stuck += [link for link in dead if link not in gaps]
        return tuple(stuck)

    def _growth_since_start(self) -> dict[str, float | str] | None:
        """The figures for nodes that are over twice as far apart as they began; else None."""
        run = self._run
        first = max(spread(self._setup.x0, self._setup.dims, run.faulty), self._topology.eps)
        last = spread(run.states(), self._setup.dims, run.faulty)
        if last <= 2 * first or not run.now:
            return None
        doublings = math.log2(last) - math.log2(first)
        return {"since": 0.0, "doubling": self._topology.scale.seconds(run.now) / doublings}

    def _is_within_delta(self) -> bool:
        run = self._run
        normal = len(self._topology.nodes) - len(run.faulty)
        width = spread(run.states(), self._setup.dims, run.faulty)
        return width < self._topology.eps * max(1, normal - 1)

    def _is_connected(self) -> bool:
        """Whether the links that are alive connect the normal nodes."""
        run = self._run
        if not run.faulty and not run.conditions.deaths(run.now):
            return True
        return len(self._pieces(set())) == 1

    def _pieces_by_absence(self) -> list[set[int]]:
        """The pieces in which the links that are present and alive leave the normal nodes now.

        There are none if the network is whole, or if it would be in as many with all links present.
        """
        absent = self._run.conditions.absent(self._run.now)
        if not absent:
            return []
        pieces = self._pieces(absent)
        return pieces if len(pieces) > len(self._pieces(set(), but=absent)) else []

    def _pieces(self, missing: Set[int], but: Set[int] = frozenset()) -> list[set[int]]:
        """The sets of normal nodes that hang together without the dead and the missing links."""
        run = self._run
        dead = {link for _, link in run.conditions.deaths(run.now)}
        gone = (dead | missing) - but
        nodes = range(len(self._topology.nodes))
        parts = UnionFind(node for node in nodes if node not in run.faulty)
        for link, ends in enumerate(self._topology.pairs):
            if link not in gone and run.faulty.isdisjoint(ends):
                parts.union(*ends)
        return list(parts.to_sets())

    def _no_agreement(self, cause: Cause, figures: Mapping[str, float | str]) -> Verdict:
        """The verdict on nodes that are out of time. Absent links may have left them in pieces."""
        pieces = self._pieces_by_absence()
        if not pieces:
            return self._failure("time-limit", cause, **figures)
        piece_of = {node: place for place, piece in enumerate(pieces) for node in piece}
        wide_pairs = (self._topology.pairs[link] for link in wide_links(self._run))
        is_unsettled = any(piece_of[a] == piece_of[b] for a, b in wide_pairs)
        cause = Cause.PIECES_UNSETTLED if is_unsettled else Cause.PIECES_AGREED
        return self._failure("partitioned", cause, pieces=len(pieces))


def is_tampered_with(run: Run) -> bool:
    """Whether false data may yet arrive, and so move nodes that would otherwise rest."""
    delivery = run.jammer.delivery
    if not delivery.features:
        return False
    longest_flight = max(run.setup.latency) + max(run.setup.jitter)
    return delivery.has_tampered_since(run.now - longest_flight)


def wide_links(run: Run) -> dict[int, int]:
    """The links between normal nodes that are ε or more apart now, each with its gap."""
    topology = run.setup.topology
    states = run.states()
    dims = run.setup.dims
    return {
        link: apart
        for link, ends in enumerate(topology.pairs)
        if (apart := gap(states, dims, *ends)) >= topology.eps and run.faulty.isdisjoint(ends)
    }
