"""``LawTries``: one network of laws, run again and again under jams that are known in advance."""

from collections.abc import Mapping, Sequence
from typing import Any

from channel.timeline import Timeline

from ....laws.network import LawNetwork
from ....results.engine_output import EngineOutput
from ....scenarios.setup import Setup
from ...event_loop import conditions_for, jammer_for
from ...monitor import Monitor
from ..graph import outage_rows
from ..link_queue import NEVER
from ..run import FastRun
from .network import Network
from .nodes import LawNodes
from .recording import Recording
from .stretch import ArrayStretch

# Starts and ends in order, by link. Under None are those of all links that have no entry.
Jams = Mapping[int | None, Sequence[tuple[int, int]]]


class LawTries:
    """The setup has an ``until`` and no strategies. The jams must keep to its limits.

    Unless an invariant can end it early, such a run lasts to ``until`` whatever its verdict. So a
    try plays only the rounds, which give the final states. If its trajectory or anything else is
    asked for, it is played again for that, and later tries provide as much at once.
    """

    def __init__(self, setup: Setup, laws: LawNetwork) -> None:
        assert setup.until is not None
        self._setup = setup
        self._until = setup.until
        self._links = range(len(setup.topology.ends))
        self._faulty = setup.assignment.faulty if setup.assignment else frozenset()
        self._network = Network(setup, laws)
        conditions = conditions_for(setup, jammer_for(setup, Timeline()))
        absences = conditions.absences_between(0, setup.until)
        self._absences = outage_rows(absences) if absences else None
        self._needs_corners = False
        self._needs_verdict = setup.invariant is not None

    @property
    def is_quick(self) -> bool:
        """Whether the final states have been enough so far."""
        return not (self._needs_corners or self._needs_verdict)

    def output(self, jams: Jams) -> EngineOutput:
        if self._needs_verdict:
            return self.whole_run(jams)
        recording = Recording(self._setup, self._network.laws) if self._needs_corners else None
        return EngineOutput.deferring(
            _Remainder(self, jams, recording),
            engine="fast",
            end=self._until,
            states=self._play(jams, recording),
            faulty=self._faulty,
        )

    def recording(self, jams: Jams) -> Recording:
        """The corners of a run, which give its trajectory and its fingerprint."""
        self._needs_corners = True
        recording = Recording(self._setup, self._network.laws)
        self._play(jams, recording)
        return recording

    def whole_run(self, jams: Jams) -> EngineOutput:
        self._needs_verdict = True
        self._network.restart()
        run = FastRun(self._setup, Monitor(), LawNodes(self._network))
        for link, own in jams.items():
            links = [k for k in self._links if k not in jams] if link is None else [link]
            run.jammer.tracks.plan(links, [start for start, _ in own], [end for _, end in own])
        return run.output()

    def _play(self, jams: Jams, recording: Recording | None) -> list[int]:
        """Play the rounds alone, and return the final states."""
        network = self._network
        network.restart()
        network.set_jams(*self._rows_of(jams))
        if self._absences:
            network.set_absences(*self._absences)
        while True:
            network.advance(self._until)
            states: list[int] = network.read().tolist()
            if recording:
                recording.add(ArrayStretch(self._setup, network.net, network.began, network.now))
            if network.now == self._until:
                return states
            network.begin_stretch()

    def _rows_of(self, jams: Jams) -> tuple[list[tuple[int, int]], list[int]]:
        """As ``outage_rows``, which would cost more than a short run. Links may share rows."""
        rows = [(NEVER, NEVER)]
        first_rows = {}
        for link, own in jams.items():
            first_rows[link] = len(rows)
            rows += [(start, end + (end == start)) for start, end in own]  # a pulse covers its tick
            rows.append((NEVER, NEVER))
        shared = first_rows.get(None, 0)
        return rows, [first_rows.get(link, shared) for link in self._links]


class _Remainder:
    """The fields of a try's output that its rounds alone do not give."""

    def __init__(self, tries: LawTries, jams: Jams, recording: Recording | None) -> None:
        self._tries = tries
        self._jams = jams
        self._recording = recording
        self._output: EngineOutput | None = None

    def __getattr__(self, name: str) -> Any:
        if name in ("recorder", "overshoot") and not self._output:
            self._recording = self._recording or self._tries.recording(self._jams)
            return getattr(self._recording, name)
        self._output = self._output or self._tries.whole_run(self._jams)
        return getattr(self._output, name)
