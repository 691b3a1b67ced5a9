"""``Recording``: keeps a run's stretches, and works out what they hold only when it is asked."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Self, TypeVar

from ....laws.network import LawNetwork
from ....results.control_recorder import ControlRecorder
from ....results.corner_recorder import CornerRecorder
from ....results.result import Downtime
from ....results.signals import Signal
from ....results.trajectory import Floats, Trajectory
from ....scenarios.setup import Setup
from .logs import Logs
from .stretch import ArrayStretch, Traffic

_T = TypeVar("_T")


class Recording:
    """See ``Recorded``. A run that keeps no whole trajectory saves memory, and does not wait."""

    def __init__(self, setup: Setup, laws: LawNetwork) -> None:
        self._setup = setup
        self._laws = laws
        self._record = setup.scenario.record
        self._end = 0
        self._unhashed: list[ArrayStretch] = []
        self._unkept: list[ArrayStretch] = []
        self._unlogged: list[Traffic] = []
        self._instants = [laws.roles.crash]  # not logged yet, besides rounds and plant steps

    def note_instants(self, ticks: Sequence[int]) -> None:
        if self._record is not False:
            self._instants += ticks

    def add(self, stretch: ArrayStretch) -> None:
        self._end = stretch.last
        self._unhashed.append(stretch)
        self._unkept.append(stretch)
        if self._record is not False:
            self._unlogged.append(stretch.traffic)
        if self._record is not True:
            _feed(self._unhashed, self._recorder.hash)
            _feed(self._unkept, self._recorder.keep)
            self._log_all()

    @cached_property
    def _recorder(self) -> CornerRecorder:
        return CornerRecorder(self._setup, ControlRecorder(self._setup))

    @cached_property
    def _logs(self) -> Logs:
        return Logs(self._setup, self._laws)

    def _log_all(self) -> None:
        _feed(self._unlogged, lambda traffic: self._logs.add(traffic, self._instants))

    @property
    def recorder(self) -> Self:
        return self

    @property
    def fingerprint(self) -> str:
        _feed(self._unhashed, self._recorder.hash)
        return self._recorder.fingerprint

    def trajectory(self, end: int, final: list[int]) -> Trajectory | None:
        _feed(self._unkept, self._recorder.keep)
        return self._recorder.trajectory(end, final)

    @property
    def overshoot(self) -> int:
        assert self._setup.assignment
        _feed(self._unkept, self._recorder.keep)
        return self._recorder.overshoot(self._setup.assignment.faulty)

    @property
    def traffic(self) -> Floats | None:
        self._log_all()
        return None if self._record is False else self._logs.traffic(self._end)

    @property
    def signals(self) -> Mapping[str, Signal]:
        self._log_all()
        return {} if self._record is False else self._logs.signals(self._end)

    @property
    def transmissions(self) -> Mapping[int, Floats]:
        return {} if self._record is False else self._logs.transmissions(self._end)

    @property
    def downtimes(self) -> list[Downtime]:
        roles = self._laws.roles
        crashed = sorted(roles.crashing) if roles.crash <= self._end else []
        return [Downtime(node, roles.crash, None) for node in crashed]


def _feed(waiting: list[_T], take: Callable[[_T], None]) -> None:
    """Hand the items over one by one, so that the memory of each is soon free."""
    while waiting:
        take(waiting[0])
        del waiting[0]
