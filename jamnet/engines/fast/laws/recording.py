"""``Recording``: keeps a run's stretches, and works out what they hold only when it is asked."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from ....laws.network import LawNetwork
from ....results.control_recorder import ControlRecorder
from ....results.corner_recorder import CornerRecorder
from ....results.result import Downtime
from ....results.signals import Signal
from ....results.trajectory import Floats
from ....scenarios.setup import Setup
from .logs import Logs
from .stretch import ArrayStretch, Traffic


class Recording:
    """See ``Recorded``. A run that keeps no whole trajectory saves memory, and does not wait."""

    def __init__(self, setup: Setup, laws: LawNetwork) -> None:
        self._setup = setup
        self._laws = laws
        self._record = setup.scenario.record
        self._end = 0
        self._unrecorded: list[ArrayStretch] = []
        self._unlogged: list[Traffic] = []
        self._instants = [laws.roles.crash]  # not logged yet, besides rounds and plant steps

    def note_instants(self, ticks: Sequence[int]) -> None:
        if self._record is not False:
            self._instants += ticks

    def add(self, stretch: ArrayStretch) -> None:
        self._end = stretch.last
        self._unrecorded.append(stretch)
        if self._record is not False:
            self._unlogged.append(stretch.traffic)
        if self._record is not True:
            self._record_all()
            self._log_all()

    @cached_property
    def _recorder(self) -> CornerRecorder:
        return CornerRecorder(self._setup, ControlRecorder(self._setup))

    @cached_property
    def _logs(self) -> Logs:
        return Logs(self._setup, self._laws)

    def _record_all(self) -> None:
        while self._unrecorded:  # one by one, so that each one's memory is soon free
            self._recorder.add(self._unrecorded[0])
            del self._unrecorded[0]

    def _log_all(self) -> None:
        while self._unlogged:
            self._logs.add(self._unlogged[0], self._instants)
            del self._unlogged[0]

    @property
    def recorder(self) -> CornerRecorder:
        self._record_all()
        return self._recorder

    @property
    def overshoot(self) -> int:
        assert self._setup.assignment
        return self.recorder.overshoot(self._setup.assignment.faulty)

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
